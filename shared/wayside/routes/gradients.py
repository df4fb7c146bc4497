"""The falls that the control table allows for.

A train feels the mean slope under its whole length. So a fall counts while any train could have
its tail on it, and in full where the nose could be on it.
"""

import heapq
import math
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from wayside.routes.finding import Span
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.vehicles import LONGEST_TRAIN_M

GRAVITY_MPS2 = 9.81


class Fall(NamedTuple):
    """A slope that pulls a train on."""

    permille: float = 0.0

    @property
    def pull_mps2(self) -> float:
        return GRAVITY_MPS2 * self.permille / 1000


class Falls:
    """A climb never counts in a train's favour, so no fall is less than zero."""

    def __init__(self, layout: Layout) -> None:
        self._graph = layout.graph
        self._level = not any(track.gradients for track in layout.site.tracks)
        self._climbs = cache(self._climbs_along)

    def steepest_on(self, spans: Iterable[Span]) -> Fall:
        steepest = 0.0
        for heading, *ends_m in () if self._level else spans:
            from_m, to_m = (self._graph.along_m(heading, at_m) for at_m in ends_m)
            for begin_m, end_m, climb in self._climbs(heading):
                if begin_m < to_m and end_m > from_m:
                    steepest = max(steepest, -climb)
        return Fall(steepest)

    def leading_to(self, heading: Heading, at_m: float, within_m: float) -> Fall:
        """The most that a train feels with its nose within a distance of a spot, by any way."""
        if self._level:
            return Fall()
        steepest = 0.0
        back, limit_m = heading.reversed(), within_m + LONGEST_TRAIN_M
        # Each way back: how far it has come, and how far it has risen since `within_m`, negated.
        queue = [(-self._graph.along_m(back, at_m), 0.0, back)]
        highest: dict[Heading, float] = {}
        while queue:
            start_m, depth, back = heapq.heappop(queue)
            rise = -depth
            if start_m >= 0:
                if rise <= highest.get(back, -math.inf):
                    continue
                highest[back] = rise
            for begin_m, end_m, climb in self._climbs(back):
                begin_m, end_m = max(start_m + begin_m, 0.0), min(start_m + end_m, limit_m)
                if end_m <= begin_m:
                    continue
                if begin_m < within_m:
                    steepest = max(steepest, climb)
                if end_m > within_m:
                    rise += climb * (end_m - max(begin_m, within_m))
                    steepest = max(steepest, rise / (end_m - within_m))
            far_m = start_m + self._graph.tracks[back.track].length_m
            for passage in self._graph.passages(back) if far_m < limit_m else ():
                heapq.heappush(queue, (far_m, -rise, passage.onto))
        return Fall(steepest)

    def _climbs_along(self, heading: Heading) -> list[tuple[float, float, float]]:
        """The whole track as stretches of one slope each. Gradients that overlap add up."""
        track = self._graph.tracks[heading.track]
        edges_m = {0.0, track.length_m}.union(*((g.from_m, g.to_m) for g in track.gradients))
        up = [
            (low_m, high_m, sum(g.permille for g in track.gradients if g.from_m <= low_m < g.to_m))
            for low_m, high_m in pairwise(sorted(edges_m))
        ]
        if heading.direction == "up":
            return up
        return [(track.length_m - b, track.length_m - a, -climb) for a, b, climb in reversed(up)]
