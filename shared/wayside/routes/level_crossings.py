"""Which level crossings a route runs over, and in which sections they lie."""

from collections.abc import Iterable

from wayside.routes.finding import Span
from wayside.site.layout import Layout


def sections_under(layout: Layout, crossing: str) -> tuple[str, ...]:
    """Every section that holds some of the road."""
    road = layout.level_crossings[crossing]
    half_m, found = road.width_m / 2, []
    for spot in road.spots:
        low_m = max(spot.at_m - half_m, 0.0)
        heads_m = (head.at_m for head in layout.heads_on[spot.track])
        edges_m = [low_m, *(at_m for at_m in heads_m if low_m < at_m < spot.at_m + half_m)]
        found += [layout.sections.at(spot.track, at_m).id for at_m in edges_m]
    return tuple(dict.fromkeys(found))


def crossings_along(layout: Layout, spans: Iterable[Span]) -> tuple[str, ...]:
    """Those with some of their road on a way."""
    return tuple(
        dict.fromkeys(
            road.id
            for heading, *ends_m in spans
            for road in layout.level_crossings.values()
            for spot in road.spots
            if spot.track == heading.track
            and min(ends_m) < spot.at_m + road.width_m / 2
            and spot.at_m - road.width_m / 2 < max(ends_m)
        )
    )
