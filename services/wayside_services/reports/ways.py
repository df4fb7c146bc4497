"""What lies along the way that a train took, by the train's own distance."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from wayside.site.layout import Layout
from wayside.track.graph import Heading, arriving_at
from wayside_services.reports.journeys import Leg

Point = tuple[float, float]
# A train stops short of its signal or buffer stop, which is still to be shown.
_AHEAD_M = 60.0


class Piece(NamedTuple):
    """The part of a track from `from_m` to `to_m`. The whole track begins at `start_m`."""

    heading: Heading
    start_m: float
    from_m: float
    to_m: float


class Place(NamedTuple):
    kind: Literal["end", "platform", "signal", "section"]
    name: str
    from_m: float
    to_m: float

    @property
    def at_m(self) -> float:
        return (self.from_m + self.to_m) / 2


def between(points: Sequence[Point], x: float) -> float:
    """Read a value off straight lines through points, whose first parts grow."""
    index = bisect_right(points, x, key=lambda point: point[0])
    if index in (0, len(points)):
        return points[-1 if index else 0][1]
    (from_x, from_y), (to_x, to_y) = points[index - 1], points[index]
    return from_y + (to_y - from_y) * (x - from_x) / (to_x - from_x)


class Way:
    """One leg of a journey, laid on the site."""

    def __init__(self, layout: Layout, leg: Leg) -> None:
        self.layout, self.leg, self.train = layout, leg, leg.train
        self.from_s, self.to_s = leg.fixes[0].time_s, leg.fixes[-1].time_s
        self.distances = [(fix.time_s, fix.distance_m) for fix in leg.fixes]
        low_m = leg.fixes[0].distance_m - leg.length_m
        high_m = leg.fixes[-1].distance_m + _AHEAD_M
        self.pieces: list[Piece] = []
        for heading, zero_m in leg.visits:
            length_m = layout.graph.tracks[heading.track].length_m
            start_m = zero_m if heading.direction == "up" else zero_m - length_m
            from_m, to_m = max(start_m, low_m), min(start_m + length_m, high_m)
            self.pieces.append(Piece(heading, start_m, from_m, to_m))
        self.from_m, self.to_m = self.pieces[0].from_m, self.pieces[-1].to_m
        self.length_m = self.to_m - self.from_m

    def spot(self, distance_m: float) -> tuple[str, float]:
        """A track, and a position on it."""
        index = bisect_right(self.pieces, distance_m, key=lambda piece: piece.from_m)
        heading, start_m, from_m, to_m = self.pieces[max(index - 1, 0)]
        along_m = min(max(distance_m, from_m), to_m) - start_m
        return heading.track, self.layout.graph.along_m(heading, along_m)

    @cached_property
    def places(self) -> list[Place]:
        """Its ends, its platforms and the signals that it faced, in order."""
        found = [
            place
            for piece in self.pieces
            for place in self._places_on(piece)
            if place.to_m >= piece.from_m - 0.01 and place.from_m <= piece.to_m + 0.01
        ]
        return sorted(found, key=lambda place: place.at_m)

    @cached_property
    def sections(self) -> list[Place]:
        found: list[Place] = []
        for piece in self.pieces:
            heads = self.layout.heads_on[piece.heading.track]
            cuts_m = [self._distance_m(piece, head.at_m) for head in heads]
            inner_m = [cut_m for cut_m in cuts_m if piece.from_m < cut_m < piece.to_m]
            for from_m, to_m in pairwise(sorted({piece.from_m, *inner_m, piece.to_m})):
                name = self.layout.sections.at(*self.spot((from_m + to_m) / 2)).id
                begins_m = found.pop().from_m if found and found[-1].name == name else from_m
                found.append(Place("section", name, begins_m, to_m))
        return found

    def limits(self) -> list[tuple[float, float, float]]:
        """The limit for the nose, from where to where. Each holds until the tail is clear."""
        stated = [
            (piece.start_m + from_m, piece.start_m + to_m + self.leg.length_m, speed_mps)
            for piece in self.pieces
            for from_m, to_m, speed_mps in self.layout.speeds_along(piece.heading)
        ]
        turnouts_mps = {
            arriving_at(points.reverse): points.reverse_speed_mps
            for points in self.layout.site.points
        }
        for before, after in pairwise(self.pieces):
            for heading in (before.heading, after.heading.reversed()):
                if speed_mps := turnouts_mps.get(heading):
                    stated.append((after.start_m, after.start_m + self.leg.length_m, speed_mps))
        edges_m = {min(max(at_m, self.from_m), self.to_m) for each in stated for at_m in each[:2]}
        return [
            (from_m, to_m, min(mps for low, high, mps in stated if low <= middle_m <= high))
            for from_m, to_m in pairwise(sorted(edges_m))
            if to_m - from_m > 0.01
            for middle_m in [(from_m + to_m) / 2]
        ]

    def _distance_m(self, piece: Piece, at_m: float) -> float:
        return piece.start_m + self.layout.graph.along_m(piece.heading, at_m)

    def _places_on(self, piece: Piece) -> Iterator[Place]:
        layout, heading = self.layout, piece.heading
        end_m = piece.start_m + layout.graph.tracks[heading.track].length_m
        for facing, at_m in ((heading.reversed(), piece.start_m), (heading, end_m)):
            if end := layout.graph.end_ahead.get(facing):
                yield Place("end", end.id, at_m, at_m)
        for platform in layout.site.platforms:
            if platform.track == heading.track:
                edges_m = (self._distance_m(piece, m) for m in (platform.from_m, platform.to_m))
                yield Place("platform", platform.id, *sorted(edges_m))
        for signal in layout.signals_on[heading]:
            # An open end's own signal bears the end's name.
            if signal.id not in layout.graph.ends:
                at_m = self._distance_m(piece, signal.at_m)
                yield Place("signal", signal.id, at_m, at_m)
