"""Turns the gates that changed into the interlocking's output wires."""

from collections import defaultdict
from collections.abc import Iterable

from wayside.runtime.device import Inputs, Step
from wayside.wire.terminal import SITE
from wayside.wire.terminals import signalling
from wayside.wire.terminals.hand_working import HAND_ORDERS, HandOrders
from wayside.wire.terminals.level_crossings import CROSSING_COMMAND, CrossingCommand

from .aspects import clear_aspect, distant_aspect, sight_aspect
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
        self._signal_of = {net: name for name, net in logic.aspects.distant_proceed.items()}
        for name, net in logic.aspects.full_proceed.items():
            self._signal_of[net] = logic.routes[name].row.entry
        self._crossing_of = {net: name for name, net in logic.crossings.may_open.items()}
        self._order_of = {net: order for order, net in logic.hand.orders.items()}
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
            for name in self._logic.layout.level_crossings:
                step.set(CROSSING_COMMAND, name, CrossingCommand(may_open=True))
            changed = [*self._points_of, *self._signal_of, *self._routes_of, *self._crossing_of]
        orders_changed = False
        routes: dict[str, None] = {}
        signals: dict[str, None] = {}
        for net in changed:
            if net in self._points_of:
                self._command(step, self._points_of[net])
            elif net in self._signal_of:
                signals[self._signal_of[net]] = None
            elif net in self._crossing_of:
                command = CrossingCommand(may_open=self._values[net])
                step.set(CROSSING_COMMAND, self._crossing_of[net], command)
            orders_changed |= net in self._order_of
            if net in self._routes_of:
                routes.update(dict.fromkeys(self._routes_of[net]))
        self._give_aspects(step, signals)
        if orders_changed:
            self._give_orders(step)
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

    def _give_orders(self, step: Step) -> None:
        given = (order for net, order in self._order_of.items() if self._values[net])
        orders = {name: order for group, order in given for name in group}
        step.set(HAND_ORDERS, SITE, HandOrders(orders=orders))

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
        if signal in logic.layout.distants:
            proceed = values[logic.aspects.distant_proceed[signal]]
            return distant_aspect(logic.layout, signal, proceed)
        for route in logic.routes_from[signal]:
            row, speeds = route.row, logic.speeds[route.row.id]
            if values[route.on_sight]:
                # On sight from a main signal, a train would run past shunt signals.
                is_shunt = row.kind == "shunt" and logic.layout.signals[signal].kind == "main"
                return sight_aspect("shunt" if is_shunt else "on_sight", speeds, on_sight_mps)
            if values[route.clear] and row.kind != "main":
                return sight_aspect(row.kind, speeds)
            if values[route.clear]:
                onward = self._given.get(logic.table.exit_signal(row) or "", _STOP)
                full = logic.aspects.full_proceed.get(row.id)
                warns = full is not None and not values[full]
                return clear_aspect(speeds, values[logic.proceed[row.id]], onward, warns)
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
