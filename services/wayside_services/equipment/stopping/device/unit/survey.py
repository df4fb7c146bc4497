"""What a unit is told of one platform's approach. Positions are metres past its centre."""

from typing import Literal

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.plan import Direction
from wayside.track.platforms import SZM_BEFORE_CENTRE_M, Platform
from wayside.track.vehicles import CAR_AXLES_M, CAR_LENGTH_M

from ...site import CABLE

Marker = Literal["szm", "pem", "clm", "dip"]

# Markers see the first axle, and it is the nose that must stop at the mark.
NOSE_AHEAD_M = CAR_AXLES_M[0]
_GRAVITY_MPS2 = 9.81


class Survey:
    """Where the markers, the cable, the gradients and the mark lie, for the first axle."""

    def __init__(self, layout: Layout, platform: Platform, direction: Direction, cars: int) -> None:
        self.platform = platform
        self._train_m = cars * CAR_LENGTH_M
        self.mark_m = self._train_m / 2 - NOSE_AHEAD_M
        self.entry_m = -platform.length_m / 2
        self.markers_m: dict[Marker, float] = {
            "szm": -SZM_BEFORE_CENTRE_M,
            "pem": self.entry_m,
            "clm": 0.0,
        }
        cable = CABLE.of(layout.settings)
        self.has_cable = platform.cable and cable.crossings(platform.length_m) > 0
        # Where the first axle is when the cable receiver reads zero.
        self.cable_zero_m = (
            self.entry_m
            + cable.first_crossing_m(platform.length_m)
            + cable.antenna_behind_nose_m
            - NOSE_AHEAD_M
        )
        self.cable_end_m = self.cable_zero_m + platform.length_m - 2 * cable.lead_in_m
        self._slopes: list[tuple[float, float, float]] = []
        self._add_slopes(layout, Heading(platform.track, direction))
        spots_m = range(-int(SZM_BEFORE_CENTRE_M), int(self.mark_m), int(CAR_LENGTH_M))
        self.steepest_pull_mps2 = max(map(self.pull_mps2, spots_m)) if self._slopes else 0.0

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
