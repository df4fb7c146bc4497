"""Wayside's library: all that the author of a device needs.

The names exported here, and the terminals in `wayside.wire.terminals`, keep working in every
release. Other modules may change.
"""

from wayside.drivers.driver import Binding, Driver, DriverSetup
from wayside.errors import BusError, InputError, WaysideError
from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.site.layout import Layout
from wayside.site.load import load_layout
from wayside.wire.catalogue import CATALOGUE
from wayside.wire.terminal import Message, Terminal
from wayside.wire.wiring import Wire

__all__ = [
    "CATALOGUE",
    "Binding",
    "BusError",
    "Device",
    "Driver",
    "DriverSetup",
    "InputError",
    "Inputs",
    "Layout",
    "Message",
    "Setup",
    "Step",
    "Terminal",
    "WaysideError",
    "Wire",
    "load_layout",
]
