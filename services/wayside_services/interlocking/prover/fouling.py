"""Where a vehicle can be in a train's way with no axle on its path, read off the track graph.

It can stand beside the path near a junction, reach over it past its end axle, span it between two
axles, or come from a buffer stop. Nothing here uses the control table or the code that compiles it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from wayside.site.layout import Layout
from wayside.track.graph import Heading, Node
from wayside.track.plan import Lie

from .dead_ends import DeadEnds
from .survey import ROUNDING_M, Path

# A junction, and one of its legs.
Leg = tuple[str, str]
_SIDE_BY_SIDE = (("normal", "reverse"), ("a1", "a2"), ("b1", "b2"))


class Piece(NamedTuple):
    """Track in one section, as distances along a heading. With no section it is off the site."""

    heading: Heading
    from_m: float
    to_m: float
    section: str | None
    distance_m: float
    # A vehicle can be here only while these points lie so.
    lies: tuple[tuple[str, Lie], ...] = ()


@dataclass
class Exposure:
    """What endangers one path from outside its own sections."""

    # Each section that must hold no vehicle, and what a vehicle there could do.
    sections: dict[str, str] = field(default_factory=dict)
    # The same for places that no section covers.
    unseen: list[str] = field(default_factory=list)
    # By leg and section that no other train may be let onto: the last own section that it fouls.
    kept: dict[tuple[Leg, str], int] = field(default_factory=dict)
    # The legs near which the path itself runs, each with the indexes of its sections there.
    runs_near: dict[Leg, set[int]] = field(default_factory=lambda: defaultdict(set))


class FoulingSurvey:
    """Walks one layout."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._graph = layout, layout.graph
        self._settings = layout.settings.interlocking
        self._near: dict[Leg, list[Piece]] = {}
        self._beside: dict[Leg, Leg] = {}
        self._on_track: dict[str, list[tuple[Leg, Piece]]] = defaultdict(list)
        for node in layout.graph.nodes.values():
            for pair in _SIDE_BY_SIDE:
                for leg, other in (pair, pair[::-1]) if pair[0] in node.ports else ():
                    self._beside[node.id, leg] = node.id, other
                    self._survey(node, leg)
        self.dead_ends = DeadEnds(layout)

    def exposure(self, path: Path) -> Exposure:
        found = Exposure()
        held: dict[str, Lie | None] = dict(path.overlap_points)
        held |= {name: lie for name, lie, _ in (*path.points, *path.flank)}
        start, heading = self._layout.signal_heads[path.signal]
        berth = self._layout.sections.beyond(start.id, heading.reversed())
        for leg in self._legs_entered(path, found, from_outside=berth is None):
            node, beside = self._graph.nodes[leg[0]], self._beside[leg]
            harm = f"could foul it at {node.id}"
            for piece in self._near[beside]:
                if _can_hold_a_vehicle(piece, held):
                    self._note(found, path, piece, harm)
                    if piece.section is not None and piece.section not in path.sections:
                        found.kept[beside, piece.section] = max(found.runs_near[leg])
            for way in self._graph.passages(node.ports[beside[1]]):
                for piece in self._pieces(way.onto, 0.0, self._settings.overhang_m):
                    # The train that waits at the signal is the one that the path is for.
                    if berth is None or piece.section != berth.id:
                        self._note(found, path, piece, harm)
        if path.stretches and not path.endless:
            heading, _, end_m, _ = path.stretches[-1]
            for piece in self._pieces(heading, end_m, self._settings.axle_gap_m - path.length_m):
                self._note(found, path, piece, "could stand across it, between two axles")
        for section in (*path.sections, *found.sections):
            for source, end in self.dead_ends.turning_toward(section):
                if source not in path.sections:
                    harm = f"could turn at {end} and run into {section} with no route"
                    found.sections.setdefault(source, harm)
        return found

    def over_blades(self, points: str) -> list[Piece]:
        """While all of these are clear, no vehicle is over the points."""
        node = self._graph.node_of_points[points]
        return [
            piece
            for leg, port in node.ports.items()
            for piece in self._pieces(
                port.reversed(),
                0.0,
                max(self._settings.overhang_m, 0.0 if leg == "toe" else self._span_m(node, leg)),
            )
        ]

    def place_of(self, piece: Piece) -> str:
        if piece.section is not None:
            return f"in section {piece.section}"
        return f"past the open end {self._graph.end_ahead[piece.heading].id}"

    def _note(self, found: Exposure, path: Path, piece: Piece, harm: str) -> None:
        if piece.section is None:
            found.unseen.append(f"a vehicle {self.place_of(piece)}, which no head sees, {harm}")
        elif piece.section not in path.sections:
            found.sections.setdefault(piece.section, harm)

    def _legs_entered(self, path: Path, found: Exposure, from_outside: bool) -> list[Leg]:
        """A path that begins near a leg and only leaves it is covered by the path before it."""
        entered: dict[Leg, None] = {}
        # The legs near which the path has been all the way from its start.
        never_left: set[Leg] | None = set() if from_outside else None
        for heading, from_m, to_m, section in path.stretches:
            near, runs_on = set(), set()
            length_m = self._graph.tracks[heading.track].length_m
            for leg, piece in self._on_track.get(heading.track, ()):
                low_m, high_m = piece.from_m, piece.to_m
                if piece.heading != heading:
                    low_m, high_m = length_m - high_m, length_m - low_m
                if min(high_m, to_m) - max(low_m, from_m) > ROUNDING_M:
                    found.runs_near[leg].add(section)
                    runs_on.add(leg)
                if low_m - ROUNDING_M <= from_m <= high_m + ROUNDING_M:
                    near.add(leg)
            never_left = near if never_left is None else never_left & near
            entered |= dict.fromkeys(sorted(runs_on - never_left))
        for way_in, way_out, section in path.crossed:
            node = self._graph.node_ahead[way_in]
            for name, port in node.ports.items():
                if port in (way_in, way_out.reversed()) and self._near.get((node.id, name)):
                    found.runs_near[node.id, name].add(section)
                    entered[node.id, name] = None
        return list(entered)

    def _survey(self, node: Node, leg: str) -> None:
        clearance_m = self._layout.clearance_m(node.id)
        reach_m = max(clearance_m + self._settings.overhang_m, self._span_m(node, leg))
        pieces = list(self._pieces(node.ports[leg].reversed(), 0.0, reach_m, clearance_m))
        self._near[node.id, leg] = pieces
        for piece in pieces:
            self._on_track[piece.heading.track].append(((node.id, leg), piece))

    def _span_m(self, node: Node, leg: str) -> float:
        """How far up a leg one axle can be, while the next is past the junction's section."""
        gap_m, own = self._settings.axle_gap_m, self._layout.sections.of_node[node.id].id
        return max(
            (
                gap_m - piece.distance_m
                for way in self._graph.passages(node.ports[leg])
                for piece in self._pieces(way.onto, 0.0, gap_m)
                if piece.section != own
            ),
            default=0.0,
        )

    def _pieces(
        self, heading: Heading, from_m: float, reach_m: float, clear_m: float = float("inf")
    ) -> Iterator[Piece]:
        """All track within reach of a spot. Points `clear_m` off can keep vehicles away."""
        graph, reach_m = self._graph, reach_m - ROUNDING_M
        stack: list[tuple[Heading, float, tuple[tuple[str, Lie], ...]]] = [(heading, -from_m, ())]
        nearest_m: dict[tuple[Heading, object], float] = {}
        while stack and reach_m > 0:
            heading, offset_m, lies = stack.pop()
            length_m = graph.tracks[heading.track].length_m
            heads = self._layout.heads_along(heading)
            cuts_m = [0.0, *(graph.along_m(heading, head.at_m) for head in heads), length_m]
            behind = graph.node_ahead.get(heading.reversed())
            sections = [behind and self._layout.sections.of_node[behind.id]]
            sections += (self._layout.sections.beyond(head.id, heading) for head in heads)
            for index, section in enumerate(sections):
                near_m, far_m = cuts_m[index], min(cuts_m[index + 1], reach_m - offset_m)
                if offset_m + near_m < 0 or near_m > far_m or not (index or behind):
                    continue
                needed = lies
                if index == len(heads):
                    needed = lies or self._lies_toward(heading, offset_m + length_m, clear_m)
                name = section.id if section else None
                yield Piece(heading, near_m, far_m, name, offset_m + near_m, needed)
            distance_m = offset_m + length_m
            node = graph.node_ahead.get(heading)
            if node is not None and node.kind != "joint":
                lies = lies or self._lies_toward(heading, distance_m, clear_m)
            for way in graph.passages(heading):
                if distance_m < nearest_m.get((way.onto, lies), reach_m):
                    nearest_m[way.onto, lies] = distance_m
                    stack.append((way.onto, distance_m, lies))

    def _lies_toward(
        self, heading: Heading, distance_m: float, clear_m: float
    ) -> tuple[tuple[str, Lie], ...]:
        """How the next points lie while a vehicle is between them and their head on this leg.

        It came over them, or on a route that does, and they cannot move until it has gone.
        """
        first = heading
        while (node := self._graph.node_ahead.get(heading)) and node.kind == "joint":
            heading = self._graph.passages(heading)[0].onto
            if heading == first or self._layout.heads_on[heading.track]:
                return ()
            distance_m += self._graph.tracks[heading.track].length_m
        # An open trap leaves a vehicle on this line, where points would have it on another.
        if node is not None and node.kind == "trap":
            return ()
        ways = [set(way.lies) for way in self._graph.passages(heading)]
        far_enough = distance_m >= clear_m - ROUNDING_M
        return tuple(sorted(set.intersection(*ways))) if ways and far_enough else ()


def _can_hold_a_vehicle(piece: Piece, held: Mapping[str, Lie | None]) -> bool:
    return all(held.get(name) in (None, lie) for name, lie in piece.lies)
