"""Turns the gates that changed into the interlocking's output wires."""

from collections import defaultdict
from collections.abc import Iterable

from wayside.runtime.device import Inputs, Step
from wayside.wire.terminal import SITE
from wayside.wire.terminals import signalling

from .aspects import clear_aspect, on_sight_aspect
from .field_inputs import LIES, Group
from .logic import Logic
from .netlist import Net
from .route_logic import RouteGates
from .scanner import Scanner
from .why import Explainer

RouteStates = dict[str, signalling.RouteState]
Aspects = dict[str, signalling.SignalAspect]
_STOP = signalling.SignalAspect()


class Outputs:
    """Writes commands and status. Its cost grows with the routes that are locked, not the site."""

    def __init__(self, logic: Logic, scanner: Scanner, explainer: Explainer) -> None:
        self._logic, self._values, self._explainer = logic, scanner.values, explainer
        self._points_of = {net: group for (group, _), net in logic.move.items()}
        self._signal_of: dict[Net, str] = {}
        self._routes_of: dict[Net, list[str]] = defaultdict(list)
        for name, route in logic.routes.items():
            for net in (route.clear, route.on_sight, logic.proceed[name]):
                self._signal_of[net] = route.row.entry
            shown = (route.called, route.clear, route.on_sight, *route.reached[:1])
            for net in (*route.free, route.overlap_free, *shown):
                self._routes_of[net].append(name)
        # What each signal was last given. One that is missing is taken to be at stop.
        self._given: Aspects = {}
        self._states: RouteStates = {}
        self._status: signalling.InterlockingStatus | None = None

    def write(self, step: Step, inputs: Inputs, changed: Iterable[Net]) -> None:
        """The first call writes every wire."""
        if self._status is None:
            for signal in self._logic.layout.signals:
                step.set(signalling.SIGNAL_COMMAND, signal, _STOP)
            changed = [*self._points_of, *self._signal_of, *self._routes_of]
        routes: dict[str, None] = {}
        signals: dict[str, None] = {}
        for net in changed:
            if net in self._points_of:
                self._command(step, self._points_of[net])
            elif net in self._signal_of:
                signals[self._signal_of[net]] = None
            if net in self._routes_of:
                routes.update(dict.fromkeys(self._routes_of[net]))
        self._give_aspects(step, signals)
        for name in routes:
            if state := self.state(self._logic.routes[name]):
                self._states[name] = state
            else:
                self._states.pop(name, None)
        self._report(step, inputs, bool(routes))

    def hand_over(self) -> tuple[RouteStates, signalling.InterlockingStatus | None, Aspects]:
        return self._states, self._status, self._given

    def take_over(
        self, states: RouteStates, status: signalling.InterlockingStatus | None, given: Aspects
    ) -> None:
        self._states, self._status, self._given = states, status, given

    def state(self, route: RouteGates) -> signalling.RouteState | None:
        """None when the route is idle."""
        values = self._values
        if values[route.clear] or values[route.on_sight]:
            return "set"
        if values[route.called]:
            return "setting"
        if values[route.overlap_free] and all(values[free] for free in route.free):
            return None
        entered = any(values[net] for net in (route.free[0], *route.reached[:1]))
        return "in_use" if entered else "releasing"

    def _command(self, step: Step, group: Group) -> None:
        lies = [lie for lie in LIES if self._values[self._logic.move[group, lie]]]
        command = signalling.PointsCommand(move_to=lies[0] if len(lies) == 1 else None)
        for name in group:
            step.set(signalling.POINTS_COMMAND, name, command)

    def _give_aspects(self, step: Step, due: dict[str, None]) -> None:
        """A change runs back along the line, for as far as it alters a speed."""
        given = self._given
        while due:
            signal, _ = due.popitem()
            before, aspect = given.get(signal, _STOP), self._aspect(signal)
            given[signal] = aspect
            step.set(signalling.SIGNAL_COMMAND, signal, aspect)
            if aspect != before:
                due.update(dict.fromkeys(self._in_rear(signal)))

    def _in_rear(self, signal: str) -> list[str]:
        logic = self._logic
        rows = logic.routes_to.get(signal, ())
        return [row.entry for row in rows if self._values[logic.proceed[row.id]]]

    def _aspect(self, signal: str) -> signalling.SignalAspect:
        logic, values = self._logic, self._values
        on_sight_mps = logic.layout.settings.interlocking.on_sight_speed_mps
        for route in logic.routes_from[signal]:
            row, speeds = route.row, logic.speeds[route.row.id]
            if values[route.on_sight]:
                return on_sight_aspect(speeds, on_sight_mps)
            if values[route.clear]:
                onward = self._given.get(logic.table.exit_signal(row) or "", _STOP)
                return clear_aspect(speeds, values[logic.proceed[row.id]], onward)
        return _STOP

    def _report(self, step: Step, inputs: Inputs, routes_changed: bool) -> None:
        ready = self._values[self._logic.ready]
        reasons = {
            name: self._explainer.why_at_stop(self._logic.routes[name], inputs)
            for name, state in self._states.items()
            if state in ("setting", "releasing")
        }
        last = self._status
        if last and not routes_changed and (last.ready, last.reasons) == (ready, reasons):
            return
        routes = dict(self._states)
        locked: dict[str, str] = {}
        overlaps: dict[str, str] = {}
        for name in routes:
            route = self._logic.routes[name]
            locks = zip(route.row.sections, route.free, strict=False)
            locked |= {section: name for section, free in locks if not self._values[free]}
            if not self._values[route.overlap_free]:
                overlaps |= dict.fromkeys(route.row.overlap, name)
        self._status = signalling.InterlockingStatus.model_construct(
            ready=ready, routes=routes, locked=locked, overlaps=overlaps, reasons=reasons
        )
        step.set(signalling.INTERLOCKING_STATUS, SITE, self._status)
