"""Decides which train is given which track next."""

import math
from collections.abc import Iterable, Iterator

from wayside.routes.network import network_of
from wayside.site.layout import Layout
from wayside.wire.terminals.traffic import Call
from wayside_services.dispatcher.booking import Booking
from wayside_services.dispatcher.granting import LONGEST_DETOUR_M, Granting
from wayside_services.dispatcher.hindrance import Hindrance
from wayside_services.dispatcher.sharing import SHARE_AFTER_S, find_share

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
        # The trains that split or join, and are not yet due or detached.
        self.coming: dict[str, Booking] = {}
        # What kept each train from more track at the last plan.
        self.hindrances: dict[str, Hindrance] = {}
        # When to plan again, though no train has called.
        self.review_at_s = math.inf

    def hear(self, calls: Iterable[Call], coming: Iterable[Call] = ()) -> None:
        self.bookings = dict(self._heard(calls, self.bookings))
        self.coming = dict(self._heard(coming, self.coming))

    def _heard(
        self, calls: Iterable[Call], known: dict[str, Booking]
    ) -> Iterator[tuple[str, Booking]]:
        for call in calls:
            booking = known.get(call.train)
            if booking is None or not booking.is_for(call):
                booking = Booking(self._layout, call)
            elif call != booking.call:
                booking.hear(call)
            yield call.train, booking

    def plan(self, now_s: float) -> None:
        """Give track to each train that needs more: those on the site first, by their wait."""
        wanting = [booking for booking in self.bookings.values() if booking.wants_more()]
        for booking in wanting:
            if booking.wanting_since_s is None and not booking.moves:
                booking.wanting_since_s = now_s
        wanting.sort(key=lambda one: (not one.on_site, _since_s(one)))
        self.hindrances, self.review_at_s = {}, math.inf
        # One step each in turn, so that no train looks far ahead at the cost of another's next.
        while wanting:
            served = [one for one in wanting if self._serve(one, now_s)]
            wanting = [booking for booking in served if booking.wants_more()]

    def divert(self, booking: Booking) -> bool:
        """Give up a train's routes for a way without the first of them, if one is safe."""
        if booking.is_called_on and booking.moves[0].link.row.kind == "call_on":
            # It waits for the platform after all, and is not called on again.
            booking.reachability = booking.avoiding(
                {*booking.journey.avoided, booking.moves[0].route}
            )
            booking.moves, booking.is_called_on = [], False
            return True
        old = booking.reachability, booking.moves
        failed = frozenset([booking.moves[0].route])
        if booking.stand is None or (booking.moves[0].link.row.permissive and booking.stage.joins):
            return False
        most_m = booking.journey.cost_m(booking.stand) + LONGEST_DETOUR_M
        for avoided in dict.fromkeys([failed | booking.journey.avoided, failed]):
            stuck = self._granting(booking).stuck()
            booking.reachability, booking.moves = booking.avoiding(avoided), []
            shunts_more = booking.journey.cost_m(booking.stand) > most_m
            if not shunts_more and self._extend(booking, stuck) is None:
                return True
            booking.reachability, booking.moves = old
        return False

    def claimed_by_others(self, booking: Booking) -> set[str]:
        others = (other for other in self.bookings.values() if other is not booking)
        return set[str]().union(*(other.claims() for other in others))

    def _serve(self, booking: Booking, now_s: float) -> bool:
        found = self._gives_way(booking, now_s) or self._extend(booking)
        if found is None or self._call_on(booking, now_s):
            return True
        self.hindrances[booking.call.train] = found
        return False

    def _call_on(self, booking: Booking, now_s: float) -> bool:
        share = find_share(self._layout, booking, self.bookings.values())
        if share is None:
            return False
        if now_s < (due_s := _since_s(booking) + SHARE_AFTER_S):
            self.review_at_s = min(self.review_at_s, due_s)
            return False
        if not self._granting(booking).is_safe(share):
            return False
        booking.moves, booking.is_called_on, booking.wanting_since_s = [share.move], True, None
        for name, behind in share.order().items():
            self.bookings[name].behind = behind
        return True

    def _gives_way(self, booking: Booking, now_s: float) -> Hindrance | None:
        # The train that has waited may itself be waiting for one that splits or joins.
        if booking.on_site or booking.reachability.partners:
            return None
        for name, other in self.bookings.items():
            is_starved = _since_s(other) < min(_since_s(booking), now_s - STARVED_S)
            is_starved &= not other.reachability.partners
            if is_starved and not _sections_ahead(other).isdisjoint(_sections_ahead(booking)):
                return Hindrance(f"after a long wait, the first turn goes to {name}", name)
        return None

    def _granting(self, booking: Booking) -> Granting:
        return Granting(network_of(self._layout), booking, self.bookings, self.coming)

    def _extend(self, booking: Booking, stuck: frozenset[str] | None = None) -> Hindrance | None:
        """Give the train more track, or say what is in its way."""
        found = self._granting(booking).next_way(stuck)
        if isinstance(found, Hindrance):
            return found
        booking.moves += found
        booking.wanting_since_s = None
        return None


def _since_s(booking: Booking) -> float:
    return math.inf if booking.wanting_since_s is None else booking.wanting_since_s


def _sections_ahead(booking: Booking) -> set[str]:
    way = booking.journey.best_way(booking.end) if booking.end else None
    return set[str]().union(*(move.sections for move in way or ()))
