"""Train drivers obey signals and limits. Only when running on sight do they look for trains."""

import math

from wayside.routes.berths import STOP_SHORT_M
from wayside.routes.protection import Surroundings
from wayside.runtime.device import CYCLES_PER_S, Inputs, Step
from wayside.scenario.trains import first_signal
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import LAMP, SIGHT_ASPECTS, SignalAspect
from wayside_services.simulator.calling import Calling, has_drawn_up
from wayside_services.simulator.handling import NEAR_ENOUGH_M, Handling
from wayside_services.simulator.lookout import Lookout
from wayside_services.simulator.movement import is_way_in_blocked
from wayside_services.simulator.outlook import (
    ON_SIGHT_MPS,
    Limit,
    Outlook,
    Sighting,
    shunts_past,
    speed_past_mps,
    warning_from,
)
from wayside_services.simulator.radio_call import call_of
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import Part, Stage, World

# How long a train driver stands after passing a signal at stop, before going on at sight.
AFTER_OVERRUN_S = 30.0
# A wheel this near a head may be covering it.
ON_THE_HEAD_M = 0.35
# A joiner stops short of its host, and then creeps up at this.
COUPLING_MPS = 0.5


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
        self._learn_the_train()
        self._timekeeper = world.timekeeper(train.run)
        self._calling = Calling(world, train)
        self._lookout = Lookout(world, train)
        # What the last signal commanded.
        self._commanded_mps = math.inf
        # What each signal ahead showed when it was last off. That holds after an overrun too.
        self._shown: dict[str, SignalAspect] = {}
        self._creeps = False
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
        if train.consist is not self._consist:
            self._see_new_vehicles(inputs)
            outlook, stale = self._outlook, False
        elif stale:
            self._pass_signals(inputs)
        stale |= self._lookout.watch(outlook, inputs)
        stands = train.speed_mps == 0 and train.last_speed_mps == 0
        if stands:
            if self._must_draw_back(inputs):
                self._world.ended[train.id] = "waiting"
            stale |= self._stand(inputs)
        else:
            stale |= self._calling.run()
        if (
            stale
            or (changed_signals and outlook.shows_any(changed_signals))
            or not outlook.points.isdisjoint(self._world.moved_points)
        ):
            self._look(inputs)
        self._work_the_controls()
        if stands:
            self._note_any_hold()

    def _learn_the_train(self) -> None:
        run, consist = self.train.run, self.train.consist
        self._consist, self._handling = consist, Handling(run.physics, consist)
        self._top_mps = min(run.top_speed_mps, consist.top_speed_mps)

    def _see_new_vehicles(self, inputs: Inputs) -> None:
        """Those that were coupled on in front may reach past its signal, which still holds it."""
        self._learn_the_train()
        for sighting in self._outlook.signals[:1]:
            if sighting.line_m < self.train.nose_m:
                self.train.held_by = sighting.signal
        self._look(inputs)

    def _pass_signals(self, inputs: Inputs) -> None:
        train, outlook = self.train, self._outlook
        for signal, line_m, _ in outlook.distants:
            if line_m < train.nose_m:
                train.warned_of = warning_from(
                    self._world.layout, signal, inputs.read(LAMP, signal)
                )
        for sighting in outlook.signals:
            if sighting.line_m < train.nose_m:
                self._pass(_as_passed(sighting, inputs))

    def _pass(self, sighting: Sighting) -> None:
        train, lamp = self.train, sighting.lamp
        speed_mps, was_held = speed_past_mps(lamp), train.held_by == sighting.signal
        self._overran = speed_mps == 0
        self._lookout.on_sight = self._overran or lamp.aspect in SIGHT_ASPECTS
        shown = self._shown.pop(sighting.signal, lamp)
        self._commanded_mps = speed_mps or min(speed_past_mps(shown) or math.inf, ON_SIGHT_MPS)
        train.is_shunting = shunts_past(self._world.layout.signals[sighting.signal], shown)
        if train.warned_of == sighting.signal:
            train.warned_of = None
        self._overrun_over_s = self.train.held_by = None
        if not was_held:
            self._passed = sighting
        self._calling.pass_signal(sighting)

    def _stand(self, inputs: Inputs) -> bool:
        """Do what a standing train is there for. True if the outlook has changed by it."""
        if self._overran:
            return self._stand_after_overrun(inputs)
        reversals = self.train.reversals
        changed = self._calling.stand(self._outlook, self._lookout.ahead)
        if self.train.reversals == reversals:
            return changed
        self._learn_the_train()
        self._shown.clear()
        # Once it has turned, its nose may be past a signal whose head it has yet to reach.
        for leg in self.train.legs:
            for signal in self._world.layout.signals_on[leg.heading]:
                behind = Sighting(signal.id, leg.line_m(signal.at_m), inputs.read(LAMP, signal.id))
                if behind.line_m < self.train.nose_m:
                    self._wait_unless_in_route(behind, inputs)
        return True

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
        at, ahead = train.legs[-1].heading.track, self._lookout.ahead
        if self._overran and self._passed is not None:
            at, cause = self._passed.signal, f"it passed signal {self._passed.signal} at stop"
        elif until_s is not None:
            self._timekeeper.go_free()
            return
        elif calling.delayed is not None:
            at, cause = calling.delayed
        elif calling.cannot_turn:
            at, cause = outlook.end or at, "it has no room to turn back"
        elif not train.consist.is_powered:
            cause = "none of its vehicles has traction"
        elif ahead is not None and has_drawn_up(train, ahead.near_m):
            is_to_join = calling.is_to_join(ahead)
            cause = "it waits to couple to" if is_to_join else "its way is obstructed by"
            cause += f" {ahead.train.id}"
        elif outlook.signals and (calling.waits_for_starter or has_drawn_up(train, outlook.stop_m)):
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
        if not overhangs or train.reversals or train.run.origin not in layout.entry_signals:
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
        outlook = Outlook(world, inputs, train, reach_m, itinerary.to_next_stop())
        while self._lookout.look(outlook, inputs):
            outlook = Outlook(world, inputs, train, reach_m, itinerary.to_next_stop())
        self._outlook = outlook
        self._calling.look(outlook)
        for sighting in outlook.signals:
            if speed_past_mps(sighting.lamp):
                self._shown[sighting.signal] = sighting.lamp
        self._allow_for_falls(outlook)
        self._ceiling_mps = min(self._top_mps, self._commanded_mps)
        if self._lookout.draws_up:
            shunt_mps = world.layout.settings.interlocking.shunt_speed_mps
            self._ceiling_mps = min(self._ceiling_mps, shunt_mps)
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
        world.calls[train.id] = call_of(world, train, itinerary, outlook, self._calling.is_ready)

    def _allow_for_falls(self, outlook: Outlook) -> None:
        """Those that the train can be on before it has braked from its speed, however steep."""
        train, slopes, handling = self.train, self._world.slopes, self._handling
        handling.allow_for(slopes.steepest_fall(outlook.legs, train.tail_m, math.inf))
        far_m = outlook.renew_at_m + handling.reach_m(max(self._top_mps, train.speed_mps))
        handling.allow_for(slopes.steepest_fall(outlook.legs, train.tail_m, far_m))

    def _work_the_controls(self) -> None:
        train, handling = self.train, self._handling
        first_leg = train.legs[0]
        is_outside = train.nose_m < first_leg.start_m
        is_blocked = is_outside and is_way_in_blocked(self._world, first_leg.heading)
        if self._overran or is_blocked or not train.consist.is_powered:
            train.manual_mps2, train.speed_command_mps = -train.consist.full_brake_mps2, 0.0
            return
        speed_mps, nose_m = train.speed_mps, train.nose_m
        rate_mps2 = (speed_mps - train.last_speed_mps) * CYCLES_PER_S
        stop_m = self._stop_m()
        allowed_mps = min(self._ceiling_mps, COUPLING_MPS) if self._creeps else self._ceiling_mps
        wanted_mps2 = handling.keep_to(speed_mps, rate_mps2, allowed_mps)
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

    def _stop_m(self) -> float:
        """What the train is to stop short of. A joiner that has done so creeps on into its host."""
        train, outlook, ahead = self.train, self._outlook, self._lookout.ahead
        stop_m = min(self._calling.stop_m(outlook, ahead), self._lookout.wrong_points_m(outlook))
        if ahead is None:
            self._creeps = False
            return stop_m
        has_stopped = train.speed_mps == 0 and has_drawn_up(train, ahead.near_m)
        is_wanted = ahead.train.awaits == train.id and self._calling.is_to_join(ahead)
        self._creeps = is_wanted and (self._creeps or has_stopped)
        return stop_m if self._creeps else min(stop_m, ahead.stop_m(train.nose_m))


def _as_passed(sighting: Sighting, inputs: Inputs) -> Sighting:
    """A speed that fell in the very cycle in which the nose passed still binds the train."""
    lamp = inputs.read(LAMP, sighting.signal)
    has_fallen = 0 < speed_past_mps(lamp) < speed_past_mps(sighting.lamp)
    return sighting._replace(lamp=lamp) if has_fallen else sighting
