"""The control table's speed commands and timers, from line speeds, braking and gradients."""

import math
from functools import cache

from wayside.routes.finding import Route, Span
from wayside.routes.gradients import Fall
from wayside.routes.limits import limits_over_mps
from wayside.routes.protection import Approach, Surroundings
from wayside.site.layout import Layout
from wayside.track.graph import Heading

# However short a route is, its speed command lets a train move.
CRAWL_MPS = 0.1
# Added to each timer, for a train driver who is slow to react.
TIMER_MARGIN_S = 3.0
# Keeps a timer finite, whatever speed a table states.
_LONGEST_TIMER_S = 1e9


class Timings:
    """A route of None is a row that matches no way over the track."""

    def __init__(self, layout: Layout, around: Surroundings) -> None:
        self._layout, self._around = layout, around
        self.setback_m = cache(around.setback_m)
        self._fall_at = cache(self._fall_at_signal)
        self._turnouts_mps = {
            points.id: points.reverse_speed_mps
            for points in layout.site.points
            if points.reverse_speed_mps
        }

    def release_s(self, approach: Approach) -> float:
        """How long a train on the approach takes to stand, once its signal is put back."""
        braking_s = approach.speed_mps / self._around.braking_mps2(approach.fall)
        return _whole_s(self._layout.settings.reaction_s + braking_s + TIMER_MARGIN_S)

    def speed_mps(self, route: Route | None) -> float:
        """The most that the track allows, and from which a train can stop by the next signal."""
        layout = self._layout
        if route is None:
            return layout.settings.interlocking.on_sight_speed_mps
        limits_mps = limits_over_mps(layout, route)
        if route.kind != "main":
            limits_mps.append(layout.settings.interlocking.shunt_speed_mps)
        limits_mps += [
            self._turnouts_mps[name]
            for name, lie in route.points.items()
            if lie == "reverse" and name in self._turnouts_mps
        ]
        if (stopping_mps := self.stopping_mps(route)) < math.inf:
            limits_mps.append(math.floor(10 * stopping_mps) / 10)
        return min(limits_mps)

    def stopping_mps(self, route: Route | None) -> float:
        """The most from which a train stops between a route's signal and its end, if it must."""
        if route is None:
            return 0.0
        if route.to_end and self._layout.graph.ends[route.exit].open:
            return math.inf
        spacing_m = route.length_m + self.setback_m(route.entry)
        spacing_m -= 0.0 if route.to_end else self.setback_m(route.exit)
        return _stopping_speed_mps(spacing_m, self._around.braking_mps2(self.fall(route)))

    def ceiling_mps(self, route: Route | None) -> float:
        """The highest line speed on a route. Toward a buffer stop, a train must stop from it."""
        if route is None or route.kind != "main":
            return self.speed_mps(route)
        highest_mps = max(limits_over_mps(self._layout, route))
        if route.to_end and (stopping_mps := self.stopping_mps(route)) < highest_mps:
            return math.floor(10 * stopping_mps) / 10
        return highest_mps

    def arrival_s(self, route: Route | None, commanded_mps: float) -> float:
        """How long after it enters a route's last section a train is taken to stand."""
        length_m = 0.0 if route is None else route.length_m - self.to_last_section_m(route)
        braking_mps2 = self._around.braking_mps2(Fall() if route is None else self.fall(route))
        speed_mps = min(commanded_mps, _stopping_speed_mps(length_m, braking_mps2))
        return _whole_s(length_m / speed_mps + speed_mps / braking_mps2 + TIMER_MARGIN_S)

    def running_s(self, route: Route, commanded_mps: float) -> float:
        """How long a train takes from the start of a route to its last section."""
        return _whole_s(self.to_last_section_m(route) / commanded_mps)

    def fall(self, route: Route) -> Fall:
        """The most that a train can feel between the route's signal and its end."""
        return max(self._fall_at(route.entry), self._around.falls.steepest_on(route.spans))

    def steepest_of(self, track: str) -> Fall:
        """For a train going either way."""
        up, length_m = Heading(track, "up"), self._layout.graph.tracks[track].length_m
        both_ways = (Span(up, 0.0, length_m), Span(up.reversed(), length_m, 0.0))
        return self._around.falls.steepest_on(both_ways)

    def _fall_at_signal(self, signal: str) -> Fall:
        head, heading = self._layout.signal_heads[signal]
        return self._around.falls.leading_to(heading, head.at_m, self.setback_m(signal))

    def to_last_section_m(self, route: Route) -> float:
        layout, run_m = self._layout, 0.0
        for heading, from_m, to_m in route.spans:
            for head in layout.heads_along(heading):
                if min(from_m, to_m) <= head.at_m <= max(from_m, to_m):
                    section = layout.sections.beyond(head.id, heading)
                    if section is not None and section.id == route.sections[-1]:
                        return run_m + abs(head.at_m - from_m)
            run_m += abs(to_m - from_m)
        return 0.0


def _whole_s(time_s: float) -> float:
    return float(math.ceil(min(time_s, _LONGEST_TIMER_S)))


def _stopping_speed_mps(distance_m: float, braking_mps2: float) -> float:
    return max(CRAWL_MPS, math.sqrt(2 * braking_mps2 * max(distance_m, 0.0)))
