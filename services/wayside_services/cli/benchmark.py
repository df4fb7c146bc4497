"""`wayside benchmark`."""

import os
import platform
from contextlib import nullcontext
from pkgutil import resolve_name
from typing import Annotated, Any

import typer

from wayside.errors import check_known
from wayside_services.cli.bus_options import OwnBrokerOption
from wayside_services.cli.common import (
    JsonOption,
    console,
    error_console,
    print_json,
    unwind_when_stopped,
)

# Each part's function, and its result in words.
PARTS = {
    "latency": (
        "latency:measure",
        "{median_ms} ms from wheel to lamp, and {baseline_median_ms} ms through bare relays:"
        " {ratio}×. At the 99th percentile, {p99_ms} and {baseline_p99_ms} ms.",
    ),
    "lockstep": (
        "lockstep:measure",
        "{cycle_ms} ms for a cycle of tour, and {baseline_round_ms} ms for a bare barrier"
        " of {processes} processes: {ratio}×.",
    ),
    "memory": ("memory:measure", "{train_s_per_s:,} train-seconds in a second. {sumo}"),
    "scale": (
        "memory:measure_scale",
        "A train-second costs {ratio}× as much with {wires:,} wires as with {baseline_wires:,}.",
    ),
    "start": (
        "footprint:measure_start",
        "tour moves {moving_s} s after the command. Its processes take, in MB: {sizes}.",
    ),
    "wires": (
        "footprint:measure_wires",
        "{carried:,} vital wires run with no false time-out, and {failed_at:,} do not.",
    ),
    "day": ("footprint:measure_day", "Over {simulated_s:,} s of tour, in MB: {sizes}."),
}
USUAL_PARTS = ["latency", "lockstep", "memory", "scale"]
_QUICK_SHARE = 0.1


def command(
    parts: Annotated[
        list[str] | None,
        typer.Argument(help=f"Any of: {', '.join(PARTS)}.", show_default="the first four"),
    ] = None,
    broker: OwnBrokerOption = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="A tenth of the work, for a rough figure.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Measure latency and throughput, each beside its baseline. Keep the machine quiet."""
    for part in parts or ():
        check_known("part", part, PARTS)
    unwind_when_stopped()
    report = {}
    for part in parts or USUAL_PARTS:
        measure = resolve_name(f"wayside_services.benchmarks.{PARTS[part][0]}")
        status = error_console.status(f"Measuring {part}")
        with status if error_console.is_terminal else nullcontext():
            report[part] = measure(broker, _QUICK_SHARE if quick else 1.0)
        if not as_json:
            console.print(f"{part:<9} {_words(part, report[part])}")
    if as_json:
        print_json(report)
    else:
        python = platform.python_version()
        console.print(f"\nOn {os.cpu_count()} cores ({platform.machine()}), with Python {python}.")


def _words(part: str, figures: dict[str, Any]) -> str:
    sizes, baseline = figures.get("resident_mb", ()), figures.get("baseline_train_s_per_s")
    sizes = [f"{name} {mb}" for name, mb in sizes.items()] if isinstance(sizes, dict) else sizes
    sumo = "For a baseline, pip install eclipse-sumo."
    if baseline:
        times = baseline / figures["train_s_per_s"]
        sumo = f"SUMO, with no devices, does {baseline:,}: {times:.1f} times as many."
    return PARTS[part][1].format(**figures, sumo=sumo, sizes=", ".join(map(str, sizes)))
