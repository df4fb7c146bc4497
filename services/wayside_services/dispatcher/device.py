"""The dispatcher as a device on the bus."""

import math
from collections.abc import Mapping
from typing import Any

from wayside.routes.network import network_of
from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.wire.terminal import SITE
from wayside.wire.terminals.operator import REQUESTS, Answers, Requests
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS, InterlockingStatus
from wayside.wire.terminals.traffic import BERTHS, RADIO, TRAIN_ANSWERS, WAITS, Berths, Radio
from wayside_services.dispatcher.booking import Booking
from wayside_services.dispatcher.enquiries import Enquiries
from wayside_services.dispatcher.planner import PATIENCE_S, Planner
from wayside_services.dispatcher.requests import Requester
from wayside_services.dispatcher.signaller import Signaller
from wayside_services.dispatcher.stale_routes import StaleRoutes
from wayside_services.dispatcher.waits import WaitList


class Dispatcher(Device):
    """Does nothing unless it hears both the train drivers and the interlocking."""

    state_version = 3

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._saved: Mapping[str, Any] = setup.saved or {}
        self._planner = Planner(setup.layout)
        self._requester = Requester(setup.layout)
        self._stale_routes = StaleRoutes(setup.layout, self._saved.get("owned", ()))
        self._signaller = Signaller(setup.layout)
        self._planned_for: Radio | None = None
        self._berths = Berths()
        self._wait_list = WaitList(setup.layout)
        self._enquiries = Enquiries(setup.layout)

    def step(self, now_s: float, inputs: Inputs) -> Step:
        step = Step()
        radio, status = inputs.read(RADIO, SITE), inputs.read(INTERLOCKING_STATUS, SITE)
        if radio.heard and status.ready:
            self._signaller.hear(now_s, inputs, status)
            self._plan(now_s, radio, status)
            bookings = self._planner.bookings.values()
            requests = self._requester.requests(
                now_s, inputs, status, bookings, self._signaller, step
            )
            self._stale_routes.owned.update(request.target for request in requests)
            self._stale_routes.owned -= self._signaller.authorised
            requests += self._stale_routes.requests(now_s, inputs, status, bookings, step)
            if requests:
                step.set(REQUESTS, "dispatcher", Requests(requests=tuple(requests)))
            for booking in bookings:
                if (divert_at_s := self._divert_at_s(booking)) is not None:
                    step.wake_by(divert_at_s)
            if self._planner.review_at_s < math.inf:
                step.wake_by(self._planner.review_at_s)
            self._give_berths(status)
            self._save(step)
        step.set(BERTHS, SITE, self._berths)
        self._explain(inputs, step)
        return step

    def take_over(self, state: Mapping[str, Any], version: int) -> None:
        fresh = {"_signaller": self._signaller} if version < 3 else {}
        super().take_over({**fresh, **state}, self.state_version)
        if version == 1:
            self._planner.hindrances = {}
        if version < 3:
            self._planner.coming, self._planner.review_at_s = {}, math.inf

    def _explain(self, inputs: Inputs, step: Step) -> None:
        if not inputs.changed:
            return
        if self._wait_list.update(inputs, self._planner, self._stale_routes.owned):
            step.set(WAITS, SITE, self._wait_list.message())
        answers = self._enquiries.answers(inputs, self._wait_list.waits)
        if answers:
            step.set(TRAIN_ANSWERS, SITE, Answers(answers=answers))

    def _plan(self, now_s: float, radio: Radio, status: InterlockingStatus) -> None:
        planner = self._planner
        changed = radio is not self._planned_for
        if changed:
            planner.hear(radio.calls, radio.coming)
            if self._planned_for is None:
                self._recover(status)
            self._planned_for = radio
        for booking in planner.bookings.values():
            divert_at_s = self._divert_at_s(booking)
            if divert_at_s is not None and now_s >= divert_at_s:
                booking.held_up_since_s = None
                changed |= planner.divert(booking)
        if changed or now_s >= planner.review_at_s:
            planner.plan(now_s)

    def _divert_at_s(self, booking: Booking) -> float | None:
        """When to give up on a route that does not clear."""
        if booking.held_up_since_s is None or not booking.moves:
            return None
        move = booking.moves[0]
        if move.route in self._signaller.authorised:
            return None
        patient_s = booking.held_up_since_s + move.link.closing_s + PATIENCE_S
        return max(patient_s, self._signaller.kept_until_s.get(move.route, 0.0))

    def _recover(self, status: InterlockingStatus) -> None:
        """Give each train what was saved for it, or else the routes that are set ahead of it."""
        standing = {name for name, state in status.routes.items() if state in ("setting", "set")}
        saved = self._saved.get("routes")
        for name, booking in self._planner.bookings.items():
            routes = standing if saved is None else saved.get(name, ())
            booking.is_called_on, booking.behind = self._saved.get("sharing", {}).get(
                name, (False, None)
            )
            booking.adopt(routes, self._planner.claimed_by_others(booking))
            self._stale_routes.owned.update(move.route for move in booking.moves)

    def _give_berths(self, status: InterlockingStatus) -> None:
        # An automatic signal keeps its route locked for whatever train may come.
        automatic = network_of(self.setup.layout).automatic_routes
        locked = {
            section
            for section, route in status.locked.items()
            if route not in automatic or status.routes.get(route) == "in_use"
        }
        trains = tuple(
            name
            for name, booking in self._planner.bookings.items()
            if booking.awaits_berth
            and booking.moves
            and (name in self._berths.trains or booking.claims().isdisjoint(locked))
        )
        next_in = tuple(
            name
            for name, booking in self._planner.bookings.items()
            if booking.call.waiting and booking.moves and booking.reachability.partners
        )
        if (trains, next_in) != (self._berths.trains, self._berths.next_in):
            self._berths = Berths(trains=trains, next_in=next_in)

    def _save(self, step: Step) -> None:
        routes = {
            name: [move.route for move in booking.moves]
            for name, booking in self._planner.bookings.items()
            if booking.moves
        }
        state: dict[str, Any] = {"routes": routes, "owned": sorted(self._stale_routes.owned)}
        sharing = {
            name: [booking.is_called_on, booking.behind]
            for name, booking in self._planner.bookings.items()
            if booking.is_called_on or booking.behind
        }
        state |= {"sharing": sharing} if sharing else {}
        if state != self._saved:
            step.save = self._saved = state
