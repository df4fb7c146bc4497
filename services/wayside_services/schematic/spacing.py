"""Gives each vertex its x. Lengths are squeezed, but equipment keeps room for its name."""

import math

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside_services.schematic.labels import text_width
from wayside_services.schematic.names import Captions
from wayside_services.schematic.skeleton import Edge, Tip, equipped_spots_m, signals_along
from wayside_services.schematic.solver import tighten

# The width of a slant that climbs one row.
RUN = 40.0
SIGNAL_WIDTH = 30.0
PLATFORM_WIDTH = 110.0
LEAST_WIDTH = 34.0
# Enough to show its state, and to be clicked.
LEAST_SECTION_WIDTH = 22.0


def squeezed(length_m: float) -> float:
    """The width for a stretch of track: 20 m gets 7 pixels, 200 m gets 31 and 2 km gets 68."""
    return 12 * math.log2(1 + length_m / 40)


def margin(tip: Tip) -> float:
    """The room that is kept free of equipment at one end of an edge."""
    if tip.role == "branch":
        return tip.run + 4
    if tip.role == "beside_branch":
        return RUN * 0.7
    return {"end": 0.0, "joint": 0.0, "road": 26.0, "trap": 20.0}.get(tip.vertex.kind, 10.0)


def find_stops(layout: Layout, captions: Captions, edge: Edge, stretch: float) -> None:
    """Set out an edge's equipment from left to right, each as near as its neighbours allow."""
    for vertex in (edge.left.vertex, edge.right.vertex):
        if vertex.kind in ("end", "points", "trap"):
            kind = "end" if vertex.kind == "end" else "points"
            vertex.name_width = text_width(captions.of(kind, vertex.id))
    from_m, to_m = edge.left.at_m, edge.right.at_m
    spots = [at for at in equipped_spots_m(layout, edge.track) if (at - from_m) * (to_m - at) > 0]
    spots.sort(reverse=to_m < from_m)
    rightward = Heading(edge.track, "up" if to_m > from_m else "down")
    if direction := layout.graph.tracks[edge.track].direction:
        edge.running = 1 if direction == rightward.direction else -1
    names = [
        {
            one.at_m: text_width(captions.of("signal", one.id)) + 8
            for one in signals_along(layout, heading)
        }
        for heading in (rightward, rightward.reversed())
    ]
    platforms = [(p.from_m, p.to_m) for p in layout.site.platforms if p.track == edge.track]
    edge.bare = len(spots) <= 2 and not platforms and not any(names)

    # A signal's name stands behind its post. Those for the two ways are on opposite sides.
    x, last_m, free_above, free_below = 0.0, from_m, 0.0, 0.0
    placed: dict[float, float] = {}
    heads_m, last_head_x = {head.at_m for head in layout.heads_on[edge.track]}, -math.inf
    for at_m in spots:
        x += stretch * squeezed(abs(at_m - last_m))
        if at_m in heads_m:
            x = max(x, last_head_x + LEAST_SECTION_WIDTH)
        if at_m in names[0] and (placed or edge.left.vertex.kind != "end"):
            x = max(x, free_above + names[0][at_m])
        if at_m in names[1]:
            x = max(x, free_below + SIGNAL_WIDTH - 2)
        for ends_m in platforms:
            if at_m in ends_m:
                x = max([x, *(placed[end] + PLATFORM_WIDTH for end in ends_m if end in placed)])
                # Its deck lies below the line, where it must leave room for signals' names.
                x = free_below = max(x, free_below + 2)
        if at_m in names[0]:
            free_above = x + SIGNAL_WIDTH
        if at_m in names[1]:
            free_below = x + names[1][at_m]
        if at_m in heads_m:
            last_head_x = x
        placed[at_m], last_m = x, at_m
    x += stretch * squeezed(abs(to_m - last_m))
    if edge.right.vertex.kind != "end":
        x = max(x, free_above - 10, free_below)
    edge.stops, edge.width = list(placed.items()), x


def spread(edges: list[Edge]) -> None:
    """Set every vertex's x, keeping crossovers and branches shortest."""
    gaps = []
    for edge in edges:
        left, right = edge.left, edge.right
        if edge.row is None:
            least, pull = (left.run + right.run) / 2 + 8 * len(edge.stops), 8.0
        else:
            least, pull = margin(left) + edge.width + margin(right), 1.0
            if "joint" not in (left.vertex.kind, right.vertex.kind):
                names = [t.vertex.name_width for t in (left, right) if t.vertex.kind != "end"]
                least = max(least, LEAST_WIDTH, sum(names) * 0.45)
        gaps.append((left.vertex.column, right.vertex.column, max(least, 1.0), pull))
    xs = tighten(gaps)
    for edge in edges:
        for vertex in (edge.left.vertex, edge.right.vertex):
            vertex.x = xs[vertex.column]
