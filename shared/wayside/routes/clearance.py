"""What the control table must take in where heads stand close to a junction, or to each other.

Heads count axles. A vehicle reaches past its last axle, can stand across a short section, and is
wide enough to foul the next line near a junction. In each case it shows in a neighbouring section.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from wayside.routes.finding import Route
from wayside.routes.protection import other_lie, shared_lies
from wayside.site.layout import Layout
from wayside.track.graph import Heading, Lies, Node
from wayside.track.plan import Lie

# The legs of a junction that run side by side.
BESIDE = {"normal": "reverse", "reverse": "normal", "a1": "a2", "a2": "a1", "b1": "b2", "b2": "b1"}


class Nearby(NamedTuple):
    """A section, or with None what lies past an open end, and the head where it begins."""

    section: str | None
    head: str
    distance_m: float
    # Points further out, and how they must lie for a vehicle to be here.
    only_with: Lies = ()


@dataclass
class Zone:
    """The track along one leg where an axle may belong to a vehicle that fouls the leg beside."""

    node: Node
    leg: str
    reach_m: float
    nearby: list[Nearby] = field(default_factory=list)
    # As (track, from_m, to_m), with the lower position first.
    stretches: list[tuple[str, float, float]] = field(default_factory=list)


class Clearances:
    """Walks the track around junctions."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._graph = layout, layout.graph
        self._settings = layout.settings.interlocking

    @cached_property
    def zones(self) -> dict[tuple[str, str], Zone]:
        """By junction and leg, for each junction whose own section does not hold all its zones."""
        zones = {}
        for node in self._graph.nodes.values():
            own = [self._zone(node, leg) for leg in node.ports if leg in BESIDE]
            if any(zone.nearby or self._overhung(zone) for zone in own):
                zones.update({(node.id, zone.leg): zone for zone in own})
        return zones

    def fouling(self, route: Route, held: Set[tuple[str, Lie]]) -> dict[str, str]:
        """Each section that a route takes in, and the last of its own for which it does so.

        `held` are the lies that it holds. No vehicle can be where points do not lead.
        """
        found: dict[str, int] = {}
        for section, until in self._taken_in(route, held):
            if section is not None and section not in route.sections:
                found[section] = max(until, found.get(section, 0))
        return {section: route.sections[until] for section, until in found.items()}

    def track_locking(self, points: str) -> list[str]:
        """The sections that must be clear for points to move, their own first."""
        node = self._graph.node_of_points[points]
        sections = [self._layout.sections.of_node[node.id].id]
        sections += (one.section for one in self.over_the_blades(node) if one.section)
        return list(dict.fromkeys(sections))

    def over_the_blades(self, node: Node) -> Iterator[Nearby]:
        """Where the axles can be of a vehicle that is over a junction, with none in its section."""
        for leg, port in node.ports.items():
            spanned_m = self._spanned_m(node, leg) if leg != "toe" else 0.0
            yield from self.within(port.reversed(), max(self._settings.overhang_m, spanned_m))

    def beyond_short(self, route: Route) -> list[Nearby]:
        """Where the far bogie is of a vehicle that stands across a whole route."""
        missing_m = self._settings.axle_gap_m - route.length_m
        if missing_m <= 0:
            return []
        last = route.spans[-1]
        return self.within(last.heading, missing_m, self._graph.along_m(last.heading, last.to_m))

    def _taken_in(
        self, route: Route, held: Set[tuple[str, Lie]]
    ) -> Iterator[tuple[str | None, int]]:
        yield from ((one.section, len(route.sections) - 1) for one in self.beyond_short(route))
        head, heading = self._layout.signal_heads[route.entry]
        berth = self._layout.sections.beyond(head.id, heading.reversed())
        for zone, until in self._zones_entered(route):
            beside = self.zones[zone.node.id, BESIDE[zone.leg]]
            yield self._layout.sections.of_node[zone.node.id].id, until
            for one in beside.nearby:
                if not any((name, other_lie(lie)) in held for name, lie in one.only_with):
                    yield one.section, until
            # What overhangs from the route's own berth is the train that it is for.
            for one in self._overhung(beside):
                if berth is None or one.section != berth.id:
                    yield one.section, until

    def _zones_entered(self, route: Route) -> Iterator[tuple[Zone, int]]:
        """Each zone that a route leads into, and the index of its last section there.

        A route that only leads out of one asks nothing, so that a train there can always leave.
        """
        sections = self._layout.sections
        # By zone: the route's sections in it, and the last of its spans so far that was.
        inside: dict[tuple[str, str], list[str]] = defaultdict(list)
        last_span: dict[tuple[str, str], int] = {}
        entered: dict[tuple[str, str], None] = {}
        for number, (heading, from_m, to_m) in enumerate(route.spans):
            for zone, low_m, high_m in self._zones_on.get(heading.track, ()):
                low_m, high_m = max(low_m, min(from_m, to_m)), min(high_m, max(from_m, to_m))
                if low_m < high_m or (low_m == high_m and from_m == to_m):
                    key = zone.node.id, zone.leg
                    far_m = high_m - 1e-9 if heading.direction == "up" else low_m + 1e-9
                    inside[key].append(sections.at(heading.track, max(far_m, 0.0)).id)
                    if from_m not in (low_m, high_m) or last_span.get(key, -1) < number - 1:
                        entered[key] = None
                    last_span[key] = number
        for before, after in pairwise(route.spans if inside else ()):
            node = self._graph.node_ahead[before.heading]
            for leg, port in node.ports.items():
                if port in (before.heading, after.heading.reversed()) and (node.id, leg) in inside:
                    inside[node.id, leg].append(sections.of_node[node.id].id)
                    entered[node.id, leg] = None
        order = {section: index for index, section in enumerate(route.sections)}
        for key in entered:
            yield self.zones[key], max(order.get(name, len(order) - 1) for name in inside[key])

    @cached_property
    def _zones_on(self) -> dict[str, list[tuple[Zone, float, float]]]:
        found = defaultdict(list)
        for zone in self.zones.values():
            for track, from_m, to_m in zone.stretches:
                found[track].append((zone, from_m, to_m))
        return found

    def _zone(self, node: Node, leg: str) -> Zone:
        clearance_m = self._layout.clearance_m(node.id)
        reach_m = max(clearance_m + self._settings.overhang_m, self._spanned_m(node, leg))
        outward = node.ports[leg].reversed()
        zone = Zone(node, leg, reach_m, self.within(outward, reach_m, 0.0, clearance_m))
        for heading, start_m, _ in self._walk(outward, reach_m, 0.0, math.inf):
            length_m = min(reach_m - start_m, self._graph.tracks[heading.track].length_m)
            low_m, high_m = sorted(self._graph.along_m(heading, m) for m in (0.0, length_m))
            zone.stretches.append((heading.track, low_m, high_m))
        return zone

    def _overhung(self, zone: Zone) -> list[Nearby]:
        """Sections behind the junction from which a vehicle's end can reach into a zone."""
        ways = self._graph.passages(zone.node.ports[zone.leg])
        return [one for way in ways for one in self.within(way.onto, self._settings.overhang_m)]

    def _spanned_m(self, node: Node, leg: str) -> float:
        """How far along a leg a bogie can be, with the next one past a head behind the junction."""
        gap_m, ways = self._settings.axle_gap_m, self._graph.passages(node.ports[leg])
        behind = (one.distance_m for way in ways for one in self.within(way.onto, gap_m))
        return gap_m - min(behind, default=gap_m)

    def within(
        self, heading: Heading, reach_m: float, from_m: float = 0.0, clear_m: float = math.inf
    ) -> list[Nearby]:
        """All that begins within reach of a spot. Points `clear_m` away can shut a vehicle out."""
        found = []
        for way, start_m, only_with in self._walk(heading, reach_m, from_m, clear_m):
            heads = self._layout.heads_along(way)
            for head in heads:
                distance_m = start_m + self._graph.along_m(way, head.at_m)
                if 0 <= distance_m < reach_m:
                    section = self._layout.sections.beyond(head.id, way)
                    lies = only_with
                    if not lies and head is heads[-1]:
                        lies = self._trailing_lies(way, start_m, clear_m)
                    name = section.id if section else None
                    found.append(Nearby(name, head.id, distance_m, lies))
        return found

    def _walk(
        self, heading: Heading, reach_m: float, from_m: float, clear_m: float
    ) -> Iterator[tuple[Heading, float, Lies]]:
        """Each track within reach, how far off it begins, and the lies that it depends on."""
        queue: list[tuple[float, Heading, Lies]] = [(-from_m, heading, ())] if reach_m > 0 else []
        done = set()
        while queue:
            start_m, heading, only_with = heapq.heappop(queue)
            if (heading, only_with) in done:
                continue
            done.add((heading, only_with))
            yield heading, start_m, only_with
            far_m = start_m + self._graph.tracks[heading.track].length_m
            passages = self._graph.passages(heading) if far_m < reach_m else []
            if far_m >= clear_m:
                only_with = only_with or self._lies_to_reach(heading)
            for passage in passages:
                heapq.heappush(queue, (far_m, passage.onto, only_with))

    def _trailing_lies(self, heading: Heading, start_m: float, clear_m: float) -> Lies:
        """Of the next junction, if no head comes first and it is at least `clear_m` away."""
        for way in self._graph.plain_line(heading):
            if way != heading and self._layout.heads_on[way.track]:
                return ()
            start_m += self._graph.tracks[way.track].length_m
        return self._lies_to_reach(way) if start_m >= clear_m else ()

    def _lies_to_reach(self, heading: Heading) -> Lies:
        """None at a trap, which turns no vehicle aside: one behind it still overhangs this line."""
        node = self._graph.node_ahead.get(heading)
        is_trap = node is not None and node.kind == "trap"
        return () if is_trap else tuple(shared_lies(self._graph.passages(heading)).items())
