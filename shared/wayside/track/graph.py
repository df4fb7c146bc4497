"""The track graph: which track leads onto which, and with what lie of the points."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from wayside.errors import Place, PlacedError, check_known
from wayside.site.model import Site
from wayside.track.plan import Crossing, Direction, End, Lie, Track

Lies = tuple[tuple[str, Lie], ...]
NodeKind = Literal["joint", "points", "trap", "diamond", "single_slip", "double_slip"]


class Heading(NamedTuple):
    """A track, and a way to travel along it."""

    track: str
    direction: Direction

    def reversed(self) -> "Heading":
        return Heading(self.track, "down" if self.direction == "up" else "up")


class Passage(NamedTuple):
    """One way through a node, and the lies that it needs."""

    node: str
    onto: Heading
    lies: Lies


@dataclass(frozen=True)
class Node:
    """Where tracks meet. `ports` gives the heading that arrives at each leg."""

    id: str
    kind: NodeKind
    ports: dict[str, Heading]
    # The sets of points worked here: one for a turnout or a trap, two for a slip.
    points: tuple[str, ...]


def arriving_at(track_end: str) -> Heading:
    """The heading that runs toward `TRACK.begin` or `TRACK.end`."""
    track, _, side = track_end.rpartition(".")
    return Heading(track, "up" if side == "end" else "down")


class TrackGraph:
    """Tracks joined at nodes. A track end that meets nothing is an open end named after it."""

    def __init__(self, site: Site) -> None:
        self.tracks: dict[str, Track] = {track.id: track for track in site.tracks}
        self.nodes: dict[str, Node] = {}
        self.node_ahead: dict[Heading, Node] = {}
        self.end_ahead: dict[Heading, End] = {}
        self._passages: dict[Heading, list[Passage]] = {}
        self._claimed_by: dict[Heading, str] = {}
        self._add_nodes(site)
        self._add_ends(site)
        self.ends = {end.id: end for end in self.end_ahead.values()}
        self.node_of_points = {name: node for node in self.nodes.values() for name in node.points}

    def passages(self, heading: Heading) -> list[Passage]:
        """Every way on from the far end of a heading; none at an end."""
        return self._passages.get(heading, [])

    def is_against(self, heading: Heading) -> bool:
        """Whether a heading is against its track's direction of running."""
        return self.tracks[heading.track].direction not in (None, heading.direction)

    def trap_ahead(self, heading: Heading, leg: str) -> str | None:
        """The trap that a heading arrives at by this leg. It catches what arrives at its toe."""
        node = self.node_ahead.get(heading)
        return node.id if node and node.kind == "trap" and node.ports[leg] == heading else None

    def headings(self) -> Iterator[Heading]:
        for track in self.tracks:
            yield Heading(track, "up")
            yield Heading(track, "down")

    def plain_line(self, first: Heading) -> Iterator[Heading]:
        """Each track from this one on, for as long as only joints lie between them."""
        heading = first
        yield heading
        while (node := self.node_ahead.get(heading)) and node.kind == "joint":
            heading = self.passages(heading)[0].onto
            if heading == first:
                return
            yield heading

    def along_m(self, heading: Heading, at_m: float) -> float:
        """Turn a position into the distance along a heading, or that distance into a position."""
        return at_m if heading.direction == "up" else self.tracks[heading.track].length_m - at_m

    def _add_nodes(self, site: Site) -> None:
        for index, joint in enumerate(site.joints):
            name = joint.id or f"{joint.a}={joint.b}"
            node = self._node(("joints", index), name, "joint", {"a": joint.a, "b": joint.b}, ())
            self._join(node, "a", "b", ())
        for index, points in enumerate(site.points):
            node = self._node(("points", index), points.id, "points", points.legs, (points.id,))
            self._join(node, "toe", "normal", ((points.id, "normal"),))
            self._join(node, "toe", "reverse", ((points.id, "reverse"),))
        for index, trap in enumerate(site.traps):
            node = self._node(("traps", index), trap.id, "trap", trap.legs, (trap.id,))
            self._join(node, "toe", "heel", ((trap.id, "reverse"),))
        for index, crossing in enumerate(site.crossings):
            self._add_crossing(("crossings", index), crossing)

    def _add_crossing(self, place: Place, crossing: Crossing) -> None:
        worked = () if crossing.kind == "diamond" else (f"{crossing.id}.a", f"{crossing.id}.b")
        node = self._node(place, crossing.id, crossing.kind, crossing.legs, worked)
        ways = [("a1", "b1"), ("a2", "b2"), ("a1", "b2"), ("a2", "b1")]
        for way in ways[: {"diamond": 2, "single_slip": 3, "double_slip": 4}[crossing.kind]]:
            lies: Lies = tuple(
                (points, "normal" if leg.endswith("1") else "reverse")
                for points, leg in zip(worked, way, strict=False)
            )
            self._join(node, *way, lies)

    def _node(
        self, place: Place, name: str, kind: NodeKind, legs: dict[str, str], points: tuple[str, ...]
    ) -> Node:
        if name in self.nodes:
            raise PlacedError((*place, "id"), f"the id {name!r} is used twice")
        ports = {leg: self._claim((*place, leg), end, name) for leg, end in legs.items()}
        node = self.nodes[name] = Node(name, kind, ports, points)
        self.node_ahead.update(dict.fromkeys(ports.values(), node))
        return node

    def _claim(self, place: Place, track_end: str, owner: str) -> Heading:
        heading = arriving_at(track_end)
        check_known("track", heading.track, self.tracks, place)
        if heading in self._claimed_by:
            raise PlacedError(place, f"{track_end} already belongs to {self._claimed_by[heading]}")
        self._claimed_by[heading] = owner
        return heading

    def _join(self, node: Node, one: str, other: str, lies: Lies) -> None:
        for arrive, leave in ((one, other), (other, one)):
            passage = Passage(node.id, node.ports[leave].reversed(), lies)
            self._passages.setdefault(node.ports[arrive], []).append(passage)

    def _add_ends(self, site: Site) -> None:
        for index, end in enumerate(site.ends):
            self.end_ahead[self._claim(("ends", index, "at"), end.at, end.id)] = end
        for heading in self.headings():
            if heading not in self._claimed_by:
                name = f"{heading.track}.{'end' if heading.direction == 'up' else 'begin'}"
                self.end_ahead[heading] = End.model_construct(id=name, at=name)
