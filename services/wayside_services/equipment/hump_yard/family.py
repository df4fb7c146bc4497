"""Declares the hump yard."""

from wayside import DeviceKind, Element, Family, Layout
from wayside.equipment.family import terminals_in
from wayside.wire.terminals import yard
from wayside.wire.terminals.operator import REQUESTS

from .scenario import HUMPING
from .site import DISTANCE_SENSOR, RETARDER, YARDS


def _yards_by_track(layout: Layout) -> dict[str, str]:
    return {track.id: one.id for one in YARDS.of(layout.site) for track in one.tracks}


_SERVES = {"yard-track": lambda layout, track: [_yards_by_track(layout)[track]]}

FAMILY = Family(
    "hump-yard",
    "The distance sensor of a hump yard's sorting tracks, and its retarder",
    site_keys=(YARDS,),
    settings=(DISTANCE_SENSOR, RETARDER),
    scenario_keys=(HUMPING,),
    elements=(
        Element("yard", YARDS.by_id),
        Element("yard-track", _yards_by_track, faults=("broken_rail",), actions=("calibrate",)),
    ),
    terminals=terminals_in(yard),
    devices=(
        DeviceKind(
            "distance-sensor",
            f"{__package__}.device.sensor.device:DistanceSensor",
            per="yard",
            serves=_SERVES,
            reads=(REQUESTS,),
            contract=f"{__package__}.contract.sensor:DistanceSensorContract",
            sheet=f"{__package__}.sheet:sensor",
            replaceable=True,
        ),
        DeviceKind(
            "retarder",
            f"{__package__}.device.retarder:Retarder",
            per="yard",
            serves=_SERVES,
            contract=f"{__package__}.contract.retarder:RetarderContract",
            sheet=f"{__package__}.sheet:retarder",
        ),
    ),
    physics=(f"{__package__}.physics.yard:Yards",),
    views=f"{__package__}.view:VIEWS",
)
