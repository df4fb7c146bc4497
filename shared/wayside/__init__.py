"""Wayside's library: all that the author of a device, or of a family of equipment, needs.

The names exported here, and the terminals in `wayside.wire.terminals`, keep working in every
release. Other modules may change.
"""

from typing import Any

from wayside.drivers.driver import Binding, Driver, DriverSetup
from wayside.equipment.family import DeviceKind, Element, Family, ListKey, SettingsKey
from wayside.equipment.installed import installed
from wayside.equipment.view import Detail, Line, Trace, View, chart
from wayside.errors import BusError, InputError, PlacedError, StateError, WaysideError
from wayside.files.record import Record
from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.site.layout import Layout
from wayside.site.load import load_layout
from wayside.track.plan import Located
from wayside.wire.terminal import Message, Terminal
from wayside.wire.wiring import Wire

# Every installed terminal by its name. It is made on first use, as the families are found then.
CATALOGUE: dict[str, Terminal[Any]]


def __getattr__(name: str) -> Any:
    if name == "CATALOGUE":
        return installed().terminals
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "CATALOGUE",
    "Binding",
    "BusError",
    "Detail",
    "Device",
    "DeviceKind",
    "Driver",
    "DriverSetup",
    "Element",
    "Family",
    "InputError",
    "Inputs",
    "Layout",
    "Line",
    "ListKey",
    "Located",
    "Message",
    "PlacedError",
    "Record",
    "SettingsKey",
    "Setup",
    "StateError",
    "Step",
    "Terminal",
    "Trace",
    "View",
    "WaysideError",
    "Wire",
    "chart",
    "load_layout",
]
