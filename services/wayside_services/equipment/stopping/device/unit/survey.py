"""What a unit is told of one platform's approach. Positions are metres past its centre."""

from functools import cached_property
from typing import Literal, NamedTuple

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.plan import Direction
from wayside.track.platforms import SZM_BEFORE_CENTRE_M, Platform
from wayside.track.vehicles import CAR_AXLES_M, CAR_LENGTH_M

from ...site import CABLE, CableSettings

Marker = Literal["szm", "pem", "clm", "dip"]

# Markers see the first axle, and it is the nose that must stop at the mark.
NOSE_AHEAD_M = CAR_AXLES_M[0]
_GRAVITY_MPS2 = 9.81


class Cable(NamedTuple):
    """Where the first axle is as the receiver counts from 0 to `counted_m`."""

    first_m: float
    last_m: float
    counted_m: float
    surveyed: bool


class Survey:
    """Where the markers, the cable, the gradients and the mark lie, for the first axle."""

    def __init__(self, layout: Layout, platform: Platform, direction: Direction, cars: int) -> None:
        self.platform, self.direction = platform, direction
        self._train_m = cars * CAR_LENGTH_M
        self.mark_m = self._train_m / 2 - NOSE_AHEAD_M
        self.entry_m = -platform.length_m / 2
        self.markers_m: dict[Marker, float] = {
            "szm": -SZM_BEFORE_CENTRE_M,
            "pem": self.entry_m,
            "clm": 0.0,
        }
        self.cable = _cable(CABLE.of(layout.settings), platform, direction)
        self._slopes: list[tuple[float, float, float]] = []
        self._add_slopes(layout, Heading(platform.track, direction))

    @cached_property
    def steepest_pull_mps2(self) -> float:
        spots_m = range(-int(SZM_BEFORE_CENTRE_M), int(self.mark_m), int(CAR_LENGTH_M))
        return max(map(self.pull_mps2, spots_m))

    def pull_mps2(self, axle_m: float) -> float:
        """How hard gravity pulls the whole train onward."""
        nose_m = axle_m + NOSE_AHEAD_M
        tail_m = nose_m - self._train_m
        rise_m = 0.0
        for from_m, to_m, slope in self._slopes:
            if from_m < nose_m and to_m > tail_m:
                rise_m += (min(to_m, nose_m) - max(from_m, tail_m)) * slope
        return -_GRAVITY_MPS2 * rise_m / self._train_m

    def _add_slopes(self, layout: Layout, heading: Heading) -> None:
        """Walk back to the SZM. Where lines join, take the straight one."""
        graph = layout.graph
        start_m = -graph.along_m(heading, self.platform.centre_m)
        while True:
            sign = 1 if heading.direction == "up" else -1
            for slope in graph.tracks[heading.track].gradients:
                near_m, far_m = sorted(
                    graph.along_m(heading, m) for m in (slope.from_m, slope.to_m)
                )
                self._slopes.append(
                    (start_m + near_m, start_m + far_m, sign * slope.permille / 1e3)
                )
            ways = graph.passages(heading.reversed())
            if not ways or start_m < -SZM_BEFORE_CENTRE_M - self._train_m:
                return
            heading = ways[0].onto.reversed()
            start_m -= graph.tracks[heading.track].length_m


def surveys_of(layout: Layout, cars: int) -> list[Survey]:
    """Every approach that the site has."""
    directions: tuple[Direction, ...] = ("up", "down")
    platforms = layout.site.platforms
    return [Survey(layout, platform, way, cars) for platform in platforms for way in directions]


def _cable(settings: CableSettings, platform: Platform, direction: Direction) -> Cable | None:
    crossings = settings.crossings_of(platform)
    if crossings is None or crossings.number < 2:
        return None
    sign = 1 if direction == "up" else -1
    first_m, last_m = sorted(
        sign * (at_m - platform.centre_m) + settings.antenna_behind_nose_m - NOSE_AHEAD_M
        for at_m in (crossings.first_m, crossings.last_m)
    )
    counted_m = (crossings.number - 1) * settings.crossing_spacing_m
    return Cable(first_m, last_m, counted_m, platform.cable_survey is not None)
