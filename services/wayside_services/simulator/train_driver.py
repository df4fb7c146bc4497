"""Train drivers obey signals and limits. Only when running on sight do they look for trains."""

import math

from wayside.routes.protection import Surroundings
from wayside.runtime.device import CYCLES_PER_S, Inputs, Step
from wayside.scenario.trains import first_signal, is_put_on
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.terminals.traffic import Call
from wayside_services.simulator.calling import Calling, is_at_stop_mark
from wayside_services.simulator.handling import NEAR_ENOUGH_M, STOP_SHORT_M, Handling
from wayside_services.simulator.movement import is_way_in_blocked, spans_between
from wayside_services.simulator.outlook import (
    ON_SIGHT_MPS,
    Limit,
    Outlook,
    Sighting,
    speed_past_mps,
)
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import Part, Stage, World

# How long a train driver stands after passing a signal at stop, before going on at sight.
AFTER_OVERRUN_S = 30.0
# A wheel this near a head may be covering it.
ON_THE_HEAD_M = 0.35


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
        self._handling = Handling(train.run.physics, train.consist)
        self._timekeeper = world.timekeeper(train.run)
        self._calling = Calling(world, train)
        self._top_mps = min(train.run.top_speed_mps, train.consist.top_speed_mps)
        # What the last signal commanded.
        self._commanded_mps = math.inf
        # What each signal ahead commanded when it was last off. That holds after an overrun too.
        self._shown_mps: dict[str, float] = {}
        self._on_sight = False
        self._overran = False
        # The last signal passed.
        self._passed: Sighting | None = None
        # While it stands after an overrun: when that is over.
        self._overrun_over_s: float | None = None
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
                    self._pass(_as_passed(sighting, inputs))
        stands = train.speed_mps == 0 and train.last_speed_mps == 0
        if stands:
            if self._must_draw_back(inputs):
                self._world.ended[train.id] = "waiting"
            stale |= self._stand(inputs)
        else:
            stale |= self._calling.run()
        if (
            stale
            or (changed_signals and any(s.signal in changed_signals for s in outlook.signals))
            or not outlook.points.isdisjoint(self._world.moved_points)
        ):
            self._look(inputs)
        self._work_the_controls()
        if stands:
            self._note_any_hold()

    def _pass(self, sighting: Sighting) -> None:
        speed_mps, was_held = speed_past_mps(sighting.lamp), self.train.held_by == sighting.signal
        self._overran = speed_mps == 0
        self._on_sight = self._overran or sighting.lamp.aspect == "on_sight"
        shown_mps = self._shown_mps.pop(sighting.signal, ON_SIGHT_MPS)
        self._commanded_mps = speed_mps or min(shown_mps, ON_SIGHT_MPS)
        self._overrun_over_s = self.train.held_by = None
        if not was_held:
            self._passed = sighting
        self._calling.pass_signal(sighting)

    def _stand(self, inputs: Inputs) -> bool:
        """Do what a standing train is there for. True if the outlook has changed by it."""
        if self._overran:
            return self._stand_after_overrun(inputs)
        reversals = self.train.reversals
        changed = self._calling.stand(self._outlook)
        # Once it has turned, its nose may be past a signal whose head it has yet to reach.
        for leg in self.train.legs if self.train.reversals != reversals else ():
            for signal in self._world.layout.signals_on[leg.heading]:
                behind = Sighting(signal.id, leg.line_m(signal.at_m), inputs.read(LAMP, signal.id))
                if behind.line_m < self.train.nose_m:
                    self._wait_unless_in_route(behind, inputs)
        return changed

    def _stand_after_overrun(self, inputs: Inputs) -> bool:
        if self._overrun_over_s is None:
            self._overrun_over_s = self._world.now_s + AFTER_OVERRUN_S
        if self._world.now_s < self._overrun_over_s:
            return False
        self._overran, self._overrun_over_s = False, None
        if self._passed is not None:
            self._wait_unless_in_route(self._passed, inputs)
        return True

    def _note_any_hold(self) -> None:
        train, outlook, calling = self.train, self._outlook, self._calling
        until_s = self._overrun_over_s or calling.waits_until_s
        self._timekeeper.wait_until(until_s)
        at = train.legs[-1].heading.track
        if self._overran and self._passed is not None:
            at, cause = self._passed.signal, f"it passed signal {self._passed.signal} at stop"
        elif until_s is not None:
            self._timekeeper.go_free()
            return
        elif calling.cannot_turn:
            at, cause = outlook.end or at, "it has no room to turn back"
        elif outlook.signals and (calling.waits_for_starter or is_at_stop_mark(train, outlook)):
            at, cause = outlook.signals[0].signal, f"signal {outlook.signals[0].signal} is at stop"
        elif train.manual_mps2 < 0:
            cause = "its way is obstructed"
        elif train.unit_mps2 is not None and train.unit_mps2 <= 0:
            cause = "its stop-profile unit keeps the brake on"
        else:
            cause = "it has too little tractive effort to start"
        self._timekeeper.hold(self._world.now_s, at, cause)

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

    def _look(self, inputs: Inputs) -> None:
        world, train = self._world, self.train
        reach_m = self._handling.reach_m(max(self._top_mps, train.speed_mps)) + STOP_SHORT_M
        itinerary = self._calling.itinerary
        outlook = self._outlook = Outlook(world, inputs, train, reach_m, itinerary.to_next_stop())
        self._calling.look(outlook)
        for sighting in outlook.signals:
            if shown_mps := speed_past_mps(sighting.lamp):
                self._shown_mps[sighting.signal] = shown_mps
        self._allow_for_falls(outlook)
        self._ceiling_mps = min(self._top_mps, self._commanded_mps)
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

    def _allow_for_falls(self, outlook: Outlook) -> None:
        """Those that the train can be on before it has braked from its speed, however steep."""
        train, slopes, handling = self.train, self._world.slopes, self._handling
        handling.allow_for(slopes.steepest_fall(outlook.legs, train.tail_m, math.inf))
        far_m = outlook.renew_at_m + handling.reach_m(max(self._top_mps, train.speed_mps))
        handling.allow_for(slopes.steepest_fall(outlook.legs, train.tail_m, far_m))

    def _call(self, outlook: Outlook) -> None:
        train, itinerary = self.train, self._calling.itinerary
        next_signal = outlook.signals[0].signal if outlook.signals else None
        self._world.calls[train.id] = Call(
            train=train.id,
            length_m=train.length_m,
            destination=train.run.destination,
            next_signal=next_signal,
            next_end=None if outlook.signals else outlook.end,
            via=itinerary.beyond_next_signal(),
            trail=outlook.trail(),
            held_at=itinerary.held_at(next_signal, self._calling.is_ready),
            dispatched=train.run.dispatched,
        )

    def _work_the_controls(self) -> None:
        train, handling = self.train, self._handling
        first_leg = train.legs[0]
        is_outside = train.nose_m < first_leg.start_m
        if self._overran or (is_outside and is_way_in_blocked(self._world, first_leg.heading)):
            train.manual_mps2, train.speed_command_mps = -train.consist.full_brake_mps2, 0.0
            return
        speed_mps, nose_m = train.speed_mps, train.nose_m
        rate_mps2 = (speed_mps - train.last_speed_mps) * CYCLES_PER_S
        wanted_mps2 = handling.keep_to(speed_mps, rate_mps2, self._ceiling_mps)
        allowed_mps = self._ceiling_mps
        stop_m = self._calling.stop_m(self._outlook)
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
        slope = self._world.slopes.under(self._outlook.legs, acts_at_m, train.length_m)
        train.manual_mps2 = handling.control_mps2(wanted_mps2, speed_mps, slope)
        train.speed_command_mps = allowed_mps

    def _allowed_mps(self) -> float:
        marks = (*self._ahead, (self._calling.stop_m(self._outlook) - STOP_SHORT_M, 0.0, 0.0))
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


def _as_passed(sighting: Sighting, inputs: Inputs) -> Sighting:
    """A speed that fell in the very cycle in which the nose passed still binds the train."""
    lamp = inputs.read(LAMP, sighting.signal)
    has_fallen = 0 < speed_past_mps(lamp) < speed_past_mps(sighting.lamp)
    return sighting._replace(lamp=lamp) if has_fallen else sighting
