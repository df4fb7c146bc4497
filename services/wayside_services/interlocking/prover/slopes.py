"""How hard gravity can pull a train on, worked out from heights and apart from the table."""

import heapq
import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.vehicles import LONGEST_TRAIN_M

_GRAVITY_MPS2 = 9.81
# A stretch this short is rounding, and its slope means nothing.
_SLIVER_M = 1e-6


class Pull(NamedTuple):
    """An acceleration down a slope, and a track that gives it."""

    mps2: float = 0.0
    track: str = ""

    @property
    def permille(self) -> float:
        return 1000 * self.mps2 / _GRAVITY_MPS2


class Slopes:
    """Distances are along a heading. Outside the site the line is level."""

    def __init__(self, layout: Layout) -> None:
        self._graph = layout.graph
        self._hilly = any(track.gradients for track in layout.graph.tracks.values())

    def over(self, stretches: Iterable[tuple[Heading, float, float]]) -> Pull:
        """The steepest fall on any of them."""
        pulls = (
            Pull(-_GRAVITY_MPS2 * rise_m / (to_m - from_m), stretch[0].track)
            for stretch in (stretches if self._hilly else ())
            for from_m, to_m, rise_m in self._steps(*stretch)
        )
        return max([Pull(), *pulls], key=lambda pull: pull.mps2)

    def before(self, heading: Heading, along_m: float, nose_within_m: float) -> Pull:
        """On a train of any length that comes toward a spot, with its nose within a distance."""
        worst = Pull()
        if not self._hilly:
            return worst
        length_m = self._graph.tracks[heading.track].length_m
        # Where a track begins, measured back from the furthest nose, and its height over that nose.
        ways = [(along_m - length_m - nose_within_m, 0.0, heading.reversed(), length_m - along_m)]
        highest_m: dict[Heading, float] = {}
        while ways:
            offset_m, height_m, back, from_m = heapq.heappop(ways)
            # The nearest come first, and a way that is longer and no higher pulls no harder.
            if not from_m:
                if height_m <= highest_m.get(back, -math.inf):
                    continue
                highest_m[back] = height_m
            length_m = self._graph.tracks[back.track].length_m
            nose_m = min(max(-offset_m, from_m), length_m)
            worst = max(worst, self.over([(back.reversed(), length_m - nose_m, length_m - from_m)]))
            for _, tail_m, rise_m in self._steps(
                back, nose_m, min(LONGEST_TRAIN_M - offset_m, length_m)
            ):
                height_m += rise_m
                pull_mps2 = _GRAVITY_MPS2 * height_m / (offset_m + tail_m)
                worst = max(worst, Pull(pull_mps2, back.track))
            offset_m += length_m
            for way in self._graph.passages(back) if offset_m < LONGEST_TRAIN_M else ():
                heapq.heappush(ways, (offset_m, height_m, way.onto, 0.0))
        return worst

    def _steps(
        self, heading: Heading, from_m: float, to_m: float
    ) -> list[tuple[float, float, float]]:
        """A stretch cut at each change of slope, with the height that each part gains."""
        gradients = self._graph.tracks[heading.track].gradients
        knees_m = {self._graph.along_m(heading, m) for g in gradients for m in (g.from_m, g.to_m)}
        cuts_m = [from_m, *sorted(m for m in knees_m if from_m < m < to_m), to_m]

        def height_m(along_m: float) -> float:
            at_m = self._graph.along_m(heading, along_m)
            rises_mm = (
                g.permille * (min(max(at_m, g.from_m), g.to_m) - g.from_m) for g in gradients
            )
            return sum(rises_mm) / 1000

        return [
            (near_m, far_m, height_m(far_m) - height_m(near_m))
            for near_m, far_m in pairwise(cuts_m)
            if far_m - near_m > _SLIVER_M
        ]
