"""The one declaration. Every process reads it, so it names the rest and imports none of it."""

from wayside import DeviceKind, Element, Family
from wayside.wire.terminals.operator import REQUESTS
from wayside_hot_box.site import DETECTORS, HOT_BEARINGS, SETTINGS
from wayside_hot_box.terminals import ALARM, ANSWERS, HOTTEST_TRUTH, SCAN

FAMILY = Family(
    "hot-box",
    "Detectors of overheated axle bearings",
    site_keys=(DETECTORS,),
    settings=(SETTINGS,),
    scenario_keys=(HOT_BEARINGS,),
    elements=(
        Element(
            "detector",
            DETECTORS.by_id,
            states=("failed", "normal", "hot"),
            faults=("blind_scanner",),
            actions=("acknowledge",),
            place=DETECTORS.place,
        ),
    ),
    terminals=(SCAN, ALARM, ANSWERS, HOTTEST_TRUTH),
    devices=(
        DeviceKind(
            "hot-box-detector",
            "wayside_hot_box.device:HotBoxDetector",
            per="detector",
            reads=(REQUESTS,),
            contract="wayside_hot_box.contract:HotBoxContract",
            sheet="wayside_hot_box.sheet:detector",
        ),
    ),
    physics=("wayside_hot_box.physics:Scanners",),
    views="wayside_hot_box.view:VIEWS",
    hazards="wayside_hot_box.hazards:MissedBearings",
    lines="wayside_hot_box.lines",
)
