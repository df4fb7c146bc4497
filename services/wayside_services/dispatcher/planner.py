"""Decides which train is given which track next."""

import math
from collections.abc import Iterable
from functools import cache

from wayside.routes.journeys import Journey, Move, Stand
from wayside.routes.network import network_of
from wayside.site.layout import Layout
from wayside.wire.terminals.traffic import Call
from wayside_services.dispatcher import hindrance
from wayside_services.dispatcher.booking import Booking
from wayside_services.dispatcher.deadlock import DETOUR_M, Reachability, TrainAtStand, stuck_trains
from wayside_services.dispatcher.hindrance import Hindrance

# A train that has waited this long keeps newer trains off its way until it has gone.
STARVED_S = 180.0
# A train whose next route has failed to set for this long is sent another way, if there is one.
PATIENCE_S = 120.0


class Planner:
    """Track is kept for one train at a time, and only up to a stand that leaves no train stuck.

    Usually that is the next signal. On a single line with a train coming, it is the next loop.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.bookings: dict[str, Booking] = {}
        # What kept each train from more track at the last plan.
        self.hindrances: dict[str, Hindrance] = {}

    def hear(self, calls: Iterable[Call]) -> None:
        known, self.bookings = self.bookings, {}
        for call in calls:
            booking = known.get(call.train)
            if booking is None or not booking.is_for(call):
                booking = Booking(self._layout, call)
            elif call != booking.call:
                booking.hear(call)
            self.bookings[call.train] = booking

    def plan(self, now_s: float) -> None:
        """Give track to each train that needs more: those on the site first, by their wait."""
        wanting = [booking for booking in self.bookings.values() if booking.wants_more()]
        for booking in wanting:
            if booking.wanting_since_s is None and not booking.moves:
                booking.wanting_since_s = now_s
        wanting.sort(key=lambda one: (not one.on_site, _since_s(one)))
        self.hindrances = {}
        # One step each in turn, so that no train looks far ahead at the cost of another's next.
        while wanting:
            served = [one for one in wanting if self._serve(one, now_s)]
            wanting = [booking for booking in served if booking.wants_more()]

    def divert(self, booking: Booking) -> bool:
        """Give up a train's routes for a way without the first of them, if one is safe."""
        old = booking.reachability, booking.moves
        failed = frozenset([booking.moves[0].route])
        network, call = network_of(self._layout), booking.call
        for avoided in dict.fromkeys([failed | booking.journey.avoided, failed]):
            journey = Journey(network, call.length_m, call.destination, avoided)
            stuck = stuck_trains(self._standing())
            booking.reachability, booking.moves = Reachability(journey), []
            if self._extend(booking, stuck) is None:
                return True
            booking.reachability, booking.moves = old
        return False

    def claimed_by_others(self, booking: Booking) -> set[str]:
        others = (other for other in self.bookings.values() if other is not booking)
        return set[str]().union(*(other.claims() for other in others))

    def _serve(self, booking: Booking, now_s: float) -> bool:
        found = self._gives_way(booking, now_s) or self._extend(booking)
        if found is not None:
            self.hindrances[booking.call.train] = found
        return found is None

    def _gives_way(self, booking: Booking, now_s: float) -> Hindrance | None:
        if booking.on_site:
            return None
        for name, other in self.bookings.items():
            is_starved = _since_s(other) < min(_since_s(booking), now_s - STARVED_S)
            if is_starved and not _sections_ahead(other).isdisjoint(_sections_ahead(booking)):
                return Hindrance(f"after a long wait, the first turn goes to {name}", name)
        return None

    def _standing(self) -> dict[str, TrainAtStand]:
        return {
            name: TrainAtStand(booking.reachability, booking.end)
            for name, booking in self.bookings.items()
            if booking.on_site and booking.end is not None
        }

    def _extend(self, booking: Booking, stuck: frozenset[str] | None = None) -> Hindrance | None:
        """Give the train more track, or say what is in its way."""
        journey, end, name = booking.journey, booking.end, booking.call.train
        best = None if end is None else journey.best_way(end)
        if end is None or not best:
            return hindrance.no_way(booking.call)
        others = [other for other in self.bookings.values() if other is not booking]
        claimed = self.claimed_by_others(booking)
        needed = set[str]().union(*(move.needs for other in others for move in other.moves))
        if not booking.on_site and not (claimed | needed).isdisjoint(end.holds):
            return hindrance.claim_on(end.holds, others) or hindrance.need_of(end, others)
        held = set[str]().union(*(other.holds() for other in others))
        standing = self._standing()
        # Trains can be stuck only after something that was not planned. That must get no worse.
        if stuck is None:
            stuck = stuck_trains(standing)

        def is_free(move: Move) -> bool:
            return move.clear.isdisjoint(claimed) and move.needs.isdisjoint(held)

        @cache
        def risk_at(stand: Stand) -> Hindrance | None:
            if not needed.isdisjoint(stand.holds):
                return hindrance.need_of(stand, others)
            after = stuck_trains({**standing, name: TrainAtStand(booking.reachability, stand)})
            return None if after <= stuck - {name} else hindrance.deadlock(name, stuck, after)

        if name not in stuck and booking.moves and _clears_by_itself(best[0], others):
            # It has a route to run on meanwhile, and a detour would cost more than the wait.
            return hindrance.in_the_way_of(best[0], others)
        most_m = math.inf if name in stuck else journey.cost_m(end) + DETOUR_M
        for way in journey.beginnings(end, is_free, most_m):
            stand = way[-1].after
            # Each grant brings the train nearer, so that none can be sent round and round.
            if journey.cost_m(stand) < journey.cost_m(end) and risk_at(stand) is None:
                booking.moves += way
                booking.wanting_since_s = None
                return None
        if not is_free(best[0]):
            return hindrance.in_the_way_of(best[0], others)
        return risk_at(best[0].after) or hindrance.no_way(booking.call)


def _clears_by_itself(move: Move, others: list[Booking]) -> bool:
    """Whether trains are in a move's way, and each will be out of it before it next stands."""
    in_the_way = [other for other in others if not move.clear.isdisjoint(other.claims())]
    return bool(in_the_way) and all(
        other.end is not None
        and other.held_up_since_s is None
        and move.needs.isdisjoint(other.end.holds)
        for other in in_the_way
    )


def _since_s(booking: Booking) -> float:
    return math.inf if booking.wanting_since_s is None else booking.wanting_since_s


def _sections_ahead(booking: Booking) -> set[str]:
    way = booking.journey.best_way(booking.end) if booking.end else None
    return set[str]().union(*(move.sections for move in way or ()))
