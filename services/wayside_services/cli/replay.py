"""`wayside replay`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from wayside.errors import InputError
from wayside.wire.wiring import DRIVER, INTERLOCKING, SIMULATOR, Wiring
from wayside_services.cli.bus_options import UseOption
from wayside_services.cli.common import JsonOption, console, error_console, print_json
from wayside_services.cli.values import as_plain, as_text
from wayside_services.examples.layouts import open_layout
from wayside_services.host.build import builder, check_substitutes, substitutes_from
from wayside_services.launch.plan import named_devices, own_devices
from wayside_services.recording.reader import Recording
from wayside_services.recording.replay import Difference, differences

_UNRECORDED = "the interlocking cannot be replayed, since what it heard over RaSTA is not recorded"


def command(
    path: Annotated[Path, typer.Argument(metavar="RECORDING", help="A file from `run --record`.")],
    device: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Only this device (ID or KIND/ID), or KIND. Repeatable."),
    ] = None,
    site: Annotated[
        str | None,
        typer.Option(metavar="LAYOUT", help="Build the devices from this, to try other settings."),
    ] = None,
    use: UseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Feed recorded inputs to devices, and show where their outputs first differ."""
    recording = Recording(path)
    scenario, layout = recording.run()
    wiring = Wiring(layout if site is None else open_layout(site))
    every = [name for name in own_devices(wiring) if name.kind not in (SIMULATOR.kind, DRIVER)]
    # The interlocking's end of a looped RaSTA link is not recorded.
    unrecorded = {INTERLOCKING} if wiring.private else set()
    devices = named_devices(wiring, device) if device else sorted(set(every) - unrecorded)
    if unrecorded.intersection(devices):
        raise InputError(_UNRECORDED)
    if unrecorded and not device:
        error_console.print(f"note: {_UNRECORDED}")
    if any(name.kind == DRIVER for name in devices):
        raise InputError("a driver cannot be replayed, since its hardware is not in the recording")
    substitutes = substitutes_from(use)
    check_substitutes(substitutes, devices)
    first: Difference | None = None
    by_device: Counter[str] = Counter()
    for difference in differences(recording, wiring, devices, builder(scenario, substitutes)):
        first = first or difference
        by_device[str(difference.wire.source)] += 1
    if as_json:
        print_json(
            {
                "differences": by_device.total(),
                "devices": len(devices),
                "exact": recording.in_lockstep,
                "cut_short": recording.cut_short,
                "by_device": dict(by_device),
                "first": first and as_plain(_fields(first)),
            }
        )
    elif first is None:
        how = "cycle by cycle" if recording.in_lockstep else "within real time's jitter"
        console.print(f"No differences: {len(devices)} devices said what was recorded, {how}.")
    else:
        console.print(f"The first difference is at {first.time_s:.2f} s, on {first.wire.name}:")
        for label in ("recorded", "replayed"):
            value = _fields(first)[label]
            console.print(f"  {label}: {'no change' if value is None else as_text(value)}")
        counts = ", ".join(f"{name} {number}" for name, number in by_device.most_common(10))
        console.print(f"{by_device.total()} differences in all: {counts}")
    raise typer.Exit(0 if first is None else 1)


def _fields(difference: Difference) -> dict[str, Any]:
    return {
        "time_s": round(difference.time_s, 3),
        "wire": difference.wire.name,
        "device": str(difference.wire.source),
        "recorded": difference.recorded and difference.recorded.model_dump(),
        "replayed": difference.replayed and difference.replayed.model_dump(),
    }
