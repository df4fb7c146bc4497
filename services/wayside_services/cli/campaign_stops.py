"""`wayside campaign stops`."""

from collections.abc import Iterable
from typing import Annotated

import typer
from rich.table import Table

from wayside_services.campaigns.stop_draws import draw_case
from wayside_services.campaigns.stops import run_case, summarise
from wayside_services.cli.campaign import ConditionsOption, Report, run_all
from wayside_services.cli.common import JobsOption, JsonOption, SeedOption, conclude, console
from wayside_services.cli.reports import JunitOption, ReportOption, Reports
from wayside_services.equipment.stopping.site import StopMode
from wayside_services.reports.plots import Chart, Mark, histogram

_ROWS = (
    ("median_m", "Error, median", "{:.3f} m"),
    ("p99_m", "Error, 99 % within", "{:.3f} m"),
    ("worst_m", "Error, worst", "{:.3f} m"),
    ("extra_time_median_s", "Extra time, median", "{:.1f} s"),
    ("extra_time_p99_s", "Extra time, 99 % within", "{:.1f} s"),
    ("jerk_p99_mps3", "Greatest jerk, 99 % within", "{:.2f} m/s3"),
)
_UNSTOPPABLE_ROWS = (("needless_overrun_m", "Overrun beyond the least possible", "{:.2f} m"),)


def command(
    runs: Annotated[int, typer.Option(min=1, max=1_000_000, help="How many stops.")] = 1000,
    seed: SeedOption = 1,
    mode: Annotated[
        StopMode, typer.Option(help="`patent` is counters and plain feedback, with no cable.")
    ] = "default",
    conditions: ConditionsOption = "ideal",
    jobs: JobsOption = None,
    report_file: ReportOption = None,
    junit: JunitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Stop drawn trains at a platform, and measure how near to the mark they come to rest."""
    reports = Reports(report_file, junit)
    cases = [draw_case(seed, run, mode, conditions) for run in range(runs)]
    stops = list(run_all("Stopping trains", run_case, cases, jobs))
    report = summarise(cases, stops, seed)
    stops = [stop for stop in stops if not stop.unstoppable] or stops

    def chart(title: str, unit: str, values: Iterable[float], key: str = "") -> Chart:
        marks = [Mark(report["limits"][key], "99 % limit")] if key in report["limits"] else []
        return histogram(title, unit, values, marks=marks)

    charts = [
        chart("Stop error; an overrun is positive", "cm", (s.error_m * 100 for s in stops)),
        chart("Size of the error", "m", (abs(s.error_m) for s in stops), "p99_m"),
        chart("Extra time", "s", (s.extra_time_s for s in stops), "extra_time_p99_s"),
        chart("Greatest jerk", "m/s³", (s.jerk_mps3 for s in stops), "jerk_p99_mps3"),
    ]
    reports.write_campaign("stops", report, charts)
    conclude(report, as_json, _print_text)


def _print_text(report: Report) -> None:
    table = Table("", box=None, pad_edge=False)
    for heading in ("Measured", "Limit"):
        table.add_column(heading, justify="right")
    for key, label, form in _ROWS + _UNSTOPPABLE_ROWS * bool(report["unstoppable"]):
        limit = report["limits"].get(key)
        table.add_row(label, form.format(report[key]), "" if limit is None else form.format(limit))
    table.add_row("Falsely said to be berthed", str(report["false_berthed"]), "0")
    if report["unstoppable"]:
        limit = "0" if report["mode"] == "default" else ""
        table.add_row("Unstoppable, and no overrun said", str(report["unreported_overruns"]), limit)
    console.print(
        f"{report['runs']} stops in the {report['mode']} mode, {report['conditions']} conditions,"
        f" seed {report['seed']}: {report['slides']} slid, {report['inched']} inched,"
        f" {report['no_result']} gave no result.\n"
    )
    console.print(table)
    if report["unstoppable"]:
        console.print(
            f"\nThe rails could not have stopped {report['unstoppable']} of the trains, which"
            f" overran by up to {report['longest_overrun_m']:.1f} m. The figures leave those out."
        )
    for fault, count in report["degraded"].items():
        console.print(f"Ran degraded {count} times: {fault}")
    worst = report["worst_run"]
    console.print(
        f"\nWorst: run {worst['run']}, {worst['cars']} cars at {worst['entry_mps'] * 3.6:.0f} km/h"
        f" on {worst['permille']:+.0f} permille, {abs(worst['error_m']):.3f} m"
        f" {'over' if worst['error_m'] > 0 else 'short'}."
    )
    missed = f": {', '.join(report['missed'])} over the limit" if report["missed"] else ""
    console.print(report["verdict"].upper() + missed)
