"""Finds where one train will have to stop for want of a route, and the nearest cause of that."""

from collections.abc import Container, Mapping
from typing import NamedTuple

from wayside.routes.journeys import Move
from wayside.routes.network import network_of
from wayside.runtime.device import Inputs
from wayside.site.layout import Layout
from wayside.wire.terminal import SITE
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS
from wayside.wire.terminals.traffic import Call
from wayside_services.dispatcher.booking import Booking
from wayside_services.dispatcher.hindrance import Hindrance, claim_on, no_way, sections_to_clear
from wayside_services.dispatcher.planner import Planner


class Stop(NamedTuple):
    signal: str
    cause: Hindrance
    # How many of the train's moves it can make before that signal.
    moves_before: int = 0


class Causes:
    """Reads one moment's wires and plan. `refusals` is the interlocking's last word, by route."""

    def __init__(
        self,
        layout: Layout,
        inputs: Inputs,
        planner: Planner,
        own_routes: Container[str],
        refusals: Mapping[str, str],
    ) -> None:
        self._layout, self._inputs, self._planner = layout, inputs, planner
        self._own_routes, self._refusals = own_routes, refusals
        self._network = network_of(layout)
        self._status = inputs.read(INTERLOCKING_STATUS, SITE)

    def stop_of(self, call: Call) -> Stop | None:
        """None for a train that has every route that it wants for now."""
        signal = call.next_signal
        if signal is None or signal == call.held_at:
            return None
        if not self._status.ready:
            return Stop(signal, Hindrance("the interlocking is not heard, or is not ready"))
        if not call.dispatched:
            return self._for_the_signaller(signal)
        booking = self._planner.bookings[call.train]
        if booking.stand is None:
            return Stop(signal, no_way(call))
        if booking.stand.signal not in (signal, None):
            # It has yet to turn.
            return None
        if booking.awaits_berth and booking.moves:
            return Stop(signal, self._at_berth(booking))
        for index, move in enumerate(booking.due_moves()):
            if self._status.routes.get(move.route) != "set":
                return Stop(move.link.route.entry, self._unset(booking, move, index), index)
        end, cause = booking.end, self._planner.hindrances.get(call.train)
        if cause is None or end is None or end.signal is None:
            return None
        return Stop(end.signal, cause, len(booking.moves))

    def _for_the_signaller(self, signal: str) -> Stop | None:
        routes = [link.route.id for link in self._network.links_from.get(signal, ())]
        if any(self._status.routes.get(route) == "set" for route in routes):
            return None
        reason = next(filter(None, map(self._status.reasons.get, routes)), "")
        words = reason or "its routes are left to the signaller, who has set none for it"
        return Stop(signal, Hindrance(words))

    def _at_berth(self, booking: Booking) -> Hindrance:
        """The train is put on behind its signal, on track that must be empty and free."""
        behind = [section for section, _ in booking.stand.trail] if booking.stand else []
        for section in sorted(booking.claims() & self._status.locked.keys()):
            if self._status.locked[section] not in (move.route for move in booking.moves):
                return self._locked(section, self._status.locked[section])
        return self._not_clear(behind, booking) or Hindrance("it is being put on the track")

    def _unset(self, booking: Booking, move: Move, index: int) -> Hindrance:
        route, entry = move.route, move.link.route.entry
        state = self._status.routes.get(route)
        wanted = [
            section
            for section in sections_to_clear(move)
            if section in move.link.clear & move.clear
        ]
        if cause := self._not_clear(wanted, booking):
            return cause
        if state == "setting":
            return Hindrance(self._status.reasons.get(route) or f"route {route} is being set")
        if index and self._layout.signals[entry].needs_vehicle:
            return Hindrance(f"signal {entry} clears only for a train that is near it")
        if state is not None:
            return self._whose(f"it needs route {route}", route)
        words = self._refusals.get(route) or f"route {route} is being set"
        if route in self._network.automatic_routes:
            words = f"automatic signal {entry} has not cleared; the signaller may be holding it"
        return self._conflict(booking, move) or Hindrance(words)

    def _not_clear(self, sections: list[str], booking: Booking) -> Hindrance | None:
        for name in sections:
            section = self._inputs.read(SECTION, name)
            if section.state == "occupied":
                others = (one for one in self._planner.bookings.values() if one is not booking)
                return claim_on([name], others) or Hindrance(f"section {name} is occupied")
            if not section.clear:
                detail = f" ({section.reason})" if section.reason else ""
                return Hindrance(f"section {name} is {section.state.replace('_', ' ')}{detail}")
        return None

    def _conflict(self, booking: Booking, move: Move) -> Hindrance | None:
        """With a route that is not this train's, and has yet to free what this one needs."""
        status, links, row = self._status, self._network.links, move.link.row
        own = {one.route for one in booking.moves if status.routes.get(one.route) != "in_use"}
        onward = (one.route.id for one in self._network.links_from.get(row.exit, ()))
        own |= self._network.automatic_routes.intersection(onward)
        others = {
            name: links[name].row for name in status.routes if name in links and name not in own
        }
        for section in sections_to_clear(move):
            other = others.get(status.locked.get(section, ""))
            # The onward route may share the overlap, but the dispatcher first gives it time to go.
            is_shared = other and other.entry == row.exit and move.route in self._refusals
            if other and section in move.link.clear and not is_shared:
                return self._locked(section, other.id)
        for section in row.sections:
            other = others.get(status.overlaps.get(section, ""))
            if other and other.exit != row.entry:
                words = f"section {section} is in the overlap of route {other.id}"
                return self._whose(words, other.id)
        # Only a refusal tells which points a route still holds.
        for clause in self._refusals.get(move.route, "").split("; "):
            if named := next((name for name in others if f"route {name} " in f"{clause} "), None):
                return self._whose(clause, named)
        return None

    def _locked(self, section: str, route: str) -> Hindrance:
        return self._whose(f"section {section} is locked by route {route}", route, section)

    def _whose(self, words: str, route: str, section: str | None = None) -> Hindrance:
        """Adds who or what holds the route that the words name."""
        state, bookings = self._status.routes.get(route), self._planner.bookings
        if state == "releasing":
            reason = self._status.reasons.get(route) or "it was cancelled"
            return Hindrance(f"{words}, which a timer holds ({reason})")
        locked = [name for name, holder in self._status.locked.items() if holder == route]
        if state == "in_use":
            # The next train may already have been given this track, but is not yet on it.
            on_it = (one for one in bookings.values() if dict(one.call.trail).keys() & locked)
            claim = claim_on([*filter(None, [section]), *locked], on_it)
            if claim is None:
                return Hindrance(f"{words}, which has yet to be released behind the last train")
            # Without a section, it is points or an overlap, which are freed even if it stays.
            user = claim.train if section else None
            return Hindrance(f"{words}, which is in use by {claim.train}", user, section)
        for name, booking in bookings.items():
            if any(move.route == route for move in booking.moves):
                section = section or next(iter(locked), None)
                return Hindrance(f"{words}, which is set for {name}", name, section)
        if route in self._network.automatic_routes:
            return Hindrance(f"{words}, which sets itself until the signaller cancels it")
        if route in self._own_routes:
            return Hindrance(f"{words}, which no train now wants and is being cancelled")
        return Hindrance(f"{words}, which the signaller has set")
