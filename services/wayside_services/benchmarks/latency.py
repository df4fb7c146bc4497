"""From a wheel on a head to the signal's stop output, through four processes in real time."""

import statistics
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from wayside.errors import BusError
from wayside.runtime.endpoint import Endpoint
from wayside.runtime.guard import new_boot
from wayside.runtime.node import BusLoop
from wayside.runtime.site_clock import ClockKeeper
from wayside.runtime.subscriptions import filters_for
from wayside.wire.terminal import M, Message, Terminal
from wayside.wire.terminals.axles import COILS, WHEEL_DEG, Coils
from wayside.wire.terminals.operator import REQUESTS, Action, Request, Requests
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside.wire.wiring import Wire, Wiring
from wayside_services.benchmarks.bare import Relays
from wayside_services.benchmarks.sites import short_lines
from wayside_services.examples.scenario_files import scenario_on
from wayside_services.launch.launch import Launch
from wayside_services.launch.plan import Options

# A signal needs over a second to clear again, so the samples take turns on several lines.
LINES = 8
SAMPLES = 200
# Head, evaluator, interlocking and signal controller.
_RELAYS = [(0, 2), (2, 3), (3, 4), (4, 1)]
_REST_S = 0.05
_PATIENCE_S = 60.0


class _Field:
    """Stands in for the coils, the lamps and a signaller. It reads no wire but the lamps."""

    def __init__(self, stack: ExitStack, launch: Launch) -> None:
        self._launch, self._wiring = launch, launch.wiring
        self._loop = loop = BusLoop(launch.connection)
        wiring, key, publish = launch.wiring, launch.connection.key, loop.publish
        self._endpoint = Endpoint(
            wiring, "field", key, new_boot(), publish, lambda _: True, self._see
        )
        lamps = [wire for wire in wiring.wires.values() if wire.terminal is LAMP]
        self.filters = self._endpoint.filters + filters_for(wiring, lamps)
        settings, now = wiring.layout.settings.wires, (time.time(), time.monotonic())
        loop.nodes += [self, ClockKeeper(wiring.prefix, settings, key, new_boot(), publish, *now)]
        loop.connect()
        stack.callback(loop.close)
        self.clear: set[str] = set()
        self.dropped_s = 0.0
        self._blocks = dict.fromkeys(wiring.layout.heads, 0)

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        self._endpoint.receive(topic, data, retained, now_s)

    def poll(self, now_s: float) -> float:
        self._endpoint.expire(now_s)
        return self._endpoint.repeat(now_s)

    def cover(self, head: str, coils: str) -> None:
        self._blocks[head] = block = self._blocks[head] + 1
        levels = {f"rest_{coil}_deg": WHEEL_DEG for coil in coils}
        place = {"connected": True, "block": block, "first_sample": 1000 * block}
        self._send(COILS, head, Coils.model_validate(place | levels))

    def ask(self, action: Action, targets: list[str]) -> None:
        requests = tuple(Request(action=action, target=target) for target in targets)
        self._send(REQUESTS, "console", Requests(requests=requests))

    def wait(self, duration_s: float, done: Callable[[], bool] = lambda: False) -> bool:
        until_s = time.monotonic() + duration_s
        while not done():
            if (left_s := until_s - time.monotonic()) <= 0:
                self._launch.check()
                return False
            self._loop.turn(left_s)
        return True

    def _send(self, terminal: Terminal[M], subject: str, value: M) -> None:
        self._endpoint.send(self._wiring.wire((terminal, subject)), value, time.monotonic())

    def _see(self, wire: Wire, value: Message, _sent_s: float, _now_s: float) -> None:
        if isinstance(value, SignalAspect) and value.aspect != "stop":
            self.clear.add(wire.port[1])
        elif wire.port[1] in self.clear:
            self.clear.remove(wire.port[1])
            self.dropped_s = time.perf_counter()


def measure(broker: str | None, share: float) -> dict[str, Any]:
    layout = short_lines(LINES)
    options = Options(clock="realtime", broker=broker)
    ours_s, bare_s = [], []
    with ExitStack() as stack:
        launch = Launch(stack, scenario_on(layout), Wiring(layout, simulator=False), options)
        if launch.broker is not None:
            launch.broker.wait_until_listening()
        relays = Relays(stack, launch.connection, _RELAYS)
        field = _Field(stack, launch)
        for head in layout.heads:
            field.cover(head, "")
        for sample in range(max(round(SAMPLES * share), 2)):
            ours_s.append(_sample_s(field, sample % LINES, list(layout.sections.by_id)))
            field.wait(_REST_S)
            bare_s.append(relays.round_s())
    ours, bare = _spread_ms(ours_s), _spread_ms(bare_s)
    return {
        "ratio": round(ours[0] / bare[0], 2),
        "p99_ratio": round(ours[1] / bare[1], 2),
        "median_ms": ours[0],
        "p99_ms": ours[1],
        "baseline_median_ms": bare[0],
        "baseline_p99_ms": bare[1],
        "hops": len(_RELAYS) + 1,
        "samples": len(ours_s),
    }


def _sample_s(field: _Field, line: int, sections: list[str]) -> float:
    signal, head, deadline_s = f"W{line}", f"H{line}", time.monotonic() + _PATIENCE_S
    while signal not in field.clear:
        if time.monotonic() > deadline_s:
            raise BusError(f"signal {signal} did not clear within {_PATIENCE_S:g} s")
        field.ask("reset_direct", sections)
        field.ask("set_route", [f"W{each}-E{each}" for each in range(LINES)])
        field.wait(0.25, lambda: signal in field.clear)
    field.wait(_REST_S)
    began_s = time.perf_counter()
    field.cover(head, "a")
    if not field.wait(_PATIENCE_S, lambda: signal not in field.clear):
        raise BusError(f"signal {signal} did not go to stop")
    took_s = field.dropped_s - began_s
    # The wheel turns back, so the count stays right.
    for coils in ("ab", "a", ""):
        field.cover(head, coils)
    return took_s


def _spread_ms(samples_s: list[float]) -> tuple[float, float]:
    """The median and the 99th percentile."""
    p99_s = statistics.quantiles(samples_s, n=100, method="inclusive")[-1]
    return round(1000 * statistics.median(samples_s), 3), round(1000 * p99_s, 3)
