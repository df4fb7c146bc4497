"""Whole railways in real time, with some of their wires behind a driver."""

import json
import math
import struct
import subprocess
import time
from contextlib import ExitStack
from random import Random

import pytest

from tests.support.command import WAYSIDE, wayside_json
from tests.support.hardware import ends
from tests.support.hardware.sites import site_with
from tests.support.processes import wait_for
from tests.support.reference import reference
from wayside.drivers.serial_frames import SAMPLES, SerialFrame
from wayside.runtime.memory import MemoryBus
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside.wire.terminals.stopping import DEMAND, STOP_TRUTH, Demand
from wayside.wire.wiring import SIMULATOR, DeviceName, Wiring
from wayside_services.campaigns.stop_bench import PARTS, StopCase
from wayside_services.equipment.hump_yard.physics.rails import Rails
from wayside_services.examples import SCENARIOS
from wayside_services.host.build import builder
from wayside_services.launch.broker import PrivateBroker
from wayside_services.simulator.device import Simulator

pytestmark = [pytest.mark.realtime, pytest.mark.slow]

WEST_LAMP = "signal-controller/West/lamp"


@pytest.fixture
def hardware(tmp_path):
    with ExitStack() as stack:

        def start(kind):
            end = kind(tmp_path, stack)
            end.mend()
            return end

        yield start


def until(railway, condition, patience_s=20):
    return railway.railway.run_until(railway.now_s + patience_s, condition)


def test_the_junction_passes_with_its_points_behind_modbus(tmp_path, hardware):
    site = site_with(tmp_path, hardware(ends.ModbusTcp).entry)
    scenario = tmp_path / "junction.yaml"
    scenario.write_text(
        SCENARIOS["junction"].read_text().replace("site: junction", f"site: {site.name}")
    )
    report = wayside_json("run", scenario)
    assert (report["verdict"], report["clock"]) == ("pass", "realtime")
    assert "driver" in [host["name"] for host in report["hosts"]]


def test_it_fails_safe_when_the_modbus_server_is_killed_in_front_of_a_train(
    tmp_path, hardware, start_railway
):
    unit = hardware(ends.ModbusTcp)
    railway = start_railway(site_with(tmp_path, unit.entry))
    railway.add_train("T", "West", "Main")
    railway.wait_for(ends.LAMP, aspect="proceed")
    unit.unplug()
    railway.wait_for(ends.LAMP, aspect="stop", within_s=5)
    railway.run_for(5)
    assert railway.read("point-controller/P1/detection").lie is None
    assert railway.read(ends.LAMP).aspect == "stop"
    unit.mend()
    railway.wait_for("truth/T/position", state="arrived", within_s=120)
    assert railway.hazards == []


@pytest.mark.parametrize("kind", [ends.ModbusTcp, ends.Serial, ends.Jmri])
def test_the_real_signal_drops_when_its_drivers_host_is_killed_outright(
    tmp_path, hardware, start_railway, kind
):
    end = hardware(kind)
    lamp = {"signal-controller/Main/lamp": end.entry["outputs"][ends.LAMP]}
    railway = start_railway(site_with(tmp_path, end.entry | {"inputs": {}, "outputs": lamp}))
    assert railway.request("set_route", "Main-West").accepted
    assert until(railway, end.is_clear)
    railway.railway.launch.processes.kill("driver")
    assert until(railway, lambda: not end.is_clear(), 5)
    assert railway.read("signal-controller/Main/lamp").aspect == "proceed"


def test_a_head_counts_samples_from_a_serial_port(tmp_path, hardware, start_railway):
    end = hardware(ends.Serial)
    coils = {"field/H1/coils": {"channel": 3, "rate_hz": 2000}}
    railway = start_railway(site_with(tmp_path, end.entry | {"inputs": coils, "outputs": {}}))
    sent = 0

    def stream(stages):
        nonlocal sent
        for a, b in stages:
            samples = b"".join(struct.pack("<hh", a + n % 7, b + n % 5) for n in range(100))
            end.board.pty.write(SerialFrame(SAMPLES, 3, struct.pack("<I", sent) + samples).pack())
            sent += 100
            railway.run_for(0.05)

    wheel, rest = [(16000, 0), (16000, 16000), (0, 16000), (0, 0)], [(0, 0)] * 30
    stream(rest)
    railway.request("reset_direct", "Z1")
    stream(rest + wheel * 4 + rest)
    assert railway.read("axle-head/H1/count").forward == 4
    assert railway.read("axle-evaluator/E1/Z1").state == "occupied"
    stream([(b, a) for a, b in wheel] * 4 + rest)
    assert railway.read("axle-evaluator/E1/Z1").state == "vacant"
    end.unplug()
    railway.wait_for("axle-evaluator/E1/Z1", state="disturbed", within_s=5)


def test_the_distance_sensor_reads_a_modbus_meter(tmp_path, hardware, start_railway):
    meter, lines, registers = hardware(ends.ModbusRtu), {}, []
    for point in Rails(600, 2.0, 1.5e-6, 0.05, Random(1)).read(459, 0.05).points:
        for part in ("resistance", "reactance"):
            at = {"at": f"holding {len(registers)}", "type": "float32"}
            lines[f"{part}_{point.frequency_hz:g}_hz"] = at
            registers += struct.unpack(">HH", struct.pack(">f", getattr(point, f"{part}_ohm")))
    meter.hold(registers)
    entry = meter.entry | {"inputs": {"field/S1/impedance": lines}, "outputs": {}}
    railway = start_railway(site_with(tmp_path, entry, site="yard"))
    reading = railway.wait_for("distance-sensor/Y1/S1", fault=None)
    assert reading.distance_m == pytest.approx(459, abs=2)
    meter.unplug()
    railway.wait_for("distance-sensor/Y1/S1", fault="no_reading", within_s=5)


def test_captures_are_played_to_a_head_and_a_cable_receiver(tmp_path, start_railway):
    expected = json.loads(reference("captures/expected.json").read_text())
    axles, cable = "axles-metro-60kmh.wav", "cable-stop-and-roll-back.wav"
    files = {"field/H1/coils": axles, "field/T2/antennas": cable}
    inputs = {
        wire: {"file": str(reference(f"captures/{name}")), "start_s": 3}
        for wire, name in files.items()
    }
    site = site_with(tmp_path, {"use": "capture", "inputs": inputs}, site="station")
    railway, position = start_railway(site), "cable-receiver/T2/position"
    railway.wait_for(position, carrier=True)
    end = railway.wait_for(position, carrier=False)
    assert end.travelled_m == pytest.approx(expected[cable]["distance_m"], abs=0.16)
    railway.wait_for("axle-head/H1/count", forward=expected[axles]["net"], healthy=True)


def test_the_stop_profile_unit_and_cable_receiver_stop_a_train_across_a_serial_port(
    tmp_path, hardware, start_railway
):
    """The far end is a second simulator, which stands in for the train and its sensors."""
    end, case = hardware(ends.Serial), StopCase(cars=2, entry_mps=30)
    sensors = [
        f"field/T/{name}" for name in ("axle-pulses", "rail-tones", "speed-command", "antennas")
    ]
    wires = {
        "inputs": {name: n for n, name in enumerate(sensors)},
        "outputs": {"stop-profile/T/demand": 0},
    }
    site = case.layout().site.model_dump(mode="json")
    end.board.values.clear()
    railway = start_railway(site_with(tmp_path, end.entry | wires, site=site))

    scenario = case.scenario()
    build = builder(scenario, {"simulator": lambda setup: Simulator(setup, scenario, PARTS)})
    train = MemoryBus(Wiring(case.layout()), [SIMULATOR, DeviceName("station-marker", "P")], build)
    train.watchers.append(
        lambda _, changes: [
            end.board.set(sensors.index(wire.name), value)
            for wire, value in changes
            if wire.name in sensors
        ]
    )
    train.drive(LAMP, case.origin, SignalAspect(aspect="proceed", speed_mps=60))
    began_s, tracked = time.monotonic(), False
    while not train.read(STOP_TRUTH, "T").train and train.now_s < 120:
        train.drive(DEMAND, "T", Demand(**(end.board.believed(0) or {})))
        train.run_until(math.floor((time.monotonic() - began_s) * 20) / 20)
        railway.run_for(0.01)
        tracked |= railway.read("cable-receiver/T/position").state == "tracking"
    stop = train.read(STOP_TRUTH, "T")
    assert tracked and stop.train and abs(stop.error_m) < 0.3


def test_up_works_a_model_railway_with_no_simulator(tmp_path, hardware):
    layout = hardware(ends.Jmri)
    layout.entry["inputs"] |= {f"axle-evaluator/E1/Z{number}": number for number in range(1, 6)}
    layout.entry["outputs"] = {ends.MOTOR: "12", "signal-controller/Branch/lamp": "A"}
    layout.entry["settings"]["trust_retained"] = True
    for number in range(1, 6):
        layout.publish(f"track/sensor/{number}", "INACTIVE", "-r")
    layout.publish("track/turnout/12/state", "CLOSED", "-r")
    site = site_with(tmp_path, layout.entry)
    with PrivateBroker() as broker:
        command = [*WAYSIDE, "up", site, "--broker", broker.url, "--no-panel", "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                ask = [
                    *WAYSIDE,
                    "send",
                    "set_route",
                    "Branch-West",
                    "--site",
                    site,
                    "--broker",
                    broker.url,
                ]
                wait_for(lambda: subprocess.run(ask, capture_output=True).returncode == 0)
                wait_for(lambda: "THROWN" in layout.heard("track/turnout/12"))
                assert not layout.is_clear()
                layout.publish("track/turnout/12/state", "THROWN")
                wait_for(layout.is_clear)
                layout.publish("track/sensor/5", "ACTIVE")
                wait_for(lambda: not layout.is_clear())
            finally:
                process.terminate()
            report = json.loads(process.communicate()[0])
    assert report["verdict"] == "pass"
    hosts = {host["name"] for host in report["hosts"]}
    assert hosts == {"driver", "interlocking", "point-controller", "signal-controller"}
