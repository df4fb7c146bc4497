"""`wayside campaign`, and what its commands share."""

from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any

import typer

from wayside.scenario.physics import Conditions
from wayside_services.campaigns.pool import Case, Result, run_cases
from wayside_services.cli.common import progress_bar
from wayside_services.cli.main import lazy_group

Report = dict[str, Any]
CAMPAIGNS = ("stops", "couplings", "axles", "faults", "sites")
MOST_FAILURES_SHOWN = 10
ConditionsOption = Annotated[
    Conditions, typer.Option(help="`service` adds the flaws of a real railway.")
]

command = typer.Typer(
    cls=lazy_group({name: f"campaign_{name}" for name in CAMPAIGNS}),
    no_args_is_help=True,
    help="Measure a device, or try the railway's safety, over many seeded runs.",
)


def run_all(
    label: str, run: Callable[[Case], Result], cases: Sequence[Case], jobs: int | None
) -> Iterator[Result]:
    """Under a progress bar."""
    with progress_bar(label, len(cases)) as show:
        for done, result in enumerate(run_cases(run, cases, jobs), 1):
            yield result
            show(done)
