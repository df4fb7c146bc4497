"""The gradient that a train feels."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate, pairwise

from wayside.site.layout import Layout
from wayside.track.plan import Track
from wayside_services.simulator.train import Leg


class _Profile:
    """A track's height over its begin. Gradients that overlap add up."""

    def __init__(self, track: Track) -> None:
        steps: dict[float, float] = {0.0: 0.0, track.length_m: 0.0}
        for gradient in track.gradients:
            steps[gradient.from_m] = steps.get(gradient.from_m, 0.0) + gradient.permille
            steps[gradient.to_m] = steps.get(gradient.to_m, 0.0) - gradient.permille
        self._edges_m = sorted(steps)
        permilles = accumulate(steps[edge_m] for edge_m in self._edges_m[:-1])
        # From each edge to the next. Past the last one the track adds nothing.
        self._slopes = [*(round(permille, 9) / 1e3 for permille in permilles), 0.0]
        stretches = zip(pairwise(self._edges_m), self._slopes, strict=False)
        rises_m = ((high_m - low_m) * slope for (low_m, high_m), slope in stretches)
        self._heights_m = list(accumulate(rises_m, initial=0.0))

    def height_m(self, at_m: float) -> float:
        if at_m <= 0:
            return 0.0
        index = bisect_right(self._edges_m, at_m) - 1
        return self._heights_m[index] + (at_m - self._edges_m[index]) * self._slopes[index]

    def slopes_between(self, low_m: float, high_m: float) -> list[float]:
        first = max(bisect_right(self._edges_m, low_m) - 1, 0)
        return self._slopes[first : bisect_right(self._edges_m, high_m)]


class Slopes:
    """Each is a rise for each metre, the way that a train's line runs. Outside the site it is 0."""

    def __init__(self, layout: Layout) -> None:
        self._profiles = {one.id: _Profile(one) for one in layout.site.tracks if one.gradients}

    def under(self, legs: Iterable[Leg], nose_m: float, length_m: float) -> float:
        """The mean under a whole train."""
        rise_m = 0.0
        for leg in legs if self._profiles else ():
            if (profile := self._profiles.get(leg.heading.track)) is not None:
                rise_m += profile.height_m(leg.track_m(nose_m))
                rise_m -= profile.height_m(leg.track_m(nose_m - length_m))
        return rise_m / length_m

    def steepest_fall(self, legs: Iterable[Leg], from_m: float, to_m: float) -> float:
        """On a stretch of a train's line. It is 0 where nothing falls."""
        fall = 0.0
        for leg in legs:
            if (profile := self._profiles.get(leg.heading.track)) is not None:
                slopes = profile.slopes_between(*sorted((leg.track_m(from_m), leg.track_m(to_m))))
                sign = -1 if leg.heading.direction == "up" else 1
                fall = max([fall, *(sign * slope for slope in slopes)])
        return fall
