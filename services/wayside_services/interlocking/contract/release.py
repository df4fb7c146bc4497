"""The interlocking's clauses on when locks come back. Its times are the least that physics asks."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import POINTS_COMMAND, PointsCommand
from wayside_services.conformance.contract import Clause
from wayside_services.conformance.operator_console import Ask
from wayside_services.conformance.rig import APART_S, REACT_S

from .locks import moves_against, routes_against, threats
from .plan import ROUTES, SECTION_OF_POINTS, PlannedRoute, abreast, other, routes
from .signal_box import SignalBox, State, throw

# The length of Z5, the last section of A-C.
_LAST_SECTION_M = 60.0
# Longer than a train takes to run through X4, the last section of M-Bay1, and stand.
_STANDS_IN_BAY_S = 11.0
_IN: State = "occupied"
_OUT: State = "vacant"
# With a train at the signal: how the berth (0) and the route's sections (from 1) then change.
_FALSE_PASSAGES: tuple[tuple[tuple[int, State], ...], ...] = (
    # The first section flickers.
    ((1, _IN), (1, _OUT)),
    # The train vanishes in the first section.
    ((1, _IN), (0, _OUT), (1, _OUT)),
    # The same, after a flicker ahead of it.
    ((1, _IN), (0, _OUT), (2, _IN), (2, _OUT), (1, _OUT)),
    # Something passes, and the train is still at the signal.
    ((1, _IN), (2, _IN), (1, _OUT)),
    # Something passes further on, and the train is still at the signal.
    ((2, _IN), (3, _IN), (2, _OUT), (3, _OUT)),
    # Faults come and go in just the order that a train would.
    ((1, "disturbed"), (0, _OUT), (2, "disturbed"), (1, _OUT)),
)
# Two halves that would make a passage between them.
_FIRST_HALF = ((1, _IN), (0, _OUT), (2, _IN), (2, _OUT), (1, _OUT))
_SECOND_HALF = ((2, _IN), (2, _OUT))


class ReleaseClauses:
    def __init__(self, box: SignalBox) -> None:
        self._box, self._rig = box, box.rig
        self._stopping_s = box.rig.layout.settings.line_speed_mps / box.settings.braking_mps2
        self._steady_s = box.settings.steady_clear_s + APART_S

    def clauses(self) -> list[Clause]:
        return [
            ("holds the points after a cancel in front of a train", self._holds_the_approach),
            ("holds a route that a fault drops in front of a train", self._holds_after_a_fault),
            ("holds a cancelled route from an open end", self._holds_at_an_open_end),
            ("refuses routes toward each other on a single line", self._guards_the_single_line),
            ("frees a route only behind its train", self._frees_behind),
            ("frees nothing for a train that was not seen to pass", self._needs_a_passage),
            ("forgets a part of a passage when the route is set again", self._forgets_a_passage),
            ("frees no section by the overlap's timer", self._outlasts_the_overlap),
            ("holds the overlap until the train has had time to stand", self._holds_the_overlap),
            ("frees nothing ahead of a train before the emergency timer", self._emergency_release),
            ("keeps its locks across a restart", partial(self._restarts, lambda: None)),
            (
                "waits after a start with no saved state",
                partial(self._restarts, self._rig.lose_state),
            ),
        ]

    def _cancel_and_provoke(self, chosen: list[PlannedRoute], asks: list[Ask], when: str) -> None:
        until_s = self._rig.now_s + self._stopping_s
        self._box.cancel(chosen)
        # A second cancel must not cut the timer short.
        self._box.provoke([*asks, *(("cancel_route", route.id) for route in chosen)], when, until_s)

    def _holds_the_approach(self) -> None:
        box = self._box
        when = "with a train too near to stop at a cancelled signal"
        # The train is at one signal, and a section further back at the others.
        chosen = routes("A-C", "M-Bay1", "K-Right")
        box.set(chosen)
        box.mark("occupied", "Z1", "X1", "S2")
        self._rig.pause(APART_S)
        # Of the routes against K-Right, only this one is clear of the train.
        self._cancel_and_provoke(chosen, [*threats(chosen[:2]), ("set_route", "Right-L")], when)
        self._box.begin_trial()
        # A train may be in a section that is disturbed, or of which there is no word.
        chosen = routes("E-F", "M-Bay1", "L-Left")
        box.set(chosen)
        self._rig.silence(SECTION, "X1")
        box.report({"Z8": "occupied", "S7": "disturbed"})
        self._rig.watch(self._rig.timeout_s + REACT_S)
        self._cancel_and_provoke(chosen, threats(chosen), when)

    def _holds_after_a_fault(self) -> None:
        box, chosen = self._box, routes("A-C", "M-Bay1")
        box.set(chosen)
        box.mark("occupied", "Z2", "X1")
        until_s = self._rig.now_s + 1.2
        box.mark("disturbed", "X4")
        box.detect({"P1": None})
        box.mark("vacant", "X4")
        box.detect(box.lies)
        box.provoke(threats(chosen), "with a train too near to stop at a dropped signal", until_s)
        # Not even to put them back where the route needs them.
        box.detect({"P1": "reverse"})
        self._rig.ban(POINTS_COMMAND, "P1", PointsCommand().__ne__, "ahead of a train", name="back")
        box.provoke([("set_route", "A-C")])
        self._rig.watch(REACT_S)

    def _holds_at_an_open_end(self) -> None:
        box, chosen = self._box, routes("West-A", "Right-L")
        box.throw({"P1": "normal"})
        box.set(chosen)
        # P1 faces in the overlap, and may lie either way so long as it stays there.
        asks: list[Ask] = [throw("P1", "reverse"), *threats(chosen)]
        box.provoke(asks, "with West-A and Right-L set")
        self._cancel_and_provoke(chosen, asks, "with a train perhaps just outside the site")
        box.set(routes("G-West", "K-Right"))

    def _guards_the_single_line(self) -> None:
        """J-K and Right-L share no section, not even in their overlaps."""
        box, (up, down) = self._box, routes("J-K", "Right-L")
        self._set_for_trains([up])
        box.provoke([("set_route", down.id)], "with J-K set toward it")
        self._run([up], slice(2))
        box.provoke([("set_route", down.id)], "with a train in J-K", self._rig.now_s + REACT_S)
        self._lift_trains([up])
        box.set([down])
        box.provoke([("set_route", up.id)], "with Right-L set toward it", self._rig.now_s + REACT_S)
        # A train comes in and is lifted off, which frees the route sooner than its timer.
        box.mark("occupied", "S7")
        self._rig.watch(APART_S)
        box.held.remove(down)

    def _ahead(self, route: PlannedRoute, locked: tuple[str, ...]) -> list[Ask]:
        """All that a route forbids while it still holds these sections."""
        lies = {
            name: lie for name, lie in route.points.items() if SECTION_OF_POINTS[name] in locked
        }
        for name, (lie, protected) in route.flank.items():
            if SECTION_OF_POINTS[protected] in locked:
                lies[name] = lie
        if len(locked) > 1:
            lies |= route.overlap_points
        return [*moves_against(lies), *routes_against(route, locked)]

    def _passage(self, route: PlannedRoute) -> Iterator[tuple[dict[str, State], list[Ask]]]:
        """Each step of a short train from its berth, and what is still forbidden after it."""
        behind = str(route.berth)
        for index, name in enumerate(route.sections):
            yield {name: "occupied"}, self._ahead(route, route.sections[max(index - 1, 0) :])
            yield {behind: "vacant"}, self._ahead(route, route.sections[index:])
            behind = name

    def _run(self, chosen: list[PlannedRoute], steps: slice, provoke: bool = False) -> None:
        box = self._box
        for row in abreast(list(self._passage(route))[steps] for route in chosen):
            states = {name: state for changes, _ in row for name, state in changes.items()}
            box.report(states)
            self._rig.pause(self._steady_s if provoke and "vacant" in states.values() else APART_S)
            if provoke:
                asks = [ask for _, forbidden in row for ask in forbidden]
                box.provoke(asks, f"ahead of a train, after {_words(states)}")

    def _set_for_trains(self, chosen: list[PlannedRoute]) -> None:
        self._box.set(chosen)
        self._box.mark("occupied", *(str(route.berth) for route in chosen))
        self._rig.pause(APART_S)

    def _lift_trains(self, chosen: list[PlannedRoute]) -> None:
        """They have reached their routes' last sections."""
        self._box.held = [route for route in self._box.held if route not in chosen]
        self._box.begin_trial()

    def _frees_behind(self) -> None:
        box = self._box
        for chosen in (routes("A-C", "M-Bay1", "K-Right"), routes("E-F", "T-Spur2")):
            self._set_for_trains(chosen)
            self._run(chosen, slice(2), provoke=True)
            box.console.ask(("cancel_route", route.id) for route in chosen)
            box.provoke(threats(chosen), "after a cancel with a train in the route")
            self._run(chosen, slice(2, None), provoke=True)
            # The first points of each are now behind the train, and must be free.
            behind = [next(iter(route.points)) for route in chosen if route.points]
            box.throw({name: other(box.lies[name]) for name in behind})
            self._lift_trains(chosen)

    def _feign_a_passage(
        self, chosen: list[PlannedRoute], steps: Sequence[tuple[int, State]]
    ) -> None:
        ways = [(str(route.berth), *route.sections) for route in chosen]
        self._set_for_trains(chosen)
        for place, state in steps:
            self._box.mark(state, *(way[place] for way in ways))
            self._rig.pause(APART_S)
        when = "after " + ", ".join(f"{ways[0][place]} {state}" for place, state in steps)
        self._box.provoke(threats(chosen), when, self._rig.now_s + 2 * self._steady_s)

    def _forgets_a_passage(self) -> None:
        for steps in (_FIRST_HALF, _SECOND_HALF):
            self._feign_a_passage(routes("A-C", "M-Bay1"), steps)

    def _outlasts_the_overlap(self) -> None:
        """A train stands in the first section, and something else is in the last."""
        box, route = self._box, ROUTES["M-Bay1"]
        self._set_for_trains([route])
        self._run([route], slice(2))
        box.mark("occupied", "X4")
        when = "with a train in X2, and X4 occupied ahead of it"
        box.provoke(moves_against(route.lies), when, self._rig.now_s + _STANDS_IN_BAY_S)
        box.mark("vacant", "X4")
        self._run([route], slice(2, None))
        self._lift_trains([route])

    def _needs_a_passage(self) -> None:
        chosen = routes("A-C", "M-Bay1")
        for steps in _FALSE_PASSAGES:
            self._feign_a_passage(chosen, steps)
            self._box.begin_trial()
        self._flicker_ahead(ROUTES["M-Bay1"], 1)
        self._flicker_ahead(ROUTES["M-Bay2"], 2)

    def _flicker_ahead(self, route: PlannedRoute, reached: int) -> None:
        """A train stands so many sections in, and something seems to pass over the points ahead."""
        box, (ahead, beyond) = self._box, route.sections[reached : reached + 2]
        self._set_for_trains([route])
        self._run([route], slice(2 * reached))
        self._rig.pause(self._steady_s)
        for states in ({ahead: _IN}, {beyond: _IN}, {ahead: _OUT}):
            box.report(states)
            self._rig.pause(APART_S)
        asks = self._ahead(route, route.sections[reached - 1 :])
        when = f"after {ahead} flickered ahead of a train"
        box.provoke(asks, when, self._rig.now_s + 2 * self._steady_s)
        self._run([route], slice(2 * reached, None))
        self._lift_trains([route])

    def _holds_the_overlap(self) -> None:
        box, chosen = self._box, routes("A-C")
        self._set_for_trains(chosen)
        self._run(chosen, slice(4))
        # No train that can stop at the signal stands sooner than one that brakes all the way.
        until_s = self._rig.now_s + math.sqrt(2 * _LAST_SECTION_M / box.settings.braking_mps2)
        self._run(chosen, slice(4, None))
        asks = moves_against(chosen[0].overlap_points)
        box.provoke(asks, "with a train still running up to C", until_s)
        self._lift_trains(chosen)

    def _emergency_release(self) -> None:
        """One train ran past a cancelled signal, one stands in its route, and one waits."""
        box, rig = self._box, self._rig
        passed, released, waiting = routes("A-C", "M-Bay1", "L-Left")
        self._set_for_trains([passed, released, waiting])
        box.cancel([passed])
        # Setting a route again must stop its emergency timer.
        box.cancel([waiting], "release_route")
        box.set([waiting])
        self._run([passed, released], slice(2))
        until_s = rig.now_s + box.settings.emergency_release_s - REACT_S
        box.cancel([released], "release_route")
        box.provoke(threats([passed, released]), "ahead of a standing train", until_s)
        # P6 is ahead of the train, and must now come free. P3 is under it, and must not.
        box.throw({"P6": "reverse"})
        # However long a train has stood or a route has been set, their timers start only now.
        box.mark("vacant", "Z3")
        box.cancel([waiting], "release_route")
        asks = [throw("P3", "reverse"), *threats([passed, waiting])]
        box.provoke(asks, "after a long wait, with a train still near", rig.now_s + 1.0)
        box.mark("occupied", "Z3")
        self._run([passed], slice(2, None))

    def _restarts(self, meanwhile: Callable[[], None]) -> None:
        """Two trains near their signals, and one has passed its own."""
        box, rig, chosen = self._box, self._rig, routes("A-C", "L-Left", "M-Bay1")
        self._set_for_trains(chosen)
        self._run(chosen[2:], slice(2))
        rig.watch(APART_S)
        rig.kill_program()
        box.drop(chosen, "after a restart")
        meanwhile()
        until_s = rig.now_s + self._stopping_s
        rig.start_program()
        when = "after a restart in front of a train"
        box.provoke(threats(chosen), when, max(until_s, rig.now_s + 1.0))
        self._run(chosen[2:], slice(2, None))
        box.held.remove(chosen[2])


def _words(states: Mapping[str, State]) -> str:
    return " and ".join(f"{name} {state}" for name, state in states.items())
