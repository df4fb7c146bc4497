"""Gets the interlocking to set the routes that are planned, and to free those left behind."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from wayside.runtime.device import Inputs, Step
from wayside.site.network import Network
from wayside.site.routes import Route
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.operator import Action, Request
from wayside.wire.terminals.signalling import InterlockingStatus
from wayside_services.dispatcher.booking import Booking

# A request that was lost or refused is made again after this, then ever more slowly.
FIRST_RETRY_S = 1.0
SLOWEST_RETRY_S = 8.0
# A route must look left behind for this long, which is more than the wires that say so can lag.
LEFT_FOR_S = 10.0
FREE_AGAIN_S = 30.0


@dataclass
class _Retry:
    at_s: float
    wait_s: float
    # The routes that held its sections when it was last asked for.
    holders: frozenset[str]


class Requester:
    """Works from the interlocking's status alone, so a lost request or answer does no harm."""

    def __init__(self, network: Network, owned: Iterable[str]) -> None:
        self._links = network.links
        # The routes that this dispatcher asked for. It never cancels anybody else's.
        self.owned = {route for route in owned if route in self._links}
        self._retries: dict[str, _Retry] = {}
        self._free_at_s: dict[str, float] = {}

    def requests(
        self,
        now_s: float,
        inputs: Inputs,
        status: InterlockingStatus,
        bookings: Collection[Booking],
        step: Step,
    ) -> list[Request]:
        retries, self._retries = self._retries, {}
        asked = []
        for booking in bookings:
            for route in self._unset(now_s, inputs, status, booking):
                holders = frozenset(status.locked.get(section, "") for section in route.sections)
                retry = retries.get(route.id)
                if retry is None or retry.holders - holders - {""}:
                    retry = _Retry(now_s, FIRST_RETRY_S, holders)
                if now_s >= retry.at_s:
                    asked.append(Request(action="set_route", target=route.id))
                    self.owned.add(route.id)
                    slower_s = min(2 * retry.wait_s, SLOWEST_RETRY_S)
                    retry = _Retry(now_s + retry.wait_s, slower_s, holders)
                self._retries[route.id] = retry
                step.wake_by(retry.at_s)
        return asked + self._frees(now_s, inputs, status, bookings, step)

    def _unset(
        self, now_s: float, inputs: Inputs, status: InterlockingStatus, booking: Booking
    ) -> list[Route]:
        """A train's routes that are worth asking for: each only once the one before is taken."""
        unset: list[Route] = []
        held_up = False
        for index, move in enumerate(() if booking.awaits_berth else booking.due_moves()):
            route = move.link.route
            state = status.routes.get(route.id)
            if state == "set":
                continue
            held_up |= index == 0
            if not all(inputs.read(SECTION, section).clear for section in route.sections):
                break
            unset.append(route)
            if state != "setting":
                break
        if not held_up:
            booking.held_up_since_s = None
        elif booking.held_up_since_s is None:
            booking.held_up_since_s = now_s
        return unset

    def _frees(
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
        wanted = {
            section
            for booking in bookings
            for move in booking.moves
            if status.routes.get(move.route) != "set"
            for section in move.needs
        }
        in_the_way = {status.locked[section] for section in wanted & status.locked.keys()}
        free_at_s, self._free_at_s = self._free_at_s, {}
        asked = []
        for name, state in status.routes.items():
            action: Action | None = None
            if name in self.owned and name not in planned and state in ("setting", "set"):
                action = (
                    "cancel_route" if in_use.isdisjoint(self._links[name].route.sections) else None
                )
            elif (
                state == "in_use"
                and name in self._links
                and (name in self.owned or name in in_the_way)
            ):
                action = "release_route" if self._is_left(name, inputs, status, in_use) else None
            if action is not None:
                at_s = free_at_s.get(name, now_s + LEFT_FOR_S)
                if now_s >= at_s:
                    asked.append(Request(action=action, target=name))
                    at_s = now_s + FREE_AGAIN_S
                self._free_at_s[name] = at_s
                step.wake_by(at_s)
        return asked

    def _is_left(
        self, name: str, inputs: Inputs, status: InterlockingStatus, in_use: set[str]
    ) -> bool:
        """It still locks empty track, and none of that is ahead of a train."""
        empty = [
            section
            for section in self._links[name].route.sections
            if status.locked.get(section) == name and inputs.read(SECTION, section).clear
        ]
        return bool(empty) and in_use.isdisjoint(empty)
