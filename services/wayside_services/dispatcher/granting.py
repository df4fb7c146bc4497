"""Finds the next track that one train can safely be given."""

from collections.abc import Mapping

from wayside.routes.deadlock import stuck_trains
from wayside.routes.journeys import Move, Stand, Way
from wayside.routes.network import SHUNT_COST_M, Network
from wayside.routes.reachability import DETOUR_M, TrainAtStand
from wayside_services.dispatcher import hindrance
from wayside_services.dispatcher.booking import Booking
from wayside_services.dispatcher.hindrance import Hindrance
from wayside_services.dispatcher.sharing import Share

# A train that is stuck or diverted may go as far round as it must, but not by shunting.
LONGEST_DETOUR_M = SHUNT_COST_M / 2


class Granting:
    """One look at the railway, for one train. `coming` are trains that have yet to call."""

    def __init__(
        self,
        network: Network,
        booking: Booking,
        bookings: Mapping[str, Booking],
        coming: Mapping[str, Booking],
    ) -> None:
        self._network, self._booking, self._bookings = network, booking, bookings
        self._others = others = [other for other in bookings.values() if other is not booking]
        self._claimed = set[str]().union(*(other.claims() for other in others))
        self._needed = set[str]().union(*(move.needs for one in others for move in one.moves))
        self._held = set[str]().union(*(other.holds() for other in others))
        self._no_host = hindrance.host_not_ready(booking, bookings)
        self._standing = {
            name: TrainAtStand(one.reachability, one.end, one.behind)
            for name, one in bookings.items()
            if one.on_site and one.end is not None
        }
        self._coming = {
            name: TrainAtStand(one.reachability, one.stand)
            for name, one in (*bookings.items(), *coming.items())
            if one.reachability.partners and one.stand is not None
        }
        self._risks: dict[Stand, Hindrance | None] = {}

    def stuck(self, moved_to: Stand | None = None) -> frozenset[str]:
        """The trains that are stuck now, or would be with this one at another stand."""
        standing, booking = dict(self._standing), self._booking
        if moved_to is not None:
            standing[booking.call.train] = TrainAtStand(
                booking.reachability, moved_to, booking.behind
            )
        return self._stuck(standing)

    def is_safe(self, share: Share) -> bool:
        """Whether the way in is free, and both trains can then get out, as can all others."""
        move, name = share.move, self._booking.call.train
        if not self._is_free(move) or not self._needed.isdisjoint(move.after.holds):
            return False
        standing = {**self._standing, name: TrainAtStand(self._booking.reachability, move.after)}
        for one, behind in share.order().items():
            standing[one] = standing[one]._replace(behind=behind)
        return not self._stuck(standing)

    def _stuck(self, standing: Mapping[str, TrainAtStand]) -> frozenset[str]:
        coming = {name: train for name, train in self._coming.items() if name not in standing}
        return stuck_trains(standing, coming)

    def next_way(self, stuck: frozenset[str] | None = None) -> Way | Hindrance:
        """More track for the train, or what is in its way."""
        booking, others = self._booking, self._others
        journey, end, name = booking.journey, booking.end, booking.call.train
        best = None if end is None else journey.best_way(end)
        if end is None or not best:
            return hindrance.no_way(booking.call)
        if shut_in := hindrance.other_part(booking, self._bookings):
            return shut_in
        if not booking.on_site and not (self._claimed | self._needed).isdisjoint(end.holds):
            return hindrance.claim_on(end.holds, others) or hindrance.need_of(end, others)
        if end.signal in self._network.automatic and booking.on_site and self._is_free(best[0]):
            # It would take this route unasked.
            return best[:1]
        # Trains can be stuck only after something that was not planned. That must get no worse.
        if stuck is None:
            stuck = self.stuck()
        if name not in stuck and booking.moves and _clears_by_itself(best[0], others):
            # It has a route to run on meanwhile, and a detour would cost more than the wait.
            return hindrance.in_the_way_of(best[0], others)
        cost_m = journey.cost_m(end)
        most_m = cost_m + (LONGEST_DETOUR_M if name in stuck else DETOUR_M)
        for way in journey.beginnings(end, self._is_free, most_m):
            # Each grant brings the train nearer, so that none can be sent round and round.
            if journey.cost_m(way[-1].after) < cost_m and not self._risk_at(way[-1].after, stuck):
                return way
        if self._no_host and best[0].after.signal is None:
            return self._no_host
        if not self._is_free(best[0]):
            return hindrance.in_the_way_of(best[0], others)
        return self._risk_at(best[0].after, stuck) or hindrance.no_way(booking.call)

    def _is_free(self, move: Move) -> bool:
        if self._no_host and move.after.signal is None:
            return False
        return move.clear.isdisjoint(self._claimed) and move.needs.isdisjoint(self._held)

    def _risk_at(self, stand: Stand, stuck: frozenset[str]) -> Hindrance | None:
        if stand in self._risks:
            return self._risks[stand]
        name, risk = self._booking.call.train, None
        if not self._needed.isdisjoint(stand.holds):
            risk = hindrance.need_of(stand, self._others)
        elif not (after := self.stuck(stand)) <= stuck - {name}:
            risk = hindrance.deadlock(name, stuck, after)
        self._risks[stand] = risk
        if risk is None and stand.signal in self._network.automatic:
            # Nothing will hold the train there, so the next stand must be safe too.
            for move in filter(self._is_free, self._booking.journey.moves_from(stand)):
                risk = self._risks[stand] = risk or self._risk_at(move.after, stuck)
        return risk


def _clears_by_itself(move: Move, others: list[Booking]) -> bool:
    """Whether trains are in a move's way, and each will be out of it before it next stands."""
    in_the_way = [other for other in others if not move.clear.isdisjoint(other.claims())]
    return bool(in_the_way) and all(
        other.end is not None
        and other.held_up_since_s is None
        and move.needs.isdisjoint(other.end.holds)
        for other in in_the_way
    )
