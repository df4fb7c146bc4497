"""Declares the equipment that stops a train at a platform."""

from wayside import DeviceKind, Element, Family
from wayside.equipment.family import terminals_in
from wayside.wire.terminals import cable, stopping

from .scenario import CABLES
from .site import CABLE, STOP_PROFILE

FAMILY = Family(
    "stopping",
    "Station markers, the position cable, and the unit that stops a train on its mark",
    settings=(CABLE, STOP_PROFILE),
    scenario_keys=(CABLES,),
    elements=(
        Element(
            "platform",
            lambda layout: [platform.id for platform in layout.site.platforms],
            faults=("cut_cable", "missing_szm", "missing_pem", "missing_clm"),
        ),
        Element(
            "onboard",
            lambda layout: [unit.id for unit in layout.site.onboard],
            faults=("dead_odometer",),
            called="fitted train",
        ),
    ),
    terminals=terminals_in(cable, stopping),
    devices=(
        DeviceKind(
            "station-marker",
            f"{__package__}.device.marker:StationMarker",
            per="platform",
            contract=f"{__package__}.contract.marker:StationMarkerContract",
            sheet=f"{__package__}.sheet:marker",
        ),
        DeviceKind(
            "cable-receiver",
            f"{__package__}.device.receiver.device:CableReceiver",
            per="onboard",
            contract=f"{__package__}.contract.receiver:CableReceiverContract",
            sheet=f"{__package__}.sheet:receiver",
            replaceable=True,
        ),
        DeviceKind(
            "stop-profile",
            f"{__package__}.device.unit.device:StopProfileUnit",
            per="onboard",
            contract=f"{__package__}.contract.unit:StopProfileContract",
            sheet=f"{__package__}.sheet:unit",
        ),
    ),
    physics=(
        f"{__package__}.physics.fitted:UnitControls",
        f"{__package__}.physics.antennas:CableAntennas",
        f"{__package__}.physics.platforms:PlatformDetectors",
        f"{__package__}.physics.fitted:UnitSensors",
        f"{__package__}.physics.fitted:StopReporter",
    ),
    views=f"{__package__}.view:VIEWS",
)
