"""Clauses for level crossings."""

from wayside.wire.terminals.level_crossings import CROSSING_COMMAND
from wayside.wire.terminals.signalling import Aspect
from wayside_services.conformance.contract import Clause

from .station_box import REFUSES_S, StationBox

_OVER_ROADS: tuple[tuple[str, str, Aspect], ...] = (
    ("Lane", "F-G", "caution"),
    ("Road", "G-Vale", "proceed"),
)


class CrossingClauses:
    def __init__(self, box: StationBox) -> None:
        self._box, self._rig = box, box.rig

    def clauses(self) -> list[Clause]:
        return [
            ("clears over a level crossing only while it is protected", self._needs_protection),
            ("keeps a road closed for a route or a vehicle, and then opens it", self._closes),
        ]

    def _needs_protection(self) -> None:
        box = self._box
        box.protect(Road=False)
        for road, route, aspect in _OVER_ROADS:
            box.allow(route[0], f"with {road} not protected")
            box.provoke(("authorise_on_sight", route), ("set_route", route))
            box.protect(**{road: True})
            box.clear(route, aspect)
            box.protect(**{road: False})
            box.allow(route[0], f"with {road} no longer protected")

    def _closes(self) -> None:
        box, rig = self._box, self._rig
        for road in ("Road", "Lane"):
            self._expect_open(road, "a start with its track clear")
        box.console.ask([("set_route", "F-G")])
        self._keep_closed("with F-G locked over it, or its train on it")
        box.protect(Lane=True)
        box.clear("F-G", "caution")
        box.run_through("L1", "L2")
        rig.watch(REFUSES_S)
        rig.lift_all()
        box.run_through("L2", "L3")
        self._expect_open("Lane", "its train had passed")
        box.mark("occupied", "L2")
        self._keep_closed("with a vehicle on it")
        rig.watch(REFUSES_S)

    def _keep_closed(self, when: str) -> None:
        self._rig.ban(CROSSING_COMMAND, "Lane", lambda command: command.may_open, when)

    def _expect_open(self, road: str, after: str) -> None:
        self._rig.expect(CROSSING_COMMAND, road, lambda command: command.may_open, after)
