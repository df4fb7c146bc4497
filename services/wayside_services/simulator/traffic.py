"""Seeded traffic: trains that fit the layout, on journeys that cross a good part of it."""

import heapq
from itertools import islice
from random import Random
from typing import NamedTuple

from wayside.errors import InputError
from wayside.routes.network import STAND_OFF_M, Network, berth_behind, network_of
from wayside.scenario.named_turns import with_buffer_stops
from wayside.scenario.physics import Physics
from wayside.scenario.trains import TrainRun
from wayside.site.layout import Layout
from wayside.track.vehicles import CAR_LENGTH_M

MOST_CARS = 8
# On a large layout only this many origins are explored.
MOST_ORIGINS = 40
# A journey is at least this share of the longest that was found.
LEAST_SHARE = 0.4
# Running straight through is this many times as likely as turning back on the way.
THROUGH_WEIGHT = 4
GAP_S = (5.0, 40.0)


class Trip(NamedTuple):
    origin: str
    destination: str
    length_m: float
    turns: bool
    shunts: bool


class TrafficSource:
    """Draws trains. Where no open end leads to another, they run from signal to signal."""

    def __init__(self, layout: Layout, seed: int) -> None:
        self._layout = layout
        self._random = Random(seed)
        self._network = network_of(layout)
        trips = self._trips_from(list(layout.entry_signals), inside=False)
        if not trips:
            berths = [name for name in layout.signals if self._most_cars_at(name)]
            trips = self._trips_from([*layout.entry_signals, *berths], inside=True)
        self._all = [trip for trip in trips if trip.length_m > 0]
        self._due_s = 0.0

    def draw(
        self, name: str, cars: int | None = None, origin: str = "", destination: str = ""
    ) -> TrainRun:
        """The next train. What is given is kept; raises `InputError` if no journey suits it."""
        random = self._random
        trips = self._trips_from([origin], inside=False) if origin else []
        trips = trips or [trip for trip in self._all if origin in ("", trip.origin)]
        trips = [trip for trip in trips if destination in ("", trip.destination)]
        least_m = LEAST_SHARE * max((trip.length_m for trip in trips), default=0.0)
        # Sorting by this key is a weighted draw without replacement; short trips come last.
        keys = {
            trip: (trip.length_m < least_m, random.expovariate(1 if trip.turns else THROUGH_WEIGHT))
            for trip in trips
        }
        lengths = [cars] if cars else range(random.randint(2, MOST_CARS), 0, -1)
        for trip in sorted(trips, key=keys.__getitem__):
            run = self._run(name, trip)
            for count in lengths:
                fits = run.origin in self._layout.entry_signals
                fits = fits or count <= self._most_cars_at(run.origin)
                if fits and (named := with_buffer_stops(run, self._layout, count * CAR_LENGTH_M)):
                    self._due_s += round(random.uniform(*GAP_S))
                    return named.model_copy(update={"cars": count})
        what = f"a train of {cars} cars" if cars else "a train"
        raise InputError(f"{self._layout.site.name}: no routes make a journey for {what}")

    def _run(self, name: str, trip: Trip) -> TrainRun:
        uniform = self._random.uniform
        physics = Physics(
            wheel_factor=round(uniform(0.98, 1.02), 3),
            brake_factor=round(uniform(0.9, 1.1), 3),
            dead_time_s=round(uniform(0.2, 0.5), 2),
            lag_s=round(uniform(0.2, 0.5), 2),
        )
        journey = {"from": trip.origin, "to": trip.destination}
        return TrainRun.model_validate(
            {"id": name, "at_s": self._due_s, "top_speed_mps": round(uniform(33, 44))}
            | {"physics": physics, **journey}
        )

    def _most_cars_at(self, signal: str) -> int:
        room_m = berth_behind(self._layout, signal).room_m - STAND_OFF_M
        return max(int(room_m / CAR_LENGTH_M), 0)

    def _trips_from(self, origins: list[str], inside: bool) -> list[Trip]:
        if len(origins) > MOST_ORIGINS:
            origins = self._random.sample(origins, len(origins))
        found = (explore(self._network, origin, inside) for origin in origins)
        trips = [trip for some in islice(filter(None, found), MOST_ORIGINS) for trip in some]
        return [trip for trip in trips if not trip.shunts] or trips


def explore(network: Network, origin: str, inside: bool) -> list[Trip]:
    """The shortest trip to each open end; with `inside`, to each signal and buffer stop too."""
    trips: dict[str, Trip] = {}
    seen = set()
    queue = [(False, 0, 0.0, network.entry_signals.get(origin, origin))]
    while queue:
        has_shunted, turns, run_m, signal = heapq.heappop(queue)
        if signal in seen:
            continue
        seen.add(signal)
        for link in network.links_from.get(signal, ()):
            exit_id, to_m = link.route.exit, run_m + link.length_m
            shunts = has_shunted or link.row.kind != "main"
            leaves = link.route.to_end and exit_id not in network.starters
            is_better = exit_id not in trips or shunts < trips[exit_id].shunts
            if is_better and (inside or leaves):
                trips[exit_id] = Trip(origin, exit_id, to_m, turns > 0, shunts)
            if not link.route.to_end:
                heapq.heappush(queue, (shunts, turns, to_m, exit_id))
            elif turns == 0 and (starter := network.starter(exit_id, CAR_LENGTH_M)):
                heapq.heappush(queue, (shunts, 1, to_m + starter.room_m, starter.signal))
    return list(trips.values())
