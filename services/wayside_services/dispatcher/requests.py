"""Gets the interlocking to set the routes that are planned."""

from collections.abc import Iterable, Set
from dataclasses import dataclass

from wayside.routes.network import Link, network_of
from wayside.runtime.device import Inputs, Step
from wayside.site.layout import Layout
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.operator import Request
from wayside.wire.terminals.signalling import InterlockingStatus
from wayside_services.dispatcher.booking import Booking
from wayside_services.dispatcher.signaller import Signaller

# A request that was lost or refused is made again after this, then ever more slowly.
FIRST_RETRY_S = 1.0
SLOWEST_RETRY_S = 8.0


@dataclass
class _Retry:
    at_s: float
    wait_s: float
    # Whether another route held its track at the last look.
    locked_out: bool


class Requester:
    """Works from the interlocking's status alone, so a lost request or answer does no harm."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._retries: dict[str, _Retry] = {}

    def requests(
        self,
        now_s: float,
        inputs: Inputs,
        status: InterlockingStatus,
        bookings: Iterable[Booking],
        signaller: Signaller,
        step: Step,
    ) -> list[Request]:
        retries, self._retries = self._retries, {}
        asked, automatic = [], network_of(self._layout).automatic_routes
        for booking in bookings:
            for link in self._unset(now_s, inputs, status, booking):
                name, locked_out = link.route.id, _is_locked_out(link, status, booking, automatic)
                # To ask for an automatic signal's route would lift the signaller's hold on it.
                if name in automatic or name in signaller.authorised:
                    continue
                retry = retries.get(name)
                if retry is None or retry.locked_out != locked_out:
                    # One that looks sure to be refused is still tried, in case it only looks so.
                    retry = _Retry(now_s + SLOWEST_RETRY_S * locked_out, FIRST_RETRY_S, locked_out)
                retry.at_s = max(retry.at_s, signaller.idle_until_s.get(name, 0.0))
                if now_s >= retry.at_s:
                    asked.append(Request(action="set_route", target=name))
                    retry.at_s = now_s + (SLOWEST_RETRY_S if locked_out else retry.wait_s)
                    retry.wait_s = min(2 * retry.wait_s, SLOWEST_RETRY_S)
                self._retries[name] = retry
                step.wake_by(retry.at_s)
        return asked

    def _unset(
        self, now_s: float, inputs: Inputs, status: InterlockingStatus, booking: Booking
    ) -> list[Link]:
        """A train's routes that are worth asking for: each only once the one before is taken."""
        unset: list[Link] = []
        held_up = False
        for index, move in enumerate(() if booking.awaits_berth else booking.due_moves()):
            state = status.routes.get(move.route)
            if state == "set":
                continue
            held_up |= index == 0
            if index and self._layout.signals[move.link.route.entry].needs_vehicle:
                break
            # A train that joins another goes into that one's section.
            vacant = move.link.clear & move.clear
            if not all(inputs.read(SECTION, section).clear for section in vacant):
                break
            unset.append(move.link)
            if state != "setting":
                break
        if not held_up:
            booking.held_up_since_s = None
        elif booking.held_up_since_s is None:
            booking.held_up_since_s = now_s
        return unset


def _is_locked_out(
    link: Link, status: InterlockingStatus, booking: Booking, automatic: Set[str]
) -> bool:
    holders = {status.locked.get(section) for section in link.clear}
    # One of its own routes that is in use is still held by the train ahead.
    routes = (*(move.route for move in booking.moves), *(holders & automatic))
    own = (name for name in routes if status.routes.get(name or "") != "in_use")
    return bool(holders - {None, *own})
