"""The hints that a source's coordinates give. They may be absent, or all the same."""

import math
from itertools import groupby, pairwise

from wayside.track.graph import Heading, TrackGraph
from wayside.track.plan import Track

# Two legs closer than this are taken to say nothing about which is which.
SAME_BEARING_RAD = 0.002


def course(track: Track) -> list[tuple[float, float]]:
    """A track's coordinates without repeats."""
    return [point for point, _ in groupby(track.geometry)]


def leaving_rad(graph: TrackGraph, arriving: Heading, reach: int = 1) -> float | None:
    """The bearing from a node to the coordinate `reach` steps down one of its legs."""
    points = course(graph.tracks[arriving.track])
    if len(points) < 2:
        return None
    if arriving.direction == "up":
        points.reverse()
    (from_x, from_y), (to_x, to_y) = points[0], points[min(reach, len(points) - 1)]
    return math.atan2(to_y - from_y, to_x - from_x)


def turn_rad(before_rad: float, after_rad: float) -> float:
    """Positive to the left."""
    return math.remainder(after_rad - before_rad, math.tau)


def hand(graph: TrackGraph, straight: Heading, branch: Heading) -> int:
    """1 if a branch leaves to the left of the straight leg, -1 to the right, 0 if unknown."""
    for reach in (1, 2, 4):
        ahead, aside = leaving_rad(graph, straight, reach), leaving_rad(graph, branch, reach)
        if ahead is None or aside is None:
            return 0
        turn = turn_rad(ahead, aside)
        if abs(turn) > SAME_BEARING_RAD:
            return 1 if turn > 0 else -1
    return 0


def reverse_is_straighter(graph: TrackGraph, ports: dict[str, Heading]) -> bool:
    """Some formats call either leg normal, so the coordinates decide which one runs on level."""
    toe, normal, reverse = (leaving_rad(graph, ports[leg]) for leg in ("toe", "normal", "reverse"))
    if toe is None or normal is None or reverse is None:
        return False
    return abs(turn_rad(toe, reverse)) > abs(turn_rad(toe, normal)) + SAME_BEARING_RAD


def winding_rad(track: Track) -> float:
    """How far a track turns from its begin to its end."""
    bearings = [math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in pairwise(course(track))]
    return abs(sum(turn_rad(before, after) for before, after in pairwise(bearings)))


def eastward(track: Track) -> float:
    """How far east a track's end lies of its begin."""
    return track.geometry[-1][0] - track.geometry[0][0] if track.geometry else 0.0
