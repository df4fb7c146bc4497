"""Calling a train on into a platform that another stands in, where both fit."""

from collections.abc import Collection
from typing import NamedTuple

from wayside.routes.berths import STOP_SHORT_M
from wayside.routes.journeys import Move
from wayside.routes.network import network_of
from wayside.routes.platforms import platforms_by_name, stops_beyond
from wayside.routes.turning import (
    SHORT_OF_MARK_M,
    CannotTurn,
    last_section,
    mark_short_m,
    signal_turned_at,
)
from wayside.site.layout import Layout
from wayside_services.dispatcher.booking import Booking

# To be called on is slow, and holds up the train in front, so a short stop is waited out.
SHARE_AFTER_S = 60.0


class Share(NamedTuple):
    """The `rear` train makes a `move` up to the `front` one."""

    front: Booking
    rear: Booking
    move: Move

    def order(self) -> dict[str, str | None]:
        """For each of the two, the other if that will stand in its way out."""
        front, rear, ahead = self.front.call.train, self.rear.call.train, self.move.link.route.exit
        backs_out = self.front.stand is not None and self.front.stand.signal not in (ahead, None)
        return {
            front: rear if backs_out else None,
            rear: front if self.move.after.signal == ahead else None,
        }


def find_share(layout: Layout, rear: Booking, bookings: Collection[Booking]) -> Share | None:
    """For a train with no route from its next signal, and a booked stop just beyond it."""
    stand, platform = rear.stand, rear.call.held_at
    if stand is None or stand.signal is None or rear.moves or not _may_share(layout, rear):
        return None
    network = network_of(layout)
    for link in network.links_from[stand.signal]:
        stop, section = link.route.exit, link.route.sections[-1]
        # An automatic signal's route is never idle, as calling on needs it to be.
        if link.row.kind != "call_on" or stop in network.automatic:
            continue
        there = [one for one in bookings if one is not rear and section in one.claims()]
        if len(there) != 1 or platform not in link.platforms or stand.via[:1] != (platform,):
            continue
        front, move = there[0], rear.journey.called_on(stand, link)
        call = front.call
        is_there = (call.calls_at, call.next_signal or call.next_end) == (platform, stop)
        if move and is_there and front.occupies == {section} and _may_share(layout, front):
            share = Share(front, rear, move)
            if not front.moves and platform and _fits(layout, share, platform):
                return share
    return None


def _may_share(layout: Layout, booking: Booking) -> bool:
    """A fitted train stops only at its mark, and one that was called on is short of its own."""
    is_fitted = any(unit.id == booking.call.train for unit in layout.site.onboard)
    is_plain = not booking.reachability.partners and not booking.is_called_on
    return booking.on_site and booking.stand is not None and is_plain and not is_fitted


def _fits(layout: Layout, share: Share, name: str) -> bool:
    platform, stop = platforms_by_name(layout)[name], share.move.link.route.exit
    beyond_m = stops_beyond(layout, platform).get(stop)
    if beyond_m is None:
        return False
    front_m, rear_m = share.front.call.length_m, share.rear.call.length_m
    short_m = mark_short_m(layout, name, stop, front_m) + front_m + SHORT_OF_MARK_M + STOP_SHORT_M
    room_m = min(beyond_m + platform.length_m, last_section(layout, stop)[1])
    if short_m + SHORT_OF_MARK_M + rear_m > room_m:
        return False
    if share.move.after.signal in (stop, None):
        return True
    try:
        return signal_turned_at(layout, stop, short_m, rear_m) == share.move.after.signal
    except CannotTurn:
        return False
