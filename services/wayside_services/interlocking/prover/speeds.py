"""The line's speed limits as the prover reads them."""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise

from wayside.site.layout import Layout
from wayside.track.graph import Heading

# Between two distances along a heading.
Reach = tuple[Heading, float, float]
# A stretch that lies within rounding of a reach's end is not on it.
_ROUNDING_M = 1e-6


class LineSpeeds:
    """Reads each track's `speeds` for itself."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._along = cache(self._read)

    def over(self, reaches: Iterable[Reach]) -> list[tuple[float, str]]:
        """Each limit on these, with its track."""
        return [
            (speed_mps, heading.track)
            for heading, from_m, to_m in reaches
            for begin_m, end_m, speed_mps in self._along(heading)
            if min(end_m, to_m) - max(begin_m, from_m) > _ROUNDING_M
        ]

    def highest_before_mps(self, heading: Heading, along_m: float, reach_m: float) -> float:
        """For a train within reach of a spot, by any way. Outside, the first limit holds."""
        graph, highest_mps = self._layout.graph, 0.0
        most_left_m: dict[Heading, float] = {}
        waiting = [(heading, along_m, reach_m)]
        while waiting:
            heading, to_m, left_m = waiting.pop()
            found = [speed_mps for speed_mps, _ in self.over([(heading, to_m - left_m, to_m)])]
            left_m -= to_m
            if left_m > _ROUNDING_M:
                ways = graph.passages(heading.reversed())
                found += [] if ways else [self._along(heading)[0][2]]
                for before in (way.onto.reversed() for way in ways):
                    if left_m > most_left_m.get(before, 0.0):
                        most_left_m[before] = left_m
                        waiting.append((before, graph.tracks[before.track].length_m, left_m))
            highest_mps = max([highest_mps, *found])
        return highest_mps

    def _read(self, heading: Heading) -> list[tuple[float, float, float]]:
        graph, own_mps = self._layout.graph, self._layout.speed_limit_mps(heading.track)
        track = graph.tracks[heading.track]
        stated = []
        for limit in track.speeds:
            if (limit.direction or heading.direction) == heading.direction:
                ends_m = (limit.from_m, limit.to_m or track.length_m)
                low_m, high_m = sorted(graph.along_m(heading, at_m) for at_m in ends_m)
                stated.append((limit.speed_mps, low_m, high_m))
        cuts_m = sorted({0.0, track.length_m}.union(*(limit[1:] for limit in stated)))
        return [
            (a, b, min((v for v, low_m, high_m in stated if low_m <= a < high_m), default=own_mps))
            for a, b in pairwise(cuts_m)
        ]
