"""What is left of a train's journey, and where on the line ahead it is next to call."""

import math
from collections import deque
from collections.abc import Iterator

from wayside.routes.berths import Berth, berth_before, berth_in
from wayside.routes.platforms import platforms_by_name
from wayside.routes.protection import Surroundings
from wayside.scenario.trains import Waypoint, waypoints_of
from wayside.site.layout import Layout
from wayside.track.platforms import Platform
from wayside_services.simulator.outlook import Outlook
from wayside_services.simulator.train import Train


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
        self.before_signal = 0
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

    @property
    def has_stops_left(self) -> bool:
        ends = self._layout.graph.ends
        return any(waypoint.timed or waypoint.at in ends for waypoint in self.via)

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
        return tuple(waypoint.at for waypoint in self.via)[self.before_signal :]

    def held_at(self, next_signal: str | None, is_leaving: bool) -> str | None:
        """Where the timetable will next hold the train. The stop that it is leaving is left out."""
        for index, waypoint in enumerate(self.via):
            if not waypoint.timed or (is_leaving and index == 0):
                continue
            if index < self.before_signal:
                return next_signal
            # On a ring, the stop may be at the next signal but on a later lap.
            is_later = waypoint.at == next_signal and index > self.before_signal
            return None if is_later else waypoint.at
        return None

    def look(self, outlook: Outlook) -> None:
        self.berth = self.passing = None
        self.before_signal = 0
        for index, (waypoint, berth) in enumerate(self._waypoints_in(outlook)):
            if berth is not None and self.is_at_platform(waypoint):
                if index == self.before_signal and berth.centre_m <= self._route_ends_m(outlook):
                    self.before_signal += 1
                if index == 0 and not waypoint.timed:
                    self.passing = berth
            if waypoint.timed and not any(self.via[before].timed for before in range(index)):
                self.berth = berth
            if waypoint.turn:
                break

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
            yield waypoint, self._berth_for(waypoint, sighting.line_m, after_m)
            after_m = sighting.line_m

    def _berth_for(self, waypoint: Waypoint, signal_m: float, after_m: float) -> Berth | None:
        """A stop that is booked at a platform's starting signal is made in the platform."""
        if not waypoint.timed:
            return None
        berth = berth_before(self._layout, waypoint.at, signal_m, self._train.length_m)
        if berth is None or berth.centre_m <= after_m or self._train.tail_m >= berth.far_end_m:
            return None
        return berth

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
