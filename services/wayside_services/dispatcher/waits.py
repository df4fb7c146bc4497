"""Keeps the list of trains that wait for a route, and traces each queue to its first cause."""

from collections.abc import Container, Mapping

from wayside.runtime.device import Inputs
from wayside.site.layout import Layout
from wayside.wire.terminal import SITE
from wayside.wire.terminals.operator import ROUTE_ANSWERS
from wayside.wire.terminals.traffic import RADIO, Radio, Wait, Waits
from wayside_services.dispatcher.booking import Booking
from wayside_services.dispatcher.causes import Causes, Stop
from wayside_services.dispatcher.hindrance import Hindrance, booked_stop
from wayside_services.dispatcher.planner import Planner


class WaitList:
    """The words hold no time or distance, so they change only when the cause does."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._refusals: dict[str, str] = {}
        # By train: the signal, and why.
        self.waits: dict[str, tuple[str, str]] = {}

    def update(self, inputs: Inputs, planner: Planner, own_routes: Container[str]) -> bool:
        """True if the list has changed."""
        self._note_refusals(inputs, own_routes)
        radio = inputs.read(RADIO, SITE)
        causes = Causes(self._layout, inputs, planner, own_routes, self._refusals)
        calls = radio.calls if radio.heard else ()
        stops = {call.train: stop for call in calls if (stop := causes.stop_of(call))}
        waits = {
            name: (stop.signal, _traced(name, stop.cause, stops, planner.bookings))
            for name, stop in stops.items()
        }
        for signal, queue in radio.queues.items():
            why = _traced("", _ahead_in_queue(signal, radio), stops, planner.bookings)
            waits |= dict.fromkeys(queue, (signal, why))
        before, self.waits = self.waits, waits
        return waits != before

    def message(self) -> Waits:
        waits = self.waits.items()
        return Waits(waits=tuple(Wait(train=name, signal=at, why=why) for name, (at, why) in waits))

    def _note_refusals(self, inputs: Inputs, own_routes: Container[str]) -> None:
        refusals = self._refusals
        for answer in inputs.read(ROUTE_ANSWERS, SITE).answers:
            if (answer.operator, answer.request.action) == ("dispatcher", "set_route"):
                refusals[answer.request.target] = "" if answer.accepted else answer.reason
        self._refusals = {name: why for name, why in refusals.items() if why and name in own_routes}


def _ahead_in_queue(signal: str, radio: Radio) -> Hindrance:
    for call in radio.calls:
        if call.waiting and call.next_signal == signal:
            return Hindrance(f"it is queued outside behind {call.train}", call.train)
    return Hindrance("it is queued outside while the train before it enters")


def _traced(
    name: str, cause: Hindrance, stops: Mapping[str, Stop], bookings: Mapping[str, Booking]
) -> str:
    """The nearest cause, and then the first, with the trains between them left out."""
    queue, words, link = [name], cause.words, cause
    first = ""
    while link.train is not None and link.train in bookings and link.train not in queue:
        booking, stop = bookings[link.train], stops.get(link.train)
        if not _stays_in_the_way(booking, stop, link.section):
            break
        if stop is None:
            if booking.call.held_at is not None:
                queue.append(link.train)
                first = booked_stop(booking.call)
            break
        if stop.cause.train in queue:
            break
        queue.append(link.train)
        link, first = stop.cause, f"waits at {stop.signal}: {stop.cause.words}"
    if len(queue) > 2:
        words += f", which is held up by {queue[-1]}"
    return f"{words}, which {first}" if first else words


def _stays_in_the_way(booking: Booking, stop: Stop | None, section: str | None) -> bool:
    """False if the train will have left the section by the time that it has to stop."""
    if section is None or booking.stand is None:
        return True
    made = len(booking.due_moves()) if stop is None else stop.moves_before
    stand = booking.moves[made - 1].after if made else booking.stand
    ahead = booking.moves[made:]
    return section in stand.sections or any(section in move.sections for move in ahead)
