"""`wayside measure`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from wayside.drivers.capture.source import Capture
from wayside.errors import InputError, unknown
from wayside.files.output import write_whole
from wayside.site.layout import Layout
from wayside_services.cli.common import JsonOption, console, error_console, print_json
from wayside_services.equipment.hump_yard.site import DistanceMethod
from wayside_services.examples.layouts import open_layout
from wayside_services.measure.bench import Measurement, default_layout
from wayside_services.reports.plots import figure

command = typer.Typer(
    no_args_is_help=True,
    help="Run a device's own logic on a recorded signal.\n\n"
    "Exits 0 whenever the capture could be read, even if the device reports a fault.",
)


FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The capture.", readable=False)]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(metavar="ROLE=NAME", help="A role's column or WAV channel, by name or number."),
]
ScaleOption = Annotated[
    list[str] | None,
    typer.Option(metavar="[ROLE=]FACTOR", help="Multiply a role's values, or both signals'."),
]
OffsetOption = Annotated[
    list[str] | None,
    typer.Option(metavar="[ROLE=]VALUE", help="Subtract this first, in the file's own units."),
]
RateOption = Annotated[
    float | None, typer.Option(metavar="HZ", help="Samples a second, in place of the file's times.")
]
BlockOption = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="How much to take at once. The answer stays the same."),
]
SiteOption = Annotated[
    str | None, typer.Option(metavar="LAYOUT", help="Take the device's settings from this site.")
]
PlotOption = Annotated[
    Path | None, typer.Option(metavar="F.svg", help="Draw the signal and what was made of it.")
]


@command.command()
def axles(
    file: FileArgument,
    column: ColumnOption = None,
    scale: ScaleOption = None,
    offset: OffsetOption = None,
    rate: RateOption = None,
    block: BlockOption = None,
    site: SiteOption = None,
    plot: PlotOption = None,
    json: JsonOption = False,
    carrier: Annotated[
        float | None, typer.Option(metavar="HZ", help="A raw carrier, if not the strongest tone.")
    ] = None,
) -> None:
    """Count the axles in a capture of a head's two coils.

    FILE is a stereo WAV (full scale 90°), or a CSV of time_s, coil_a_deg and coil_b_deg.
    Or it holds both coils' raw carriers and their reference, as three channels or columns.
    The roles are time, a, b and reference.
    """
    from wayside_services.measure.axles import measure_axles

    capture = _capture(file, plot, ("time", "reference", "a", "b"), column, scale, offset, rate)
    block, carrier = _positive("--block", block), _positive("--carrier", carrier)
    result = measure_axles(capture, _layout(site), block, plot is not None, carrier)
    report = result.report
    lines = [f"net {report['net']}: {report['forward']} forward, {report['backward']} backward"]
    if report["carrier_hz"] is not None:
        lines[0] += f", on a carrier near {report['carrier_hz'] / 1000:.1f} kHz"
    if report["disturbed"]:
        lines.append(f"disturbed: {report['reason']}")
    elif report["covered"]:
        lines.append("the head still reads covered as the capture ends")
    _finish(capture, result, plot, json, lines)


@command.command()
def cable(
    file: FileArgument,
    carrier: Annotated[
        float | None, typer.Option(metavar="HZ", help="The carrier, if not the strongest tone.")
    ] = None,
    column: ColumnOption = None,
    scale: ScaleOption = None,
    rate: RateOption = None,
    block: BlockOption = None,
    site: SiteOption = None,
    plot: PlotOption = None,
    json: JsonOption = False,
) -> None:
    """Find the distance run in a capture of a train's two cable antennas.

    FILE is a stereo WAV, or a CSV of time_s, leading and trailing.
    The roles are time, leading and trailing.
    """
    from wayside_services.measure.cable import measure_cable

    capture = _capture(file, plot, ("time", "leading", "trailing"), column, scale, None, rate)
    block = _positive("--block", block)
    result = measure_cable(capture, _layout(site), carrier, block, plot is not None)
    report = result.report
    origin = "the first crossing" if report["origin"] == "first_crossing" else "the start"
    lines = []
    if report["carrier_hz"] is not None:
        lines.append(
            f"{report['distance_m']:.2f} m from {origin}, in {report['duration_s']:g} s, "
            f"on a carrier near {report['carrier_hz'] / 1000:.1f} kHz"
        )
    if report["lost"]:
        lines.append(f"lost: {report['reason']}")
    _finish(capture, result, plot, json, lines)


@command.command()
def distance(
    file: FileArgument,
    method: Annotated[
        DistanceMethod | None,
        typer.Option(case_sensitive=False, help="fit, unless the site says otherwise."),
    ] = None,
    column: ColumnOption = None,
    scale: ScaleOption = None,
    offset: OffsetOption = None,
    site: SiteOption = None,
    track: Annotated[
        str | None,
        typer.Option(metavar="ID", help="The site's sorting track, for its length and its lead."),
    ] = None,
    plot: PlotOption = None,
    json: JsonOption = False,
) -> None:
    """Find the distance to the nearest axle from a track's impedance.

    FILE is a CSV of case, frequency_hz, resistance_ohm and reactance_ohm.
    The roles are case, frequency, resistance and reactance.
    """
    from wayside_services.measure.distance import measure_distance

    roles = ("case", "frequency", "resistance", "reactance")
    capture = _capture(file, plot, roles, column, scale, offset, None)
    result = measure_distance(capture, _layout(site), method, track, plot is not None)
    readings = result.report["readings"]
    width = max(len(reading["case"]) for reading in readings)
    lines = [f"{reading['case']:<{width}}  {_describe(reading)}" for reading in readings]
    _finish(capture, result, plot, json, lines)


def _describe(reading: dict[str, Any]) -> str:
    if reading["distance_m"] is None:
        return f"fault: {reading['fault'].replace('_', ' ')}"
    if reading["uncertainty_m"] is None:
        return f"{reading['distance_m']:3.0f} m"
    return f"{reading['distance_m']:6.2f} m ± {reading['uncertainty_m']:.2f}"


def _capture(
    file: Path,
    plot: Path | None,
    roles: Sequence[str],
    columns: list[str] | None,
    scales: list[str] | None,
    offsets: list[str] | None,
    rate_hz: float | None,
) -> Capture:
    """The last two roles are the signals, which a scale or offset with no role is for."""
    if plot is not None and plot.suffix.lower() != ".svg":
        raise InputError(f"--plot {plot}: plots are SVG, so the name must end in .svg")
    if plot is not None and plot.resolve() == file.resolve():
        raise InputError(f"--plot {plot} would overwrite the capture")
    numeric = [role for role in roles if role != "case"]
    factors = _numbers("--scale", scales, numeric)
    if 0 in factors.values():
        raise InputError("--scale must not be zero")
    return Capture(
        file,
        _by_role("--column", columns, roles, ()),
        factors,
        _numbers("--offset", offsets, numeric),
        _positive("--rate", rate_hz),
    )


def _by_role(
    flag: str, given: list[str] | None, roles: Sequence[str], usual: Sequence[str]
) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in given or ():
        role, equals, value = (part.strip() for part in text.partition("="))
        if not equals and usual:
            values = dict.fromkeys(usual, role) | values
        elif not value:
            raise InputError(f"{flag} {text}: write ROLE=VALUE, for a role of {', '.join(roles)}")
        elif role.casefold() not in roles:
            raise InputError(f"{flag} {text}: {unknown('role', role, roles)}")
        else:
            values[role.casefold()] = value
    return values


def _numbers(flag: str, given: list[str] | None, roles: Sequence[str]) -> dict[str, float]:
    numbers = {}
    for role, text in _by_role(flag, given, roles, roles[-2:]).items():
        try:
            numbers[role] = float(text)
        except ValueError:
            numbers[role] = math.nan
        if not math.isfinite(numbers[role]):
            raise InputError(f"{flag}: {text!r} is not a number, such as 0.5")
    return numbers


def _positive(flag: str, value: float | None) -> float | None:
    if value is not None and not 0 < value <= 1e9:
        raise InputError(f"{flag} must be above zero and at most 1e9, not {value:g}")
    return value


def _layout(site: str | None) -> Layout:
    return default_layout() if site is None else open_layout(site)


def _finish(
    capture: Capture, result: Measurement, plot: Path | None, json: bool, lines: list[str]
) -> None:
    if plot is not None:
        write_whole(plot, figure(*result.charts, width=1100) + "\n")
    if json:
        print_json({**result.report, "warnings": capture.warnings})
        return
    for warning in capture.warnings:
        error_console.print(f"warning: {warning}")
    console.print("\n".join(lines))
