"""Notes what the signaller does about failed equipment, so that the dispatcher stands back."""

from wayside.routes.control_table import held_lies
from wayside.routes.network import network_of
from wayside.runtime.device import Inputs
from wayside.site.layout import Layout
from wayside.wire.terminal import SITE
from wayside.wire.terminals.operator import ROUTE_ANSWERS, TESTERS, Request
from wayside.wire.terminals.signalling import InterlockingStatus

# A route that failed to set and was cancelled is left idle this long, so its points can be wound.
LEFT_IDLE_S = 30.0
# After an order to wind points, a train waits this long for its authority before it is diverted.
HAND_WORK_S = 300.0


class Signaller:
    """It learns from the interlocking's answers. To miss one costs time, and nothing more."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        # Routes with an authority on sight.
        self.authorised: set[str] = set()
        # By route: until when it is not to be asked for, and not to be given up.
        self.idle_until_s: dict[str, float] = {}
        self.kept_until_s: dict[str, float] = {}
        # The routes that were called or clear at the last look; those that did not come clear.
        self._standing: set[str] = set()
        self._failing: set[str] = set()

    def hear(self, now_s: float, inputs: Inputs, status: InterlockingStatus) -> None:
        standing = {name for name, state in status.routes.items() if state in ("setting", "set")}
        self.authorised -= self._standing - standing
        for answer in inputs.read(ROUTE_ANSWERS, SITE).answers:
            if answer.accepted and answer.operator in TESTERS:
                self._note(now_s, answer.request)
        # The answer to a cancel may come just after the status that shows it.
        self._failing -= {name for name, state in status.routes.items() if state != "releasing"}
        self._failing |= {name for name in standing if status.routes[name] == "setting"}
        self._standing = standing

    def _note(self, now_s: float, request: Request) -> None:
        action, target = request.action, request.target
        if action == "authorise_on_sight":
            self.authorised.add(target)
        elif action == "cancel_route" and target in self._failing:
            self.idle_until_s[target] = now_s + LEFT_IDLE_S
        elif action in ("wind_normal", "wind_reverse"):
            group = self._layout.linked_points[target]
            wound = {(points, action.removeprefix("wind_")) for points in group}
            for name, link in network_of(self._layout).links.items():
                if not wound.isdisjoint(held_lies(link.row)):
                    self.kept_until_s[name] = now_s + HAND_WORK_S
