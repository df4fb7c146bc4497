"""Answers `why` for a train. The interlocking answers for signals and routes."""

from collections.abc import Mapping

from wayside.errors import unknown
from wayside.routes.network import network_of
from wayside.runtime.device import Inputs
from wayside.site.layout import Layout
from wayside.wire.terminal import SITE
from wayside.wire.terminals.operator import REQUESTS, Answer
from wayside.wire.terminals.traffic import RADIO, Call, Radio
from wayside_services.dispatcher.hindrance import booked_stop, next_move

# A railway may run for months, so only the latest journeys are remembered.
MOST_FINISHED = 1000


class Enquiries:
    """A train that has stopped calling has finished. One that has yet to be due is unknown."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._calling: list[str] = []
        self._finished: list[str] = []

    def answers(self, inputs: Inputs, waits: Mapping[str, tuple[str, str]]) -> tuple[Answer, ...]:
        radio = inputs.read(RADIO, SITE)
        if radio.heard and (RADIO, SITE) in inputs.changed:
            self._note_finished(radio)
        answers = []
        for operator, message in inputs.changes(REQUESTS):
            for request in message.requests:
                if request.action == "why" and request.target not in self._signals_and_routes():
                    accepted, reason = self._explain(request.target, radio, waits)
                    answers.append(
                        Answer(operator=operator, request=request, accepted=accepted, reason=reason)
                    )
        return tuple(answers)

    def _signals_and_routes(self) -> list[str]:
        table = self._layout.site.table
        routes = network_of(self._layout).links if table is None else [row.id for row in table]
        return [*self._layout.all_signals, *routes]

    def _note_finished(self, radio: Radio) -> None:
        before, self._calling = self._calling, [call.train for call in radio.calls]
        if gone := [name for name in before if name not in self._calling]:
            earlier = [name for name in self._finished if name not in gone]
            self._finished = [*earlier, *gone][-MOST_FINISHED:]

    def _explain(
        self, name: str, radio: Radio, waits: Mapping[str, tuple[str, str]]
    ) -> tuple[bool, str]:
        if not radio.heard:
            return False, f"{name!r} is no signal or route, and the trains' radio is not heard"
        call = next((call for call in radio.calls if call.train == name), None)
        if name in waits:
            signal, why = waits[name]
            if call is None or call.waiting:
                return True, f"train {name} waits to enter at {signal}: {why}"
            if signal == call.next_signal:
                return True, f"train {name} has no route from its next signal, {signal}: {why}"
            return (
                True,
                f"train {name} has clear signals as far as {signal}, and no route on: {why}",
            )
        if call is not None:
            return True, f"train {name} {_unhindered(call)}"
        if coming := next((call for call in radio.coming if call.train == name), None):
            host = coming.stages[0].parts_from if coming.stages else None
            return True, f"train {name} is {f'still part of {host}' if host else 'not yet due'}"
        if name in self._finished:
            return True, f"train {name} has finished its journey"
        known = [*self._calling, *waits, *self._finished, *self._signals_and_routes()]
        cause = unknown("train, signal or route", name, dict.fromkeys(known))
        return False, f"{cause} (a train is known only once it is due)"


def _unhindered(call: Call) -> str:
    signal, end = call.next_signal, call.next_end or call.destination
    if move := next_move(call):
        return f"needs no route for now: it {move}"
    if signal is None and (call.via or end != call.destination):
        return f"needs no route until it has made its booked stop or turned at {end}"
    if signal is None:
        return f"needs no more routes: it has passed its last signal before {end}"
    if signal == call.destination and not call.via:
        return f"needs no more routes: its journey ends at {signal}"
    if signal == call.held_at:
        return f"{booked_stop(call)}, and asks for no route until it is nearly time to go"
    by = "" if call.dispatched else " from the signaller"
    stop = "" if call.held_at is None else f", and it {booked_stop(call)}"
    return f"has its route{by}: the interlocking has cleared signal {signal}{stop}"
