"""One running device and its inputs as plain data, for a process that takes it over."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from wayside.equipment.installed import installed
from wayside.errors import StateError
from wayside.runtime.device import Device, Inputs
from wayside.runtime.snapshot import Reader, Writer, attribute_names, check_shape


def state_of(device: Device, inputs: Inputs) -> dict[str, Any]:
    """Call it between two steps."""
    writer = Writer(_fixtures(device), _packages(type(device)))
    try:
        # In one piece, as a device may ask whether an input is the very value that it has kept.
        data = writer.write([dict(device.hand_over()), inputs.held()])
    except RecursionError:
        raise StateError("its objects are nested too deeply") from None
    return {
        "version": device.state_version,
        "boot": device.setup.boot,
        "attributes": attribute_names(type(device)),
        "shapes": writer.shapes,
        "data": data,
    }


def restore(device: Device, state: Mapping[str, Any]) -> Inputs:
    """Bring a device to a state from `state_of`, and give its inputs."""
    version = state["version"]
    if version > device.state_version:
        raise StateError(
            f"its state has version {version}, and this one reads no later than "
            f"{device.state_version}"
        )
    is_same = version == device.state_version
    if is_same:
        check_shape(type(device), state["attributes"])
    device.setup = replace(device.setup, boot=state["boot"])
    shapes = state["shapes"] if is_same else None
    own, held = Reader(_fixtures(device), _packages(type(device)), shapes).read(state["data"])
    device.take_over(own, version)
    inputs = Inputs()
    for terminal, subject, value, sent_s in held:
        inputs.put(terminal, subject, value, sent_s)
    inputs.settle()
    return inputs


def _fixtures(device: Device) -> dict[str, object]:
    layout = device.setup.layout
    own = {"device": device, "setup": device.setup, "layout": layout, "site": layout.site}
    return own | {"settings": layout.settings} | _terminals()


@cache
def _terminals() -> dict[str, object]:
    terminals = installed().terminals
    named: dict[str, object] = {f"terminal/{name}": one for name, one in terminals.items()}
    return named | {f"restrictive/{name}": one.restrictive for name, one in terminals.items()}


@cache
def _packages(kind: type) -> frozenset[str]:
    """Those of the device's own class, and of any family's messages."""
    messages = (terminal.model for terminal in installed().terminals.values())
    own = (base for base in kind.__mro__ if issubclass(base, Device))
    return frozenset(one.__module__.partition(".")[0] for one in (*own, *messages))
