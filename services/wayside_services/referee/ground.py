"""The lie of the land, as the referee measures it: heights, and where two lines are too close."""

import heapq
from collections import defaultdict
from typing import NamedTuple

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside_services.referee.line_speeds import LineSpeeds

GRAVITY_MPS2 = 9.81
_NEIGHBOURS = {"normal": "reverse", "a1": "a2", "b1": "b2"}
_NEIGHBOURS |= {other: one for one, other in _NEIGHBOURS.items()}


class Leg(NamedTuple):
    """One leg of points or a crossing, which has another beside it."""

    junction: str
    name: str

    @property
    def neighbour(self) -> "Leg":
        return Leg(self.junction, _NEIGHBOURS[self.name])


class Ground:
    """Heights are relative to the start of each track."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.line_speeds = LineSpeeds(layout)
        self.hilly = any(track.gradients for track in layout.site.tracks)
        # The leg that a heading runs toward.
        self.legs = {
            port: Leg(node.id, name)
            for node in layout.graph.nodes.values()
            for name, port in node.ports.items()
            if name in _NEIGHBOURS
        }
        # By track: each stretch within a leg's clearance, lower position first.
        self.fouling: dict[str, list[tuple[Leg, float, float]]] = defaultdict(list)
        for port, leg in self.legs.items():
            self._mark_clearance(leg, port.reversed())
        self._turnouts_mps = {points.id: points.reverse_speed_mps for points in layout.site.points}

    def turnout_limit(self, into: Heading, out_of: Heading) -> tuple[float, str] | None:
        """The speed limit of a way through a node, if it has one, and the points' name."""
        for port in (into, out_of.reversed()):
            leg = self.legs.get(port)
            if leg and leg.name == "reverse" and (limit_mps := self._turnouts_mps[leg.junction]):
                return limit_mps, leg.junction
        return None

    def is_against_traffic(self, heading: Heading) -> bool:
        return self.layout.graph.tracks[heading.track].direction == heading.reversed().direction

    def is_plain(self, section: str) -> bool:
        nodes = self.layout.sections.by_id[section].nodes
        return all(self.layout.graph.nodes[node].kind == "joint" for node in nodes)

    def height_m(self, heading: Heading, at_m: float) -> float:
        """Of a position, over the spot where a train on this heading came onto the track."""
        low_m, high_m = sorted((self.layout.graph.along_m(heading, 0.0), at_m))
        rise_mm = sum(
            slope.permille * max(min(high_m, slope.to_m) - max(low_m, slope.from_m), 0.0)
            for slope in self.layout.graph.tracks[heading.track].gradients
        )
        return rise_mm / (1000 if heading.direction == "up" else -1000)

    def whole_rise_m(self, heading: Heading) -> float:
        return self.height_m(heading, self.layout.graph.along_m(heading.reversed(), 0.0))

    def _mark_clearance(self, leg: Leg, outward: Heading) -> None:
        graph, clearance_m = self.layout.graph, self.layout.clearance_m(leg.junction)
        queue, seen = [(0.0, outward)], set()
        while queue:
            distance_m, heading = heapq.heappop(queue)
            if distance_m < clearance_m and heading not in seen:
                seen.add(heading)
                length_m = graph.tracks[heading.track].length_m
                within_m = min(clearance_m - distance_m, length_m)
                low_m, high_m = sorted(graph.along_m(heading, m) for m in (0.0, within_m))
                self.fouling[heading.track].append((leg, low_m, high_m))
                for passage in graph.passages(heading):
                    heapq.heappush(queue, (distance_m + length_m, passage.onto))
