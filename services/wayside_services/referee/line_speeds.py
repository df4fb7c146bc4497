"""The speed limits along each track, as the referee reads them from the site."""

from bisect import bisect_left, bisect_right
from functools import cache
from typing import NamedTuple

from wayside.site.layout import Layout
from wayside.track.graph import Heading

# A stretch that lies within rounding of the track asked about is not on it.
_ROUNDING_M = 1e-6


class Posted(NamedTuple):
    """A speed limit, and the track or stretch that has it."""

    speed_mps: float
    place: str


class LineSpeeds:
    """Distances are along a heading."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._along = cache(self._read)

    def between(self, heading: Heading, from_m: float, to_m: float) -> list[Posted]:
        cuts_m, limits = self._along(heading)
        if to_m - from_m <= 2 * _ROUNDING_M:
            return []
        first = max(bisect_right(cuts_m, from_m + _ROUNDING_M) - 1, 0)
        return limits[first : bisect_left(cuts_m, to_m - _ROUNDING_M)]

    def to_next_change_m(self, heading: Heading, along_m: float) -> float:
        """How far it is to the next spot on this track where the limit may change."""
        cuts_m = self._along(heading)[0]
        index = max(bisect_left(cuts_m, along_m - _ROUNDING_M), 1)
        return cuts_m[index] - along_m if index < len(cuts_m) - 1 else float("inf")

    def _read(self, heading: Heading) -> tuple[list[float], list[Posted]]:
        """The spots that cut a track into parts, its ends included, and the limit on each part."""
        graph = self._layout.graph
        track = graph.tracks[heading.track]
        stated = []
        for limit in track.speeds:
            if limit.direction is None or limit.direction == heading.direction:
                ends_m = limit.from_m, limit.to_m or track.length_m
                posted = Posted(
                    limit.speed_mps, f"{track.id} from {ends_m[0]:g} to {ends_m[1]:g} m"
                )
                stated.append((posted, sorted(graph.along_m(heading, at_m) for at_m in ends_m)))
        cuts_m = sorted({0.0, track.length_m}.union(*(span_m for _, span_m in stated)))
        limits = [Posted(self._layout.speed_limit_mps(track.id), track.id)] * (len(cuts_m) - 1)
        # The lowest is laid on last, and so it is the one that stays.
        for posted, span_m in sorted(stated, reverse=True):
            first, last = (bisect_left(cuts_m, along_m) for along_m in span_m)
            limits[first:last] = [posted] * (last - first)
        return cuts_m, limits
