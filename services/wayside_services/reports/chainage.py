"""Distance along the railway, as a train graph needs it: one figure for every spot on the track."""

from collections import Counter, defaultdict
from heapq import heappop, heappush
from itertools import count

from wayside.site.layout import Layout
from wayside_services.schematic.skeleton import Edge, Vertex, skeleton


class Chainage:
    """It grows from the left of the diagram to the right, so parallel tracks share their figures.

    Where two ways between the same nodes differ in length, the longer one is squeezed to fit.
    """

    def __init__(self, layout: Layout) -> None:
        self._edges: dict[str, list[Edge]] = defaultdict(list)
        self._at_m: dict[Vertex, float] = {}
        # Which connected part each track is in.
        self.part_of: dict[str, int] = {}
        for number, edges in enumerate(skeleton(layout)):
            for edge in edges:
                self._edges[edge.track].append(edge)
                self.part_of[edge.track] = number
            self._at_m |= _measure(edges)

    def of(self, track: str, at_m: float) -> float:
        for edge in self._edges[track]:
            share = (at_m - edge.left.at_m) / (edge.right.at_m - edge.left.at_m)
            if 0 <= share <= 1:
                break
        left_m, right_m = self._at_m[edge.left.vertex], self._at_m[edge.right.vertex]
        return left_m + (right_m - left_m) * min(max(share, 0.0), 1.0)


def _measure(edges: list[Edge]) -> dict[Vertex, float]:
    """Follows straight, short track first, and bent track last."""
    pieces = Counter(edge.track for edge in edges)
    ways: dict[Vertex, list[tuple[int, float, Vertex]]] = defaultdict(list)
    for edge in edges:
        length_m = abs(edge.right.at_m - edge.left.at_m)
        ways[edge.left.vertex].append((pieces[edge.track], length_m, edge.right.vertex))
        ways[edge.right.vertex].append((pieces[edge.track], -length_m, edge.left.vertex))
    found: dict[Vertex, float] = {}
    order = count()
    waiting = [(0, 0.0, next(order), edges[0].left.vertex, 0.0)]
    while waiting:
        *_, vertex, at_m = heappop(waiting)
        if vertex not in found:
            found[vertex] = at_m
            for bent, step_m, onward in ways[vertex]:
                heappush(waiting, (bent, abs(step_m), next(order), onward, at_m + step_m))
    least_m = min(found.values())
    return {vertex: at_m - least_m for vertex, at_m in found.items()}
