"""What is left of a train's journey, and where on the line ahead it is next to call."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from wayside.routes.platforms import platforms_by_name, stops_beyond
from wayside.routes.protection import Surroundings
from wayside.scenario.trains import Waypoint, waypoints_of
from wayside.site.layout import Layout
from wayside.track.platforms import Platform
from wayside_services.simulator.handling import STOP_SHORT_M
from wayside_services.simulator.outlook import Outlook
from wayside_services.simulator.train import Train

# A signal this near beyond a platform is the one that trains start from it by.
STARTER_WITHIN_M = 300.0
# A train runs up to a buffer stop that is this near beyond its platform.
BUFFERS_WITHIN_M = 15.0


class Berth(NamedTuple):
    """A platform on a train's own line, and where the nose is to stop in it."""

    platform: str
    centre_m: float
    far_end_m: float
    mark_m: float


def berth_in(
    platform: Platform, centre_m: float, length_m: float, post_m: float | None, buffers_m: float
) -> Berth:
    """For a train of `length_m`. `post_m` is the next signal beyond the centre, if there is one."""
    far_end_m = centre_m + platform.length_m / 2
    mark_m = min(centre_m + length_m / 2, far_end_m)
    if post_m is not None:
        mark_m = min(mark_m, post_m - STOP_SHORT_M)
    elif buffers_m <= far_end_m + BUFFERS_WITHIN_M:
        mark_m = buffers_m - STOP_SHORT_M
    return Berth(platform.id, centre_m, far_end_m, mark_m)


class Itinerary:
    """`look` must follow each new outlook, and each change of `via`."""

    def __init__(self, layout: Layout, train: Train) -> None:
        self._layout, self._train = layout, train
        self._platforms = platforms_by_name(layout)
        self.via = deque(waypoints_of(train.run, layout))
        # The platform of its next stop, and that of a first waypoint that it is only to pass.
        self.berth: Berth | None = None
        self.passing: Berth | None = None
        # How many of the first waypoints are platforms that come before the next signal.
        self._before_signal = 0
        # A platform counts only beyond this, or on a ring one call would do for every lap.
        self._served_to_m = -math.inf

    def is_at_platform(self, waypoint: Waypoint) -> bool:
        return waypoint.at in self._platforms

    def tick_off(self, line_m: float) -> Waypoint:
        """The first waypoint is done with. It lay at `line_m`."""
        self._served_to_m = line_m
        return self.via.popleft()

    def turn(self) -> None:
        """The train's line has been mirrored."""
        self._served_to_m = -math.inf

    def to_next_stop(self) -> deque[str]:
        """The places up to the first where the train must stop even at a clear signal.

        It is empty where a platform comes first, since no signal then has to hold the train.
        """
        places: deque[str] = deque()
        for waypoint in self.via:
            if not self.is_at_platform(waypoint):
                places.append(waypoint.at)
            if waypoint.timed:
                return deque() if self.is_at_platform(waypoint) else places
        destination = self._train.run.destination
        return deque() if destination in self._layout.graph.ends else deque([*places, destination])

    def beyond_next_signal(self) -> tuple[str, ...]:
        """The waypoints that routes are yet to be found for."""
        return tuple(waypoint.at for waypoint in self.via)[self._before_signal :]

    def held_at(self, next_signal: str | None) -> str | None:
        """Where the timetable will next hold the train."""
        for index, waypoint in enumerate(self.via):
            if waypoint.timed:
                return next_signal if index < self._before_signal else waypoint.at
        return None

    def look(self, outlook: Outlook) -> None:
        self.berth = self.passing = None
        self._before_signal = 0
        for index, (waypoint, berth) in enumerate(self._waypoints_in(outlook)):
            if berth is not None and self.is_at_platform(waypoint):
                if index == self._before_signal and berth.centre_m <= self._route_ends_m(outlook):
                    self._before_signal += 1
                if index == 0 and not waypoint.timed:
                    self.passing = berth
            if waypoint.timed and not any(self.via[before].timed for before in range(index)):
                self.berth = berth

    def _waypoints_in(self, outlook: Outlook) -> Iterator[tuple[Waypoint, Berth | None]]:
        """As many as the outlook reaches, each with the platform that it is served at."""
        after_m = self._served_to_m
        for waypoint in self.via:
            if self.is_at_platform(waypoint):
                berth = next(self._berths(self._platforms[waypoint.at], outlook, after_m), None)
                if berth is None:
                    return
                yield waypoint, berth
                after_m = berth.centre_m
                continue
            seen = (s for s in outlook.signals if s.signal == waypoint.at and s.line_m >= after_m)
            if (sighting := next(seen, None)) is None:
                return
            yield waypoint, self._berth_for(waypoint, sighting.line_m, outlook, after_m)
            after_m = sighting.line_m

    def _berth_for(
        self, waypoint: Waypoint, signal_m: float, outlook: Outlook, after_m: float
    ) -> Berth | None:
        """A stop that is booked at a platform's starting signal is made in the platform."""
        train, layout = self._train, self._layout
        if not waypoint.timed or (waypoint.at == train.run.origin and train.distance_m == 0):
            return None
        berths = [
            berth
            for platform in layout.site.platforms
            if platform.length_m >= train.length_m
            for berth in self._berths(platform, outlook, after_m)
            if berth.centre_m < signal_m <= berth.far_end_m + STARTER_WITHIN_M
            and train.tail_m < berth.far_end_m
            and waypoint.at in stops_beyond(layout, platform)
        ]
        return max(berths, key=lambda berth: berth.centre_m, default=None)

    def _berths(self, platform: Platform, outlook: Outlook, after_m: float) -> Iterator[Berth]:
        for leg in outlook.legs:
            centre_m = leg.line_m(platform.centre_m)
            if leg.heading.track != platform.track or centre_m <= after_m:
                continue
            post_m = next((one.line_m for one in outlook.signals if one.line_m > centre_m), None)
            buffers_m = math.inf if outlook.end is None else outlook.stop_m
            yield berth_in(platform, centre_m, self._train.length_m, post_m, buffers_m)

    def _route_ends_m(self, outlook: Outlook) -> float:
        """Routes run from head to head, and a signal may stand some way before its head."""
        if not outlook.signals:
            return math.inf
        first = outlook.signals[0]
        return first.line_m + Surroundings(self._layout).setback_m(first.signal)
