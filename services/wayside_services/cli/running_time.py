"""`wayside running-time`."""

from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer
from rich.table import Table

from wayside.errors import InputError
from wayside.files.output import check_outputs, write_whole
from wayside.formats.convert import Options, convert
from wayside.formats.recognise import is_running_path, open_document, split_choice
from wayside.formats.running_path import END, START, read_running_path
from wayside.site.layout import Layout
from wayside.stock.cautions import stock_notes
from wayside.stock.consist import Consist, consist_of_stock
from wayside.stock.load import bundled_names, open_stock, stock_path
from wayside.stock.model import Stock
from wayside_services.cli.common import (
    JsonOption,
    LayoutArgument,
    console,
    error_console,
    print_json,
)
from wayside_services.examples.layouts import open_layout
from wayside_services.reports.axis import clock
from wayside_services.running_time.course import Course, Spot, along_a_path, courses_of
from wayside_services.running_time.journey import choose_journey
from wayside_services.running_time.profile import kmh, profile_csv, profile_svg
from wayside_services.running_time.timing import Sample, Timing, time_journey, too_steep_at


class _Plan(NamedTuple):
    layout: Layout
    origin: str
    destination: str
    courses: list[Course]
    routes: list[str]
    warnings: list[str]
    is_path: bool = False


def command(
    layout_name: LayoutArgument,
    stock_name: Annotated[
        str,
        typer.Option(
            "--stock",
            metavar="FILE",
            help=f"A stock, railtoolkit or OSRD file, or one of {', '.join(bundled_names())}.",
        ),
    ],
    origin: Annotated[
        str | None,
        typer.Option("--from", metavar="PLACE", help="An open end, a signal or a platform."),
    ] = None,
    destination: Annotated[
        str | None, typer.Option("--to", metavar="PLACE", help="An end, a signal or a platform.")
    ] = None,
    via: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PLACE",
            help="A platform to call at, a signal to pass or a buffer stop to turn at. Repeat it.",
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.svg", help="Draw the speed profile.")
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the speed profile as a table.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Time one train alone on a layout or a railtoolkit running path, from rest at full effort.

    With no --from or --to it takes the longest journey. Exit status 1 means that the train stalls.
    """
    if plot is not None and plot.suffix.lower() != ".svg":
        raise InputError(f"--plot {plot}: plots are SVG, so the name must end in .svg")
    check_outputs([plot, csv], [split_choice(layout_name)[0], stock_path(stock_name)[0]])
    stock = open_stock(stock_name)
    consist = consist_of_stock(stock)
    plan = _on_a_path(layout_name, consist)
    if plan is None:
        plan = _on_a_site(open_layout(layout_name), stock, origin, destination, via or [])
    elif via or origin not in (None, START) or destination not in (None, END):
        raise InputError("a running path is timed from end to end; leave out --from, --to, --via")
    timing = time_journey(plan.layout, consist, plan.courses)
    if not timing.samples:
        raise InputError(f"at {plan.origin!r} the train is already at {plan.destination!r}")
    report = _report(plan, stock, consist, timing)
    if csv is not None:
        write_whole(csv, profile_csv(timing))
    if plot is not None:
        write_whole(plot, profile_svg(timing, _headline(report)))
    for warning in report["warnings"]:
        error_console.print(f"warning: {warning}")
    if as_json:
        print_json(report)
    else:
        _print(report, plan.is_path, is_chosen=not (plan.is_path or (origin and destination)))
        for path in filter(None, (plot, csv)):
            console.print(f"Wrote {path}")
    raise typer.Exit(int(timing.stalled))


def _on_a_path(name: str, consist: Consist) -> _Plan | None:
    """None if the layout is not a running path."""
    file, choice = split_choice(name)
    document = open_document(file) if file.is_file() else None
    if document is None or not is_running_path(document):
        return None
    imported = convert(file, document, Options(choice=choice))
    course, warnings = along_a_path(imported.layout), imported.notes.lines()
    for label, at_m, share_behind_nose in read_running_path(document, choice).points:
        nose_m = at_m + share_behind_nose * consist.length_m
        if 0 <= nose_m <= course.stops[-1].nose_m:
            course.passed.append(Spot(label, nose_m))
        else:
            warnings.append(f"the train does not pass the point of interest {label!r}")
    return _Plan(imported.layout, START, END, [course], [], warnings, is_path=True)


def _on_a_site(
    layout: Layout, stock: Stock, origin: str | None, destination: str | None, via: list[str]
) -> _Plan:
    # A name may hold a comma, so only one that the site lacks is taken for a list.
    known = {*layout.signals, *layout.graph.ends, *(one.id for one in layout.site.platforms)}
    via = [part.strip() for name in via for part in ([name] if name in known else name.split(","))]
    journey = choose_journey(layout, stock, origin, destination, via)
    courses = courses_of(layout, journey, consist_of_stock(stock).length_m)
    routes = [move.route for move in journey.way]
    return _Plan(layout, journey.origin, journey.destination, courses, routes, [])


def _report(plan: _Plan, stock: Stock, consist: Consist, timing: Timing) -> dict[str, Any]:
    last, warnings = timing.samples[-1], [*plan.warnings, *stock_notes(stock)]
    if (fall := too_steep_at(timing, consist)) is not None:
        warnings.append(
            f"its full brake cannot hold it on the fall of {-fall.gradient_permille:.1f} ‰ at"
            f" {fall.at_m:,.0f} m on {fall.track}, so no real train could keep to this profile"
        )
    return {
        "time_s": None if timing.stalled else round(last.time_s, 2),
        "distance_m": round(last.distance_m, 2),
        "top_speed_mps": round(max(sample.speed_mps for sample in timing.samples), 2),
        "site": plan.layout.site.name,
        "from": plan.origin,
        "to": plan.destination,
        "runs_out": plan.courses[-1].runs_out,
        "routes": plan.routes,
        "stock": {
            "name": stock.name,
            "vehicles": len(consist.vehicles),
            "length_m": round(consist.length_m, 2),
            "mass_kg": round(consist.mass_kg),
        },
        "legs": [
            {"from": start, "to": end, "distance_m": round(run_m, 2), "time_s": round(time_s, 2)}
            for start, end, run_m, time_s in timing.hops
        ],
        "passings": [_rounded(passing._asdict()) for passing in timing.passings],
        "stalled": _stall(last) if timing.stalled else None,
        "warnings": warnings,
    }


def _stall(sample: Sample) -> dict[str, Any]:
    keys = ("track", "at_m", "gradient_permille", "distance_m", "time_s")
    return _rounded({key: getattr(sample, key) for key in keys})


def _rounded(facts: dict[str, Any]) -> dict[str, Any]:
    return {key: round(one, 2) if isinstance(one, float) else one for key, one in facts.items()}


def _headline(report: dict[str, Any]) -> str:
    journey = f"{report['stock']['name']} on {report['site']}, {report['from']} to {report['to']}"
    time_s = report["time_s"]
    return f"{journey}: " + ("it stalls" if time_s is None else f"{time_s:.1f} s ({clock(time_s)})")


def _print(report: dict[str, Any], with_passings: bool, is_chosen: bool) -> None:
    console.print(_headline(report), style="bold")
    stock, stall = report["stock"], report["stalled"]
    console.print(
        f"The train is {stock['length_m']:,.1f} m long and weighs {stock['mass_kg'] / 1000:,.0f} t."
        f" It runs {report['distance_m']:,.0f} m, at up to"
        f" {kmh(report['top_speed_mps']):.0f} km/h."
    )
    if stall:
        console.print(
            f"It stalls after {stall['time_s']:.0f} s, with its nose at {stall['at_m']:,.0f} m on"
            f" {stall['track']} and a climb of {stall['gradient_permille']:.1f} ‰ under it."
        )
    elif report["runs_out"]:
        console.print(f"It does not stop at {report['to']}: the time ends once its tail is out.")
    if is_chosen:
        console.print("This is the longest journey; --from and --to choose another.")
    if len(report["legs"]) > 1:
        console.print("Time at a stop is not counted.")
        rows = [
            (
                f"{leg['from']} to {leg['to']}",
                f"{leg['distance_m']:,.0f} m",
                f"{leg['time_s']:.1f} s",
            )
            for leg in report["legs"]
        ]
        _print_table(("Leg", "Distance", "Time"), rows)
    if with_passings and report["passings"]:
        passings = [
            (one["at"], f"{one['time_s']:.1f} s", f"{kmh(one['speed_mps']):.1f} km/h")
            for one in report["passings"]
        ]
        _print_table(("Point", "Time", "Speed"), passings)


def _print_table(headings: tuple[str, str, str], rows: list[tuple[str, str, str]]) -> None:
    table = Table(headings[0], box=None, pad_edge=False)
    for heading in headings[1:]:
        table.add_column(heading, justify="right")
    for row in rows:
        table.add_row(*row)
    console.print()
    console.print(table)
