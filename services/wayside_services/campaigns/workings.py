"""Counts the moves that a run really made, so that a pass is not empty."""

from collections import Counter
from collections.abc import Iterable

from wayside.routes.control_table import ControlTable
from wayside.runtime.rack import Change
from wayside.scenario.trains import TrainRun
from wayside.wire.terminal import Message
from wayside.wire.terminals.hand_working import Clips
from wayside.wire.terminals.level_crossings import CrossingTruth
from wayside.wire.terminals.signalling import InterlockingStatus
from wayside.wire.terminals.truth import TrainTruth
from wayside.wire.wiring import Wire

WORKINGS = (
    "shunt_moves",
    "calls_on",
    "turns",
    "splits",
    "joins",
    "road_closures",
    "points_clipped",
    "moves_over_clips",
)


def joining_trains(trains: Iterable[TrainRun]) -> set[str]:
    """Both parties to each join."""
    pairs = ((run.id, stop.attach) for run in trains for stop in run.via if stop.attach)
    return {name for pair in pairs for name in pair}


class Workings:
    """A watcher. A move counts once its train has entered the route."""

    def __init__(self, table: ControlTable) -> None:
        self.counts: Counter[str] = Counter()
        self._rows = table.rows
        self._last: dict[Wire, Message] = {}
        self._clipped: set[str] = set()
        # Routes whose signal is off, or was until the train passed it.
        self._offered: set[str] = set()

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        for wire, value in changes:
            before = self._last.get(wire, wire.terminal.restrictive)
            self._last[wire] = value
            if type(value) is TrainTruth and type(before) is TrainTruth:
                self._count("turns", value.turns > before.turns)
                self._count("splits", value.detached_from > before.detached_from)
                self._count("joins", value.joined_to > before.joined_to)
            elif type(value) is CrossingTruth and type(before) is CrossingTruth:
                self._count("road_closures", before.barriers != value.barriers == "down")
            elif type(value) is Clips:
                self._count("points_clipped", bool(value.clipped.keys() - self._clipped))
                self._clipped = set(value.clipped)
            elif type(value) is InterlockingStatus:
                self._see_routes(value)

    def _see_routes(self, status: InterlockingStatus) -> None:
        for name in self._offered:
            if status.routes.get(name) == "in_use":
                row = self._rows[name]
                self._count("shunt_moves", row.kind == "shunt")
                self._count("calls_on", row.kind == "call_on")
                self._count("moves_over_clips", not self._clipped.isdisjoint(row.points))
        self._offered = {
            name
            for name, state in status.routes.items()
            if state == "set" or (state != "in_use" and name in self._offered)
        } & self._rows.keys()

    def _count(self, working: str, happened: bool) -> None:
        if happened:
            self.counts[working] += 1
