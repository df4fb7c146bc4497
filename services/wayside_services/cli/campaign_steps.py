"""What the campaign commands share: running the cases, and giving the verdict."""

from collections.abc import Callable, Sequence
from typing import Any

import typer

from wayside_services.campaigns.pool import Case, Result, run_cases
from wayside_services.cli.common import print_json, progress_bar

Report = dict[str, Any]


def run_all(
    label: str, run: Callable[[Case], Result], cases: Sequence[Case], jobs: int | None
) -> list[Result]:
    """Under a progress bar."""
    results = []
    with progress_bar(label, len(cases)) as advance:
        for result in run_cases(run, cases, jobs):
            results.append(result)
            advance(1)
    return results


def conclude(report: Report, as_json: bool, print_text: Callable[[Report], None]) -> None:
    """Print the report, and exit with its verdict."""
    if as_json:
        print_json(report)
    else:
        print_text(report)
    raise typer.Exit(0 if report["verdict"] == "pass" else 1)
