"""`wayside campaign sites`."""

from collections import Counter
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from wayside.equipment.logbook import narrator
from wayside.files.output import check_outputs, write_whole
from wayside.site.writer import site_text
from wayside_services.campaigns.sites.run import Case, Rule, SiteRun, run_case
from wayside_services.campaigns.workings import WORKINGS
from wayside_services.cli.campaign import MOST_FAILURES_SHOWN, Report, run_all
from wayside_services.cli.common import JobsOption, JsonOption, SeedOption, conclude, console
from wayside_services.cli.reports import JunitOption, ReportOption, Reports
from wayside_services.cli.watching import tell_at
from wayside_services.reports.plots import histogram


def command(
    runs: Annotated[int, typer.Option(min=1)] = 100,
    seed: SeedOption = 1,
    without: Annotated[
        Rule | None,
        typer.Option(help="Take this rule out of the table and the proof, to see what it is for."),
    ] = None,
    only: Annotated[
        int | None,
        typer.Option(min=0, metavar="RUN", help="Repeat one run, tell its story and save it."),
    ] = None,
    save: Annotated[
        Path, typer.Option(metavar="DIR", help="Where a failure's site and scenario go.")
    ] = Path("campaign-sites"),
    jobs: JobsOption = None,
    report_file: ReportOption = None,
    junit: JunitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Draw sites, careless ones too, and work them badly. None that is proved may be unsafe."""
    reports = Reports(report_file, junit)
    numbers = range(runs) if only is None else [only]
    cases = [Case(seed, number, without) for number in numbers]
    check_outputs([save / f"{cases[0].name}.yaml"], [])
    results = []
    told = None if only is None else [run_case(cases[0], [narrator(tell_at)])]
    for result in told or run_all("Sites", run_case, cases, jobs):
        if told or _is_failure(result):
            _save(result, save)
        results.append(replace(result, files={}))
    figures = _figures(results, seed, save)
    charts = [
        histogram("Distance that trains ran on each site", "m", (r.distance_m for r in results)),
        histogram("Requests taken on each site", "requests", (r.accepted.total() for r in results)),
    ]
    reports.write_campaign("sites", figures, charts)
    saved = None if only is None else save / cases[0].name
    conclude(figures, as_json, lambda figures: _print(figures, saved))


def _is_failure(result: SiteRun) -> bool:
    return bool(result.hazards) and not result.refused_for


def _save(result: SiteRun, folder: Path) -> None:
    about = [f"Drawn by `{_repeat_command(result.case)}`."]
    for suffix, record in result.files.items():
        write_whole(folder / f"{result.case.name}{suffix}", site_text(record, about))


def _figures(results: list[SiteRun], seed: int, folder: Path) -> Report:
    failed = list(filter(_is_failure, results))
    refused = [result for result in results if result.refused_for]
    proved = [result for result in results if not result.refused_for]
    kinds = Counter(kind for r in failed for kind in sorted({h.kind for h in r.hazards}))
    return {
        "runs": len(results),
        "verdict": "fail" if failed else "pass",
        "seed": seed,
        "without": results[0].case.without,
        "proved": len(proved),
        "refused": len(refused),
        "proved_but_unsafe": len(failed),
        "unsafe_when_refused": sum(bool(result.hazards) for result in refused),
        "refused_for": dict(Counter(result.refused_for for result in refused).most_common()),
        "hazard_kinds": dict(kinds.most_common()),
        "proved_with": {
            kind: sum(result.equipment[kind] for result in proved) for kind in results[0].equipment
        },
        "workings": {kind: sum(result.workings[kind] for result in proved) for kind in WORKINGS},
        "accepted": dict(sum((r.accepted for r in results), Counter[str]()).most_common()),
        "overruns": sum(result.overruns for result in results),
        "distance_m": round(sum(result.distance_m for result in results)),
        "simulated_s": round(sum(result.simulated_s for result in results)),
        "failures": [
            {
                "run": result.case.index,
                "hazards": [asdict(hazard) for hazard in result.hazards],
                "site": str(folder / f"{result.case.name}.site.yaml"),
                "scenario": str(folder / f"{result.case.name}.yaml"),
                "repeat": _repeat_command(result.case),
            }
            for result in failed
        ],
    }


def _repeat_command(case: Case) -> str:
    without = f" --without {case.without}" if case.without else ""
    return f"wayside campaign sites --seed {case.seed} --only {case.index}{without}"


def _print(figures: Report, saved: Path | None) -> None:
    def listed(counts: dict[str, int]) -> str:
        return ", ".join(f"{name} {number:,}" for name, number in counts.items()) or "none"

    for failure in figures["failures"][:MOST_FAILURES_SHOWN]:
        console.print(f"Run {failure['run']} was proved, and was unsafe", style="bold")
        for hazard in failure["hazards"][:3]:
            console.print(f"  {hazard['time_s']:.2f} s: {hazard['description']}")
        console.print(f"  Repeat it: wayside run {failure['scenario']} --bus memory --events\n")
    console.print(
        f"Trains ran {figures['distance_m'] / 1000:,.0f} km, and {figures['overruns']:,} times"
        " could not stop at a signal that was put back."
    )
    console.print(f"Requests taken: {listed(figures['accepted'])}")
    console.print(f"Proved sites with: {listed(figures['proved_with'])}")
    console.print(f"Worked on those: {listed(figures['workings'])}")
    console.print(f"Refused for: {listed(figures['refused_for'])}")
    console.print(
        f"\n{figures['verdict'].upper()}  {figures['runs']:,} sites: {figures['proved']:,} proved,"
        f" of which {figures['proved_but_unsafe']:,} gave a hazard; {figures['refused']:,} refused,"
        f" of which {figures['unsafe_when_refused']:,} did"
    )
    if saved is not None:
        console.print(f"      Saved as {saved}.yaml", style="dim")
