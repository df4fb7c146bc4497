"""Train drivers obey signals and limits. Only when running on sight do they look for trains."""

import math
from collections import deque

from wayside.routes.network import first_with_room, starters_from
from wayside.routes.protection import Surroundings
from wayside.runtime.device import CYCLES_PER_S, Inputs, Step
from wayside.scenario.trains import Waypoint, first_signal, is_put_on, waypoints_of
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.terminals.traffic import Call
from wayside_services.simulator.dynamics import FULL_BRAKE_MPS2
from wayside_services.simulator.handling import NEAR_ENOUGH_M, Handling
from wayside_services.simulator.movement import is_way_in_blocked, slope_under, spans_between
from wayside_services.simulator.outlook import (
    ON_SIGHT_MPS,
    Limit,
    Outlook,
    Sighting,
    speed_past_mps,
)
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import Part, Stage, World

# Train drivers aim to stop this far before a signal, a buffer stop, or whatever they see on sight.
STOP_SHORT_M = 5.0
# How long it takes to change ends, or to be taken off the track.
TURN_ROUND_S = 20.0
# How long a train driver stands after passing a signal at stop, before going on at sight.
AFTER_OVERRUN_S = 30.0
# A wheel this near a head may be covering it.
ON_THE_HEAD_M = 0.35
# A train driver asks for the route this long before the timetable lets the train leave.
READY_BEFORE_S = 10.0


class TrainDrivers(Part):
    """Keeps a `TrainDriver` for each train on the site."""

    stage = Stage.DRIVING

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._train_drivers: dict[Train, TrainDriver] = {}

    def tick(self, inputs: Inputs, step: Step) -> None:
        changed = {signal for signal, _ in inputs.changes(LAMP)}
        known, self._train_drivers = self._train_drivers, {}
        for train in self.world.trains.values():
            self._train_drivers[train] = known.get(train) or TrainDriver(self.world, train, inputs)
            self._train_drivers[train].drive(inputs, changed)


class TrainDriver:
    """Sees every signal within braking reach, as with cab signalling."""

    def __init__(self, world: World, train: Train, inputs: Inputs) -> None:
        self._world = world
        self.train = train
        self._handling = Handling(train.run.physics)
        self._via = deque(waypoints_of(train.run, world.layout))
        # What the last signal commanded.
        self._commanded_mps = math.inf
        # What each signal ahead commanded when it was last off. That holds after an overrun too.
        self._shown_mps: dict[str, float] = {}
        self._on_sight = False
        self._overran = False
        # The last signal passed.
        self._passed: Sighting | None = None
        # While the train stands for a timetable, a turn or an overrun: when that is over.
        self._leave_at_s: float | None = None
        self._ready = False
        self._ceiling_mps = 0.0
        self._ahead: list[Limit] = []
        self._look(inputs)
        if train.distance_m == 0:
            # It has come up to the site under the same rules as it will obey on it.
            train.speed_mps = train.last_speed_mps = min(train.speed_mps, self._allowed_mps())

    def drive(self, inputs: Inputs, changed_signals: set[str]) -> None:
        train, outlook = self.train, self._outlook
        stale = train.nose_m > outlook.renew_at_m
        if stale:
            for sighting in outlook.signals:
                if sighting.line_m < train.nose_m:
                    self._pass(sighting)
        if train.speed_mps == 0 and train.last_speed_mps == 0:
            if self._must_draw_back(inputs):
                self._world.ended[train.id] = "waiting"
            stale |= self._stand(inputs)
        if (
            stale
            or (changed_signals and any(s.signal in changed_signals for s in outlook.signals))
            or not outlook.points.isdisjoint(self._world.moved_points)
        ):
            self._look(inputs)
        self._work_the_controls()

    def _pass(self, sighting: Sighting) -> None:
        speed_mps, was_held = speed_past_mps(sighting.lamp), self.train.held_by == sighting.signal
        self._overran = speed_mps == 0
        self._on_sight = self._overran or sighting.lamp.aspect == "on_sight"
        shown_mps = self._shown_mps.pop(sighting.signal, ON_SIGHT_MPS)
        self._commanded_mps = speed_mps or min(shown_mps, ON_SIGHT_MPS)
        self._leave_at_s = self.train.held_by = None
        if not was_held:
            self._passed = sighting
        self._tick_off(sighting.signal)

    def _tick_off(self, place: str) -> None:
        if self._via and self._via[0].at == place:
            self._via.popleft()
            self._ready = False

    def _stand(self, inputs: Inputs) -> bool:
        """Do what a standing train is there for. True if the outlook has changed by it."""
        now_s, outlook = self._world.now_s, self._outlook
        at_mark = outlook.stop_m - self.train.nose_m < STOP_SHORT_M + NEAR_ENOUGH_M
        place = outlook.signals[0].signal if outlook.signals else outlook.end
        at_buffer_stop = at_mark and not outlook.signals
        booked = at_mark and list(self._to_next_stop()) == [place]
        if not (self._overran or at_buffer_stop or booked):
            return False
        if self._leave_at_s is None:
            self._leave_at_s = self._departure_s(place, at_buffer_stop)
        if now_s < self._leave_at_s:
            if self._via and not self._ready and now_s >= self._leave_at_s - READY_BEFORE_S:
                self._ready = booked
                return booked
            return False
        self._leave_at_s = None
        if self._overran:
            self._overran = False
            if self._passed is not None:
                self._wait_unless_in_route(self._passed, inputs)
        elif not self._via and place == self.train.run.destination:
            self._world.ended[self.train.id] = "arrived"
        elif at_buffer_stop:
            self._turn_back(place or "", inputs)
        else:
            self._via[0], self._ready = Waypoint(at=self._via[0].at), False
        return True

    def _wait_unless_in_route(self, passed: Sighting, inputs: Inputs) -> None:
        """Until its first axle has reached the signal's head, nothing holds the track ahead."""
        head_m = passed.line_m + Surroundings(self._world.layout).setback_m(passed.signal)
        if self._is_short_of(passed.signal, head_m, inputs):
            self._passed, self.train.held_by = passed, passed.signal

    def _must_draw_back(self, inputs: Inputs) -> bool:
        """Nothing detects a nose that is over an open end, so a train could be sent out into it."""
        train, layout = self.train, self._world.layout
        overhangs = 0 < train.nose_m <= train.axle_offsets_m[0]
        if not overhangs or train.reversals or is_put_on(train.run, layout):
            return False
        signal = first_signal(train.run, layout)
        is_at_stop = speed_past_mps(inputs.read(LAMP, signal)) == 0
        return is_at_stop and self._is_short_of(signal, 0.0, inputs)

    def _is_short_of(self, signal: str, head_m: float, inputs: Inputs) -> bool:
        """Whether the first axle has yet to reach a signal's head, which is at `head_m`."""
        layout = self._world.layout
        head, heading = layout.signal_heads[signal]
        short_m = head_m - (self.train.nose_m - self.train.axle_offsets_m[0])
        section = layout.sections.beyond(head.id, heading)
        seen = section is not None and not inputs.read(SECTION, section.id).clear
        return short_m >= (ON_THE_HEAD_M if seen else 0.0)

    def _departure_s(self, place: str | None, at_buffer_stop: bool) -> float:
        now_s = self._world.now_s
        if self._overran:
            return now_s + AFTER_OVERRUN_S
        if not self._via or self._via[0].at != place:
            return now_s + TURN_ROUND_S
        waypoint = self._via[0]
        usual_s = TURN_ROUND_S if at_buffer_stop else 0.0
        dwell_s = usual_s if waypoint.dwell_s is None else waypoint.dwell_s
        return max(now_s + dwell_s, waypoint.depart_s or 0.0)

    def _turn_back(self, end: str, inputs: Inputs) -> None:
        """A train that would have no signal ahead of it, or points before that, cannot."""
        starters = starters_from(self._world.layout, self._outlook.legs[-1].heading)
        if first_with_room(starters, self.train.length_m) is None:
            self._leave_at_s = math.inf
            return
        self.train.reverse()
        self._tick_off(end)
        # Its nose may now be past a signal whose head it has yet to reach.
        for leg in self.train.legs:
            for signal in self._world.layout.signals_on[leg.heading]:
                behind = Sighting(signal.id, leg.line_m(signal.at_m), inputs.read(LAMP, signal.id))
                if behind.line_m < self.train.nose_m:
                    self._wait_unless_in_route(behind, inputs)

    def _to_next_stop(self) -> deque[str]:
        """The waypoints up to the first where the train must stop even at a clear signal."""
        places: deque[str] = deque()
        for waypoint in self._via:
            places.append(waypoint.at)
            if waypoint.timed:
                return places
        destination = self.train.run.destination
        if destination in self._world.layout.graph.ends:
            return deque()
        return deque([*places, destination])

    def _look(self, inputs: Inputs) -> None:
        world, train = self._world, self.train
        top_mps = max(train.run.top_speed_mps, train.speed_mps)
        reach_m = self._handling.reach_m(top_mps) + STOP_SHORT_M
        outlook = self._outlook = Outlook(world, inputs, train, reach_m, self._to_next_stop())
        for sighting in outlook.signals:
            if shown_mps := speed_past_mps(sighting.lamp):
                self._shown_mps[sighting.signal] = shown_mps
        self._handling.allow_for(outlook.steepest_fall)
        self._ceiling_mps = min(train.run.top_speed_mps, self._commanded_mps)
        self._ahead = []
        for limit in sorted(outlook.limits):
            if limit.from_m >= train.nose_m:
                outlook.renew_at_m = min(outlook.renew_at_m, limit.from_m)
                lowest_mps = self._ahead[-1].speed_mps if self._ahead else math.inf
                if limit.speed_mps < lowest_mps:
                    self._ahead.append(limit)
            elif limit.to_m >= train.nose_m:
                outlook.renew_at_m = min(outlook.renew_at_m, limit.to_m)
                self._ceiling_mps = min(self._ceiling_mps, limit.speed_mps)
        if train.nose_m <= train.legs[0].start_m:
            self._ceiling_mps = min(self._ceiling_mps, outlook.limits[0].speed_mps)
        self._ahead = [limit for limit in self._ahead if limit.speed_mps < self._ceiling_mps]
        self._call(outlook)

    def _call(self, outlook: Outlook) -> None:
        train = self.train
        self._world.calls[train.id] = Call(
            train=train.id,
            length_m=train.length_m,
            destination=train.run.destination,
            next_signal=outlook.signals[0].signal if outlook.signals else None,
            next_end=None if outlook.signals else outlook.end,
            via=tuple(waypoint.at for waypoint in self._via),
            trail=outlook.trail(),
            held_at=None if self._ready else next((w.at for w in self._via if w.timed), None),
            dispatched=train.run.dispatched,
        )

    def _work_the_controls(self) -> None:
        train, handling = self.train, self._handling
        first_leg = train.legs[0]
        is_outside = train.nose_m < first_leg.start_m
        if self._overran or (is_outside and is_way_in_blocked(self._world, first_leg.heading)):
            train.manual_mps2, train.speed_command_mps = -FULL_BRAKE_MPS2, 0.0
            return
        speed_mps, nose_m = train.speed_mps, train.nose_m
        rate_mps2 = (speed_mps - train.last_speed_mps) * CYCLES_PER_S
        wanted_mps2 = handling.keep_to(speed_mps, rate_mps2, self._ceiling_mps)
        allowed_mps = self._ceiling_mps
        stop_m = self._outlook.stop_m
        if self._on_sight:
            stop_m = min(stop_m, self._obstacle_m())
        reach_m = handling.reach_m(speed_mps if speed_mps > allowed_mps else allowed_mps)
        for from_m, _, limit_mps in (*self._ahead, (stop_m - STOP_SHORT_M, 0.0, 0.0)):
            distance_m = from_m - nose_m
            if distance_m < reach_m:
                needed_mps2 = handling.approach(speed_mps, rate_mps2, distance_m, limit_mps)
                wanted_mps2 = min(wanted_mps2, needed_mps2)
                allowed_mps = min(allowed_mps, handling.allowed_mps(distance_m, limit_mps))
        if speed_mps == 0 and stop_m - nose_m < STOP_SHORT_M + NEAR_ENOUGH_M:
            allowed_mps = 0.0
        # What is asked now acts on the gradient that the train will by then be on.
        acts_at_m = nose_m + speed_mps * handling.delay_s
        slope = slope_under(self._world.layout, self._outlook.graded, acts_at_m, train.length_m)
        train.manual_mps2 = handling.control_mps2(wanted_mps2, speed_mps, slope)
        train.speed_command_mps = allowed_mps

    def _allowed_mps(self) -> float:
        marks = (*self._ahead, (self._outlook.stop_m - STOP_SHORT_M, 0.0, 0.0))
        ahead_mps = (self._handling.allowed_mps(m[0] - self.train.nose_m, m[2]) for m in marks)
        return min(self._ceiling_mps, *ahead_mps)

    def _obstacle_m(self) -> float:
        """Where the nearest vehicle, or points that lie wrongly, are on the train's line."""
        train, outlook = self.train, self._outlook
        nearest_m = outlook.wrong_points_m if outlook.wrong_points_m >= train.nose_m else math.inf
        for other in self._world.trains.values():
            if other is train:
                continue
            for heading, from_m, to_m in spans_between(other.legs, other.tail_m, other.nose_m):
                for leg in outlook.legs:
                    if leg.heading.track == heading.track:
                        near_m, far_m = sorted((leg.line_m(from_m), leg.line_m(to_m)))
                        if far_m > train.nose_m:
                            nearest_m = min(nearest_m, near_m)
        return nearest_m
