"""Keeps what the report needs of a run, in bounded memory however long that is."""

import re
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from wayside.equipment.installed import installed
from wayside.equipment.logbook import Logbook
from wayside.equipment.view import Detail
from wayside.runtime.rack import Change
from wayside.wire.terminals.axles import SectionState
from wayside.wire.terminals.operator import FAULTS
from wayside.wire.terminals.signalling import InterlockingStatus
from wayside.wire.terminals.truth import TrainTruth
from wayside_services.referee.findings import Hazard
from wayside_services.reports.journeys import Journey

MOST_STATES = 40_000
MOST_JOURNEYS = 300
MOST_LINES = 2_000
MOST_LEAD_UPS = 20
LEAD_UP_S = 120.0
LEAD_UP_LINES = 10

# A kind of equipment, and an id.
Thing = tuple[str, str]


class State(NamedTuple):
    time_s: float
    thing: Thing
    state: str


class Line(NamedTuple):
    time_s: float
    text: str


class History:
    """A watcher. It must be called after the referee that fills `hazards`."""

    def __init__(self) -> None:
        self.hazards: Sequence[Hazard] = ()
        self.states: deque[State] = deque()
        # What each thing showed before the oldest of `states`, which then begin at `from_s`.
        self.earlier: dict[Thing, str] = {}
        self.from_s = 0.0
        self.journeys: deque[Journey] = deque(maxlen=MOST_JOURNEYS)
        self.lines: deque[Line] = deque(maxlen=MOST_LINES)
        self.faults: deque[Line] = deque(maxlen=100)
        self._lead_ups: dict[Hazard, list[Line]] = {}
        self._latest: dict[Thing, str] = {}
        self._counted: dict[str, str] = {}
        self._status = InterlockingStatus()
        self._under_way: dict[str, Journey] = {}
        self._logbook, self._views = Logbook(Detail.REPORT), installed().views

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        for wire, value in changes:
            name, view = wire.port[1], self._views.get(wire.terminal)
            told = [Line(now_s, line.text) for line in self._logbook.lines(wire, value)]
            self.lines += told
            if wire.terminal is FAULTS:
                self.faults += told
            elif type(value) is TrainTruth:
                self._see_train(now_s, name, value)
            elif type(value) is SectionState:
                self._counted[name] = value.state
                self._see_section(now_s, name)
            elif type(value) is InterlockingStatus:
                before, self._status = self._status, value
                for section in sorted(before.locked.keys() ^ value.locked.keys()):
                    self._see_section(now_s, section)
            elif view and view.state and view.usual:
                self._note(now_s, (view.element, name), view.state(name, value))
        for hazard in self.hazards[len(self._lead_ups) : MOST_LEAD_UPS]:
            self._lead_ups[hazard] = self.lead_up(hazard)

    def lead_up(self, hazard: Hazard) -> list[Line]:
        """The last lines before a hazard, the last about its subjects, and the last faults."""
        if hazard in self._lead_ups:
            return self._lead_ups[hazard]
        until_s = hazard.time_s + 0.001
        recent = [line for line in self.lines if until_s - LEAD_UP_S < line.time_s < until_s]
        about = [line for line in recent if mentions(line.text, hazard.subjects)]
        faults = [line for line in self.faults if line.time_s < until_s]
        chosen = {*recent[-LEAD_UP_LINES:], *about[-LEAD_UP_LINES:], *faults[-3:]}
        lines = [line for line in dict.fromkeys((*faults, *recent)) if line in chosen]
        return sorted(lines, key=lambda line: line.time_s)

    def _note(self, now_s: float, thing: Thing, state: str) -> None:
        if self._latest.get(thing) == state:
            return
        self._latest[thing] = state
        self.states.append(State(now_s, thing, state))
        if len(self.states) > MOST_STATES:
            oldest = self.states.popleft()
            self.earlier[oldest.thing], self.from_s = oldest.state, oldest.time_s

    def _see_section(self, now_s: float, name: str) -> None:
        state = self._counted.get(name, "disturbed")
        locked = state == "vacant" and name in self._status.locked
        self._note(now_s, ("section", name), "locked" if locked else state)

    def _see_train(self, now_s: float, name: str, truth: TrainTruth) -> None:
        if truth.state != "running" or not truth.spans:
            self._under_way.pop(name, None)
            return
        if name not in self._under_way:
            self._under_way[name] = Journey(name)
            self.journeys.append(self._under_way[name])
        self._under_way[name].see(now_s, truth)


def mentions(text: str, names: Sequence[str]) -> bool:
    return any(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text) for name in names)
