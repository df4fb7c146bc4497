"""Cuts edges where a road crosses them, so that it can run straight over lines side by side."""

from collections import defaultdict

from wayside.site.layout import Layout
from wayside_services.schematic.skeleton import Edge, Tip, Vertex, reaches


def cut_at_roads(layout: Layout, edges: list[Edge]) -> list[Edge]:
    """The edges of one connected part, with a vertex at each spot of each level crossing."""
    edges = list(edges)
    for road in layout.level_crossings.values():
        first = None
        for spot in road.spots:
            for index, edge in enumerate(edges):
                is_within = (spot.at_m - edge.left.at_m) * (edge.right.at_m - spot.at_m) > 0
                if edge.track == spot.track and is_within:
                    vertex = Vertex("road", road.id)
                    edges[index : index + 1] = [
                        Edge(edge.track, edge.left, Tip(vertex, spot.at_m)),
                        Edge(edge.track, Tip(vertex, spot.at_m), edge.right),
                    ]
                    if first is None:
                        first = vertex
                    elif _can_stand_abreast(edges, first, vertex):
                        vertex.abreast_of = first
                    break
    return edges


def _can_stand_abreast(edges: list[Edge], one: Vertex, other: Vertex) -> bool:
    """Not if one must lie to the right of the other, as where a line meets a road twice."""
    rightward: dict[Vertex, list[Vertex]] = defaultdict(list)
    for edge in edges:
        rightward[edge.left.vertex.column].append(edge.right.vertex.column)
    return not reaches(rightward, one, other) and not reaches(rightward, other, one)
