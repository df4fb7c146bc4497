"""What each driver makes of its own kind of hardware."""

import struct
import time
from contextlib import ExitStack

import pytest

from tests.support.hardware import ends
from tests.support.hardware.sites import hosted, site_with
from tests.support.processes import wait_for
from wayside.drivers.serial_frames import SAMPLES, SerialFrame
from wayside.runtime.device import Setup
from wayside.wire.terminals.axles import AXLE_COUNT, COILS
from wayside.wire.terminals.signalling import Motor, SignalAspect
from wayside.wire.terminals.yard import Distance
from wayside_services.equipment.axle_counter.device.head.device import AxleHead
from wayside_services.measure.bench import BENCH, Bench

pytestmark = pytest.mark.realtime

COIL_WIRE, SECTION_WIRE = "field/H2/coils", "axle-evaluator/E1/Z1"


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def start(kind, site="junction", settings=(), **wires):
            end = kind(tmp_path, stack)
            end.mend()
            entry = end.entry | wires | {"settings": end.entry["settings"] | dict(settings)}
            return end, stack.enter_context(hosted(site_with(tmp_path, entry, site=site)))

        yield start


def counted(host):
    bench = Bench(AxleHead(Setup(BENCH, host.wiring.layout)), COILS, AXLE_COUNT)
    for value in host.seen[COIL_WIRE]:
        bench.feed(0.0, value)
    return bench.output


def test_modbus_registers_are_scaled_and_typed_both_ways(start):
    lines = {
        "resistance_270_hz": {"at": "holding 0", "type": "float32"},
        "reactance_270_hz": {"at": "holding 2", "type": "int16", "scale": 0.001},
    }
    shown = {"valid": "coil 3", "distance_m": {"at": "holding 16", "scale": 0.1}}
    wires = {"inputs": {"field/S1/impedance": lines}, "outputs": {"distance-sensor/Y1/S1": shown}}
    end, host = start(ends.ModbusTcp, "yard", **wires)
    end.hold([*struct.unpack(">HH", struct.pack(">f", 0.25)), 65536 - 1500])
    host.set("distance-sensor/Y1/S1", Distance(distance_m=459.3))
    assert host.until(lambda: any(p.resistance_ohm for p in host.read("field/S1/impedance").points))
    (point,) = host.read("field/S1/impedance").points
    assert (point.frequency_hz, point.resistance_ohm, point.reactance_ohm) == (270, 0.25, -1.5)
    assert host.until(lambda: end.state["out"][0] == 4593 and end.state["live"][3])


def test_a_hardware_heads_counter_may_wrap_but_not_go_back(start):
    names = ("healthy", "free", "forward", "backward")
    wire = "axle-head/H2/count"
    end, host = start(
        ends.ModbusTcp, inputs={wire: {name: f"holding {n}" for n, name in enumerate(names)}}
    )
    end.hold([1, 1, 65534, 0])
    assert host.until(lambda: host.read(wire).healthy)
    before = host.read(wire)
    end.hold([1, 1, 2, 0])
    assert host.until(lambda: host.read(wire).forward == before.forward + 4)
    assert host.read(wire).boot == before.boot
    end.hold([1, 1, 1, 0])
    assert host.until(lambda: host.read(wire).healthy and host.read(wire).boot != before.boot)


def test_an_address_that_the_unit_refuses_never_lets_an_output_on(start):
    end, host = start(ends.ModbusTcp, inputs={SECTION_WIRE: {"clear": "contact 9000"}})
    host.set(ends.LAMP, SignalAspect(aspect="proceed", speed_mps=20))
    assert not host.until(lambda: end.is_told_to_clear() or host.read(SECTION_WIRE).clear, 1.5)


def test_a_wheel_sensor_on_two_pins_loses_no_edge_between_polls(start):
    end, host = start(ends.Gpio, inputs={COIL_WIRE: {"a": 20, "b": 21}})
    assert host.until(lambda: host.read(COIL_WIRE).connected)
    a, b = end.pins.pin(20), end.pins.pin(21)
    for first, second in [(a, b)] * 5 + [(b, a)] * 2:
        for edge in (first.drive_low, second.drive_low, first.drive_high, second.drive_high):
            edge()
            time.sleep(0.002)
    assert host.until(lambda: len(host.seen[COIL_WIRE]) >= 30)
    count = counted(host)
    assert (count.forward, count.backward, count.upsets) == (5, 2, 0)


def test_serial_samples_follow_on_across_a_wrap_and_a_lost_frame_is_an_upset(start):
    end, host = start(ends.Serial, inputs={COIL_WIRE: {"channel": 7, "rate_hz": 10_000}})
    wait_for(lambda: end.board.heard)

    def send(first):
        body = struct.pack("<I", first % 2**32) + struct.pack("<hh", 3, -3) * 100
        end.board.pty.write(SerialFrame(SAMPLES, 7, body).pack())

    for first in (-200, -100, 0):
        send(first)
    assert host.until(lambda: sum(value.connected for value in host.seen[COIL_WIRE]) == 3)
    assert counted(host).upsets == 0
    send(200)
    assert host.until(lambda: counted(host).upsets == 1)


def test_what_waited_in_the_port_while_the_process_was_held_up_is_not_believed(start):
    end, host = start(ends.Serial)
    assert host.until(lambda: host.read(ends.BLADES).normal)
    wake = host.worker._wake

    def freeze(_):
        del wake.wait
        end.board.set(0, {"reverse": True})
        end.board.set(0, {})
        time.sleep(1)

    wake.wait = freeze
    assert host.until(lambda: "wait" not in vars(wake))
    end.board.values.clear()
    assert not host.until(lambda: any(value.reverse for value in host.seen[ends.BLADES]), 2)


def test_a_serial_value_that_is_invalid_reads_restrictive(start):
    end, host = start(ends.Serial)
    assert host.until(lambda: host.read(ends.BLADES).normal)
    end.board.set(0, {"normal": "perhaps"})
    assert host.until(lambda: not host.read(ends.BLADES).normal)


def test_jmri_is_spoken_both_ways_and_nothing_permissive_is_retained(start):
    end, host = start(ends.Jmri, inputs={SECTION_WIRE: "5"})
    for text, state in (("INACTIVE", "vacant"), ("ACTIVE", "occupied"), ("UNKNOWN", "disturbed")):
        assert host.until(
            lambda state=state: host.read(SECTION_WIRE).state == state,
            each_turn=lambda text=text: end.publish("track/sensor/5", text),
        )
    host.set(ends.MOTOR, Motor(to_reverse=True))
    host.set(ends.LAMP, SignalAspect(aspect="caution", speed_mps=10))
    assert host.until(lambda: end.heard("track/turnout/12")[-1:] == ["THROWN"])
    assert host.until(lambda: "Approach; Lit; Unheld" in end.heard("track/signalmast/A"))
    assert end.retained() == ["track/signalmast/A Stop; Lit; Unheld"]


def test_a_jmri_state_is_void_once_its_will_is_seen_or_it_is_too_old(start):
    end, host = start(ends.Jmri, settings={"believe_for_s": 3})
    assert host.until(lambda: host.read(ends.BLADES).normal, each_turn=end.prompt)
    end.publish("track/$state", "lost")
    assert host.until(lambda: not host.read(ends.BLADES).normal, 2)
    assert host.until(lambda: host.read(ends.BLADES).normal, each_turn=end.prompt)
    assert host.until(lambda: not host.read(ends.BLADES).normal)


@pytest.mark.parametrize(
    ("trust", "will", "believed"),
    [(False, "ready", False), (True, "ready", True), (True, "lost", False)],
)
def test_a_retained_jmri_state_is_believed_only_if_asked(tmp_path, trust, will, believed):
    with ExitStack() as stack:
        end = ends.Jmri(tmp_path, stack)
        end.mend()
        end.publish("track/$state", will, "-r")
        end.publish("track/turnout/12/state", "CLOSED", "-r")
        end.entry["settings"]["trust_retained"] = trust
        with hosted(site_with(tmp_path, end.entry)) as host:
            assert (
                host.until(lambda: host.read(ends.BLADES).normal, 10 if believed else 1) == believed
            )
