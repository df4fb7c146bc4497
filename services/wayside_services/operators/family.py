"""Declares the operators, and what they can break on any site."""

from typing import get_args

from wayside import DeviceKind, Element, Family, Layout
from wayside.site.drivers import SCI, channel_id
from wayside.wire.terminal import SITE
from wayside.wire.terminals.operator import FAULTS, NEW_TRAIN, REQUESTS, TESTERS, Operator


def _channels(layout: Layout) -> list[str]:
    if not any(entry.use == SCI for entry in layout.site.drivers):
        return []
    from wayside.sci.plan import plan_drivers

    return [
        channel_id(name, index + 1)
        for name, plan in plan_drivers(layout).items()
        for index in range(max(len(one.channels) for one in plan.settings.connections))
    ]


FAMILY = Family(
    "operators",
    "Requests and faults from people, and from a scenario's script",
    elements=(
        Element("site", lambda layout: [SITE]),
        Element("operator", lambda layout: get_args(Operator)),
        Element("tester", lambda layout: TESTERS),
        # The wiring knows the names of these two.
        Element("wire", faults=("cut_wire",)),
        Element("device", faults=("killed_device",)),
        Element("channel", _channels, faults=("cut_channel",)),
    ),
    terminals=(REQUESTS, FAULTS, NEW_TRAIN),
    devices=(
        DeviceKind("operator", f"{__package__}.device:Script", "operator", reads_scenario=True),
    ),
    views=f"{__package__}.view:VIEWS",
)
