"""Frees routes that no train will free: after a fault, a restart or a change of plan."""

from collections.abc import Collection, Iterable, Mapping

from wayside.routes.control_table import find_conflicts
from wayside.routes.network import Link, network_of
from wayside.routes.table import TableRoute
from wayside.runtime.device import Inputs, Step
from wayside.site.layout import Layout
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.operator import Action, Request
from wayside.wire.terminals.signalling import InterlockingStatus
from wayside_services.dispatcher.booking import Booking

# Longer than the wires lag, so that a route which a train has just entered is never taken for idle.
CANCEL_AFTER_S = 5.0
# The interlocking's own timers free most of what a train leaves, so they are given their time.
RELEASE_AFTER_S = 150.0


class StaleRoutes:
    """It cancels only its own routes, and releases none that holds empty track ahead of a train."""

    def __init__(self, layout: Layout, owned: Iterable[str]) -> None:
        self._layout = layout
        self.owned = {route for route in owned if route in self._links}
        self._due_s: dict[tuple[Action, str], float] = {}

    @property
    def _links(self) -> Mapping[str, Link]:
        return network_of(self._layout).links

    def requests(
        self,
        now_s: float,
        inputs: Inputs,
        status: InterlockingStatus,
        bookings: Collection[Booking],
        step: Step,
    ) -> list[Request]:
        planned = {move.route for booking in bookings for move in booking.moves}
        self.owned &= planned | status.routes.keys()
        in_use = {section for booking in bookings for section, _ in booking.call.trail}
        held_up = [one for one in bookings if one.held_up_since_s is not None]
        wanted = [one.moves[0].link.row for one in held_up if one.moves]
        jobs: list[tuple[Action, str]] = []
        for name, state in status.routes.items():
            if name not in self._links or name in network_of(self._layout).automatic_routes:
                continue
            row = self._links[name].row
            if state in ("setting", "set"):
                # A train may stay in the last section, until another is called on to it.
                on_its_way = row.sections[:-1] or row.sections
                if name in self.owned - planned and in_use.isdisjoint(on_its_way):
                    jobs.append(("cancel_route", name))
            elif self._holds_up(row, wanted) and not any(
                status.locked.get(section) == name and inputs.read(SECTION, section).clear
                for section in in_use.intersection(row.sections)
            ):
                jobs.append(("release_route", name))
        return self._when_due(now_s, jobs, step)

    def _holds_up(self, row: TableRoute, wanted: list[TableRoute]) -> bool:
        return any(
            other is row or find_conflicts(self._layout, [row, other])[row.id] for other in wanted
        )

    def _when_due(self, now_s: float, jobs: list[tuple[Action, str]], step: Step) -> list[Request]:
        due_s, self._due_s = self._due_s, {}
        asked = []
        for action, name in jobs:
            wait_s = CANCEL_AFTER_S if action == "cancel_route" else RELEASE_AFTER_S
            at_s = due_s.get((action, name), now_s + wait_s)
            if now_s >= at_s:
                asked.append(Request(action=action, target=name))
                at_s = now_s + wait_s
            self._due_s[action, name] = at_s
            step.wake_by(at_s)
        return asked
