"""Feeds a recording's inputs to devices, and compares what they say with what was recorded."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from pydantic import ValidationError

from wayside.errors import InputError
from wayside.runtime.rack import Build, Change, Rack
from wayside.runtime.stepper import Stepper, cycle_time_s, stamp_cycle
from wayside.wire.terminal import Message
from wayside.wire.wiring import DeviceName, Wire, Wiring
from wayside_services.recording.reader import Recording
from wayside_services.recording.vintage import Vintage

# In real time a device saw its inputs at slightly other moments than the recorder did.
LAG_S = 0.75
RELATIVE_SLACK = 0.05
ABSOLUTE_SLACK = 0.25


@dataclass(frozen=True)
class Difference:
    """None stands for a wire on which nothing was sent at that moment."""

    time_s: float
    wire: Wire
    recorded: Message | None
    replayed: Message | None


def differences(
    recording: Recording, wiring: Wiring, devices: Sequence[DeviceName], build: Build
) -> Iterator[Difference]:
    """Each device reads only what was recorded, so one's difference does not spread to another."""
    vintage = Vintage(recording.terminals)
    changes = _changes(recording, wiring, vintage)
    rack = Rack(wiring, devices, build)
    if recording.in_lockstep:
        return _in_lockstep(recording, changes, rack, vintage)
    return _RealtimeReplay(rack, vintage).run(changes)


def _changes(
    recording: Recording, wiring: Wiring, vintage: Vintage
) -> Iterator[tuple[float, Change]]:
    for time_s, topic, payload in recording.entries():
        wire = wiring.on_topic(topic)
        if wire is None:
            raise InputError(f"{recording.path}: the site has no wire {topic}")
        try:
            value = wire.terminal.model.model_validate(payload)
        except ValidationError:
            raise InputError(f"{recording.path}: {topic} is damaged at {time_s:.3f} s") from None
        vintage.see(wire, value)
        yield time_s, (wire, value)


def _in_lockstep(
    recording: Recording, changes: Iterator[tuple[float, Change]], rack: Rack, vintage: Vintage
) -> Iterator[Difference]:
    stepper, ours = Stepper(rack), set(rack.devices)
    cycle, arrivals = -1, list[Change]()
    # The last cycle of a recording that was cut short may be incomplete, so each waits one turn.
    held: list[Difference] = []
    last: dict[Wire, Message] = {}
    for recorded_cycle, group in groupby(changes, lambda pair: stamp_cycle(round(pair[0] * 1000))):
        recorded = [change for _, change in group]
        while cycle < recorded_cycle:
            yield from held
            cycle = min(cycle + 1 if arrivals else stepper.next_cycle(), recorded_cycle)
            said = {}
            for wire, value in stepper.run(cycle, arrivals):
                then = vintage.as_then(wire, value)
                before, last[wire] = last.get(wire, value), value
                # A change of a later key alone would have been no change.
                if then is not None and (before == value or vintage.as_then(wire, before) != then):
                    said[wire] = then
            heard = recorded if cycle == recorded_cycle else []
            arrivals = [change for change in heard if rack.reads(change[0])]
            expected = {wire: value for wire, value in heard if wire.source in ours}
            held = [
                Difference(cycle_time_s(cycle), wire, expected.get(wire), said.get(wire))
                for wire in expected | said
                if expected.get(wire) != said.get(wire)
            ]
    if not recording.cut_short:
        yield from held


class _RealtimeReplay:
    """A wire differs once its recorded and replayed values have been unlike for `LAG_S`."""

    def __init__(self, rack: Rack, vintage: Vintage) -> None:
        self._rack, self._vintage = rack, vintage
        self._recorded: dict[Wire, Message] = {}
        self._unlike_since_s: dict[Wire, float] = {}
        self._now_s = 0.0

    def run(self, changes: Iterator[tuple[float, Change]]) -> Iterator[Difference]:
        rack, ours = self._rack, set(self._rack.devices)
        for time_s, (wire, value) in changes:
            while (wake_s := rack.next_step_s()) <= time_s:
                self._step(max(wake_s, self._now_s + 1e-6))
            self._now_s = max(self._now_s, time_s)
            yield from self._overdue()
            if wire.source in ours and wire.terminal.timing != "event":
                self._recorded[wire] = value
                self._compare(wire)
            if rack.reads(wire):
                rack.deliver(wire, value, self._now_s)
                self._step(self._now_s)

    def _step(self, now_s: float) -> None:
        self._now_s = now_s
        for wire, _ in self._rack.step(now_s):
            if wire.terminal.timing != "event":
                self._compare(wire)

    def _values(self, wire: Wire) -> tuple[Message, Message]:
        safe = wire.terminal.restrictive
        said = safe if wire in self._rack.silenced else self._rack.output_values.get(wire, safe)
        return self._recorded.get(wire, safe), self._vintage.as_then(wire, said) or safe

    def _compare(self, wire: Wire) -> None:
        recorded, replayed = self._values(wire)
        if wire in self._rack.silenced or _alike(recorded.model_dump(), replayed.model_dump()):
            self._unlike_since_s.pop(wire, None)
        else:
            self._unlike_since_s.setdefault(wire, self._now_s)

    def _overdue(self) -> Iterator[Difference]:
        for wire, since_s in self._unlike_since_s.items():
            if self._now_s - since_s > LAG_S:
                self._unlike_since_s[wire] = math.inf
                yield Difference(since_s, wire, *self._values(wire))


def _alike(one: Any, other: Any) -> bool:
    if isinstance(one, dict) and isinstance(other, dict):
        # A boot id is drawn afresh at each start.
        keys = one.keys() - {"boot"}
        return one.keys() == other.keys() and all(_alike(one[key], other[key]) for key in keys)
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_alike, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=RELATIVE_SLACK, abs_tol=ABSOLUTE_SLACK)
    return bool(one == other)
