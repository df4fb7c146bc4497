"""How the campaign commands run their cases."""

from collections.abc import Callable, Sequence
from typing import Any

from wayside_services.campaigns.pool import Case, Result, run_cases
from wayside_services.cli.common import progress_bar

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
