"""A device's data sheet: all that a program needs to be that device, as plain JSON."""

import json
from pathlib import Path
from typing import Any

from wayside.equipment.installed import installed, load
from wayside.errors import InputError, unknown
from wayside.files.output import write_whole
from wayside.runtime.site_clock import HOLDOVER_S
from wayside.site.settings import WireSettings
from wayside.wire.control import BEACON_TOPIC, CLOCK, host_topic
from wayside.wire.timing import heartbeat_s, timeout_s
from wayside.wire.wiring import DeviceName, Wire, Wiring

SHEET_FORMAT = 1
# For a sheet with keys that it is unsafe to ignore, so that a program which would do so refuses it.
MUST_KNOW_FORMAT = 2


def data_sheet(wiring: Wiring, device: DeviceName) -> dict[str, Any]:
    """The device's wires and timing, and under `data` whatever its kind derives from the site."""
    if device not in wiring.inputs:
        raise InputError(unknown("device", str(device), map(str, wiring.devices)))
    settings, data = wiring.layout.settings.wires, _own_part(wiring, device)
    return {
        "wayside_sheet": MUST_KNOW_FORMAT if data.get("must_know") else SHEET_FORMAT,
        "site": wiring.layout.site.name,
        "prefix": wiring.prefix,
        "kind": device.kind,
        "id": device.id,
        "source": str(device),
        "timing": {
            "heartbeat_s": settings.heartbeat_s,
            "timeout_s": settings.timeout_s,
            "holdover_s": HOLDOVER_S,
        },
        "control": {
            "beacon_topic": wiring.prefix + BEACON_TOPIC,
            "beacon_source": CLOCK,
            "alive_topic": wiring.prefix + host_topic(str(device), "alive"),
        },
        "inputs": _rows(wiring.inputs[device], settings),
        "outputs": _rows(wiring.outputs[device], settings),
        "data": data,
    }


def write_sheet(wiring: Wiring, device: DeviceName, path: Path) -> None:
    write_whole(path, json.dumps(data_sheet(wiring, device), indent=2) + "\n")


def _rows(wires: list[Wire], settings: WireSettings) -> list[dict[str, Any]]:
    return [_row(wire, settings) for wire in wires if not wire.terminal.is_truth]


def _row(wire: Wire, settings: WireSettings) -> dict[str, Any]:
    terminal = wire.terminal
    return {
        "topic": wire.topic,
        "terminal": terminal.name,
        "subject": wire.port[1],
        "source": str(wire.source),
        "timing": terminal.timing,
        "heartbeat_s": None if terminal.timing == "event" else heartbeat_s(terminal, settings),
        "timeout_s": timeout_s(terminal, settings),
        "qos": terminal.qos,
        "restrictive": terminal.restrictive.model_dump(mode="json"),
    }


def _own_part(wiring: Wiring, device: DeviceName) -> dict[str, Any]:
    # A driver is of no family.
    kind = installed().kinds.get(device.kind)
    if kind is None or kind.sheet is None:
        return {}
    part = load(kind.sheet)(wiring.layout, device.id)
    if not isinstance(part, dict):
        raise InputError(f"{kind.sheet} must give a dict, and gave a {type(part).__name__}")
    try:
        # So that the caller gets just what a reader of the file would.
        plain: dict[str, Any] = json.loads(json.dumps(part, allow_nan=False))
    except (TypeError, ValueError) as error:
        raise InputError(f"{kind.sheet} gave {device} a sheet that is not JSON: {error}") from None
    return plain
