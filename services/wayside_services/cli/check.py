"""`wayside check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wayside.formats.recognise import split_choice
from wayside.routes.shortcomings import find_shortcomings
from wayside.sci.plan import unworked
from wayside.site.layout import Layout
from wayside.stock.cautions import stock_notes, train_warnings
from wayside.stock.consist import consist_of_stock
from wayside.stock.load import holds_stock, open_stock
from wayside.wire.wiring import Wiring
from wayside_services.cli.common import JsonOption, console, print_json
from wayside_services.examples import SCENARIOS
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import is_scenario_file, open_scenario, scenario_on
from wayside_services.launch.plan import own_devices
from wayside_services.launch.run import memory_railway

MOST_WARNINGS = 40


def command(
    name: Annotated[str, typer.Argument(metavar="FILE", help="A layout, a scenario or stock.")],
    as_json: JsonOption = False,
) -> None:
    """Check a layout, a scenario or stock without running it, and warn of tight spots."""
    is_scenario = is_scenario_file(name) or (name in SCENARIOS and not Path(name).is_file())
    if not is_scenario and holds_stock(split_choice(name)[0]):
        _check_stock(name, as_json)
        return
    if is_scenario:
        scenario, layout = open_scenario(name)
    else:
        layout = open_layout(name)
        scenario = scenario_on(layout)
    # Each device checks its own settings as it is built.
    memory_railway(scenario, layout)
    wiring = Wiring(layout)
    counts = {
        "tracks": sum(not track.generated for track in layout.site.tracks),
        "points": len(layout.graph.node_of_points) - len(layout.site.traps),
        "signals": len(layout.all_signals),
        "heads": len(layout.heads),
        "sections": len(layout.sections.by_id),
        "devices": len(own_devices(wiring)),
        "wires": len(wiring.wires),
        **_scheme_counts(layout),
    }
    if is_scenario:
        counts |= {
            "trains": len(scenario.trains) + (scenario.traffic.trains if scenario.traffic else 0),
            "requests": len(scenario.requests),
            "faults": len(scenario.faults),
            "expectations": len(scenario.expect),
        }
    kind = "scenario" if is_scenario else "layout"
    warnings = train_warnings(scenario, layout) + find_shortcomings(layout) + unworked(layout)
    if as_json:
        report: dict[str, Any] = {"valid": True, "kind": kind, "site": layout.site.name}
        print_json(report | counts | {"warnings": warnings})
        return
    console.print(f"{name} is a valid {kind}, for the site {layout.site.name}.")
    console.print(
        ", ".join(f"{what.replace('_', ' ')}: {number}" for what, number in counts.items())
    )
    for warning in warnings[:MOST_WARNINGS]:
        console.print(f"warning: {warning}")
    if len(warnings) > MOST_WARNINGS:
        console.print(f"and {len(warnings) - MOST_WARNINGS} more warnings; --json lists them all")


def _scheme_counts(layout: Layout) -> dict[str, int]:
    """Only of what the site has."""
    signals = layout.site.signals
    counts = {
        "placed_heads": len(layout.placed_heads),
        "one_way_tracks": sum(track.direction is not None for track in layout.site.tracks),
        "traps": len(layout.site.traps),
        "automatic_signals": sum(signal.automatic for signal in signals),
        "shunt_signals": sum(signal.kind == "shunt" for signal in signals),
        "distants": len(layout.distants),
        "level_crossings": len(layout.level_crossings),
    }
    return {what: number for what, number in counts.items() if number}


def _check_stock(name: str, as_json: bool) -> None:
    stock = open_stock(name)
    consist, warnings = consist_of_stock(stock), stock_notes(stock)
    figures = {
        "vehicles": len(consist.vehicles),
        "axles": len(consist.axle_offsets_m),
        "length_m": round(consist.length_m, 2),
        "mass_kg": round(consist.mass_kg),
        "axle_gap_m": round(consist.axle_gap_m, 2),
        "overhang_m": round(consist.overhang_m, 2),
        "braking_mps2": round(consist.braking_mps2, 3),
    }
    if as_json:
        report: dict[str, Any] = {"valid": True, "kind": "stock", "name": stock.name}
        print_json(report | figures | {"warnings": warnings})
        return
    console.print(f"{name} is valid stock, for the train {stock.name}.")
    console.print(", ".join(f"{what}: {figure}" for what, figure in figures.items()))
    for warning in warnings:
        console.print(f"warning: {warning}")
