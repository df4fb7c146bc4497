"""How trains come onto the site, and go from it."""

import heapq
from collections import deque
from functools import cached_property
from itertools import count

from wayside.errors import InputError
from wayside.logs import log
from wayside.runtime.device import Inputs, Step
from wayside.scenario import trains
from wayside.scenario.train_checks import checked_trains
from wayside.track.graph import Heading
from wayside.track.vehicles import CAR_LENGTH_M
from wayside.wire.terminal import SITE
from wayside.wire.terminals.operator import NEW_TRAIN, NewTrain
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.terminals.traffic import RADIO, Call, Radio
from wayside.wire.terminals.truth import TRAIN_TRUTH, TrainState, TrainTruth
from wayside_services.simulator.maintainer import ask_for_reset
from wayside_services.simulator.movement import is_way_in_blocked, sections_under
from wayside_services.simulator.outlook import speed_past_mps
from wayside_services.simulator.placement import put_on
from wayside_services.simulator.traffic import TrafficSource
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.train_driver import STOP_SHORT_M
from wayside_services.simulator.world import Part, Stage, World

# After one train is wholly in, the next takes this long to draw up to the entry signal.
DRAW_UP_S = 5.0
REPEAT_AFTER_S = 10.0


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
        for origin in list(self._queues):
            self._serve(origin, inputs)

    def _book_the_scenario(self) -> None:
        scenario, layout = self.world.scenario, self.world.layout
        runs = list(scenario.trains)
        self._booked = {run.id for run in runs}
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
        cars = trains.cars_of(run, self.world.layout)
        step.set(TRAIN_TRUTH, run.id, TrainTruth(time_s=self.world.now_s, cars=cars))

    def _serve(self, origin: str, inputs: Inputs) -> None:
        world, queue = self.world, self._queues[origin]
        if origin in self._entering or world.now_s < self._free_at_s.get(origin, 0.0):
            return
        run = queue[0]
        if run.id not in world.calls:
            world.calls[run.id] = self._first_call(run)
        if trains.is_put_on(run, world.layout):
            train = put_on(world, run, inputs)
        else:
            train = self._let_in(run, inputs)
        if train is not None:
            world.trains[run.id] = self._entering[origin] = train
            queue.popleft()
            if not queue:
                del self._queues[origin]

    def _first_call(self, run: trains.TrainRun) -> Call:
        layout = self.world.layout
        return Call(
            train=run.id,
            length_m=trains.cars_of(run, layout) * CAR_LENGTH_M,
            destination=run.destination,
            next_signal=trains.first_signal(run, layout),
            via=tuple(waypoint.at for waypoint in trains.waypoints_of(run, layout)),
            waiting=True,
            dispatched=run.dispatched,
        )

    def _let_in(self, run: trains.TrainRun, inputs: Inputs) -> Train | None:
        layout = self.world.layout
        signal = layout.signals[trains.first_signal(run, layout)]
        inward = Heading(signal.track, signal.direction)
        is_at_stop = speed_past_mps(inputs.read(LAMP, signal.id)) == 0
        if is_at_stop or is_way_in_blocked(self.world, inward):
            return None
        length_m = layout.graph.tracks[signal.track].length_m
        leg = Leg(inward, 0.0, length_m)
        train = self.world.new_train(run, leg, -STOP_SHORT_M)
        if run.id in self._drawn_back:
            self._drawn_back.remove(run.id)
            train.speed_mps = train.last_speed_mps = 0.0
        return train

    def _draw_back(self, train: Train, step: Step) -> None:
        del self.world.calls[train.id], self._entering[train.run.origin]
        self._drawn_back.add(train.id)
        self._queues.setdefault(train.run.origin, deque()).appendleft(train.run)
        step.set(TRAIN_TRUTH, train.id, TrainTruth(time_s=self.world.now_s, cars=train.cars))

    def _take_away(self, train: Train, state: TrainState, step: Step) -> None:
        world = self.world
        world.calls.pop(train.id, None)
        self._unfinished.discard(train.id)
        if self._entering.get(train.run.origin) is train:
            del self._entering[train.run.origin]
        ask_for_reset(world, sections_under(world, train))
        truth = TrainTruth(
            state=state,
            time_s=world.now_s,
            cars=train.cars,
            distance_m=train.distance_m,
            moving_s=train.moving_s,
        )
        step.set(TRAIN_TRUTH, train.id, truth)
        if world.scenario.repeat and train.id in self._booked:
            due_s = world.now_s + REPEAT_AFTER_S
            self._book(_later(train.run, due_s), due_s)


class RadioLink(Part):
    """Sends the train drivers' calls whenever one of them has changed."""

    stage = Stage.RADIO

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._sent: dict[str, Call] | None = None

    def tick(self, inputs: Inputs, step: Step) -> None:
        if self.world.calls != self._sent:
            self._sent = dict(self.world.calls)
            step.set(RADIO, SITE, Radio(heard=True, calls=tuple(self._sent.values())))


def _later(run: trains.TrainRun, due_s: float) -> trains.TrainRun:
    """The same journey, with its whole timetable moved on."""
    via = tuple(
        stop
        if stop.depart_s is None
        else stop.model_copy(update={"depart_s": stop.depart_s + due_s - run.at_s})
        for stop in run.via
    )
    return run.model_copy(update={"at_s": due_s, "via": via})
