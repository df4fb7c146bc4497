"""The interlocking as a device. It decides nothing itself: it feeds and reads the netlist."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from wayside.errors import StateError, unknown
from wayside.logs import log
from wayside.routes.control_table import ControlTable
from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.site.idealised import levelled, without_clearances
from wayside.site.layout import Layout
from wayside.track.plan import Lie
from wayside.wire.terminal import SITE
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.hand_working import CLIPS
from wayside.wire.terminals.level_crossings import CROSSING_PROOF
from wayside.wire.terminals.operator import REQUESTS, ROUTE_ANSWERS, Answer, Answers, Request
from wayside.wire.terminals.signalling import DETECTION

from .field_inputs import LIES
from .logic import Logic
from .netlist import Net, Netlist
from .outputs import Outputs
from .retention import Retention, same_gates, written_by
from .scanner import TimedScanner
from .why import Explainer

_THROWS: dict[str, Lie] = {"throw_normal": "normal", "throw_reverse": "reverse"}
_ROUTE_ACTIONS = ("set_route", "authorise_on_sight", "cancel_route", "release_route")
# These override a safeguard, so each use is logged.
_LOGGED = {"authorise_on_sight": "authority on sight", "release_route": "emergency release"}
_BY_HAND = {
    "wind_normal": "winding normal by hand",
    "wind_reverse": "winding reverse by hand",
    "unclip": "unclipping",
}
_BUILT = ("logic", "_scanner", "_explainer", "_outputs", "_retention")


class Interlocking(Device):
    """Sets, locks and releases routes. Gates in `dead` give no output, to try out a failure."""

    state_version = 2

    def __init__(self, setup: Setup, dead: Collection[Net] = ()) -> None:
        super().__init__(setup)
        self.logic = Logic(setup.layout)
        self._scanner = TimedScanner(self.logic.netlist, dead)
        self._explainer = Explainer(self.logic, self._scanner)
        self._outputs = Outputs(self.logic, self._scanner, self._explainer)
        self._retention = Retention(self._scanner)
        self._retention.restore(setup.saved, self._earlier_netlists())
        self._started = False

    def step(self, now_s: float, inputs: Inputs) -> Step:
        scanner, field = self._scanner, self.logic.inputs
        if not self._started:
            self._started = True
            scanner.pulse(field.restart, now_s)
        for name, section in inputs.changes(SECTION):
            scanner.put(field.clear[name], section.clear)
            scanner.put(field.occupied[name], section.state == "occupied")
        for name, detection in inputs.changes(DETECTION):
            for lie in LIES:
                scanner.put(field.detected[name, lie], detection.lie == lie)
        for name, proof in inputs.changes(CROSSING_PROOF):
            scanner.put(self.logic.crossings.reported[name], proof.protected)
        for _, clips in inputs.changes(CLIPS):
            for (name, lie), net in self.logic.hand.clipped.items():
                scanner.put(net, clips.clipped.get(name) == lie)
        scanner.settle(now_s)
        answers = [
            answer
            for operator, message in inputs.changes(REQUESTS)
            for request in message.requests
            if (answer := self._answer(operator, request, now_s, inputs))
        ]
        for name, due in self.logic.due.items():
            if scanner.values[due]:
                scanner.pulse(field.requests["set_route", name], now_s)
        changed = scanner.take_changes()
        step = Step(wake_at_s=scanner.next_expiry_s(), save=self._retention.record(changed))
        if answers:
            step.set(ROUTE_ANSWERS, SITE, Answers(answers=tuple(answers)))
        self._outputs.write(step, inputs, changed)
        return step

    def hand_over(self) -> dict[str, Any]:
        """The gates' values and timers. The netlist is too large to send, and is built anew."""
        own = {name: value for name, value in super().hand_over().items() if name not in _BUILT}
        return own | {
            "netlist": self._retention.fingerprint,
            "gates": self._scanner.hand_over(),
            "shown": self._outputs.hand_over(),
        }

    def take_over(self, state: Mapping[str, Any], version: int) -> None:
        own = dict(state)
        fingerprint, writer = own.pop("netlist"), None
        if fingerprint != self._retention.fingerprint:
            writer = written_by(fingerprint, [Logic(self.setup.layout, hand_working=False).netlist])
            if writer is None:
                raise StateError("its logic for this site is not the same, so it needs a restart")
        gates, shown = own.pop("gates"), own.pop("shown")
        if version == 1:
            # It gave no ceilings, and kept no record of aspects for one to count on.
            shown = (*shown, {})
        super().take_over(own, self.state_version)
        if writer is None:
            self._scanner.take_over(*gates)
        else:
            self._scanner.take_over_from(same_gates(writer, self.logic.netlist), *gates)
        self._outputs.take_over(*shown)
        self._retention.record(self.logic.netlist.last_of.values())

    def _earlier_netlists(self) -> Iterator[Netlist]:
        """Old saved state knows no hand working. The oldest knows no gradient or clearance."""
        yield Logic(self.setup.layout, hand_working=False).netlist
        layout = Layout(levelled(without_clearances(self.setup.layout.site)))
        rows = (
            row.model_copy(update={"turnback": ()}) for row in ControlTable(layout).rows.values()
        )
        tabled = Layout(layout.site.model_copy(update={"table": tuple(rows)}))
        yield Logic(tabled, hand_working=False).netlist

    def _answer(
        self, operator: str, request: Request, now_s: float, inputs: Inputs
    ) -> Answer | None:
        action, target = request.action, request.target
        if action == "why":
            if target not in self.logic.layout.all_signals and target not in self.logic.routes:
                # It may be a train, and the dispatcher answers for those.
                return None
            accepted, reason = True, self._explain(target, inputs)
        elif action in _THROWS or action in _BY_HAND or action in _ROUTE_ACTIONS:
            reason = self._refusal(action, target, inputs)
            accepted = not reason
            if accepted and action in _LOGGED:
                log.info(_LOGGED[action], route=target, operator=operator)
            if accepted and action in _BY_HAND:
                log.info(_BY_HAND[action], points=target, operator=operator)
            # The netlist hears refused requests too: the answer only reports what it will do.
            if (action, target) in self.logic.inputs.requests:
                self._scanner.pulse(self.logic.inputs.requests[action, target], now_s)
        else:
            return None
        return Answer(operator=operator, request=request, accepted=accepted, reason=reason)

    def _refusal(self, action: str, target: str, inputs: Inputs) -> str:
        """Why a request will have no effect; empty if it will be taken."""
        logic = self.logic
        if action in _THROWS or action in _BY_HAND:
            if target not in logic.layout.linked_points:
                return unknown("points", target, logic.layout.linked_points)
            group = logic.layout.linked_points[target]
            if action in _THROWS:
                permit = logic.may_throw[group, _THROWS[action]]
            else:
                permit = logic.hand.permits[action, group]
        elif target not in logic.routes:
            return unknown("route", target, logic.routes)
        elif target in logic.due and action in ("set_route", "cancel_route"):
            # These switch an automatic signal's working on and off, whatever its track holds.
            return ""
        elif action == "set_route":
            permit = logic.routes[target].may_set
        elif action == "authorise_on_sight":
            permit = logic.routes[target].may_authorise
        else:
            state = self._outputs.state(logic.routes[target])
            if state == "in_use" and action == "cancel_route":
                return f"a train has entered route {target}; only release_route frees it early"
            return "" if state else f"route {target} is not set"
        if self._scanner.values[permit]:
            return ""
        return self._explainer.why_off(inputs, permit) or "a gate of the interlocking has failed"

    def _explain(self, target: str, inputs: Inputs) -> str:
        logic = self.logic
        if target in logic.layout.all_signals:
            return self._explainer.why_signal(target, inputs)
        route = logic.routes[target]
        match self._outputs.state(route):
            case None:
                refusal = self._refusal("set_route", target, inputs)
                if target in logic.due:
                    refusal = self._explainer.why_off(inputs, route.may_set)
                verdict = f"cannot be set: {refusal}" if refusal else "can be set"
                return f"route {target} {verdict}"
            case "set":
                return f"route {target} is set"
            case state:
                cause = self._explainer.why_at_stop(route, inputs)
                return f"route {target} is {state.replace('_', ' ')}: {cause}"
