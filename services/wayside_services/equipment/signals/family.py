"""Declares signals."""

from wayside import DeviceKind, Element, Family
from wayside.wire.terminals.signalling import LAMP, SIGNAL_COMMAND

FAMILY = Family(
    "signals",
    "Main signals and their controllers",
    elements=(
        Element(
            "signal",
            lambda layout: layout.signals,
            states=("stop", "on_sight", "caution", "proceed"),
            groups={"clear": ("caution", "proceed")},
            actions=("why",),
            place=lambda layout, name: (layout.signals[name].track, layout.signals[name].at_m),
        ),
    ),
    terminals=(SIGNAL_COMMAND, LAMP),
    devices=(
        DeviceKind(
            "signal-controller",
            f"{__package__}.device:SignalController",
            per="signal",
            contract=f"{__package__}.contract:SignalControllerContract",
        ),
    ),
    views=f"{__package__}.view:VIEWS",
)
