"""A whole journey's times and speed profile. Its clock runs only while the train moves."""

from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from wayside.site.layout import Layout
from wayside.stock.consist import Consist
from wayside_services.running_time.course import Course, Spot
from wayside_services.running_time.driving import Driving, Moment
from wayside_services.simulator.slopes import Slopes

# Two stops that are closer than this are one.
_SAME_SPOT_M = 0.01


class Sample(NamedTuple):
    """One row of the speed profile. `track` and `at_m` are where the nose is."""

    time_s: float
    distance_m: float
    speed_mps: float
    limit_mps: float
    gradient_permille: float
    track: str
    at_m: float


class Hop(NamedTuple):
    """From one stop to the next."""

    origin: str
    destination: str
    distance_m: float
    time_s: float


class Passing(NamedTuple):
    at: str
    distance_m: float
    time_s: float
    speed_mps: float


@dataclass
class Timing:
    """If the train stalled, the last sample is where."""

    samples: list[Sample] = field(default_factory=list)
    hops: list[Hop] = field(default_factory=list)
    passings: list[Passing] = field(default_factory=list)
    stalled: bool = False


def time_journey(layout: Layout, consist: Consist, courses: list[Course]) -> Timing:
    timing, slopes = Timing(), Slopes(layout)
    for course in courses:
        driving = Driving(layout, slopes, consist, course)
        for number, (start, end) in enumerate(pairwise(course.stops), 2):
            if end.nose_m - start.nose_m < _SAME_SPOT_M:
                continue
            runs_out = course.runs_out and number == len(course.stops)
            moments = driving.between(start.nose_m, end.nose_m, stops=not runs_out)
            _add(timing, driving, moments, course.passed)
            if moments[-1].nose_m < end.nose_m:
                timing.stalled = True
                return timing
            distance_m = end.nose_m - start.nose_m
            timing.hops.append(Hop(start.name, end.name, distance_m, moments[-1].time_s))
    return timing


def too_steep_at(timing: Timing, consist: Consist) -> Sample | None:
    """The steepest fall, if the full brake could not hold the train on it."""
    steepest = min(timing.samples, key=attrgetter("gradient_permille"))
    pull_mps2 = -consist.gravity_mps2 * steepest.gradient_permille / 1000
    return steepest if pull_mps2 > consist.full_brake_mps2 else None


def _add(timing: Timing, driving: Driving, moments: list[Moment], passed: list[Spot]) -> None:
    before_s, before_m = timing.samples[-1][:2] if timing.samples else (0.0, 0.0)
    shift_m = before_m - moments[0].nose_m
    for nose_m, time_s, speed_mps, limit_mps, slope in moments:
        leg = driving.leg_at(nose_m)
        where = leg.heading.track, leg.track_m(nose_m)
        timing.samples.append(
            Sample(before_s + time_s, shift_m + nose_m, speed_mps, limit_mps, slope * 1000, *where)
        )
    for name, nose_m in sorted(passed, key=attrgetter("nose_m")):
        is_first = nose_m == moments[0].nose_m and not timing.hops and len(moments) > 1
        if is_first or moments[0].nose_m < nose_m <= moments[-1].nose_m:
            index = max(bisect_left(moments, nose_m, key=attrgetter("nose_m")), 1)
            time_s, speed_mps = _within(moments[index - 1], moments[index], nose_m)
            timing.passings.append(Passing(name, shift_m + nose_m, before_s + time_s, speed_mps))


def _within(near: Moment, far: Moment, nose_m: float) -> tuple[float, float]:
    """The time and speed part of the way through a step."""
    gone_m = nose_m - near.nose_m
    share = gone_m / (far.nose_m - near.nose_m)
    speed_mps = ((1 - share) * near.speed_mps**2 + share * far.speed_mps**2) ** 0.5
    return near.time_s + (gone_m and 2 * gone_m / (near.speed_mps + speed_mps)), speed_mps
