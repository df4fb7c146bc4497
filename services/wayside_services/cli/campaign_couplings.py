"""`wayside campaign couplings`."""

from functools import partial
from typing import Annotated

import typer
from rich.table import Table

from wayside_services.campaigns import couplings
from wayside_services.cli.campaign import ConditionsOption, Report, run_all
from wayside_services.cli.common import JobsOption, JsonOption, SeedOption, conclude, console
from wayside_services.cli.reports import JunitOption, ReportOption, Reports
from wayside_services.reports.plots import Mark, histogram


def command(
    runs: Annotated[int, typer.Option(min=1, max=1_000_000, help="How many cuts.")] = 2000,
    seed: SeedOption = 1,
    conditions: ConditionsOption = "ideal",
    jobs: JobsOption = None,
    report_file: ReportOption = None,
    junit: JunitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Hump the same cuts with the distance from the fit, the bridge, the eye and the truth."""
    reports = Reports(report_file, junit)
    cases = [(seed, run) for run in range(runs)]
    run_trial = partial(couplings.run_trial, conditions=conditions)
    trials = list(run_all("Humping cuts", run_trial, cases, jobs))
    report = couplings.summarise(trials, seed, conditions)
    charts = [
        histogram(
            f"Coupling speed, with the distance by {method}",
            "m/s; zero is stopping short",
            (trial.endings[method].speed_mps or 0.0 for trial in trials),
            marks=[Mark(couplings.GOOD_MPS, "limit")],
        )
        for method in couplings.METHODS
    ]
    reports.write_campaign("couplings", report, charts)
    conclude(report, as_json, _print_text)


def _print_text(report: Report) -> None:
    table = Table("Distance by", box=None, pad_edge=False)
    for heading in ("Good", "Too fast", "Short", "Good if wet", "Hardest", "95 % within"):
        table.add_column(heading, justify="right")
    for method in couplings.METHODS:
        shares = (
            f"{report[key][method]:.1%}" if report[key] else "-"
            for key in ("good_share", "too_fast_share", "short_share", "wet_good_share")
        )
        error_m = report["distance_error_m"][method]["p95"]
        table.add_row(
            method,
            *shares,
            f"{report['worst_speed_mps'][method]:.2f} m/s",
            "-" if error_m is None else f"{error_m:.2f} m",
        )
    console.print(
        f"{report['runs']} cuts, seed {report['seed']}, {report['conditions']} conditions."
        f" Good is coupling at {couplings.GOOD_MPS} m/s or less."
        f" Wet is under {couplings.WET_BELOW_OHM_KM:g} ohm km.\n"
    )
    console.print(table)
    if report["covered_share"] is not None:
        console.print(
            f"\n{report['covered_share']:.1%} of the fit's errors are within twice its"
            f" uncertainty, whose median is {report['median_uncertainty_m']:.2f} m."
        )
    console.print(f"\n{report['verdict'].upper()}")
    for failure in report["failures"]:
        console.print(f"  {failure}")
