"""Points every track left or right, so that a train never turns back at a node.

A reversing loop or a ring cannot be drawn that way, so one of its tracks gets one bend or two.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from wayside.site.layout import Layout
from wayside.track.graph import Heading, Node
from wayside.track.groups import Groups
from wayside.track.plan import Signal
from wayside_services.schematic import bearings

# A track is drawn from just before 0 to just past its length, so that a head on its very end
# still stands clear of the node.
OVERHANG_M = 0.01


@dataclass(eq=False)
class Vertex:
    """A node, an end, a bend in a track, or where a road crosses it."""

    kind: str
    id: str
    x: float = 0.0
    row: float = 0
    name_width: float = 0.0
    # Where the same road crosses another line, if the two are to have one x.
    abreast_of: "Vertex | None" = None

    @property
    def column(self) -> "Vertex":
        return self.abreast_of or self


@dataclass(eq=False)
class Tip:
    """One end of an edge. A level tip lies on its vertex's row; any other slants away from it."""

    vertex: Vertex
    at_m: float
    role: Literal["plain", "beside_branch", "branch", "bend"] = "plain"
    # Seen from the vertex: 1 if the branch leaves to the left, -1 to the right, 0 if unknown.
    hand: int = 0
    # Whether it is on the far side of its vertex.
    onward: bool = False
    # The width kept for the slant.
    run: float = 0.0

    @property
    def level(self) -> bool:
        return self.role in ("plain", "beside_branch")


@dataclass(eq=False)
class Edge:
    """A track, or the part of one between bends."""

    track: str
    left: Tip
    right: Tip
    # None for a crossover, which slants all the way and needs no row.
    row: int | None = 0
    # Each spot that carries equipment, from left to right, and the least room up to it.
    stops: list[tuple[float, float]] = field(default_factory=list)
    width: float = 0.0
    bare: bool = True
    # 1 if trains only run rightward on it, and -1 if only leftward.
    running: int = 0


@dataclass
class _Strip:
    """A whole track."""

    track: str
    begin: Tip
    end: Tip


def skeleton(layout: Layout) -> list[list[Edge]]:
    """The edges of each connected part. Following them rightward never comes round again."""
    strips = _strips(layout)
    groups: Groups[Vertex] = Groups()
    # The last track to be joined is the one that bends, so main lines go first.
    strips.sort(key=lambda strip: _readiness_to_bend(layout, strip))
    for strip in strips:
        begin, end = strip.begin, strip.end
        groups.join(begin.vertex, end.vertex, opposed=begin.onward == end.onward)
    parts: dict[Vertex, list[_Strip]] = defaultdict(list)
    for strip in strips:
        parts[groups.leader(strip.begin.vertex)].append(strip)
    return [_edges(layout, part, groups) for part in parts.values()]


def _strips(layout: Layout) -> list[_Strip]:
    graph = layout.graph
    found: dict[Heading, Tip] = {}

    def far_m(heading: Heading) -> float:
        length_m = graph.tracks[heading.track].length_m
        return length_m + OVERHANG_M if heading.direction == "up" else -OVERHANG_M

    for heading, end in graph.end_ahead.items():
        found[heading] = Tip(Vertex("end", end.id), far_m(heading))
    for node in graph.nodes.values():
        vertex = Vertex(node.kind, node.id)
        for onward, legs in zip((False, True), _sides(layout, node), strict=True):
            straight, *branches = (node.ports[leg] for leg in legs)
            found[straight] = Tip(vertex, far_m(straight), onward=onward)
            for branch in branches:
                hand = bearings.hand(graph, straight, branch)
                found[branch] = Tip(vertex, far_m(branch), "branch", hand, onward)
                found[straight].role = "beside_branch"
    return [_Strip(t, found[Heading(t, "down")], found[Heading(t, "up")]) for t in graph.tracks]


def _sides(layout: Layout, node: Node) -> tuple[list[str], list[str]]:
    """The legs on each side of a node, the level one first."""
    if len(node.ports) == 2:
        one, other = node.ports
        return [one], [other]
    if node.kind == "points":
        swapped = bearings.reverse_is_straighter(layout.graph, node.ports)
        return ["toe"], ["reverse", "normal"] if swapped else ["normal", "reverse"]
    length_m = {leg: layout.graph.tracks[port.track].length_m for leg, port in node.ports.items()}
    if min(length_m["a2"], length_m["b2"]) > min(length_m["a1"], length_m["b1"]):
        return ["a2", "a1"], ["b2", "b1"]
    return ["a1", "a2"], ["b1", "b2"]


def _readiness_to_bend(layout: Layout, strip: _Strip) -> tuple[int, int, float]:
    track = layout.graph.tracks[strip.track]
    branches = sum(not tip.level for tip in (strip.begin, strip.end))
    return int(bearings.winding_rad(track) / 2), branches, track.length_m


def _edges(layout: Layout, part: list[_Strip], groups: Groups[Vertex]) -> list[Edge]:
    def leaves_right(tip: Tip) -> bool:
        return tip.onward ^ groups.find(tip.vertex)[1]

    # West goes on the left; without coordinates, most of the track runs up to the right.
    signed = [(layout.graph.tracks[s.track], 1 if leaves_right(s.begin) else -1) for s in part]
    lean = sum(bearings.eastward(track) * sign for track, sign in signed)
    mirrored = (lean or sum(track.length_m * sign for track, sign in signed)) < 0

    edges: list[Edge] = []
    rightward: dict[Vertex, list[Vertex]] = defaultdict(list)
    for strip in part:
        begin, end = strip.begin, strip.end
        heads_right = leaves_right(begin) ^ mirrored
        left, right = (begin, end) if heads_right else (end, begin)
        if leaves_right(begin) == leaves_right(end):
            bends_m = [_free_spots_m(layout, strip.track)[1]]
        elif reaches(rightward, right.vertex, left.vertex):
            bends_m = _free_spots_m(layout, strip.track)[::2]
        else:
            bends_m = []
            rightward[left.vertex].append(right.vertex)
        edges += _bent(strip, bends_m, heads_right)
    return edges


def reaches(rightward: dict[Vertex, list[Vertex]], start: Vertex, goal: Vertex) -> bool:
    seen, waiting = {start}, [start]
    while waiting and goal not in seen:
        fresh = [vertex for vertex in rightward[waiting.pop()] if vertex not in seen]
        seen.update(fresh)
        waiting += fresh
    return goal in seen


def signals_along(layout: Layout, heading: Heading) -> list[Signal]:
    """Distants too."""
    distants = (one for one in layout.distants.values() if (one.track, one.direction) == heading)
    return [*layout.signals_on[heading], *distants]


def equipped_spots_m(layout: Layout, track: str) -> list[float]:
    """Where a track has a head, a signal or a platform's end, lowest first."""
    spots = {head.at_m for head in layout.heads_on[track]}
    for heading in (Heading(track, "up"), Heading(track, "down")):
        spots.update(signal.at_m for signal in signals_along(layout, heading))
    for platform in layout.site.platforms:
        if platform.track == track:
            spots.update((platform.from_m, platform.to_m))
    return sorted(spots)


def _free_spots_m(layout: Layout, track: str) -> list[float]:
    """Three places for a bend, clear of equipment: near the begin, the middle and the end."""
    length_m = layout.graph.tracks[track].length_m
    spots = [-OVERHANG_M, *equipped_spots_m(layout, track), length_m + OVERHANG_M]
    gaps = list(pairwise(spots))
    widest = max(gaps, key=lambda gap: gap[1] - gap[0] - abs(sum(gap) - length_m) / 2)
    return [
        spots[0] + (spots[1] - spots[0]) / 4,
        sum(widest) / 2,
        spots[-1] - (spots[-1] - spots[-2]) / 4,
    ]


def _bent(strip: _Strip, bends_m: list[float], heads_right: bool) -> list[Edge]:
    tips = [strip.begin]
    for at_m in bends_m:
        bend = Vertex("bend", strip.track)
        tips += [Tip(bend, at_m), Tip(bend, at_m, "bend")]
    tips.append(strip.end)
    edges = []
    for near, far in zip(tips[::2], tips[1::2], strict=True):
        edges.append(Edge(strip.track, near, far) if heads_right else Edge(strip.track, far, near))
        heads_right = not heads_right
    return edges
