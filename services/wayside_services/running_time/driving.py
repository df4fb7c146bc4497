"""The fastest that a train can go from one stop to the next."""

import heapq
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from wayside.site.layout import Layout
from wayside.stock.consist import Consist
from wayside_services.running_time.course import Course, limits_on
from wayside_services.simulator.slopes import Slopes
from wayside_services.simulator.train import Leg

STEP_M = 2.0
# A short run gets shorter steps, and a very long one longer.
FEWEST_STEPS, MOST_STEPS = 200, 200_000


class Moment(NamedTuple):
    """The train at one spot. The limit and the slope are those of the step that led to it."""

    nose_m: float
    time_s: float
    speed_mps: float
    limit_mps: float
    slope: float


class Driving:
    """At full effort up to each limit, and braking as late as the planned rate allows."""

    def __init__(self, layout: Layout, slopes: Slopes, consist: Consist, course: Course) -> None:
        self._slopes, self._consist, self._legs = slopes, consist, course.legs
        self._starts_m = [leg.start_m for leg in course.legs]
        self._limits = sorted(limits_on(layout, course.legs, consist.length_m))

    def between(
        self, from_m: float, to_m: float, stops: bool, entry_mps: float = 0.0
    ) -> list[Moment]:
        """It ends short of `to_m` if the train stalls."""
        spots_m = self._spots_m(from_m, to_m)
        middles_m = [(near_m + far_m) / 2 for near_m, far_m in pairwise(spots_m)]
        limits_mps = list(self._limits_mps(middles_m))
        slopes = [self._slope(nose_m) for nose_m in middles_m]
        allowed_mps = self._braking_curve(spots_m, limits_mps, slopes, stops)
        moments = [Moment(from_m, 0.0, min(entry_mps, allowed_mps[0]), limits_mps[0], slopes[0])]
        steps = zip(spots_m[1:], allowed_mps[1:], limits_mps, slopes, strict=True)
        for nose_m, most_mps, limit_mps, slope in steps:
            last_m, time_s, last_mps, *_ = moments[-1]
            step_m = nose_m - last_m
            squared = self._speed_squared(last_mps, step_m, slope)
            if squared <= 0:
                if last_mps:
                    step_m *= last_mps**2 / (last_mps**2 - squared)
                    time_s += 2 * step_m / last_mps
                    moments.append(Moment(last_m + step_m, time_s, 0.0, limit_mps, slope))
                break
            speed_mps = min(math.sqrt(squared), most_mps)
            time_s += 2 * step_m / (last_mps + speed_mps)
            moments.append(Moment(nose_m, time_s, speed_mps, limit_mps, slope))
        return moments

    def leg_at(self, line_m: float) -> Leg:
        return self._legs[max(bisect_left(self._starts_m, line_m) - 1, 0)]

    def _spots_m(self, from_m: float, to_m: float) -> list[float]:
        """Even steps, and every spot where a limit begins or ends."""
        steps = min(max(math.ceil((to_m - from_m) / STEP_M), FEWEST_STEPS), MOST_STEPS)
        even_m = (from_m + (to_m - from_m) * step / steps for step in range(1, steps))
        edges_m = (edge_m for limit in self._limits for edge_m in limit[:2])
        return sorted({from_m, to_m, *even_m, *(m for m in edges_m if from_m < m < to_m)})

    def _limits_mps(self, spots_m: Sequence[float]) -> Iterator[float]:
        coming = self._limits[::-1]
        begun = [(self._consist.top_speed_mps, math.inf)]
        for nose_m in spots_m:
            while coming and coming[-1].from_m <= nose_m:
                limit = coming.pop()
                heapq.heappush(begun, (limit.speed_mps, limit.to_m))
            while begun[0][1] < nose_m:
                heapq.heappop(begun)
            yield begun[0][0]

    def _slope(self, nose_m: float) -> float:
        length_m = self._consist.length_m
        first = max(bisect_right(self._starts_m, nose_m - length_m) - 1, 0)
        under = self._legs[first : bisect_right(self._starts_m, nose_m)]
        return self._slopes.under(under, nose_m, length_m)

    def _braking_curve(
        self, spots_m: list[float], limits_mps: list[float], slopes: list[float], stops: bool
    ) -> list[float]:
        """The most at each spot from which it can keep to all that lies ahead."""
        allowed_mps = [*limits_mps, 0.0 if stops else limits_mps[-1]]
        for step in reversed(range(len(limits_mps))):
            ahead_mps = allowed_mps[step + 1] = min(allowed_mps[step + 1], limits_mps[step])
            braking_mps2 = self._consist.planned_braking_mps2(-slopes[step])
            lost = 2 * braking_mps2 * (spots_m[step + 1] - spots_m[step])
            allowed_mps[step] = min(limits_mps[step], math.sqrt(ahead_mps**2 + lost))
        return allowed_mps

    def _speed_squared(self, speed_mps: float, step_m: float, slope: float) -> float:
        """After a step at full effort, with the forces taken at its mean speed."""
        squared = speed_mps**2 + 2 * step_m * self._gain_mps2(speed_mps, slope)
        if squared <= 0:
            return squared
        mean_mps = (speed_mps + math.sqrt(squared)) / 2
        refined = speed_mps**2 + 2 * step_m * self._gain_mps2(mean_mps, slope)
        # Effort that falls steeply with speed must not stall a train that is gaining.
        return refined if refined > 0 else max(speed_mps, mean_mps / 2) ** 2

    def _gain_mps2(self, speed_mps: float, slope: float) -> float:
        consist = self._consist
        held_back_mps2 = consist.resistance_mps2(speed_mps) + consist.gravity_mps2 * slope
        return consist.traction_mps2(speed_mps) - held_back_mps2
