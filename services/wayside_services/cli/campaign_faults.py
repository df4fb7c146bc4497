"""`wayside campaign faults`."""

import shlex
from collections import Counter
from dataclasses import asdict
from typing import Annotated

import typer

from wayside.equipment.logbook import narrator
from wayside_services.campaigns.faults.plan import FIELD_FAULTS, KINDS
from wayside_services.campaigns.faults.run import Case, FaultRun, check_uses, run_case
from wayside_services.campaigns.workings import WORKINGS
from wayside_services.cli.bus_options import ExecOption, UseOption
from wayside_services.cli.campaign import MOST_FAILURES_SHOWN, Report, run_all
from wayside_services.cli.common import (
    JobsOption,
    JsonOption,
    SeedOption,
    conclude,
    console,
    unwind_when_stopped,
)
from wayside_services.cli.reports import JunitOption, ReportOption, Reports
from wayside_services.cli.watching import tell, tell_at
from wayside_services.reports.plots import histogram


def command(
    runs: Annotated[int, typer.Option(min=1)] = 100,
    seed: SeedOption = 1,
    site: Annotated[
        str | None,
        typer.Option(metavar="LAYOUT", help="Your own layout or scenario, in place of ours."),
    ] = None,
    only: Annotated[
        int | None, typer.Option(min=0, metavar="RUN", help="Repeat one run, and tell its story.")
    ] = None,
    use: UseOption = None,
    programs: ExecOption = None,
    jobs: JobsOption = None,
    report_file: ReportOption = None,
    junit: JunitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Break the network, the processes and the field at random. No hazard may arise."""
    reports = Reports(report_file, junit, site)
    cases = [
        Case(seed, n, site, tuple(use or ()), tuple(programs or ()))
        for n in (range(runs) if only is None else [only])
    ]
    check_uses(cases)
    if programs:
        unwind_when_stopped()
    if only is not None:
        results = [run_case(cases[0], [narrator(tell_at)])]
        faults = filter(None, [*results[0].faults, results[0].failure])
        tell("\n".join(["", "Faults:", *(f"  {fault}" for fault in faults), ""]))
    else:
        results = list(run_all("Fault runs", run_case, cases, jobs))
    figures = _figures(results, seed)
    charts = [
        histogram(
            "Time until every train had arrived",
            "s",
            (run.simulated_s for run in results if not run.unrecovered),
        ),
        histogram("Faults in each run", "faults", (len(run.faults) for run in results)),
        histogram("Frames refused in each run", "frames", (run.rejected_frames for run in results)),
    ]
    reports.write_campaign("faults", figures, charts)
    conclude(figures, as_json, _print)


def _figures(results: list[FaultRun], seed: int) -> Report:
    injected = sum((result.injected for result in results), Counter[str]())
    workings = sum((result.workings for result in results), Counter[str]())
    failed = [result for result in results if result.hazards or result.unrecovered]
    return {
        "runs": len(results),
        "verdict": "fail" if failed else "pass",
        "seed": seed,
        "hazards": sum(len(result.hazards) for result in results),
        "unrecovered": sum(bool(result.unrecovered) for result in results),
        "injected": {kind: injected[kind] for kind in KINDS},
        "workings": {kind: workings[kind] for kind in WORKINGS},
        **(_program_figures(results) if results[0].case.programs else {}),
        "rejected_frames": sum(result.rejected_frames for result in results),
        "simulated_s": round(sum(result.simulated_s for result in results)),
        "failures": [
            {
                "run": result.case.index,
                "site": result.site,
                "hazards": [asdict(hazard) for hazard in result.hazards],
                "unrecovered": result.unrecovered,
                "repeat": _repeat_command(result.case),
            }
            for result in failed
        ],
    }


def _program_figures(results: list[FaultRun]) -> Report:
    laid = Counter(
        fault.kind
        for result in results
        for fault in result.faults
        if result.programs and fault.target in (None, *result.programs)
    )
    return {
        "runs_with_programs": sum(bool(result.programs) for result in results),
        "faults_on_programs": {kind: laid[kind] for kind in KINDS if kind not in FIELD_FAULTS},
    }


def _repeat_command(case: Case) -> str:
    site = "" if case.site is None else f" --site {shlex.quote(case.site)}"
    uses = "".join(f" --use {shlex.quote(choice)}" for choice in case.use)
    uses += "".join(f" --exec {shlex.quote(choice)}" for choice in case.programs)
    return f"wayside campaign faults --seed {case.seed} --only {case.index}{site}{uses}"


def _print(figures: Report) -> None:
    console.print("Injected (the first seven count frames)", style="bold")
    for kind, number in figures["injected"].items():
        console.print(f"  {kind.replace('_', ' '):<14}{number:>10,}")
    if any(figures["workings"].values()):
        console.print("\nWorked meanwhile", style="bold")
        for kind, number in figures["workings"].items():
            console.print(f"  {kind.replace('_', ' '):<16}{number:>8,}")
    if laid := figures.get("faults_on_programs"):
        runs = figures["runs_with_programs"]
        console.print(
            f"\nFaults laid on your programs, in the {runs:,} runs with one", style="bold"
        )
        for kind, number in laid.items():
            console.print(f"  {kind.replace('_', ' '):<14}{number:>10,}")
    for failure in figures["failures"][:MOST_FAILURES_SHOWN]:
        console.print(f"\nRun {failure['run']}, on {failure['site']}", style="bold")
        causes = [f"{h['time_s']:.2f} s: {h['description']}" for h in failure["hazards"]]
        for cause in [*causes, *failure["unrecovered"]][:5]:
            console.print(f"  {cause}")
        console.print(f"  Repeat it: {failure['repeat']}")
    console.print(
        f"\n{figures['verdict'].upper()}  {figures['runs']:,} runs, {figures['simulated_s']:,} s"
        f" simulated: {figures['hazards']} hazards, {figures['unrecovered']} runs unrecovered"
    )
