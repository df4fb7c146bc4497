"""A track's speed limits, as a train that runs along it meets them."""

import heapq
from itertools import pairwise

from wayside.track.plan import Direction, Track

# From where and to where along a heading, and the speed limit there.
Stretch = tuple[float, float, float]


def stretches_along(track: Track, direction: Direction, own_mps: float) -> list[Stretch]:
    """The whole track, in order. Neighbours differ in speed."""
    length_m = track.length_m
    stated = sorted(
        (limit.from_m, limit.to_m or length_m, limit.speed_mps)
        for limit in track.speeds
        if limit.direction in (None, direction)
    )
    edges_m = sorted({0.0, length_m, *(edge_m for limit in stated for edge_m in limit[:2])})
    stated.reverse()
    begun: list[tuple[float, float]] = []
    up: list[Stretch] = []
    for from_m, to_m in pairwise(edges_m):
        while stated and stated[-1][0] <= from_m:
            _, until_m, speed_mps = stated.pop()
            heapq.heappush(begun, (speed_mps, until_m))
        while begun and begun[0][1] <= from_m:
            heapq.heappop(begun)
        speed_mps = begun[0][0] if begun else own_mps
        begin_m = up.pop()[0] if up and up[-1][2] == speed_mps else from_m
        up.append((begin_m, to_m, speed_mps))
    if direction == "up":
        return up
    return [(length_m - to_m, length_m - from_m, speed_mps) for from_m, to_m, speed_mps in up[::-1]]
