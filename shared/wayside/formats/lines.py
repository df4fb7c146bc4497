"""Plain line: the tracks between one junction or end and the next, measured as one."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate

from wayside.track.graph import Heading, Node, TrackGraph
from wayside.track.plan import End


@dataclass(frozen=True)
class Limit:
    """What a line stops at: a leg of a junction, an end, or nothing on a ring."""

    node: Node | None = None
    leg: str = ""
    end: End | None = None


class Line:
    """Distances run from `limits[0]` to `limits[1]`."""

    def __init__(self, graph: TrackGraph, headings: list[Heading]) -> None:
        self.headings = headings
        self._graph = graph
        lengths_m = (graph.tracks[heading.track].length_m for heading in headings)
        *self._starts_m, self.length_m = accumulate(lengths_m, initial=0.0)
        self._indexes = {heading.track: index for index, heading in enumerate(headings)}
        self.limits = (_limit(graph, headings[0].reversed()), _limit(graph, headings[-1]))

    def heading_on(self, track: str) -> Heading:
        return self.headings[self._indexes[track]]

    def distance_m(self, track: str, at_m: float) -> float:
        index = self._indexes[track]
        return self._starts_m[index] + self._graph.along_m(self.headings[index], at_m)

    def spot(self, distance_m: float) -> tuple[str, float]:
        """The track and the position on it."""
        index = max(bisect_right(self._starts_m, distance_m) - 1, 0)
        heading = self.headings[index]
        at_m = round(self._graph.along_m(heading, distance_m - self._starts_m[index]), 3)
        return heading.track, min(max(0.0, at_m), self._graph.tracks[heading.track].length_m)


def find_lines(graph: TrackGraph) -> list[Line]:
    """Every line, in the order of the tracks."""
    lines: list[Line] = []
    seen: set[str] = set()
    for track in graph.tracks:
        if track not in seen:
            headings = list(graph.plain_line(Heading(track, "up")))
            seen.update(heading.track for heading in headings)
            # On a ring, the tracks behind have all been met ahead.
            behind = [
                way for way in graph.plain_line(Heading(track, "down")) if way.track not in seen
            ]
            seen.update(heading.track for heading in behind)
            lines.append(Line(graph, [way.reversed() for way in reversed(behind)] + headings))
    return lines


def _limit(graph: TrackGraph, outward: Heading) -> Limit:
    node = graph.node_ahead.get(outward)
    if node is None:
        return Limit(end=graph.end_ahead[outward])
    if node.kind == "joint":
        return Limit()
    return Limit(node, next(leg for leg, port in node.ports.items() if port == outward))
