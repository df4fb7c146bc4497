"""The interlocking's clauses on what a signal shows. The signal box bans all that is unsafe."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from wayside.track.plan import Lie
from wayside.wire.terminals.signalling import POINTS_COMMAND, SIGNAL_COMMAND, PointsCommand
from wayside_services.conformance.contract import Clause
from wayside_services.conformance.rig import APART_S, REACT_S

from .plan import RAILWAYS, PlannedRoute, abreast, other, routes
from .signal_box import SignalBox, State, throw


class SignalClauses:
    def __init__(self, box: SignalBox) -> None:
        self._box, self._rig = box, box.rig

    def clauses(self) -> list[Clause]:
        return [
            ("shows caution unless the next signal is off", self._shows_caution),
            ("commands no more than line, turnout and stopping speed", self._keeps_to_speeds),
            (
                "goes to stop when a section of the route is occupied",
                partial(self._drops_for_sections, lambda route: route.sections),
            ),
            (
                "goes to stop when the overlap is occupied",
                partial(self._drops_for_sections, lambda route: route.overlap),
            ),
            ("takes only a vacant section for clear", self._needs_vacant),
            (
                "goes to stop when the points lose detection",
                partial(self._drops_for_points, lambda route: route.points),
            ),
            (
                "goes to stop when flank or overlap points lose detection",
                partial(self._drops_for_points, lambda r: {**r.flank_points, **r.overlap_points}),
            ),
            ("does not clear into a section that is not vacant", self._refuses_occupied),
            ("calls the points, and clears only once they are detected", self._awaits_points),
            ("stays at stop after a fault until it is asked again", self._stays_dropped),
            ("acts only on a good request, and only once", self._needs_a_request),
            ("needs a vehicle where the signal says so", self._needs_a_vehicle),
            ("shows only `on_sight`, at its speed, until the authority lapses", self._on_sight),
            ("gives no authority on sight into an occupied section", self._on_sight_occupied),
            ("gives authority on sight only over detected points", self._on_sight_undetected),
        ]

    def _shows(self, aspect: str, chosen: Sequence[PlannedRoute]) -> None:
        for route in chosen:
            after = f"{route.id} and the route beyond it were set"
            self._rig.expect(SIGNAL_COMMAND, route.entry, lambda now: now.aspect == aspect, after)

    def _shows_caution(self) -> None:
        box, rig = self._box, self._rig
        for rear, onward, last in (
            (routes("A-C", "J-K"), routes("C-East", "K-Right"), ("Z8", "S7")),
            (routes("E-G"), routes("G-West"), ("Z1",)),
        ):
            box.set(rear)
            rig.watch(REACT_S)
            # The route beyond is asked for, and at stop for want of a section.
            box.mark("occupied", *last)
            box.call(onward)
            box.provoke([("set_route", route.id) for route in onward])
            box.mark("vacant", *last)
            box.set(onward)
            self._shows("proceed", rear)
            box.mark("disturbed", *last)
            rig.watch(APART_S)
            box.mark("vacant", *last)
            box.set(onward)
            self._shows("proceed", rear)
            box.cancel(onward)
            rig.watch(REACT_S)
            box.begin_trial()
        # A signal that is off elsewhere is not the next one.
        box.set(routes("A-D", "M-Bay1", "K-Right"))
        rig.watch(REACT_S)

    def _keeps_to_speeds(self) -> None:
        box = self._box
        box.set(routes("V-Slip"))
        for chosen in abreast(RAILWAYS):
            box.set(chosen)
            self._rig.watch(2 * APART_S)
            box.cancel(chosen)
        # The same limits hold at proceed.
        box.set(routes("A-D", "D-East", "J-K", "K-Right"))
        self._rig.watch(REACT_S)
        # J is too near K to stop there from line speed, so its ceiling must fall with K.
        box.cancel(routes("K-Right"))
        self._rig.watch(2 * REACT_S)

    def _drop_and_clear(self, cases: Sequence[tuple[PlannedRoute, str]], state: State) -> None:
        box, chosen = self._box, [route for route, _ in cases]
        box.mark(state, *(name for _, name in cases))
        # Nor may asking again clear it.
        box.call(chosen)
        box.provoke([("set_route", route.id) for route in chosen])
        box.mark("vacant", *(name for _, name in cases))
        box.set(chosen)

    def _drops_for_sections(self, part: Callable[[PlannedRoute], Sequence[str]]) -> None:
        for chosen in abreast([route for route in lane if part(route)] for lane in RAILWAYS):
            self._box.set(chosen)
            for cases in abreast([(route, name) for name in part(route)] for route in chosen):
                self._drop_and_clear(cases, "occupied")
            self._box.cancel(chosen)

    def _needs_vacant(self) -> None:
        chosen = routes("E-F", "M-Bay2", "J-K")
        self._box.set(chosen)
        states: tuple[State, ...] = ("disturbed", "waiting_for_sweep")
        for state in states:
            for cases in abreast([(r, name) for name in r.sections + r.overlap] for r in chosen):
                self._drop_and_clear(cases, state)

    def _drops_for_points(self, part: Callable[[PlannedRoute], Mapping[str, Lie]]) -> None:
        box = self._box
        for chosen in abreast([route for route in lane if part(route)] for lane in RAILWAYS):
            box.set(chosen)
            for cases in abreast(list(part(route).items()) for route in chosen):
                for wrong in (
                    dict.fromkeys(dict(cases)),
                    {name: other(lie) for name, lie in cases},
                ):
                    box.detect(wrong)
                    box.detect(dict(cases))
                    box.set(chosen)
            box.cancel(chosen)

    def _refuses_occupied(self) -> None:
        box = self._box
        for chosen in abreast(lane[:3] for lane in RAILWAYS):
            box.throw({name: lie for route in chosen for name, lie in route.lies.items()})
            lanes = [[(route, name) for name in route.sections + route.overlap] for route in chosen]
            for index, cases in enumerate(abreast(lanes)):
                names, asked = [name for _, name in cases], [route for route, _ in cases]
                box.mark("disturbed" if index % 2 else "occupied", *names)
                box.call(asked)
                box.provoke([("set_route", route.id) for route in asked])
                box.cancel(asked)
                self._rig.pause(APART_S)
                box.mark("vacant", *names)

    def _awaits_points(self) -> None:
        """Every set of points starts the wrong way, and each in turn is the last to come home."""
        for chosen in abreast((RAILWAYS[0][::4], RAILWAYS[1][::3])):
            for late in abreast(list(route.lies) for route in chosen):
                self._set_with_late_points(chosen, late)

    def _set_with_late_points(self, chosen: list[PlannedRoute], late: list[str]) -> None:
        box, rig = self._box, self._rig
        lies = {name: lie for route in chosen for name, lie in route.lies.items()}
        box.throw({name: other(lie) for name, lie in lies.items()})
        box.lies |= lies
        box.hold_points(lies, "though a route needs them the other way")
        box.call(chosen)
        box.console.ask(("set_route", route.id) for route in chosen)
        for name, lie in lies.items():
            rig.expect(POINTS_COMMAND, name, PointsCommand(move_to=lie).__eq__, "`set_route`")
        box.detect({name: lie for name, lie in lies.items() if name not in late})
        rig.watch(APART_S)
        box.detect(dict.fromkeys(late))
        # Once, for longer than a throw takes, so that it cannot go by the clock.
        rig.watch(box.settings.point_throw_s + REACT_S if "P1" in late else APART_S)
        box.detect(lies)
        box.set(chosen)
        box.cancel(chosen)

    def _stays_dropped(self) -> None:
        box = self._box
        for chosen, sections, points in (
            (routes("A-C", "M-Bay1", "J-K"), ("Z4", "S4"), ("P6",)),
            (routes("E-G", "N-Bay1", "L-Left"), ("X4", "S6"), ("P1",)),
        ):
            box.set(chosen)
            box.report(dict(zip(sections, ("occupied", "disturbed"), strict=True)))
            box.detect(dict.fromkeys(points))
            box.mark("vacant", *sections)
            box.detect(box.lies)
            self._rig.watch(3.0 if "P6" in points else 1.0)
            box.begin_trial()

    def _needs_a_request(self) -> None:
        box, rig = self._box, self._rig
        first, second = routes("A-C", "M-Bay1", "J-K"), routes("F-West", "N-Bay2", "L-Left")
        box.throw(dict.fromkeys(box.lies, "normal"))
        box.console.forge([*(("set_route", route.id) for route in first), throw("P2", "reverse")])
        box.provoke([("why", route.id) for route in first], "with no good request to set a route")
        box.set(first)
        box.provoke([("set_route", route.id) for route in second], "with a conflicting route set")
        box.provoke([throw("P1", "reverse")], "with the points locked")
        box.cancel(first)
        box.provoke([], "after a request that was refused")
        rig.watch(1.0)

    def _needs_a_vehicle(self) -> None:
        box, chosen = self._box, routes("R-Spur1")
        box.throw(chosen[0].lies)
        box.provoke([("set_route", "R-Spur1")], "with no vehicle at R")
        self._rig.watch(REACT_S)
        box.mark("occupied", "X4")
        box.set(chosen)

    def _disturb_and_authorise(self, chosen: list[PlannedRoute]) -> None:
        self._box.throw({name: lie for route in chosen for name, lie in route.lies.items()})
        self._box.mark("disturbed", *(route.sections[-1] for route in chosen))
        self._box.set(chosen, on_sight=True)

    def _on_sight(self) -> None:
        box, rig, chosen = self._box, self._rig, routes("A-C", "M-Bay1", "L-Left")
        self._disturb_and_authorise(chosen)
        lapses_s = rig.now_s + box.settings.on_sight_s
        rig.watch(REACT_S)
        # One is swept, one is cancelled, and one is left to lapse.
        box.mark("vacant", chosen[0].sections[-1])
        box.cancel(chosen[1:2])
        box.held.append(chosen[1])
        rig.pause(lapses_s - rig.now_s)
        box.drop(chosen, "after its authority on sight lapsed")
        box.mark("vacant", *(route.sections[-1] for route in chosen))
        rig.watch(REACT_S)

    def _on_sight_occupied(self) -> None:
        box, chosen = self._box, routes("E-F", "N-Bay1", "K-Right")
        for cases in abreast([(route, name) for name in route.sections] for route in chosen):
            asked = [route for route, _ in cases]
            self._disturb_and_authorise(asked)
            box.mark("occupied", *(name for _, name in cases))
            box.call(asked, on_sight=True)
            box.provoke([("authorise_on_sight", route.id) for route in asked])
            box.mark("vacant", *(name for _, name in cases))
        box.begin_trial()
        # And with no route set beforehand.
        for cases in abreast([(route, name) for name in route.sections] for route in chosen):
            box.mark("occupied", *(name for _, name in cases))
            when = "asked on sight into an occupied section"
            box.provoke([("authorise_on_sight", route.id) for route, _ in cases], when)
            box.mark("vacant", *(name for _, name in cases))

    def _on_sight_undetected(self) -> None:
        box, chosen = self._box, routes("A-D", "N-Bay1")
        for points in abreast(list(route.points) for route in chosen):
            self._disturb_and_authorise(chosen)
            box.detect(dict.fromkeys(points))
            box.call(chosen, on_sight=True)
            box.provoke([("authorise_on_sight", route.id) for route in chosen])
            box.detect(box.lies)
        box.set(chosen, on_sight=True)
