"""The interlocking's clauses on what a route, or a vehicle, holds."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from wayside.track.plan import Lie
from wayside.wire.terminals.signalling import POINTS_COMMAND, PointsCommand
from wayside_services.conformance.contract import Clause
from wayside_services.conformance.operator_console import Ask
from wayside_services.conformance.rig import APART_S, REACT_S

from .plan import LINKED, RAILWAYS, ROUTES, SECTION_OF_POINTS, PlannedRoute, abreast, other, routes
from .signal_box import SignalBox, State, throw

_POINTS_BY_RAILWAY = (("P1", "P2"), ("P3", "P4", "P5", "P6"))


def moves_against(lies: Mapping[str, Lie]) -> list[Ask]:
    """Each way of asking for any of these points to lie the other way."""
    asks = [throw(name, other(lie)) for name, lie in lies.items()]
    for route in ROUTES.values():
        against = {name for name, lie in lies.items() if route.lies.get(name) == other(lie)}
        if against:
            asks.append(("set_route", route.id))
        if against & route.points.keys():
            asks.append(("authorise_on_sight", route.id))
    return asks


def routes_against(route: PlannedRoute, sections: tuple[str, ...]) -> list[Ask]:
    """Each way of asking for another route through some of this one's sections."""
    asks: list[Ask] = []
    for rival in ROUTES.values():
        if rival is not route and any(name in sections for name in rival.sections):
            asks += [("set_route", rival.id), ("authorise_on_sight", rival.id)]
    return asks


def threats(chosen: Iterable[PlannedRoute]) -> list[Ask]:
    """All that these routes forbid while they hold every lock."""
    return [
        ask
        for route in chosen
        for ask in (*moves_against(route.lies), *routes_against(route, route.sections))
    ]


class LockClauses:
    def __init__(self, box: SignalBox) -> None:
        self._box, self._rig = box, box.rig

    def clauses(self) -> list[Clause]:
        return [
            ("refuses a conflicting route", self._refuses_conflicts),
            (
                "refuses a route across a diamond that is in use",
                partial(self._exclude_each_other, "M-Bay1", "N-Bay2"),
            ),
            (
                "keeps other routes out of an overlap",
                partial(self._exclude_each_other, "V-Slip", "Quay-U"),
            ),
            ("does not move locked points", partial(self._holds, lambda route: route.points)),
            ("locks the points in an overlap", self._holds_overlaps),
            ("locks flank points", partial(self._holds, lambda route: route.flank_points)),
            ("locks a route that is given on sight", self._holds_on_sight),
            ("moves linked points together", self._links),
            ("does not move points under a vehicle", self._spares_a_vehicle),
            ("moves points only once their section has been steadily clear", self._awaits_steady),
            ("frees a route only once its approach has been steadily clear", self._awaits_approach),
        ]

    def _refuses_conflicts(self) -> None:
        box = self._box
        for chosen in abreast(RAILWAYS):
            box.set(chosen)
            asks = [ask for route in chosen for ask in routes_against(route, route.sections)]
            box.provoke(asks, f"with {_names(chosen)} set")
            box.cancel(chosen)

    def _exclude_each_other(self, *names: str) -> None:
        box, pair = self._box, routes(*names)
        for first, second in (pair, pair[::-1]):
            box.set([first])
            box.provoke([("set_route", second.id)], f"with {first.id} set")
            self._rig.watch(REACT_S)
            box.cancel([first])

    def _holds(self, part: Callable[[PlannedRoute], Mapping[str, Lie]]) -> None:
        box = self._box
        for chosen in abreast([route for route in lane if part(route)] for lane in RAILWAYS):
            box.set(chosen)
            asks = [ask for route in chosen for ask in moves_against(part(route))]
            box.provoke(asks, f"with {_names(chosen)} set")
            box.cancel(chosen)

    def _holds_overlaps(self) -> None:
        self._holds(lambda route: route.overlap_points)
        # The route beyond lets go of the same points, and the overlap must not.
        box, (rear, onward) = self._box, routes("A-C", "C-East")
        box.set([rear])
        box.set([onward])
        box.cancel([onward])
        box.provoke(moves_against(rear.overlap_points), "with A-C set, and C-East cancelled")

    def _holds_on_sight(self) -> None:
        box, chosen = self._box, routes("A-C", "M-Bay1", "L-Left")
        box.set(chosen, on_sight=True)
        asks = [
            ask
            for route in chosen
            for ask in (*moves_against(route.points), *routes_against(route, route.sections))
        ]
        box.provoke(asks, f"with {_names(chosen)} given on sight")

    def _links(self) -> None:
        for name in LINKED:
            for _ in range(2):
                self._box.throw({name: other(self._box.lies[name])})

    def _spares_a_vehicle(self) -> None:
        box = self._box
        states: tuple[State, ...] = ("occupied", "disturbed", "waiting_for_sweep")
        for points in abreast(_POINTS_BY_RAILWAY):
            sections = [SECTION_OF_POINTS[name] for name in points]
            # From each lie. Linked points must not move under a vehicle on either of them.
            for _ in range(2):
                lies = {name: box.lies[name] for name in points}
                lies |= {LINKED[name]: box.lies[name] for name in points if name in LINKED}
                asks = moves_against(lies)
                # A route may rightly be taken, call its other points, and wait for these.
                box.free_points(box.lies)
                for state in states:
                    box.mark(state, *sections)
                    box.hold_points(lies, f"with {' and '.join(sections)} {state}")
                    box.provoke(asks)
                box.console.ask(("cancel_route", name) for _, name in asks if name in ROUTES)
                box.mark("vacant", *sections)
                box.throw({name: other(box.lies[name]) for name in points})

    def _awaits_steady(self) -> None:
        box, rig = self._box, self._rig
        for points in abreast(_POINTS_BY_RAILWAY):
            sections = [SECTION_OF_POINTS[name] for name in points]
            box.mark("occupied", *sections)
            rig.pause(2 * APART_S)
            self._ban_for_steady(points, "with their section only just clear")
            box.mark("vacant", *sections)
            box.throw({name: other(box.lies[name]) for name in points})
        # A vehicle comes onto points that are called, before their blades have moved.
        box.free_points(["P1"])
        box.console.ask([throw("P1", other(box.lies["P1"]))])
        rig.expect(POINTS_COMMAND, "P1", PointsCommand().__ne__, "a throw was asked for")
        box.mark("occupied", "Z3")
        box.hold_points(["P1"], "after a vehicle came onto them")
        rig.watch(REACT_S)
        box.console.ask([throw("P1", box.lies["P1"])])

    def _awaits_approach(self) -> None:
        box, chosen = self._box, routes("A-C", "M-Bay1")
        berths, points = [str(route.berth) for route in chosen], ("P1", "P3")
        box.set(chosen)
        box.mark("occupied", *berths)
        self._rig.pause(2 * APART_S)
        box.cancel(chosen)
        self._ban_for_steady(points, "with the approach only just clear")
        box.mark("vacant", *berths)
        box.throw({name: other(box.lies[name]) for name in points})

    def _ban_for_steady(self, points: Iterable[str], when: str) -> None:
        for name in points:
            is_wrong = PointsCommand(move_to=other(self._box.lies[name])).__eq__
            for_s = self._box.settings.steady_clear_s - APART_S / 2
            self._rig.ban(POINTS_COMMAND, name, is_wrong, when, for_s=for_s, name="steady")


def _names(chosen: Iterable[PlannedRoute]) -> str:
    return ", ".join(route.id for route in chosen)
