"""Which trains are to run, and when: those of the scenario, of its seed, and asked for by hand."""

import heapq
from collections.abc import Iterator
from functools import cached_property
from itertools import count

from wayside.errors import InputError
from wayside.files.record import Record
from wayside.logs import log
from wayside.scenario.train_checks import checked_trains
from wayside.scenario.trains import TrainRun, is_portion
from wayside.wire.terminals.operator import NewTrain
from wayside_services.simulator.traffic import TrafficSource
from wayside_services.simulator.world import World

REPEAT_AFTER_S = 10.0


class Bookings:
    """A portion is never due: it begins when its host detaches it."""

    def __init__(self, world: World) -> None:
        self._world, layout = world, world.layout
        self._order = count()
        self._timetable: list[tuple[float, int, TrainRun]] = []
        self.unfinished: set[str] = set()
        self._listed = {run.id: run for run in world.scenario.trains}
        self._portions = {name for name, run in self._listed.items() if is_portion(run, layout)}
        self._booked = set(self._listed)
        self._names = (f"T{number}" for number in count(1))
        self._book_the_scenario()

    def take_due(self) -> Iterator[TrainRun]:
        while self._timetable and self._timetable[0][0] <= self._world.now_s:
            yield heapq.heappop(self._timetable)[2]

    def portion_of(self, host: TrainRun, name: str) -> TrainRun:
        """Where the scenario repeats, its timetable has moved on as far as its host's."""
        run = self._listed[name]
        return _later(run, run.at_s + host.at_s - self._listed[host.id].at_s)

    def finish(self, run: TrainRun) -> None:
        self.unfinished.discard(run.id)
        if self._world.scenario.repeat and run.id in self._booked:
            due_s = self._world.now_s + REPEAT_AFTER_S
            self._book(_later(run, due_s), due_s)

    def book_extra(self, asked: NewTrain) -> None:
        layout = self._world.layout
        name = asked.id or self._fresh_name()
        cars = next((unit.cars for unit in layout.site.onboard if unit.id == name), asked.cars)
        try:
            if name in self.unfinished:
                raise InputError(f"train {name!r} has not finished its journey")
            if name in self._world.plans:
                raise InputError(f"train {name!r} has moves in the scenario; choose another id")
            if asked.origin and asked.destination:
                ends = {"from": asked.origin, "to": asked.destination}
                given = {"id": name, "cars": cars, "dispatched": asked.dispatched}
                run = TrainRun.model_validate(given | ends)
            else:
                run = self._traffic.draw(name, cars, asked.origin, asked.destination)
            (run,) = checked_trains([run], layout)
        except (InputError, ValueError) as error:
            reason = getattr(error, "cause", str(error))
            log.warning("new train refused", train=name, reason=reason)
            return
        self._book(run, self._world.now_s)

    def _book_the_scenario(self) -> None:
        scenario, layout = self._world.scenario, self._world.layout
        runs = list(scenario.trains)
        for run in runs:
            self._world.timekeeper(run)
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
        return TrafficSource(self._world.layout, self._world.seed_for("traffic"))

    def _fresh_name(self) -> str:
        taken = self._booked | self.unfinished | {u.id for u in self._world.layout.site.onboard}
        return next(name for name in self._names if name not in taken)

    def _book(self, run: TrainRun, due_s: float) -> None:
        self.unfinished.add(run.id)
        if run.id not in self._portions:
            heapq.heappush(self._timetable, (due_s, next(self._order), run))


def _later(run: TrainRun, due_s: float) -> TrainRun:
    """The same journey, with its whole timetable moved on."""

    def moved(entry: Record, *keys: str) -> dict[str, float]:
        times_s = ((key, getattr(entry, key)) for key in keys)
        return {key: time_s + due_s - run.at_s for key, time_s in times_s if time_s is not None}

    via = tuple(
        stop.model_copy(update=moved(stop, "arrive_s", "depart_s", "pass_s")) for stop in run.via
    )
    return run.model_copy(update={**moved(run, "arrive_s"), "at_s": due_s, "via": via})
