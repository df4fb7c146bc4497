"""A train's calls: stopping for its timetable, turning back, and the end of its journey."""

import math

from wayside.routes.berths import STOP_SHORT_M, Berth
from wayside.routes.network import network_of
from wayside.routes.platforms import STARTER_WITHIN_M
from wayside.scenario.trains import Waypoint, fitted_cars, joins
from wayside_services.simulator.handling import NEAR_ENOUGH_M
from wayside_services.simulator.itinerary import Itinerary
from wayside_services.simulator.lookout import Vehicles
from wayside_services.simulator.moves import (
    TURN_ROUND_S,
    Moves,
    signal_if_turned,
    starter_from_buffer_stop,
    work_s,
)
from wayside_services.simulator.outlook import Outlook, Sighting
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import World

# A train driver asks for the route this long before the timetable lets the train leave.
READY_BEFORE_S = 10.0


def has_drawn_up(train: Train, line_m: float) -> bool:
    """Whether it is as near as it goes to a signal, buffer stop or vehicle there."""
    return line_m - train.nose_m < STOP_SHORT_M + NEAR_ENOUGH_M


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
        self._host = train.run.destination if joins(train.run, world.layout) else None
        self._moves = Moves(world, train, self.itinerary.via)
        # A portion is at the place where it was detached, wherever in the train it was.
        self._starts_at = train.detached_at
        # It has turned ahead of its time, or is a portion that is booked to start later.
        self._stays_until_s = train.run.at_s if train.detached_from else 0.0
        # Its call, turn or detaching is over, and it has yet to move.
        self._is_leaving = bool(train.detached_from)
        # It is then kept there by the signal ahead.
        self.waits_for_starter = False
        self._turns_at_s: float | None = None
        self.cannot_turn = False
        # While a detach or an attach is overdue: the place, and why.
        self.delayed: tuple[str, str] | None = None
        # While it is right for it to stand: until when.
        self.waits_until_s: float | None = None

    def look(self, outlook: Outlook) -> None:
        self.itinerary.look(outlook)
        self.waits_for_starter = (
            self._is_leaving
            and (self._is_last_before_signal(outlook) or self._may_have_company(outlook))
            and outlook.stop_m == outlook.signals[0].line_m
            and outlook.signals[0].lamp.aspect == "stop"
            and not self._stops_again_by(outlook.signals[0].signal)
        )

    def is_to_join(self, ahead: Vehicles | None) -> bool:
        """Whether these are its host, and it has nothing to do first."""
        is_host = ahead is not None and ahead.train.id == self._host
        return is_host and not self.itinerary.has_stops_left

    def stop_m(self, outlook: Outlook, ahead: Vehicles | None = None) -> float:
        """What the train is to stop short of, other than vehicles."""
        berth = self.itinerary.berth
        is_at_stop = self._leave_at_s is not None or self._world.now_s < self._stays_until_s
        if is_at_stop or (self.waits_for_starter and not self.is_to_join(ahead)):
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
            self._is_leaving = False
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

    def stand(self, outlook: Outlook, ahead: Vehicles | None) -> bool:
        now_s, train, via = self._world.now_s, self._train, self.itinerary.via
        if self._stands_since_s is None:
            self._stands_since_s = now_s
        self.waits_until_s, self.delayed = train.unit_dwells_until_s, None
        place = outlook.signals[0].signal if outlook.signals else outlook.end
        if not (ahead and ahead.train.speed_mps == 0 and has_drawn_up(train, ahead.near_m)):
            ahead = None
        at_mark = has_drawn_up(train, outlook.stop_m) or self._is_kept_short(outlook, ahead)
        at_buffer_stop = at_mark and not outlook.signals and not self.is_to_join(ahead)
        if self._leave_at_s is None and via and via[0].timed:
            berth = self.itinerary.berth
            if via[0].at == self._starts_at or (berth and self._is_in(berth, at_mark, ahead)):
                self._berth = berth
                self._arrive(0.0)
            elif at_mark and via[0].at == place:
                self._arrive(TURN_ROUND_S if at_buffer_stop else 0.0)
        self._starts_at = ""
        if self._leave_at_s is None and now_s < self._stays_until_s:
            self.waits_until_s = self._stays_until_s
            return False
        if self._leave_at_s is not None:
            return self._dwell(self._leave_at_s, outlook)
        if train.unit_dwells_until_s is not None and not self._timekeeper.is_at_call:
            self._arrive_unbooked(train.unit_dwells_until_s)
        is_over = not via and place == train.run.destination
        if at_buffer_stop or (is_over and (at_mark or self._may_end_here(outlook))):
            return self._turn_or_end(self._stands_since_s, is_over, outlook)
        return False

    def _is_kept_short(self, outlook: Outlook, ahead: Vehicles | None) -> bool:
        """By standing vehicles, in the section before its signal or buffer stop."""
        if ahead is None or not ahead.near_m < outlook.block_ends_m == outlook.stop_m < math.inf:
            return False
        return outlook.is_in_last_section()

    def _is_in(self, berth: Berth, at_mark: bool, ahead: Vehicles | None) -> bool:
        train = self._train
        # Not at a platform before this one.
        is_alongside = train.nose_m > 2 * berth.centre_m - berth.far_end_m
        if train.unit_dwells_until_s is not None:
            return is_alongside
        if is_alongside and (ahead is not None or self._starts_at):
            return True
        if ahead is not None and ahead.train.awaits == train.id:
            # Its host fills the platform.
            return ahead.near_m + ahead.train.length_m > 2 * berth.centre_m - berth.far_end_m
        return (at_mark or not self._is_fitted) and berth.mark_m - train.nose_m < NEAR_ENOUGH_M

    def _arrive(self, usual_dwell_s: float) -> None:
        now_s, waypoint = self._world.now_s, self.itinerary.via[0]
        dwell_s = usual_dwell_s if waypoint.dwell_s is None else waypoint.dwell_s
        dwell_s, self._moves.free_at_s = max(dwell_s, work_s(waypoint)), now_s
        least_s = (waypoint.depart_s, self._train.unit_dwells_until_s, self._stays_until_s)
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
        if self._moves.are_pending:
            return self._make_moves(leave_at_s)
        if via[0].turn:
            return self._turn_in_place(leave_at_s, outlook)
        if now_s < leave_at_s:
            self.waits_until_s = leave_at_s
            signal = outlook.signals[0].signal if outlook.signals else None
            was_ready, self.is_ready = self.is_ready, now_s >= self._ready_s(leave_at_s, signal)
            return self.is_ready != was_ready
        is_at_platform = self.itinerary.is_at_platform(via[0])
        self._is_leaving = is_at_platform or berth is not None
        if is_at_platform:
            self._tick_off(self._train.nose_m if berth is None else berth.centre_m)
            return True
        via[0] = Waypoint(at=via[0].at)
        self._leave_at_s, self._berth, self.is_ready = None, None, False
        if via[0].at == outlook.end and not outlook.signals:
            self._turn_back(outlook)
        return True

    def _make_moves(self, leave_at_s: float) -> bool:
        moves, via = self._moves, self.itinerary.via
        if moves.work():
            self._leave_at_s = max(leave_at_s, moves.free_at_s + work_s(via[0]))
            self.waits_until_s = self._leave_at_s
            return True
        if self._world.now_s < (due_s := moves.due_s(leave_at_s)):
            self.waits_until_s = due_s
        else:
            self.delayed = via[0].at, moves.why_late()
        return False

    def _turn_in_place(self, leave_at_s: float, outlook: Outlook) -> bool:
        """It turns a little before its time, so as to call for its route from the other end."""
        world, train = self._world, self._train
        if self._turns_at_s is None:
            signal = signal_if_turned(world, train, outlook)
            self.cannot_turn = signal is None
            earliest_s = self._moves.free_at_s + TURN_ROUND_S
            self._turns_at_s = max(earliest_s, self._ready_s(leave_at_s, signal))
        if self.cannot_turn:
            return False
        self.waits_until_s = leave_at_s
        if world.now_s < self._turns_at_s:
            return False
        train.reverse()
        self._tick_off(train.nose_m)
        self.itinerary.turn()
        self._turns_at_s, self._stays_until_s, self._is_leaving = None, leave_at_s, True
        return True

    def _ready_s(self, leave_at_s: float, signal: str | None) -> float:
        """When to ask for the route from a signal, which may have a road to close first."""
        return leave_at_s - READY_BEFORE_S - network_of(self._world.layout).closing_s(signal)

    def _stops_again_by(self, signal: str) -> bool:
        """It is then given no route from that signal until it has drawn up to its next stop."""
        itinerary = self.itinerary
        return itinerary.held_at(signal, False) == signal or list(itinerary.to_next_stop()) == [
            signal
        ]

    def _may_end_here(self, outlook: Outlook) -> bool:
        """A train whose last call is just short of its destination is taken off in the platform."""
        is_in_platform = self._is_leaving and self._is_last_before_signal(outlook)
        return is_in_platform or not self._train.consist.is_powered

    def _is_last_before_signal(self, outlook: Outlook) -> bool:
        """Whether it holds no more track here than the dispatcher counts on at the next signal."""
        return (
            bool(outlook.signals)
            and outlook.signals[0].line_m - self._train.nose_m <= STARTER_WITHIN_M
            and len(outlook.trail()) == 1
        )

    def _may_have_company(self, outlook: Outlook) -> bool:
        """Another train may be let into its section, and counts on the room that it has left."""
        shared = self._world.shared_sections
        trail = outlook.trail() if shared and outlook.signals else ()
        return len(trail) == 1 and trail[0][0] in shared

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
        self.cannot_turn = starter_from_buffer_stop(self._world, self._train, outlook) is None
        if not self.cannot_turn:
            self._train.reverse()
            if self.itinerary.via and self.itinerary.via[0].at == outlook.end:
                self._tick_off(self._train.nose_m)
            self.itinerary.turn()

    def _tick_off(self, line_m: float) -> None:
        if self.itinerary.tick_off(line_m).is_call and self._leave_at_s is None:
            self._timekeeper.run_past(self._world.now_s)
        self._leave_at_s, self._berth, self.is_ready = None, None, False
