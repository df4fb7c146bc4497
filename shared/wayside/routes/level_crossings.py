"""Which level crossings a route runs over, and in which sections they lie."""

from collections.abc import Iterable

from wayside.routes.finding import Span
from wayside.site.layout import Layout


def reach_m(layout: Layout, crossing: str) -> float:
    """A vehicle that is on the road has an axle within this of the road's middle."""
    settings, road = layout.settings.interlocking, layout.level_crossings[crossing]
    return max(road.width_m / 2 + settings.overhang_m, settings.axle_gap_m / 2)


def sections_under(layout: Layout, crossing: str) -> tuple[str, ...]:
    """Every section in which a vehicle can stand and be on the road."""
    road = layout.level_crossings[crossing]
    half_m, found = reach_m(layout, crossing), []
    for spot in road.spots:
        low_m = spot.at_m - half_m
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
