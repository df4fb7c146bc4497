"""How trains come onto the site, and go from it."""

import heapq
from collections import deque
from functools import cached_property
from itertools import count

from wayside.errors import InputError
from wayside.files.record import Record
from wayside.logs import log
from wayside.routes.network import network_of
from wayside.runtime.device import CYCLES_PER_S, Inputs, Step
from wayside.scenario import trains
from wayside.scenario.train_checks import checked_trains
from wayside.stock.consist import Consist
from wayside.track.graph import Heading
from wayside.wire.terminals.operator import NEW_TRAIN, NewTrain
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.terminals.traffic import Call
from wayside.wire.terminals.truth import TIMEKEEPING, TRAIN_TRUTH, TrainState, TrainTruth
from wayside_services.simulator.handling import STOP_SHORT_M
from wayside_services.simulator.maintainer import ask_for_reset
from wayside_services.simulator.movement import is_way_in_blocked, sections_under
from wayside_services.simulator.outlook import speed_past_mps
from wayside_services.simulator.placement import put_on
from wayside_services.simulator.traffic import TrafficSource
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.world import Part, Stage, World

# After one train is wholly in, the next takes this long to draw up to the entry signal.
DRAW_UP_S = 5.0
REPEAT_AFTER_S = 10.0
# Routes are set one after another. A train that comes at speed would have had them set earlier,
# so it is given this long for those beyond the first, and the time that their points take.
SETTING_S = 1.0


class Admission(Part):
    """Trains queue at their origin in the order that they are due, and only the first calls in."""

    stage = Stage.ADMISSION

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._order = count()
        self._timetable: list[tuple[float, int, trains.TrainRun]] = []
        self._queues: dict[str, deque[trains.TrainRun]] = {}
        # The train that is coming in at each open end, and when the next can follow it.
        self._entering: dict[str, Train] = {}
        self._free_at_s: dict[str, float] = {}
        self._unfinished: set[str] = set()
        # Trains that drew back out of the site, and so start again from rest.
        self._drawn_back: set[str] = set()
        # When the entry signal came off for the first train at each open end.
        self._off_since_s: dict[str, float] = {}
        self._points_moved_s = 0.0
        self._queues_changed = False
        self._booked: set[str] = set()
        self._names = (f"T{number}" for number in count(1))
        self._book_the_scenario()

    @property
    def finished(self) -> bool:
        return not self._unfinished

    def tick(self, inputs: Inputs, step: Step) -> None:
        world = self.world
        for name, state in world.ended.items():
            if state == "waiting":
                self._draw_back(world.trains.pop(name), step)
            else:
                self._take_away(world.trains.pop(name), state, step)
        world.ended.clear()
        for _, asked in inputs.changes(NEW_TRAIN):
            self._book_extra(asked)
        while self._timetable and self._timetable[0][0] <= world.now_s:
            self._offer(heapq.heappop(self._timetable)[2], step)
        for origin, train in list(self._entering.items()):
            if train.distance_m > train.length_m + STOP_SHORT_M:
                del self._entering[origin]
                self._free_at_s[origin] = world.now_s + DRAW_UP_S
        if self._off_since_s and None in world.lies.values():
            self._points_moved_s = world.now_s
        for origin in list(self._queues):
            self._serve(origin, inputs)
        if self._queues_changed or world.cycle % CYCLES_PER_S == 0:
            self._queues_changed = False
            self._note_the_queues()

    def _note_the_queues(self) -> None:
        world = self.world
        world.queues = {}
        for origin, queue in self._queues.items():
            signal = trains.first_signal(queue[0], world.layout)
            if behind := tuple(run.id for run in queue if run.id not in world.calls):
                world.queues[signal] = behind
            for run in queue:
                if run.id not in world.calls:
                    cause = f"it is behind another train at {origin}"
                elif trains.is_put_on(run, world.layout):
                    cause = f"the track behind signal {signal} is not ready for it"
                else:
                    cause = f"signal {signal} is at stop"
                world.timekeeper(run).hold(world.now_s, signal, cause)

    def _book_the_scenario(self) -> None:
        scenario, layout = self.world.scenario, self.world.layout
        runs = list(scenario.trains)
        self._booked = {run.id for run in runs}
        for run in runs:
            self.world.timekeeper(run)
        fitted = [unit for unit in layout.site.onboard if unit.id not in self._booked]
        for index in range(scenario.traffic.trains if scenario.traffic else 0):
            if index < len(fitted):
                runs.append(self._traffic.draw(fitted[index].id, fitted[index].cars))
            else:
                runs.append(self._traffic.draw(self._fresh_name()))
            self._booked.add(runs[-1].id)
        for run in runs:
            self._book(run, run.at_s)

    @cached_property
    def _traffic(self) -> TrafficSource:
        return TrafficSource(self.world.layout, self.world.seed_for("traffic"))

    def _fresh_name(self) -> str:
        taken = self._booked | self._unfinished | {u.id for u in self.world.layout.site.onboard}
        return next(name for name in self._names if name not in taken)

    def _book(self, run: trains.TrainRun, due_s: float) -> None:
        self._unfinished.add(run.id)
        heapq.heappush(self._timetable, (due_s, next(self._order), run))

    def _book_extra(self, asked: NewTrain) -> None:
        layout = self.world.layout
        name = asked.id or self._fresh_name()
        cars = next((unit.cars for unit in layout.site.onboard if unit.id == name), asked.cars)
        try:
            if name in self._unfinished:
                raise InputError(f"train {name!r} has not finished its journey")
            if asked.origin and asked.destination:
                ends = {"from": asked.origin, "to": asked.destination}
                given = {"id": name, "cars": cars, "dispatched": asked.dispatched}
                run = trains.TrainRun.model_validate(given | ends)
            else:
                run = self._traffic.draw(name, cars, asked.origin, asked.destination)
            (run,) = checked_trains([run], layout)
        except (InputError, ValueError) as error:
            reason = getattr(error, "cause", str(error))
            log.warning("new train refused", train=name, reason=reason)
            return
        self._book(run, self.world.now_s)

    def _offer(self, run: trains.TrainRun, step: Step) -> None:
        self._queues.setdefault(run.origin, deque()).append(run)
        self._queues_changed = True
        consist = trains.consist_of(run, self.world.layout)
        step.set(TRAIN_TRUTH, run.id, _truth_off_the_site(consist, self.world.now_s))

    def _serve(self, origin: str, inputs: Inputs) -> None:
        world, queue = self.world, self._queues[origin]
        if origin in self._entering or world.now_s < self._free_at_s.get(origin, 0.0):
            return
        run = queue[0]
        if run.id not in world.calls:
            world.calls[run.id] = self._first_call(run)
            self._queues_changed = True
        if trains.is_put_on(run, world.layout):
            train = put_on(world, run, inputs)
        else:
            train = self._let_in(run, inputs)
        if train is not None:
            world.trains[run.id] = self._entering[origin] = train
            world.timekeeper(run).start(world.now_s)
            queue.popleft()
            if not queue:
                del self._queues[origin]

    def _first_call(self, run: trains.TrainRun) -> Call:
        layout = self.world.layout
        via = trains.waypoints_of(run, layout)
        # It must have its first route to be put on at all.
        stops = (one.at for one in via[trains.is_put_on(run, layout) :] if one.timed)
        return Call(
            train=run.id,
            length_m=trains.consist_of(run, layout).length_m,
            destination=run.destination,
            next_signal=trains.first_signal(run, layout),
            via=tuple(waypoint.at for waypoint in via),
            waiting=True,
            held_at=next(stops, None),
            dispatched=run.dispatched,
        )

    def _let_in(self, run: trains.TrainRun, inputs: Inputs) -> Train | None:
        layout = self.world.layout
        signal = layout.signals[trains.first_signal(run, layout)]
        inward = Heading(signal.track, signal.direction)
        lamp, now_s = inputs.read(LAMP, signal.id), self.world.now_s
        if speed_past_mps(lamp) == 0 or is_way_in_blocked(self.world, inward):
            self._off_since_s.pop(run.origin, None)
            return None
        entry_mps = min(run.entry_speed_mps, layout.speeds_along(inward)[0][2])
        is_checked = lamp.aspect == "caution" or speed_past_mps(lamp) < entry_mps
        off_s = self._off_since_s.setdefault(run.origin, now_s)
        thrown_s = off_s + SETTING_S + layout.settings.interlocking.point_throw_s
        is_setting = now_s < max(off_s, min(self._points_moved_s, thrown_s)) + SETTING_S
        if run.dispatched and entry_mps and is_checked and is_setting and self._may_rise(signal.id):
            return None
        del self._off_since_s[run.origin]
        length_m = layout.graph.tracks[signal.track].length_m
        leg = Leg(inward, 0.0, length_m)
        train = self.world.new_train(run, leg, -STOP_SHORT_M)
        if run.id in self._drawn_back:
            self._drawn_back.remove(run.id)
            train.speed_mps = train.last_speed_mps = 0.0
        return train

    def _may_rise(self, entry_signal: str) -> bool:
        """Whether a signal beyond this one can clear for a train that is still outside."""
        layout = self.world.layout
        routes = (link.route for link in network_of(layout).links_from[entry_signal])
        return any(not (one.to_end or layout.signals[one.exit].needs_vehicle) for one in routes)

    def _draw_back(self, train: Train, step: Step) -> None:
        del self.world.calls[train.id], self._entering[train.run.origin]
        self._drawn_back.add(train.id)
        self._queues.setdefault(train.run.origin, deque()).appendleft(train.run)
        self._queues_changed = True
        step.set(TRAIN_TRUTH, train.id, _truth_off_the_site(train.consist, self.world.now_s))

    def _take_away(self, train: Train, state: TrainState, step: Step) -> None:
        world = self.world
        world.calls.pop(train.id, None)
        self._unfinished.discard(train.id)
        if self._entering.get(train.run.origin) is train:
            del self._entering[train.run.origin]
        ask_for_reset(world, sections_under(world, train))
        ended = {"state": state, "distance_m": train.distance_m, "moving_s": train.moving_s}
        truth = _truth_off_the_site(train.consist, world.now_s).model_copy(update=ended)
        step.set(TRAIN_TRUTH, train.id, truth)
        timekeeper = world.timekeepers.pop(train.id)
        if timekeeper.record.ended_s is None:
            timekeeper.end(world.now_s)
        step.set(TIMEKEEPING, train.id, timekeeper.record_at(world.now_s))
        if world.scenario.repeat and train.id in self._booked:
            due_s = world.now_s + REPEAT_AFTER_S
            self._book(_later(train.run, due_s), due_s)


def _truth_off_the_site(consist: Consist, now_s: float) -> TrainTruth:
    length_m = 0.0 if consist.is_plain else consist.length_m
    return TrainTruth(time_s=now_s, cars=len(consist.vehicles), length_m=length_m)


def _later(run: trains.TrainRun, due_s: float) -> trains.TrainRun:
    """The same journey, with its whole timetable moved on."""

    def moved(entry: Record, *keys: str) -> dict[str, float]:
        times_s = ((key, getattr(entry, key)) for key in keys)
        return {key: time_s + due_s - run.at_s for key, time_s in times_s if time_s is not None}

    via = tuple(
        stop.model_copy(update=moved(stop, "arrive_s", "depart_s", "pass_s")) for stop in run.via
    )
    return run.model_copy(update={**moved(run, "arrive_s"), "at_s": due_s, "via": via})
