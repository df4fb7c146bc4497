"""A train's calls: stopping for its timetable, turning back, and the end of its journey."""

from wayside.routes.network import first_with_room, starters_from
from wayside.routes.platforms import STARTER_WITHIN_M
from wayside.scenario.trains import Waypoint, fitted_cars
from wayside_services.simulator.berths import Berth
from wayside_services.simulator.handling import NEAR_ENOUGH_M, STOP_SHORT_M
from wayside_services.simulator.itinerary import Itinerary
from wayside_services.simulator.outlook import Outlook, Sighting
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import World

# How long it takes to change ends, or to be taken off the track.
TURN_ROUND_S = 20.0
# A train driver asks for the route this long before the timetable lets the train leave.
READY_BEFORE_S = 10.0


def is_at_stop_mark(train: Train, outlook: Outlook) -> bool:
    """Whether it has drawn up to the signal or buffer stop that it may not pass."""
    return outlook.stop_m - train.nose_m < STOP_SHORT_M + NEAR_ENOUGH_M


class Calling:
    """`run` and `stand` are for each cycle, and are true if the outlook must be renewed."""

    def __init__(self, world: World, train: Train) -> None:
        self._world, self._train = world, train
        self.itinerary = Itinerary(world.layout, train)
        self._timekeeper = world.timekeeper(train.run)
        # Its unit, and not its train driver, then stops it at platforms.
        self._is_fitted = fitted_cars(train.run, world.layout) is not None
        self._stands_since_s: float | None = None
        # While it is at a booked stop: when it may leave, and the platform if it is in one.
        self._leave_at_s: float | None = None
        self._berth: Berth | None = None
        # Whether it wants its route out of that stop.
        self.is_ready = False
        # Its call is over, and it has yet to move; and it is kept there by the signal ahead.
        self._is_leaving_platform = self.waits_for_starter = False
        self.cannot_turn = False
        # While it is right for it to stand: until when.
        self.waits_until_s: float | None = None

    def look(self, outlook: Outlook) -> None:
        self.itinerary.look(outlook)
        self.waits_for_starter = (
            self._is_leaving_platform
            and self._is_last_before_signal(outlook)
            and outlook.stop_m == outlook.signals[0].line_m
            and outlook.signals[0].lamp.aspect == "stop"
            and not self._stops_again_by(outlook.signals[0].signal)
        )

    def stop_m(self, outlook: Outlook) -> float:
        """What the train is to stop short of."""
        berth = self.itinerary.berth
        if self.waits_for_starter or (self._berth is not None and self._is_fitted):
            return min(outlook.stop_m, self._train.nose_m + STOP_SHORT_M)
        if berth is None or self._is_fitted:
            return outlook.stop_m
        return min(outlook.stop_m, berth.mark_m + STOP_SHORT_M)

    def pass_signal(self, sighting: Sighting) -> None:
        via = self.itinerary.via
        if via and via[0].at == sighting.signal:
            self._tick_off(sighting.line_m)

    def run(self) -> bool:
        train, itinerary = self._train, self.itinerary
        if self._stands_since_s is not None:
            self._stands_since_s = self.waits_until_s = None
            self._is_leaving_platform = False
            self._timekeeper.wait_until(None)
            self._timekeeper.go_free()
        if self._timekeeper.is_at_call and self._leave_at_s is None:
            self._timekeeper.depart(self._world.now_s)
        if itinerary.passing is not None and train.nose_m >= itinerary.passing.centre_m:
            self._tick_off(itinerary.passing.centre_m)
            return True
        if itinerary.berth is None or train.tail_m < itinerary.berth.far_end_m:
            return False
        # It has run through. A stop that is booked at a signal can still be made there.
        if itinerary.is_at_platform(itinerary.via[0]):
            self._tick_off(itinerary.berth.centre_m)
        return True

    def stand(self, outlook: Outlook) -> bool:
        now_s, train, via = self._world.now_s, self._train, self.itinerary.via
        if self._stands_since_s is None:
            self._stands_since_s = now_s
        self.waits_until_s = train.unit_dwells_until_s
        place = outlook.signals[0].signal if outlook.signals else outlook.end
        at_mark = is_at_stop_mark(train, outlook)
        at_buffer_stop = at_mark and not outlook.signals
        if self._leave_at_s is None and via and via[0].timed:
            berth = self.itinerary.berth
            if berth is not None and self._is_in(berth, at_mark):
                self._berth = berth
                self._arrive(0.0)
            elif at_mark and via[0].at == place:
                self._arrive(TURN_ROUND_S if at_buffer_stop else 0.0)
        if self._leave_at_s is not None:
            return self._dwell(self._leave_at_s, outlook)
        if train.unit_dwells_until_s is not None and not self._timekeeper.is_at_call:
            self._arrive_unbooked(train.unit_dwells_until_s)
        is_over = not via and place == train.run.destination
        if at_buffer_stop or (is_over and (at_mark or self._may_end_here(outlook))):
            return self._turn_or_end(self._stands_since_s, is_over, outlook)
        return False

    def _is_in(self, berth: Berth, at_mark: bool) -> bool:
        train = self._train
        if train.unit_dwells_until_s is not None:
            # Not at a platform before this one.
            return train.nose_m > 2 * berth.centre_m - berth.far_end_m
        return (at_mark or not self._is_fitted) and berth.mark_m - train.nose_m < NEAR_ENOUGH_M

    def _arrive(self, usual_dwell_s: float) -> None:
        now_s, waypoint = self._world.now_s, self.itinerary.via[0]
        dwell_s = usual_dwell_s if waypoint.dwell_s is None else waypoint.dwell_s
        least_s = (waypoint.depart_s, self._train.unit_dwells_until_s)
        self._leave_at_s = max(now_s + dwell_s, *(time_s or 0.0 for time_s in least_s))
        self._timekeeper.arrive(now_s, self._leave_at_s)

    def _arrive_unbooked(self, ready_s: float) -> None:
        train = self._train
        off_centre_m = {
            platform.id: abs(leg.line_m(platform.centre_m) - (train.nose_m + train.tail_m) / 2)
            for leg in train.legs
            for platform in self._world.layout.site.platforms
            if platform.track == leg.heading.track
        }
        if off_centre_m:
            nearest = min(off_centre_m, key=off_centre_m.__getitem__)
            self._timekeeper.arrive_unbooked(self._world.now_s, ready_s, nearest)

    def _dwell(self, leave_at_s: float, outlook: Outlook) -> bool:
        now_s, via, berth = self._world.now_s, self.itinerary.via, self._berth
        if now_s < leave_at_s:
            self.waits_until_s = leave_at_s
            was_ready, self.is_ready = self.is_ready, now_s >= leave_at_s - READY_BEFORE_S
            return self.is_ready != was_ready
        self._is_leaving_platform = berth is not None
        if berth is not None and self.itinerary.is_at_platform(via[0]):
            self._tick_off(berth.centre_m)
            return True
        via[0] = Waypoint(at=via[0].at)
        self._leave_at_s, self._berth, self.is_ready = None, None, False
        if via[0].at == outlook.end and not outlook.signals:
            self._turn_back(outlook)
        return True

    def _stops_again_by(self, signal: str) -> bool:
        """It is then given no route from that signal until it has drawn up to its next stop."""
        itinerary = self.itinerary
        return itinerary.held_at(signal, False) == signal or list(itinerary.to_next_stop()) == [
            signal
        ]

    def _may_end_here(self, outlook: Outlook) -> bool:
        """A train whose last call is just short of its destination is taken off in the platform."""
        return self._is_leaving_platform and self._is_last_before_signal(outlook)

    def _is_last_before_signal(self, outlook: Outlook) -> bool:
        """Whether it holds no more track here than the dispatcher counts on at the next signal."""
        return (
            bool(outlook.signals)
            and outlook.signals[0].line_m - self._train.nose_m <= STARTER_WITHIN_M
            and len(outlook.trail()) == 1
        )

    def _turn_or_end(self, since_s: float, is_over: bool, outlook: Outlook) -> bool:
        if self.cannot_turn:
            return False
        if self._world.now_s < since_s + TURN_ROUND_S:
            self.waits_until_s = since_s + TURN_ROUND_S
            return False
        if is_over:
            self._timekeeper.end(since_s)
            self._world.ended[self._train.id] = "arrived"
        else:
            self._turn_back(outlook)
        return True

    def _turn_back(self, outlook: Outlook) -> None:
        """A train that would have no signal ahead of it, or points before that, cannot."""
        starters = starters_from(self._world.layout, outlook.legs[-1].heading)
        self.cannot_turn = first_with_room(starters, self._train.length_m) is None
        if not self.cannot_turn:
            self._train.reverse()
            if self.itinerary.via and self.itinerary.via[0].at == outlook.end:
                self._tick_off(self._train.nose_m)
            self.itinerary.turn()

    def _tick_off(self, line_m: float) -> None:
        if self.itinerary.tick_off(line_m).is_call and self._leave_at_s is None:
            self._timekeeper.run_past(self._world.now_s)
        self._leave_at_s, self._berth, self.is_ready = None, None, False
