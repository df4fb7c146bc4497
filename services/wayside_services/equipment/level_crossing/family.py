"""Declares level crossings."""

from typing import get_args

from wayside import DeviceKind, Element, Family, Layout
from wayside.equipment.family import terminals_in
from wayside.routes.strike_in import crossing_plans
from wayside.wire.terminals import level_crossings
from wayside.wire.terminals.axles import SECTION

from .site import check_crossings


def _place(layout: Layout, name: str) -> tuple[str, float]:
    road = layout.level_crossings[name]
    return road.track, road.at_m


def _reading(layout: Layout, section: str) -> list[str]:
    return [name for name, plan in crossing_plans(layout).items() if section in plan.sections]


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
            f"{__package__}.device.controller:CrossingController",
            per="level-crossing",
            serves={"section": _reading},
            reads=(SECTION,),
            contract=f"{__package__}.contract:CrossingControllerContract",
            sheet=f"{__package__}.sheet:controller",
            replaceable=True,
        ),
    ),
    physics=(f"{__package__}.physics:RoadEquipment",),
    lines=f"{__package__}.lines",
    check=check_crossings,
    views=f"{__package__}.view:VIEWS",
)
