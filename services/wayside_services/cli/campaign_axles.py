"""`wayside campaign axles`."""

from typing import Annotated

import typer
from pydantic import ValidationError

from wayside.errors import InputError, unknown
from wayside_services.campaigns.axle_service import Stated
from wayside_services.campaigns.axles import run_campaign
from wayside_services.cli import common
from wayside_services.cli.campaign import ConditionsOption, Report
from wayside_services.cli.reports import JunitOption, ReportOption, Reports
from wayside_services.equipment.axle_counter.scenario import CoilFlaws, WheelFlaws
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
    conditions: ConditionsOption = "ideal",
    flaw: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Fix a key of `coils` or `wheels` in every run."),
    ] = None,
) -> None:
    """Count axles at every speed and wheel size, with reversals and interference."""
    reports, stated = Reports(report_file, junit), _stated(flaw or [])
    with common.progress_bar("Counting axles", runs) as show:
        tally = run_campaign(
            range(first_run, first_run + runs), seed, jobs, show, conditions, stated
        )
    errors = (100 * run.speed_error for run in tally.samples if run.speed_error is not None)
    charts = [
        histogram("Worst speed error of each passage", "%", errors),
        histogram("Speed of each passage", "km/h", (3.6 * run.speed_mps for run in tally.samples)),
        histogram("Axles in each passage", "axles", (run.axles for run in tally.samples)),
    ]
    report = tally.report(seed) | ({"flaws": flaw} if flaw else {})
    reports.write_campaign("axles", report, charts)

    def print_text(_: Report) -> None:
        one_in = round(1 / tally.disturbed_limit)
        common.console.print(
            f"{tally.axles:,} axles in {tally.runs:,} passages, {tally.reversals:,} with reversals"
            f" and {tally.with_interference:,} with interference\n"
            f"  miscounts          {tally.miscounts} (must be 0)\n"
            f"  false clears       {tally.false_clears} (must be 0)\n"
            f"  disturbed          {tally.disturbed} (must be under 1 passage in {one_in:,})\n"
            f"  worst speed error  {tally.worst_speed_error:.1%}"
        )
        for failure in tally.failures:
            common.console.print(f"run {failure['run']}: {failure['kind']}: {failure['detail']}")
        if tally.failures:
            flags = f"--seed {seed} --first-run {tally.failures[0]['run']} --runs 1"
            flags += " --conditions service" * (conditions == "service")
            flags += "".join(f" --flaw {one}" for one in flaw or [])
            common.console.print(f"Repeat the first with: wayside campaign axles {flags}")
        common.console.print("PASS" if tally.passed else "FAIL")

    common.conclude(report, as_json, print_text)


def _stated(flaws: list[str]) -> Stated:
    coils: dict[str, str] = {}
    wheels: dict[str, str] = {}
    homes = dict.fromkeys(CoilFlaws.model_fields, coils) | dict.fromkeys(
        WheelFlaws.model_fields, wheels
    )
    del homes["head"], homes["train"]
    for text in flaws:
        key, _, value = (part.strip() for part in text.partition("="))
        if key not in homes:
            raise InputError(f"--flaw {text}: {unknown('key', key, homes)}")
        if not value:
            raise InputError(f"--flaw {text}: write KEY=VALUE, such as hum_deg=7")
        homes[key][key] = value
    try:
        return Stated(
            (CoilFlaws.model_validate(coils),) if coils else (),
            (WheelFlaws.model_validate(wheels),) if wheels else (),
        )
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"{' '.join(('--flaw', *map(str, first['loc'])))}: {first['msg']}"
        ) from None
