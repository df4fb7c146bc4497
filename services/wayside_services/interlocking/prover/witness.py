"""Sets each route in turn on the running evaluator, to show that the properties are not empty."""

from wayside.routes.network import section_before
from wayside.track.plan import Lie

from ..field_inputs import LIES
from ..logic import Logic
from ..route_logic import RouteGates
from ..scanner import TimedScanner
from .survey import Path, Survey


def find_witnesses(logic: Logic, survey: Survey) -> tuple[dict[str, Path], list[str]]:
    """The path that each route's signal cleared over, and why any would not clear.

    The proof then shows that the signal clears over that path and no other.
    """
    bench, paths, unusable = _Bench(logic), {}, []
    for name, route in logic.routes.items():
        berth = section_before(logic.layout, route.row.entry)
        if refusal := bench.clear_signal(route, berth):
            unusable.append(f"route {name} never clears its signal: {refusal}")
        else:
            paths[name] = survey.path(route.row.entry, bench.lying, route.row.kind)
            if berth in (*route.row.fouling, *route.row.turnback):
                unusable.append(
                    f"route {name} never clears its signal for a train: it needs section {berth}"
                    f" clear against fouling, and that is where a train waits at {route.row.entry}"
                )
            if name in logic.due and not bench.comes_due_again(route, berth):
                unusable.append(f"automatic route {name} is not set again behind a train")
        bench.cancel(route)
    return paths, unusable


class _Bench:
    """An empty railway whose points obey at once, and whose roads are all protected."""

    def __init__(self, logic: Logic) -> None:
        self._logic = logic
        self._scanner = TimedScanner(logic.netlist)
        self._now_s = 0.0
        self._moves = {net: move for move, net in logic.move.items()}
        # Where a train stands, for another to be called on to it.
        self._standing_in: list[str] = []
        self.lying: dict[str, Lie] = {}
        for name in logic.layout.graph.node_of_points:
            self._lay(name, "normal")
        for net in (*logic.inputs.clear.values(), *logic.crossings.reported.values()):
            self._scanner.put(net, True)
        self._wait()

    def clear_signal(self, route: RouteGates, berth: str | None) -> str:
        """Why the signal stayed at stop; empty if it cleared."""
        logic, scanner, row = self._logic, self._scanner, route.row
        # Points that the row forgets lie the way that it seems to mean, for a clearer story.
        meant = logic.table.track_of(row)
        for name, lie in meant.points.items() if meant else ():
            if name not in row.points:
                self._lay(name, lie)
        waiting_in = [berth] if berth and logic.layout.signals[row.entry].needs_vehicle else []
        self._occupy(waiting_in, True)
        self._standing_in = list(row.permissive) if row.kind == "call_on" else []
        self._occupy(self._standing_in, True)
        permitted = scanner.values[route.may_set]
        causes = scanner.why_off(route.may_set)
        scanner.pulse(logic.inputs.requests["set_route", row.id], self._now_s)
        self._occupy(waiting_in, False)
        self._wait()
        if scanner.values[route.clear]:
            return ""
        causes = scanner.why_off(route.conditions) if permitted else causes
        return "; ".join(logic.netlist.gates[net].why_off for net in causes) or "no reason found"

    def comes_due_again(self, route: RouteGates, berth: str | None) -> bool:
        """Whether a train that runs through a set route leaves it ready to be asked for."""
        way = [*filter(None, [berth]), *route.row.sections]
        self._occupy(way[:1], True)
        for index, section in enumerate(way):
            self._occupy(way[index + 1 : index + 2], True)
            self._occupy([section], False)
        self._wait()
        return self._scanner.values[self._logic.due[route.row.id]]

    def cancel(self, route: RouteGates) -> None:
        self._occupy(self._standing_in, False)
        self._scanner.pulse(self._logic.inputs.requests["cancel_route", route.row.id], self._now_s)
        self._wait()

    def _occupy(self, sections: list[str], occupied: bool) -> None:
        for name in sections:
            self._scanner.put(self._logic.inputs.clear[name], not occupied)
            self._scanner.put(self._logic.inputs.occupied[name], occupied)
        self._scanner.settle(self._now_s)

    def _lay(self, points: str, lie: Lie) -> None:
        self.lying[points] = lie
        for each in LIES:
            self._scanner.put(self._logic.inputs.detected[points, each], each == lie)

    def _wait(self) -> None:
        """Until the points have moved and every timer has run."""
        scanner = self._scanner
        while True:
            scanner.settle(self._now_s)
            for net in scanner.take_changes():
                if net in self._moves and scanner.values[net]:
                    group, lie = self._moves[net]
                    for name in group:
                        self._lay(name, lie)
            if scanner.settled:
                expiry_s = scanner.next_expiry_s()
                if expiry_s is None:
                    return
                self._now_s = expiry_s
