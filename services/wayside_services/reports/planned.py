"""The path that a timetable plans for a train: alone on its way, and through its booked times."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from wayside.scenario.trains import TrainRun, waypoints_of
from wayside_services.judge.outcome import TrainResult
from wayside_services.reports.paths import Stop
from wayside_services.reports.ways import Point, Way, between
from wayside_services.simulator.moves import TURN_ROUND_S

# Times from 0 and distances, as fast as a train can run from one distance on a way to another.
# It is given the speed to begin at, and whether to stop at the end.
Fastest = Callable[[TrainRun, Way, float, float, float, bool], list[Point]]


class _Timeline:
    """Time that is booked to spare, or that is lacking, is spread since the last booked time."""

    def __init__(self, start_s: float) -> None:
        self.points: list[tuple[float, Way, float]] = []
        self.now_s, self._fixed_s, self._fixed = start_s, start_s, 0

    def add(self, after_s: float, way: Way, distance_m: float) -> None:
        self.now_s += after_s
        self.points.append((self.now_s, way, distance_m))

    def keep(self, booked_s: float | None) -> None:
        if booked_s is None:
            return
        stretch = [(self._fixed_s, min(self._fixed_s, booked_s)), (self.now_s, booked_s)]
        loose = self.points[self._fixed :]
        self.points[self._fixed :] = [(between(stretch, t), way, m) for t, way, m in loose]
        self.now_s, self._fixed_s, self._fixed = booked_s, booked_s, len(self.points)


def planned_paths(
    run: TrainRun, result: TrainResult, stops: Sequence[Stop], ways: Sequence[Way], fastest: Fastest
) -> dict[Way, list[Point]]:
    """Times and distances on each leg, as far as the train really came."""
    timeline = _Timeline(run.at_s if result.booked_start_s is None else result.booked_start_s)
    dwells_s = {each.at: each.dwell_s for each in waypoints_of(run, ways[0].layout)}
    for way in ways:
        calls = [stop for stop in stops if stop.way is way]
        halts_m = sorted(stop.distance_m for stop in calls if stop.call.stops)
        first_m, last_m = way.distances[0][1], way.distances[-1][1]
        ends_at_rest = way is not ways[-1] or (result.arrived and not way.leg.fixes[-1].speed_mps)
        entry_mps = run.entry_speed_mps if way is ways[0] else 0.0
        timeline.add(0.0, way, first_m)
        for from_m, to_m in pairwise([first_m, *halts_m, last_m]):
            halts = ends_at_rest or to_m in halts_m
            running = (
                fastest(run, way, from_m, to_m, entry_mps, halts) if to_m - from_m > 0.01 else []
            )
            entry_mps = 0.0
            for (before_s, _), (time_s, distance_m) in pairwise(running):
                timeline.add(time_s - before_s, way, distance_m)
                while calls and not calls[0].call.stops and calls[0].distance_m <= distance_m:
                    timeline.keep(calls.pop(0).away_s)
            while calls and calls[0].distance_m <= to_m:
                _call(timeline, calls.pop(0), dwells_s, result)
        if way is not ways[-1]:
            came_s = (time_s for time_s, _, at_m in timeline.points if at_m > last_m - 0.01)
            stood_s = timeline.now_s - next(came_s, timeline.now_s)
            timeline.add(max(TURN_ROUND_S - stood_s, 0.0), way, last_m)
    if result.arrived:
        timeline.keep(result.booked_end_s)
    return {way: [(t, m) for t, on, m in timeline.points if on is way] for way in ways}


def _call(
    timeline: _Timeline, stop: Stop, dwells_s: dict[str, float | None], result: TrainResult
) -> None:
    call, away_s = stop.call, stop.away_s
    timeline.keep(call.booked_arrival_s)
    dwell_s = dwells_s.get(call.at) or 0.0
    if away_s is not None:
        dwell_s = max(dwell_s, away_s - timeline.now_s)
    elif not dwell_s and call.arrived_s is not None and call.departed_s is not None:
        # Only a fitted train's unit knows its dwell.
        held_s = (h.for_s for h in result.held if call.arrived_s <= h.from_s < call.departed_s)
        dwell_s = max(call.departed_s - call.arrived_s - sum(held_s), 0.0)
    timeline.add(dwell_s, stop.way, stop.distance_m)
    timeline.keep(away_s)
