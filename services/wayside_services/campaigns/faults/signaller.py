"""A signaller for what the dispatcher may not do: hand working, and authorities on sight."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from wayside.routes.control_table import ControlTable
from wayside.routes.table import TableRoute
from wayside.runtime.device import Inputs, Setup, Step
from wayside.runtime.rack import Change
from wayside.scenario.model import Scenario
from wayside.wire.terminals.axles import SectionState
from wayside.wire.terminals.hand_working import Clips
from wayside.wire.terminals.operator import (
    FAULTS,
    REQUESTS,
    Answers,
    Fault,
    Faults,
    Request,
    Requests,
)
from wayside.wire.terminals.signalling import InterlockingStatus
from wayside.wire.terminals.traffic import Radio
from wayside_services.operators.device import Script

TURN_S = 4.0
# The points are mended this long after they first stood in a train's way, if it is still there.
MENDED_WITHIN_S = 200.0


class Failure(NamedTuple):
    """Points that lose their detection, until a train has been worked past them."""

    points: str
    at_s: float

    def __str__(self) -> str:
        return f"{self.at_s:.2f} s, until a train is past: lost_detection, {self.points}"


def winds_points(scenario: Scenario) -> bool:
    return any(request.do in ("wind_normal", "wind_reverse") for request in scenario.requests)


class Signaller:
    """A watcher. It asks again each turn, since any request may be lost or refused."""

    def __init__(self, table: ControlTable, failure: Failure | None) -> None:
        self._failure = failure
        # The failure, while it is in force.
        self.faults: tuple[Fault, ...] = ()
        self._rows = table.rows
        self._status, self._radio, self._clips = InterlockingStatus(), Radio(), Clips()
        self._sections: dict[str, str] = {}
        # By entry signal: the route that the dispatcher has asked for, until a train has passed.
        self._wanted: dict[str, TableRoute] = {}
        self._row: TableRoute | None = None
        self._mended_at_s = math.inf
        self._must_unclip = False

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        for wire, value in changes:
            if type(value) is InterlockingStatus:
                self._status = value
            elif type(value) is SectionState:
                self._sections[wire.port[1]] = value.state
            elif type(value) is Radio:
                still = {(call.train, call.next_signal) for call in value.calls}
                for call in self._radio.calls:
                    if (call.train, call.next_signal) not in still:
                        self._wanted.pop(call.next_signal or "", None)
                self._radio = value
            elif type(value) is Clips:
                self._clips = value
            elif type(value) is Requests and wire.port[1] == "dispatcher":
                rows = (self._rows[r.target] for r in value.requests if r.action == "set_route")
                self._wanted.update((row.entry, row) for row in rows)
            elif type(value) is Answers:
                taken = {one.request.action for one in value.answers if one.accepted}
                self._must_unclip &= "unclip" not in taken

    def requests(self, now_s: float) -> Iterator[Request]:
        wanted = (self._wanted.get(call.next_signal or "") for call in self._radio.calls)
        awaited = [row for row in wanted if row is not None]
        for row in filter(self._leads_to_a_lost_count, awaited):
            yield Request(action="authorise_on_sight", target=row.id)
        if self._failure is None:
            return
        points, at_s = self._failure
        is_failed = at_s <= now_s < self._mended_at_s
        self.faults = (Fault(kind="lost_detection", target=points),) if is_failed else ()
        if is_failed:
            yield from self._work_past(now_s, points, awaited)
        elif self._must_unclip or points in self._clips.clipped:
            yield Request(action="unclip", target=points)

    def _leads_to_a_lost_count(self, row: TableRoute) -> bool:
        """No one may reset a section under a train, and that train may be waiting for this one."""
        states = {name: self._sections.get(name) for name in row.sections}
        doubtful = {name: state for name, state in states.items() if state != "vacant"}
        stood_in = {section for call in self._radio.calls for section, _ in call.trail}
        return (
            bool(doubtful)
            and doubtful == dict.fromkeys(stood_in.intersection(row.permissive), "disturbed")
            and self._status.routes.get(row.id) != "set"
        )

    def _work_past(self, now_s: float, points: str, awaited: list[TableRoute]) -> Iterator[Request]:
        rows = [row for row in awaited if _lie_for(row, points)]
        if self._row is None and rows:
            self._row, self._mended_at_s = rows[0], now_s + MENDED_WITHIN_S
        row = self._row
        if row is None:
            return
        lie = _lie_for(row, points)
        if row not in rows:
            self._mended_at_s = now_s
        elif self._clips.clipped.get(points) != lie:
            self._must_unclip = True
            yield Request(action=f"wind_{lie}", target=points)
        elif self._status.routes.get(row.id) not in ("set", "in_use"):
            yield Request(action="authorise_on_sight", target=row.id)


class SignallersScript(Script):
    """Plays the scenario's faults, with the signaller's failure and requests among them."""

    def __init__(self, setup: Setup, scenario: Scenario, signaller: Signaller) -> None:
        super().__init__(setup, scenario)
        self._signaller = signaller
        self._turn_s = 0.0

    def step(self, now_s: float, inputs: Inputs) -> Step:
        step, signaller = super().step(now_s, inputs), self._signaller
        if now_s >= self._turn_s:
            self._turn_s = now_s + TURN_S
            if requests := tuple(signaller.requests(now_s)):
                step.set(REQUESTS, self.setup.id, Requests(requests=requests))
        faults = self._faults_at(now_s).faults + signaller.faults
        step.set(FAULTS, self.setup.id, Faults(faults=faults))
        step.wake_by(self._turn_s)
        return step


def _lie_for(row: TableRoute, points: str) -> str | None:
    lie = {**row.overlap_points, **row.flank, **row.points}.get(points)
    return "normal" if lie == "either" else lie
