"""What the panel knows of the railway. Its size does not depend on who is looking, or how fast."""

from collections import OrderedDict, deque
from collections.abc import Iterator
from dataclasses import asdict
from itertools import takewhile
from typing import Any

from wayside.equipment.installed import installed
from wayside.equipment.logbook import Logbook
from wayside.equipment.view import Detail
from wayside.runtime.rack import Change
from wayside.wire.terminal import Message, Terminal
from wayside.wire.terminals.axles import AXLE_COUNT, SECTION
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS
from wayside.wire.terminals.level_crossings import (
    CROSSING_CONTACTS,
    CROSSING_PROOF,
    CROSSING_STATUS,
)
from wayside.wire.terminals.operator import Fault, Faults
from wayside.wire.terminals.signalling import DETECTION, INTERLOCKING_STATUS, LAMP, SIGNAL_COMMAND
from wayside.wire.terminals.traffic import RADIO, WAITS
from wayside.wire.terminals.truth import (
    RUN_TRUTH,
    TIMEKEEPING,
    TRAIN_TRUTH,
    TRAIN_WIRES,
    Timekeeping,
    TrainTruth,
)
from wayside.wire.terminals.yard import DISTANCE, HUMP, RELEASE
from wayside.wire.wiring import Wire
from wayside_services.panel.events import Event


def _has_state(terminal: Terminal[Any]) -> bool:
    return terminal in installed().views and installed().views[terminal].state is not None


# What the diagram and the lists are drawn from. Other wires are sent only when asked for.
ON_THE_DIAGRAM: tuple[Terminal[Any], ...] = (
    *(AXLE_COUNT, SECTION, DETECTION, SIGNAL_COMMAND, LAMP, INTERLOCKING_STATUS),
    *(HAND_ORDERS, CLIPS, CROSSING_STATUS, CROSSING_CONTACTS, CROSSING_PROOF),
    *(RADIO, WAITS, TRAIN_TRUTH, TIMEKEEPING, RUN_TRUTH, DISTANCE, HUMP, RELEASE),
    *(one for family in installed().added for one in family.terminals if _has_state(one)),
)
MOST_EVENTS = 2000
MOST_EVENTS_AT_ONCE = 200
MOST_ARRIVED_TRAINS = 50
# Less than this is only the bus's delay, and would make the times in the log flicker.
CLOCK_SLACK_S = 0.5


def plain(value: Any) -> Any:
    """A message as JSON data. Blocks of samples are only measured; the traces show them."""
    if isinstance(value, Message):
        return {name: plain(field) for name, field in value.__dict__.items()}
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return f"{len(value)} bytes" if isinstance(value, bytes) else value


class Picture:
    """Each change gets the next `version`, so a reader can ask for all that came after one."""

    def __init__(self) -> None:
        self.version = 1
        # The recent past of each wire that has charts.
        self.traces: dict[Wire, deque[tuple[float, Message]]] = {}
        self._logbook, self._views = Logbook(Detail.PANEL), installed().views
        self.events: deque[tuple[int, Event]] = deque(maxlen=MOST_EVENTS)
        # Each operator's faults in force.
        self.faults: dict[str, tuple[Fault, ...]] = {}
        self._values: dict[Wire, Message] = {}
        self._dead: set[Wire] = set()
        # Diagram wires, the last to change at the end.
        self._changed_at: OrderedDict[Wire, int] = OrderedDict()
        self._arrived: deque[str] = deque()
        # In real time the panel's clock starts with the panel, but timetables count from the run.
        self.run_ahead_s = 0.0
        # A reader from before this version may still show a train that has been forgotten.
        self._forgotten_at = 1

    def watch(self, time_s: float, changes: list[Change]) -> None:
        for wire, value in changes:
            self.version += 1
            is_first = wire not in self._values
            self._values[wire] = value
            if isinstance(value, Faults):
                self.faults[wire.port[1]] = value.faults
            for event in self._events_of(time_s, wire, value, is_first):
                self.note(event)
            if (view := self._views.get(wire.terminal)) and view.trace and view.trace.takes(value):
                self.traces.setdefault(wire, deque(maxlen=view.trace.keep)).append((time_s, value))
            if wire.terminal in ON_THE_DIAGRAM:
                self._changed_at[wire] = self.version
                self._changed_at.move_to_end(wire)
            if isinstance(value, TrainTruth | Timekeeping):
                self._follow_train(time_s, wire.port[1], value)

    def note(self, event: Event) -> None:
        self.version += 1
        self.events.append((self.version, event))

    def show(self, wire: Wire) -> dict[str, Any]:
        value = self._values.get(wire, wire.terminal.restrictive)
        view = self._views.get(wire.terminal)
        return {
            "name": wire.name,
            "terminal": wire.terminal.name,
            "id": wire.port[1],
            "alive": wire.terminal.timing == "event"
            or (wire in self._values and wire not in self._dead),
            "value": plain(value),
            "state": view.state(wire.port[1], value) if view and view.state else None,
        }

    def since(self, version: int) -> dict[str, Any]:
        """What a reader that has seen `version` lacks. With `whole`, it must drop what it had."""
        whole = not self._forgotten_at <= version <= self.version
        newest_first = reversed(self._changed_at.items())
        wires = takewhile(lambda pair: whole or pair[1] > version, newest_first)
        events = list(takewhile(lambda pair: pair[0] > version, reversed(self.events)))
        return {
            "version": self.version,
            "whole": whole,
            "wires": [self.show(wire) for wire, _ in wires],
            "events": [asdict(event) for _, event in reversed(events[:MOST_EVENTS_AT_ONCE])],
        }

    def _events_of(
        self, time_s: float, wire: Wire, value: Message, is_first: bool
    ) -> Iterator[Event]:
        lines = self._logbook.lines(wire, value)
        was_dead, dead = wire in self._dead, self._is_dead(wire, value)
        (self._dead.add if dead else self._dead.discard)(wire)
        is_deed = wire.terminal.timing == "event" or isinstance(value, Faults)
        if dead != was_dead and wire.readers and not is_deed:
            news = f"Wire {wire.name} is {'dead' if dead else 'back'}"
            yield Event(time_s, "alarm" if dead else "info", news)
        # A state's first value is only where the panel came in.
        elif is_deed or not is_first:
            for text, level, _, by in lines:
                is_name = text.split(" ")[0] == wire.port[1].split(" ")[0]
                yield Event(time_s, level, text if is_name else text[:1].upper() + text[1:], by)

    def _is_dead(self, wire: Wire, value: Message) -> bool:
        """In real time a time-out gives the very object. In lockstep a host sends its like."""
        if value is wire.terminal.restrictive:
            return True
        causes = (("cut_wire", wire.name), ("killed_device", str(wire.source)))
        broken = any((f.kind, f.target) in causes for held in self.faults.values() for f in held)
        return broken and value == wire.terminal.restrictive

    def _follow_train(self, time_s: float, name: str, value: TrainTruth | Timekeeping) -> None:
        if value.time_s and abs(value.time_s - time_s - self.run_ahead_s) > CLOCK_SLACK_S:
            self.run_ahead_s = value.time_s - time_s
        if isinstance(value, Timekeeping):
            return
        if name in self._arrived:
            self._arrived.remove(name)
        if value.state == "arrived":
            self._arrived.append(name)
        if len(self._arrived) > MOST_ARRIVED_TRAINS:
            oldest = self._arrived.popleft()
            ports = [(terminal, oldest) for terminal in TRAIN_WIRES]
            for wire in [wire for wire in self._changed_at if wire.port in ports]:
                del self._values[wire]
                self._forgotten_at = max(self._forgotten_at, self._changed_at.pop(wire))
