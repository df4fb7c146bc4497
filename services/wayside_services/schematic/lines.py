"""Draws each track as a line whose corners know their place on the track."""

import math
from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import NamedTuple

from wayside_services.schematic.skeleton import Edge, Tip
from wayside_services.schematic.spacing import margin

ROW = 52.0
BEND = 14.0


class Knot(NamedTuple):
    """A corner of a line, or a spot on it that has equipment."""

    at_m: float
    x: float
    y: float


# Knots in the order of their positions. A track has several lines where the sheet is folded.
Line = list[Knot]
Lines = dict[str, list[Line]]
Point = tuple[float, float]


def draw_lines(edges: list[Edge]) -> Lines:
    knots: dict[str, dict[float, Knot]] = {}
    for edge in edges:
        knots.setdefault(edge.track, {}).update((knot.at_m, knot) for knot in _knots(edge))
    return {track: [sorted(found.values())] for track, found in knots.items()}


def _knots(edge: Edge) -> list[Knot]:
    left, right = edge.left, edge.right
    start = Knot(left.at_m, left.vertex.x, left.vertex.row * ROW)
    stop = Knot(right.at_m, right.vertex.x, right.vertex.row * ROW)
    if edge.row is None:
        spots = [
            between(start, stop, number / (len(edge.stops) + 1))._replace(at_m=at_m)
            for number, (at_m, _) in enumerate(edge.stops, 1)
        ]
        return [start, *spots, stop]
    y = edge.row * ROW
    from_x, to_x = start.x + margin(left), stop.x - margin(right)
    # Spare width goes to the long stretches, so a signal stays beside its head.
    spare = max(to_x - from_x - edge.width, 0.0) / abs(stop.at_m - start.at_m)
    spots = [Knot(at_m, from_x + x + spare * abs(at_m - start.at_m), y) for at_m, x in edge.stops]
    anchors = [start, *spots, stop]
    corners = [_corners(left, 1, y), *([] for _ in spots)]
    corners[-1] = corners[-1] + _corners(right, -1, y)[::-1]
    knots = [start]
    for (before, after), via in zip(pairwise(anchors), corners, strict=True):
        knots += [*_paced(before, via, after), after]
    return knots


def _corners(tip: Tip, way: int, y: float) -> list[Point]:
    """From a vertex out to the edge's own row."""
    x, from_y = tip.vertex.x, tip.vertex.row * ROW
    if tip.level or from_y == y:
        return []
    if tip.role == "branch":
        return [(x + way * tip.run, y)]
    step = math.copysign(BEND, y - from_y)
    return [(x - way * BEND, from_y + step), (x - way * BEND, y - step), (x, y)]


def _paced(before: Knot, via: list[Point], after: Knot) -> list[Knot]:
    """Give corners their positions, so that a train moves evenly from one knot to the next."""
    path = [(before.x, before.y), *via, (after.x, after.y)]
    gone = list(accumulate(math.dist(one, other) for one, other in pairwise(path)))
    return [
        Knot(before.at_m + (after.at_m - before.at_m) * distance / gone[-1], *corner)
        for corner, distance in zip(via, gone, strict=False)
    ]


def way_of(bearing_rad: float) -> int:
    """1 for rightward, -1 for leftward."""
    return 1 if math.cos(bearing_rad) >= 0 else -1


def between(one: Knot, other: Knot, share: float) -> Knot:
    return Knot(*(a + (b - a) * share for a, b in zip(one, other, strict=True)))


def segments(lines: Iterable[Line]) -> list[tuple[Knot, Knot]]:
    return [pair for line in lines for pair in pairwise(line)]


def locate(lines: list[Line], at_m: float) -> tuple[Knot, float]:
    """A spot on a track, and the bearing there of a train going up, in radians."""
    pairs = segments(lines)
    one, other = next((pair for pair in pairs if at_m <= pair[1].at_m), pairs[-1])
    spot = between(one, other, (at_m - one.at_m) / (other.at_m - one.at_m or 1.0))
    return spot, math.atan2(other.y - one.y, other.x - one.x)
