"""A journey laid out along straight lines: one, and another after each turn."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from wayside.routes.berths import STOP_SHORT_M, berth_in
from wayside.routes.finding import Route
from wayside.routes.platforms import platforms_by_name, stops_beyond
from wayside.routes.turning import mark_short_m
from wayside.scenario.trains import first_signal, is_put_on
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.platforms import Platform
from wayside_services.running_time.journey import Journey
from wayside_services.simulator.movement import KEPT_BEHIND_M
from wayside_services.simulator.outlook import Limit, limits_of
from wayside_services.simulator.placement import legs_behind, start_short_m
from wayside_services.simulator.train import Leg


class Spot(NamedTuple):
    """A place, and where the nose is when the train is there."""

    name: str
    nose_m: float


@dataclass
class Course:
    """The train runs from each of `stops` to the next, and times itself at each of `passed`."""

    legs: list[Leg]
    stops: list[Spot] = field(default_factory=list)
    passed: list[Spot] = field(default_factory=list)
    # True if it does not stop at the last, which is where a run takes it off the site.
    runs_out: bool = False


def courses_of(layout: Layout, journey: Journey, length_m: float) -> list[Course]:
    """As a run's train would go, but one that is bound for a platform ends there."""
    run, platforms = journey.run, platforms_by_name(layout)
    signal = layout.signals[first_signal(run, layout)]
    course = _course_on(layout, Heading(signal.track, signal.direction))
    start_m = course.legs[0].line_m(signal.at_m) - start_short_m(layout, run, length_m)
    course.stops.append(Spot(journey.origin, start_m))
    if is_put_on(run, layout):
        course.legs[:0] = reversed(list(legs_behind(layout, course.legs[0], start_m - length_m)))
    courses = [course]
    places = pairwise(["", *(waypoint.at for waypoint in run.via)])
    turns = (before for (before, _), one in zip(places, run.via, strict=True) if one.turn)
    for number, move in enumerate(journey.way, 1):
        route, is_last = move.link.route, number == len(journey.way)
        _follow(layout, course, route)
        if not route.to_end and move.after.signal not in (route.exit, None):
            courses.append(course := _turned_at(layout, course, route, length_m, next(turns)))
        elif route.to_end or is_last:
            course.stops.append(_last_stop(layout, course, route, length_m))
        if route.to_end and not is_last:
            course = _course_on(layout, course.legs[-1].heading.reversed())
            course.stops.append(Spot(route.exit, STOP_SHORT_M + length_m))
            courses.append(course)
    calls = [platforms[waypoint.at] for waypoint in run.via if waypoint.at in platforms]
    ends_at_platform = journey.destination in platforms
    for number, course in enumerate(courses, 1):
        course.passed = list(_signals_passed(layout, course))
        _add_calls(layout, course, calls, length_m)
        if ends_at_platform and not calls:
            course.stops.pop()
            course.runs_out = False
            return courses[:number]
    return courses


def along_a_path(layout: Layout) -> Course:
    """A running path is timed from its very start to its very end."""
    (track,) = layout.site.tracks
    start, end = layout.site.ends
    course = _course_on(layout, Heading(track.id, "up"))
    course.stops += [Spot(start.id, 0.0), Spot(end.id, track.length_m)]
    return course


def limits_on(layout: Layout, legs: list[Leg], length_m: float) -> Iterator[Limit]:
    """Each holds until the tail has left it. The first and the last hold outside the site too."""
    yield Limit(-math.inf, legs[0].start_m, layout.speeds_along(legs[0].heading)[0][2])
    yield Limit(legs[-1].end_m, math.inf, layout.speeds_along(legs[-1].heading)[-1][2])
    for leg in legs:
        yield from limits_of(layout, leg, length_m)


def _course_on(layout: Layout, heading: Heading) -> Course:
    return Course([Leg(heading, 0.0, layout.graph.tracks[heading.track].length_m)])


def _follow(layout: Layout, course: Course, route: Route) -> None:
    graph, legs = layout.graph, course.legs

    def run_onto(heading: Heading) -> None:
        start_m = legs[-1].end_m
        legs.append(Leg(heading, start_m, start_m + graph.tracks[heading.track].length_m))

    # A route begins at its signal's head, which may lie some tracks on along the plain line.
    while legs[-1].heading != route.spans[0].heading:
        run_onto(graph.passages(legs[-1].heading)[0].onto)
    for span in route.spans[1:]:
        run_onto(span.heading)


def _last_stop(layout: Layout, course: Course, route: Route, length_m: float) -> Spot:
    if route.to_end:
        course.runs_out = layout.graph.ends[route.exit].open
        beyond_m = length_m + KEPT_BEHIND_M if course.runs_out else -STOP_SHORT_M
        return Spot(route.exit, course.legs[-1].end_m + beyond_m)
    signal = layout.signals[route.exit]
    heading = Heading(signal.track, signal.direction)
    leg = next(leg for leg in reversed(course.legs) if leg.heading == heading)
    return Spot(route.exit, leg.line_m(signal.at_m) - STOP_SHORT_M)


def _turned_at(
    layout: Layout, course: Course, route: Route, length_m: float, before: str
) -> Course:
    """End a course at its route's exit signal, and begin the next where the tail then is.

    A train that has called at the platform just `before` draws up to the signal.
    """
    stop, platform = (
        _last_stop(layout, course, route, length_m),
        platforms_by_name(layout).get(before),
    )
    nose_m = stop.nose_m
    if platform is None or stop.name not in stops_beyond(layout, platform):
        nose_m += STOP_SHORT_M - mark_short_m(layout, stop.name, stop.name, length_m)
    course.stops.append(Spot(stop.name, nose_m))
    under = [leg for leg in course.legs if nose_m - length_m < leg.end_m and leg.start_m < nose_m]
    legs = [Leg(leg.heading.reversed(), -leg.end_m, -leg.start_m) for leg in reversed(under)]
    return Course(legs, [Spot(stop.name, length_m - nose_m)])


def _signals_passed(layout: Layout, course: Course) -> Iterator[Spot]:
    for leg in course.legs:
        for signal in layout.signals_on[leg.heading]:
            line_m = leg.line_m(signal.at_m)
            if course.stops[0].nose_m < line_m < course.stops[-1].nose_m:
                yield Spot(signal.id, line_m)


def _add_calls(layout: Layout, course: Course, calls: list[Platform], length_m: float) -> None:
    """Take from the front of `calls` as many as lie on the course."""
    last, after_m = course.stops.pop(), course.stops[0].nose_m - length_m
    ends_at_buffers = last.name in layout.graph.ends and not course.runs_out
    buffers_m = last.nose_m + STOP_SHORT_M if ends_at_buffers else math.inf
    while calls:
        centres_m = (
            leg.line_m(calls[0].centre_m)
            for leg in course.legs
            if leg.heading.track == calls[0].track
        )
        centre_m = next((m for m in centres_m if after_m < m <= last.nose_m + STOP_SHORT_M), None)
        if centre_m is None:
            break
        platform, after_m = calls.pop(0), centre_m
        post_m = next((spot.nose_m for spot in course.passed if spot.nose_m > centre_m), None)
        mark_m = min(berth_in(platform, centre_m, length_m, post_m, buffers_m).mark_m, last.nose_m)
        course.stops.append(Spot(platform.id, max(mark_m, course.stops[-1].nose_m)))
    course.stops.append(last)
