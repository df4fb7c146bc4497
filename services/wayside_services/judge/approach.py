"""How a train runs toward signals that are not yet clear.

A train driver knows every signal within braking reach. So a train brakes for a caution before it
gets there, and one that follows closely can still find each signal green as its nose passes.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from wayside.routes.berths import STOP_SHORT_M
from wayside.routes.timings import Timings
from wayside.scenario.physics import Physics
from wayside.stock.consist import Consist
from wayside_services.interlocking.aspects import RouteSpeeds
from wayside_services.judge.trace import Passing, Sample, Trace
from wayside_services.simulator.admission import SETTING_S
from wayside_services.simulator.handling import Handling


@dataclass(frozen=True)
class Approach:
    """A train's way up to one route. Its times are those of the trace."""

    # Before this the route cannot matter, as the train has yet to start or to make its stop.
    matters_s: float
    # If the route clears after this, the train meets a caution; or a stop, where it starts.
    green_s: float
    # Until it clears: where the train must be down to what speed, in order. The last is the stop.
    limits: list[tuple[float, float]]


class Running:
    """A journey, with when it needs each of its routes to run as it did."""

    def __init__(self, trace: Trace, consist: Consist, physics: Physics, timings: Timings) -> None:
        self.trace, self._consist, self._timings = trace, consist, timings
        self._samples = trace.samples
        self._times_s = [sample.time_s for sample in trace.samples]
        self._top_mps = max(sample.speed_mps for sample in trace.samples)
        handling = Handling(physics, consist)
        self._braking_mps2, self._answers_in_s = handling.braking_mps2, handling.delay_s
        self._limit_share = handling.limit_share
        self.approaches = list(self._approaches())
        # For each route, the last moment at which it can clear without slowing the train.
        self.needed_s = [self._needed_s(approach) for approach in self.approaches]

    def meets_only_greens(self, clear_s: Sequence[float]) -> bool:
        """Whether it would, if its routes cleared at these times."""
        routes = zip(self.approaches, clear_s, self.needed_s, strict=True)
        late = [(approach, at_s) for approach, at_s, needed_s in routes if at_s > needed_s]
        speed_mps, lost_s = self._samples[0].speed_mps, 0.0
        at_entry = (one.limits[0] for one, at_s in late if at_s > self._times_s[0])
        if any(at_m == self.trace.passings[0].at_m and mps < speed_mps for at_m, mps in at_entry):
            # It is kept outside for a moment, in case more of its routes are being set.
            lost_s = SETTING_S
        # A signal's speed holds to the next signal, even if that has cleared meanwhile.
        commanded_mps, ahead_of = math.inf, iter(self.trace.passings)
        signal = next(ahead_of, None)
        for here, ahead in pairwise(self._samples):
            # The train goes on braking for a moment after a route has cleared.
            felt_s = here.time_s + lost_s - self._answers_in_s
            late = [(approach, at_s) for approach, at_s in late if at_s > felt_s]
            if not late:
                return True
            if any(
                at_s > one.green_s + lost_s and one.green_s <= ahead.time_s for one, at_s in late
            ):
                return False
            if ahead.at_m == here.at_m:
                # A booked stop may have time to spare, so none that was lost is counted on.
                speed_mps = lost_s = 0.0
                continue
            closed = [approach for approach, _ in late if approach.matters_s <= here.time_s]
            while signal is not None and signal.at_m <= ahead.at_m:
                shut = (one for one, at_s in late if at_s > signal.time_s + lost_s)
                given = (mps for one in shut for at_m, mps in one.limits if at_m == signal.at_m)
                commanded_mps, signal = min(given, default=math.inf), next(ahead_of, None)
            allowed_mps = (self._allowed_mps(approach, ahead.at_m) for approach in closed)
            next_mps = min(self._regained_mps(speed_mps, here, ahead), commanded_mps, *allowed_mps)
            if next_mps == 0 < ahead.speed_mps:
                return False
            if speed_mps + next_mps:
                slower = (here.speed_mps + ahead.speed_mps) / (speed_mps + next_mps)
                lost_s += (ahead.time_s - here.time_s) * (slower - 1)
            speed_mps = next_mps
        return not late

    def _approaches(self) -> Iterator[Approach]:
        matters_s = self._times_s[0]
        # The signals that it has passed since it last had to stop.
        passed: list[Passing] = []
        for passing in self.trace.passings:
            if passed and passed[-1].ends_at_stop:
                matters_s, passed = self._last_start_s(passed[-1], passing), []
            limits = [*self._limits_at(passed), (passing.at_m - STOP_SHORT_M, 0.0)]
            warns = passed[-1] if passed else passing
            if len(passed) > 1 and passed[-2].has_four_aspects:
                warns = passed[-2]
            yield Approach(matters_s, warns.time_s, limits)
            passed.append(passing)

    def _limits_at(self, passed: list[Passing]) -> list[tuple[float, float]]:
        """What these signals allow while the one after the last is at stop."""
        limits, allowed_mps, braking_mps = [], 0.0, 0.0
        for passing in reversed(passed):
            link = passing.locking.link
            stopping_mps = self._timings.stopping_mps(link.route)
            braking_mps = math.hypot(braking_mps, stopping_mps)
            if self._limit_share * braking_mps >= self._top_mps:
                break
            speeds = RouteSpeeds(link.row.speed_mps or 0, link.row.ceiling_mps or 0, stopping_mps)
            allowed_mps = speeds.authority_mps(allowed_mps)
            limits.append((passing.at_m, self._limit_share * allowed_mps))
        return limits[::-1]

    def _allowed_mps(self, approach: Approach, at_m: float) -> float:
        """While the route is not clear: the most from which it can brake for what is ahead."""
        ahead = [limit for limit in approach.limits if limit[0] >= at_m] or approach.limits[-1:]
        squares = (mps**2 + 2 * self._braking_mps2 * max(to_m - at_m, 0.0) for to_m, mps in ahead)
        return math.sqrt(min(squares))

    def _regained_mps(self, speed_mps: float, here: Sample, ahead: Sample) -> float:
        if speed_mps >= here.speed_mps:
            return ahead.speed_mps
        rate_mps2 = self._consist.traction_mps2(speed_mps) - self._consist.resistance_mps2(
            speed_mps
        )
        squared = speed_mps**2 + 2 * max(rate_mps2, 0.0) * (ahead.at_m - here.at_m)
        return min(math.sqrt(squared), ahead.speed_mps)

    def _last_start_s(self, rear: Passing, passing: Passing) -> float:
        first, last = (bisect_left(self._times_s, one.time_s) for one in (rear, passing))
        standing_s = (one.time_s for one in self._samples[first:last] if one.speed_mps == 0)
        return max(standing_s, default=rear.time_s)

    def _needed_s(self, approach: Approach) -> float:
        needed_s, first_m = approach.green_s, approach.limits[0][0]
        for index in reversed(range(bisect_left(self._times_s, needed_s))):
            sample = self._samples[index]
            allowed_mps = self._allowed_mps(approach, sample.at_m)
            is_out_of_reach = sample.at_m < first_m and allowed_mps > self._top_mps
            if sample.time_s < approach.matters_s or is_out_of_reach:
                break
            behind = [mps for at_m, mps in approach.limits if at_m < sample.at_m]
            if sample.speed_mps > min([allowed_mps, *behind[-1:]]):
                needed_s = self._times_s[max(index - 1, 0)]
        return max(needed_s, approach.matters_s)
