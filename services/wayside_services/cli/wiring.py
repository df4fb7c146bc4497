"""`wayside wiring`."""

from typing import Annotated

import typer

from wayside.errors import InputError
from wayside.wire.sheet import data_sheet
from wayside.wire.wiring import Wiring
from wayside_services.cli.common import JsonOption, LayoutArgument, console, print_json
from wayside_services.examples.layouts import open_layout


def command(
    layout: LayoutArgument,
    device: Annotated[
        str | None, typer.Option(metavar="ID", help="Only the wires of this device.")
    ] = None,
    sheet: Annotated[
        bool, typer.Option("--sheet", help="Print that device's data sheet, as JSON.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """List a site's wires: each topic, the device that drives it, and those that read it."""
    wiring = Wiring(open_layout(layout))
    if sheet:
        if device is None:
            raise InputError("a data sheet is for one device; name it with --device")
        print_json(data_sheet(wiring, wiring.find_device(device)))
        return
    wires = [*wiring.wires.values(), *wiring.private.values()]
    if device is not None:
        name = wiring.find_device(device)
        wires = [*wiring.inputs[name], *wiring.outputs[name]]
    if as_json:
        rows = [
            {
                "topic": wire.topic,
                "name": wire.name,
                "terminal": wire.terminal.name,
                "subject": wire.port[1],
                "source": str(wire.source),
                "readers": [str(reader) for reader in wire.readers],
                "timing": wire.terminal.timing,
                "qos": wire.terminal.qos,
            }
            for wire in wires
        ]
        print_json({"site": wiring.layout.site.name, "prefix": wiring.prefix, "wires": rows})
        return
    lines = [("Wire", "Timing", "From", "To")]
    for wire in wires:
        readers = ", ".join(map(str, wire.readers)) or "observers only"
        lines.append((wire.name, wire.terminal.timing, str(wire.source), readers))
    widths = [max(len(line[column]) for line in lines) for column in range(3)]
    console.print(f"Every topic starts with {wiring.prefix}\n")
    print("\n".join("  ".join([*map(str.ljust, line, widths), line[3]]) for line in lines))
