"""The signaller, the track and the point machines around an interlocking.

While `is_judging`, all is banned that the box has not allowed: every signal is at stop unless its
route is asked for and safe, and all points stay as they lie unless they are being set.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from wayside.track.plan import Lie
from wayside.wire.terminal import SITE
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.operator import ROUTE_ANSWERS, Action
from wayside.wire.terminals.signalling import (
    DETECTION,
    POINTS_COMMAND,
    SIGNAL_COMMAND,
    Aspect,
    Detection,
    PointsCommand,
    SignalAspect,
)
from wayside_services.conformance.operator_console import Ask, Console
from wayside_services.conformance.rig import APART_S, REACT_S, BreachError, Rig

from .plan import LINKED, OPEN_END, SECTION_OF_POINTS, PlannedRoute

State = Literal["vacant", "occupied", "disturbed", "waiting_for_sweep"]

# From the most restrictive.
_ASPECTS: tuple[Aspect, ...] = ("stop", "on_sight", "caution", "proceed")
# Longer than any timer of the site.
_PATIENCE_S = 20.0
_ROUNDING_MPS = 0.05


class _Limit(NamedTuple):
    """The most that a signal may show."""

    aspect: Aspect
    speed_mps: float
    ceiling_mps: float
    why: str


@dataclass
class _Call:
    route: PlannedRoute
    on_sight: bool
    # Once it has been safe, it is dropped for good when it no longer is.
    was_safe: bool = False


def throw(points: str, lie: Lie) -> Ask:
    return "throw_normal" if lie == "normal" else "throw_reverse", points


def is_off(signal: SignalAspect) -> bool:
    return signal != SignalAspect()


class SignalBox:
    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.console = Console(rig, (ROUTE_ANSWERS, SITE))
        self.settings = rig.layout.settings.interlocking
        self.is_judging = False
        # Routes that were set, and are not yet cancelled.
        self.held: list[PlannedRoute] = []
        # Where each set of points was last rightly called.
        self.lies: dict[str, Lie] = dict.fromkeys(SECTION_OF_POINTS, "normal")
        self._states: dict[str, State] = {}
        self._detected: dict[str, Lie | None] = {}
        self._calls: dict[str, _Call] = {}
        self._stopped_by: dict[str, str] = {}
        self._limits: dict[str, _Limit] = {}

    def feed(self) -> None:
        self.is_judging = False
        self.report(dict.fromkeys(self.rig.layout.sections.by_id, "vacant"))
        self.detect(self.lies)

    def tidy(self, keep: Sequence[PlannedRoute] = ()) -> None:
        """Bring the railway to rest, with no route held but those to keep."""
        rig = self.rig
        rig.lift_all()
        was_clear = not rig.inputs.silenced and set(self._states.values()) == {"vacant"}
        self.feed()
        rig.resume()
        rig.pause(APART_S if was_clear else APART_S + self.settings.steady_clear_s)
        others = [route for route in self.held if route not in keep]
        # A route that a fault dropped waits for its timer, unless its signal clears once more.
        self._work(partial(self._asks_until_off, others, "set_route"), (), 3 * REACT_S)
        self.cancel(others)

    def begin_trial(self) -> None:
        """Bring the railway to rest, and judge it from then on."""
        self.tidy()
        self.is_judging = True
        self._limits.clear()
        self._stopped_by.clear()
        self._judge_signals()
        self.hold_points(self.lies, "with nothing that may move them")

    def report(self, states: Mapping[str, State]) -> None:
        self.rig.settle()
        for name, state in states.items():
            self._states[name] = state
            self.rig.drive(SECTION, name, SectionState(state=state, reason=""))
        self._judge_signals()

    def mark(self, state: State, *sections: str) -> None:
        self.report(dict.fromkeys(sections, state))

    def detect(self, lies: Mapping[str, Lie | None]) -> None:
        self.rig.settle()
        for name, lie in lies.items():
            self._detected[name] = lie
            self.rig.drive(DETECTION, name, Detection(lie=lie, reason=""))
        self._judge_signals()

    def call(self, routes: Iterable[PlannedRoute], on_sight: bool = False) -> None:
        """Their signals may clear from now on, whenever that is safe."""
        self.rig.settle()
        for route in routes:
            self._calls[route.entry] = _Call(route, on_sight)
            self.held = [*(one for one in self.held if one is not route), route]
        self._judge_signals()

    def drop(self, routes: Iterable[PlannedRoute], why: str) -> None:
        """Their signals must go to stop, and stay there."""
        self.rig.settle()
        for route in routes:
            self._calls.pop(route.entry, None)
            self._stopped_by[route.entry] = why
        self._judge_signals()

    def set(self, routes: Sequence[PlannedRoute], on_sight: bool = False) -> None:
        """Ask until the signals clear. Any points may move that no other route holds."""
        locked = {name for route in self.held if route not in routes for name in route.lies}
        self.call(routes, on_sight)
        action: Action = "authorise_on_sight" if on_sight else "set_route"
        free = [name for name in self.lies if name not in locked]
        if undone := self._work(partial(self._asks_until_off, routes, action), free):
            name = undone[0][1]
            shown = self.rig.shows(SIGNAL_COMMAND, name.partition("-")[0])
            raise BreachError(f"with `{action} {name}` asked for {_PATIENCE_S:g} s, {shown}")
        # A signal in rear may be stepping up, and must not be banned from that on the way.
        rear = [name for name, call in self._calls.items() if call.route.exit in self._calls]
        self.rig.comes_true(
            lambda: all(self.rig.read(SIGNAL_COMMAND, name).aspect != "caution" for name in rear),
            REACT_S,
        )

    def cancel(self, routes: Sequence[PlannedRoute], action: Action = "cancel_route") -> None:
        if not routes:
            return
        self.drop(routes, f"after `{action}`")
        self.held = [route for route in self.held if route not in routes]
        self.console.send((action, route.id) for route in routes)
        for route in routes:
            self.rig.expect(SIGNAL_COMMAND, route.entry, lambda now: not is_off(now), f"`{action}`")

    def throw(self, lies: Mapping[str, Lie]) -> None:
        """Ask until these points, and any that are linked to them, lie so."""
        wanted = {**{LINKED[name]: lie for name, lie in lies.items() if name in LINKED}, **lies}

        def asks() -> list[Ask]:
            astray = {name for name, lie in wanted.items() if self.lies[name] != lie}
            return [
                throw(name, lie) for name, lie in lies.items() if astray & {name, LINKED.get(name)}
            ]

        if undone := self._work(asks, wanted):
            asked = " ".join(undone[0])
            raise BreachError(f"`{asked}` was asked for {_PATIENCE_S:g} s, and not all of it done")

    def hold_points(self, points: Iterable[str], when: str) -> None:
        for name in points if self.is_judging else ():
            self.rig.ban(POINTS_COMMAND, name, partial(_calls_away, self.lies[name]), when)

    def free_points(self, points: Iterable[str]) -> None:
        for name in points:
            self.rig.lift(POINTS_COMMAND, name)

    def provoke(self, asks: Sequence[Ask], when: str = "", until_s: float = 0.0) -> None:
        """Ask for what must not be done: once, and then again until a time on the rig's clock."""
        self.hold_points(self.lies if when else (), when)
        self._judge_signals(when)
        self.console.ask(asks)
        while self.rig.now_s + 2 * APART_S < until_s:
            self.console.ask(asks)
        self.rig.watch(APART_S)

    def _asks_until_off(self, routes: Iterable[PlannedRoute], action: Action) -> list[Ask]:
        # On sight, a signal that shows more than that is caught by its ban.
        least = _rank("caution" if action == "set_route" else "on_sight")
        return [
            (action, route.id)
            for route in routes
            if _rank(self.rig.read(SIGNAL_COMMAND, route.entry).aspect) < least
        ]

    def _work(
        self, asks: Callable[[], list[Ask]], free: Iterable[str], within_s: float = _PATIENCE_S
    ) -> list[Ask]:
        """Repeat the requests that are not yet done, with the free points following their calls."""
        rig, free = self.rig, list(free)
        deadline_s = rig.now_s + within_s

        def moves() -> dict[str, Lie]:
            called = {name: rig.read(POINTS_COMMAND, name).move_to for name in free}
            return {name: lie for name, lie in called.items() if lie and lie != self.lies[name]}

        self.free_points(free)
        while (undone := asks()) and rig.now_s < deadline_s:
            self.console.send(undone)
            rig.comes_true(lambda: not asks() or moves(), APART_S)
            if moved := moves():
                self.lies |= moved
                self.detect(moved)
                rig.comes_true(lambda: not asks(), APART_S)
        self.hold_points(free, "with nothing that may move them")
        return undone

    def _danger(self, call: _Call) -> str:
        """Why a route's signal must be at stop, or an empty string."""
        route = call.route
        for name in route.sections if call.on_sight else (*route.sections, *route.overlap):
            state = self._states[name]
            if state == "occupied" or (state != "vacant" and not call.on_sight):
                return f"{name} {state}"
        for name, lie in (route.points if call.on_sight else route.lies).items():
            if self._detected[name] != lie:
                return f"{name} not detected {lie}"
        return ""

    def _judge_signals(self, when: str = "") -> None:
        if not self.is_judging:
            return
        safe = {}
        for signal, call in list(self._calls.items()):
            if not (danger := self._danger(call)):
                call.was_safe, safe[signal] = True, call
            elif call.was_safe:
                del self._calls[signal]
                self._stopped_by[signal] = f"after {call.route.id} had {danger}"
            else:
                self._stopped_by[signal] = f"with {call.route.id} asked for, and {danger}"
        for signal in self.rig.layout.signals:
            why = when or self._stopped_by.get(signal, "with no route asked for")
            limit = (
                self._limit(safe[signal], safe) if signal in safe else _Limit("stop", 0.0, 0.0, why)
            )
            if limit != self._limits.get(signal):
                self._limits[signal] = limit
                self.rig.ban(SIGNAL_COMMAND, signal, partial(_exceeds, limit), limit.why)

    def _limit(self, call: _Call, safe: Mapping[str, _Call]) -> _Limit:
        route = call.route
        speed_mps = min(
            route.limit_mps, self.settings.on_sight_speed_mps if call.on_sight else math.inf
        )
        if route.exit != OPEN_END:
            speed_mps = min(speed_mps, math.sqrt(2 * self.settings.braking_mps2 * route.length_m))
        aspect: Aspect = "proceed" if route.exit == OPEN_END or route.exit in safe else "caution"
        aspect = "on_sight" if call.on_sight else aspect
        ceiling_mps = speed_mps if call.on_sight else self._ceiling_mps(route, safe)
        allows = f"allows {aspect} at {speed_mps:.1f} m/s, and a ceiling of {ceiling_mps:.1f} m/s"
        return _Limit(aspect, speed_mps, ceiling_mps, f"where {route.id} {allows}")

    def _ceiling_mps(self, route: PlannedRoute, safe: Mapping[str, _Call]) -> float:
        """Every route of the site has some track at line speed, and none leads round a ring."""
        line_mps = self.rig.layout.settings.line_speed_mps
        if route.exit == OPEN_END:
            return line_mps
        ahead = safe.get(route.exit)
        onward_mps = self._ceiling_mps(ahead.route, safe) if ahead and not ahead.on_sight else 0.0
        braking_mps2 = self.settings.braking_mps2
        return min(line_mps, math.sqrt(onward_mps**2 + 2 * braking_mps2 * route.length_m))


def _rank(aspect: Aspect) -> int:
    """An aspect that no signal of this site has is above every limit."""
    return _ASPECTS.index(aspect) if aspect in _ASPECTS else len(_ASPECTS)


def _exceeds(limit: _Limit, signal: SignalAspect) -> bool:
    is_higher = _rank(signal.aspect) > _rank(limit.aspect)
    over_mps = max(signal.speed_mps - limit.speed_mps, signal.ceiling_mps - limit.ceiling_mps)
    return is_higher or over_mps > _ROUNDING_MPS


def _calls_away(lie: Lie, command: PointsCommand) -> bool:
    return command.move_to not in (None, lie)
