"""`wayside campaign axles`."""

from typing import Annotated

import typer

from wayside_services.campaigns.axles import run_campaign
from wayside_services.cli import common
from wayside_services.cli.campaign import Report
from wayside_services.cli.reports import JunitOption, ReportOption, Reports
from wayside_services.reports.plots import histogram

# Trains have a little over fifty axles on average.
_RUNS_FOR_A_MILLION_AXLES = 20_000


def command(
    runs: Annotated[
        int,
        typer.Option(min=1, max=10**7, help="Trains to pass. The default makes a million axles."),
    ] = _RUNS_FOR_A_MILLION_AXLES,
    seed: common.SeedOption = 1,
    jobs: common.JobsOption = None,
    first_run: Annotated[
        int, typer.Option(min=0, help="Number of the first run, to repeat one that failed.")
    ] = 0,
    report_file: ReportOption = None,
    junit: JunitOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Count axles at every speed and wheel size, with reversals and interference."""
    reports = Reports(report_file, junit)
    with common.progress_bar("Counting axles", runs) as show:
        tally = run_campaign(range(first_run, first_run + runs), seed, jobs, show)
    errors = (100 * run.speed_error for run in tally.samples if run.speed_error is not None)
    charts = [
        histogram("Worst speed error of each passage", "%", errors),
        histogram("Speed of each passage", "km/h", (3.6 * run.speed_mps for run in tally.samples)),
        histogram("Axles in each passage", "axles", (run.axles for run in tally.samples)),
    ]
    report = tally.report(seed)
    reports.write_campaign("axles", report, charts)

    def print_text(_: Report) -> None:
        common.console.print(
            f"{tally.axles:,} axles in {tally.runs:,} passages, {tally.reversals:,} with reversals"
            f" and {tally.with_interference:,} with interference\n"
            f"  miscounts          {tally.miscounts} (must be 0)\n"
            f"  false clears       {tally.false_clears} (must be 0)\n"
            f"  disturbed          {tally.disturbed} (must be under 1 passage in 10,000)\n"
            f"  worst speed error  {tally.worst_speed_error:.1%}"
        )
        for failure in tally.failures:
            common.console.print(f"run {failure['run']}: {failure['kind']}: {failure['detail']}")
        if tally.failures:
            flags = f"--seed {seed} --first-run {tally.failures[0]['run']} --runs 1"
            common.console.print(f"Repeat the first with: wayside campaign axles {flags}")
        common.console.print("PASS" if tally.passed else "FAIL")

    common.conclude(report, as_json, print_text)
