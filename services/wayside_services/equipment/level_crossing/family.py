"""Declares level crossings."""

from typing import get_args

from wayside import DeviceKind, Element, Family, Layout
from wayside.equipment.family import terminals_in
from wayside.routes.level_crossings import sections_under
from wayside.wire.terminals import level_crossings
from wayside.wire.terminals.axles import SECTION


def _place(layout: Layout, name: str) -> tuple[str, float]:
    road = layout.level_crossings[name]
    return road.track, road.at_m


def _reading(layout: Layout, section: str) -> list[str]:
    return [name for name in layout.level_crossings if section in sections_under(layout, name)]


FAMILY = Family(
    "level-crossing",
    "Level crossings and their controllers",
    elements=(
        Element(
            "level-crossing",
            lambda layout: layout.level_crossings,
            states=get_args(level_crossings.CrossingState),
            faults=("stuck_barrier", "failed_lights"),
            place=_place,
        ),
    ),
    terminals=terminals_in(level_crossings),
    devices=(
        DeviceKind(
            "crossing-controller",
            f"{__package__}.device:CrossingController",
            per="level-crossing",
            serves={"section": _reading},
            reads=(SECTION,),
        ),
    ),
    views=f"{__package__}.view:VIEWS",
)
