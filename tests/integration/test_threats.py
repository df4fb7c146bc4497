"""The seven threats of EN 50159, each against a signal controller over a real broker."""

import secrets
import time
import tracemalloc

import pytest
from paho.mqtt import publish

from tests.support.fork import fork_layout
from wayside.runtime.connection import connection_to
from wayside.runtime.node import BusLoop
from wayside.runtime.rack import Rack
from wayside.runtime.realtime import RealtimeHost
from wayside.runtime.site_clock import ClockKeeper
from wayside.wire.frame import LARGEST_FRAME_BYTES, pack_payload, seal
from wayside.wire.terminals.signalling import LAMP, SIGNAL_COMMAND, SignalAspect
from wayside.wire.wiring import DeviceName, Wiring
from wayside_services.equipment.signals.device import SignalController

pytestmark = pytest.mark.realtime

KEY = b"the site's key"
PROCEED = SignalAspect(aspect="proceed", speed_mps=15)
STOP = SignalAspect()


class Bench:
    """The test plays the interlocking, and whoever tampers with it."""

    def __init__(self, url):
        self.wiring = wiring = Wiring(fork_layout(name=f"threats-{secrets.token_hex(4)}"))
        self.loop = loop = BusLoop(connection_to(url, KEY, {}))
        self.topic = wiring.wire((SIGNAL_COMMAND, "A")).topic
        devices = [DeviceName("signal-controller", "A")]
        rack = Rack(wiring, devices, lambda _name, setup: SignalController(setup))
        self.host = RealtimeHost(rack, "signal-controller", KEY, 1, loop.publish)
        settings, now = wiring.layout.settings.wires, (time.time(), time.monotonic())
        loop.nodes += [
            self.host,
            ClockKeeper(wiring.prefix, settings, KEY, 2, loop.publish, *now),
        ]
        self.guard = self.host.endpoint.guard
        self.shown = set()

    def start(self):
        self.loop.connect()
        self.wait(lambda: self.host.endpoint.in_touch(time.monotonic()))

    @property
    def aspect(self):
        return self.host.rack.output_values.get(self.wiring.wire((LAMP, "A")), STOP).aspect

    def frame(
        self, value, sequence, age_s=0.0, key=KEY, topic=None, source="interlocking/IX", boot=7
    ):
        stamp_ms = int(1000 * (time.time() - age_s))
        return seal(key, topic or self.topic, source, boot, sequence, stamp_ms, pack_payload(value))

    def wait(self, condition):
        deadline_s = time.monotonic() + 20
        while not condition():
            assert time.monotonic() < deadline_s, dict(self.guard.rejected)
            self.loop.turn(0.02)
            self.shown.add(self.aspect)

    def send(self, *frames):
        for frame in frames:
            self.loop.publish(self.topic, frame, 0)

    def refuses(self, frame, reason):
        before = self.guard.rejected[reason]
        self.shown = set()
        self.send(frame)
        self.wait(lambda: self.guard.rejected[reason] > before)
        self.loop.turn(0)
        return self.shown | {self.aspect} == {"stop"}

    def shows(self, value, sequence, **more):
        self.send(self.frame(value, sequence, **more))
        self.wait(lambda: self.aspect == value.aspect)


@pytest.fixture
def bench(broker_url):
    bench = Bench(broker_url)
    bench.start()
    yield bench
    bench.loop.close()


def test_repetition(bench):
    old = bench.frame(PROCEED, 1)
    bench.send(old)
    bench.wait(lambda: bench.aspect == "proceed")
    bench.shows(STOP, 2)
    assert bench.refuses(old, "repeated")


def test_repetition_from_before_a_restart(bench):
    old = bench.frame(PROCEED, 9, age_s=0.05)
    bench.shows(PROCEED, 8)
    bench.shows(STOP, 1, boot=8, age_s=-0.01)
    assert bench.refuses(old, "old_boot")


def test_deletion(bench):
    bench.shows(PROCEED, 1)
    bench.wait(lambda: bench.aspect == "stop")
    assert bench.host.endpoint.timeouts == 1
    bench.shows(PROCEED, 5)
    assert bench.guard.missed == 3


def test_insertion(bench):
    other_signal = bench.wiring.wire((SIGNAL_COMMAND, "West")).topic
    assert bench.refuses(bench.frame(PROCEED, 1, topic=other_signal), "bad_check")
    assert bench.refuses(bench.frame(PROCEED, 1, source="dispatcher/D"), "wrong_source")


def test_resequencing(bench):
    bench.send(bench.frame(STOP, 2))
    assert bench.refuses(bench.frame(PROCEED, 1), "repeated")


def test_corruption(bench):
    assert bench.refuses(bench.frame(PROCEED, 1).replace(b"proceed", b"caution"), "bad_check")


def test_delay(bench):
    assert bench.refuses(bench.frame(PROCEED, 1, age_s=2.0), "late")
    assert bench.refuses(bench.frame(PROCEED, 2, age_s=-60.0), "from_the_future")


def test_masquerade(bench):
    assert bench.refuses(bench.frame(PROCEED, 1, key=b"a guess"), "bad_check")
    bench.shows(PROCEED, 1)


def test_a_true_frame_with_an_impossible_value_is_restrictive(bench):
    bench.shows(PROCEED, 1)
    bench.send(bench.frame({"aspect": "green"}, 2))
    bench.wait(lambda: bench.guard.rejected["invalid_value"] and bench.aspect == "stop")
    assert bench.host.endpoint.timeouts == 0


def test_field_case_14_the_broker_holds_an_old_proceed(broker_url):
    bench = Bench(broker_url)
    where = {"hostname": "127.0.0.1", "port": bench.loop.connection.port, "qos": 1, "retain": True}
    publish.single(bench.topic, bench.frame(PROCEED, 1), **where)
    try:
        bench.start()
        bench.wait(lambda: bench.guard.rejected["retained"])
    finally:
        bench.loop.close()
        publish.single(bench.topic, b"", **where)
    assert bench.shown == {"stop"}


def test_a_flood_is_dropped_and_counted_in_bounded_memory(bench):
    assert bench.refuses(bytes(LARGEST_FRAME_BYTES + 1), "oversized")
    tracemalloc.start()
    for batch in range(1, 21):
        bench.send(*(secrets.token_bytes(2000) for _ in range(100)))
        bench.wait(lambda sent=100 * batch: bench.guard.rejected["bad_check"] == sent)
    kept_bytes = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept_bytes < 400_000, "4 MB were sent"
    bench.wait(lambda: bench.host.endpoint.in_touch(time.monotonic()))
    bench.shows(PROCEED, 1)
