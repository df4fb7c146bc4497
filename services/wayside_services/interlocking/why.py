"""Answers "why?" in railway words, by tracing the netlist back from a gate that is off."""

from wayside.routes.control_table import held_lies
from wayside.runtime.device import Inputs
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.level_crossings import CROSSING_PROOF
from wayside.wire.terminals.signalling import DETECTION

from .logic import Logic
from .netlist import Net
from .route_logic import RouteGates
from .scanner import TimedScanner

MOST_REASONS = 4


class Explainer:
    """Where the trace ends at an input, it adds what that input's wire says."""

    def __init__(self, logic: Logic, scanner: TimedScanner) -> None:
        self._logic = logic
        self._scanner = scanner
        self._sections = {net: name for name, net in logic.inputs.clear.items()}
        self._points = {net: name for (name, _), net in logic.inputs.detected.items()}
        self._points |= {net: name for name, net in logic.inputs.detected_either.items()}
        self._points |= logic.hand.wants
        self._crossings = {net: name for name, net in logic.crossings.reported.items()}

    def why_off(self, inputs: Inputs, *nets: Net) -> str:
        causes = [cause for net in nets for cause in self._scanner.why_off(net)]
        reasons = list(dict.fromkeys(self._word(cause, inputs) for cause in causes))
        if len(reasons) > MOST_REASONS:
            reasons[MOST_REASONS:] = [f"and {len(reasons) - MOST_REASONS} more"]
        return "; ".join(reasons)

    def why_at_stop(self, route: RouteGates, inputs: Inputs) -> str:
        """What keeps the signal of a route that holds locks from clearing."""
        logic, values = self._logic, self._scanner.values
        if values[route.called]:
            stuck, advice = [], ""
            for name, lie in held_lies(route.row):
                if values[logic.inputs.detected[name, lie]]:
                    continue
                if values[logic.hand.clipped[name, lie]]:
                    advice = f"; points {name} are clipped, so authorise_on_sight can pass them"
                else:
                    group = logic.layout.linked_points[name]
                    stuck += [*logic.hand.on_power(group), logic.may_move[group]]
            return self.why_off(inputs, route.conditions, *stuck) + advice
        reasons = [self.why_off(inputs, route.conditions)]
        for timer, name in ((route.release_timer, "timed"), (route.emergency_timer, "emergency")):
            if timer in self._scanner.expires_at_s:
                reasons.append(f"its {logic.netlist.delays_s[timer]:g} s {name} release is running")
        return "; ".join(filter(None, reasons)) or "its signal was put back to stop"

    def why_signal(self, signal: str, inputs: Inputs) -> str:
        """What a signal shows and why, or what each of its routes would meet if asked for."""
        if main := self._logic.layout.repeats.get(signal):
            return f"distant {signal} repeats signal {main}, and {self.why_signal(main, inputs)}"
        routes, values = self._logic.routes_from[signal], self._scanner.values
        for route in routes:
            if values[route.clear] or values[route.on_sight]:
                return f"the interlocking has cleared signal {signal}, for route {route.row.id}"
        for route in routes:
            if not values[route.free[0]]:
                cause = self.why_at_stop(route, inputs)
                return f"signal {signal} is at stop, with route {route.row.id} locked: {cause}"
        permits = {one.row.id: self._logic.due.get(one.row.id, one.may_set) for one in routes}
        answers = (
            f"{name}: {self.why_off(inputs, permit) or 'can be set'}"
            for name, permit in permits.items()
        )
        return ". ".join([f"signal {signal} is at stop, as no route is set from it", *answers])

    def _word(self, net: Net, inputs: Inputs) -> str:
        if net in self._sections:
            section = inputs.read(SECTION, self._sections[net])
            detail = f" ({section.reason})" if section.state == "disturbed" else ""
            state = section.state.replace("_", " ")
            return f"section {self._sections[net]} is {state}{detail if section.reason else ''}"
        words = self._logic.netlist.gates[net].why_off
        if net in self._crossings:
            reason = inputs.read(CROSSING_PROOF, self._crossings[net]).reason
            return f"{words} ({reason})" if reason else words
        if net in self._points:
            detection = inputs.read(DETECTION, self._points[net])
            if detection.lie is None and detection.reason:
                words += f" ({detection.reason})"
        if net in self._logic.hand.wants:
            words += ", so they must be wound by hand first"
        return words
