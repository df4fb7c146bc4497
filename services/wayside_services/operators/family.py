"""Declares the operators, and what they can break on any site."""

from typing import get_args

from wayside import DeviceKind, Element, Family
from wayside.wire.terminal import SITE
from wayside.wire.terminals.operator import FAULTS, NEW_TRAIN, REQUESTS, Operator
from wayside.wire.wiring import OPERATOR_DEVICES

FAMILY = Family(
    "operators",
    "Requests and faults from people, and from a scenario's script",
    elements=(
        Element("site", lambda layout: [SITE]),
        Element("operator", lambda layout: get_args(Operator)),
        Element(
            "tester", lambda layout: [o for o in get_args(Operator) if o not in OPERATOR_DEVICES]
        ),
        # The wiring knows the names of these two.
        Element("wire", faults=("cut_wire",)),
        Element("device", faults=("killed_device",)),
    ),
    terminals=(REQUESTS, FAULTS, NEW_TRAIN),
    devices=(
        DeviceKind("operator", f"{__package__}.device:Script", "operator", reads_scenario=True),
    ),
    views=f"{__package__}.view:VIEWS",
)
