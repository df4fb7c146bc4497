"""Declares signals."""

from typing import get_args

from wayside import DeviceKind, Element, Family, Layout
from wayside.wire.terminals.signalling import LAMP, SIGNAL_COMMAND, Aspect


def _place(layout: Layout, name: str) -> tuple[str, float]:
    signal = layout.all_signals[name]
    return signal.track, signal.at_m


FAMILY = Family(
    "signals",
    "Signals and their controllers",
    elements=(
        Element(
            "signal",
            lambda layout: layout.all_signals,
            states=get_args(Aspect),
            groups={"clear": ("caution", "preliminary_caution", "proceed")},
            actions=("why",),
            place=_place,
        ),
    ),
    terminals=(SIGNAL_COMMAND, LAMP),
    devices=(
        DeviceKind(
            "signal-controller",
            f"{__package__}.device:SignalController",
            per="signal",
            contract=f"{__package__}.contract:SignalControllerContract",
            sheet=f"{__package__}.sheet:controller",
        ),
    ),
    views=f"{__package__}.view:VIEWS",
)
