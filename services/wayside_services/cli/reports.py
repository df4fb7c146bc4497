"""`--report` and `--junit`, for `run` and for every campaign."""

import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from wayside.files.output import check_outputs, write_whole
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside_services.cli.common import error_console
from wayside_services.judge.judge import Judge
from wayside_services.judge.outcome import Outcome
from wayside_services.reports.campaign_page import campaign_page
from wayside_services.reports.history import History
from wayside_services.reports.junit import campaign_junit, run_junit
from wayside_services.reports.plots import Chart
from wayside_services.reports.run_page import run_page
from wayside_services.reports.traffic import Traffic
from wayside_services.running_time.planning import fastest

ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="F.html", help="Write a page about it.")
]
JunitOption = Annotated[
    Path | None, typer.Option("--junit", metavar="F.xml", help="Write JUnit XML, for CI.")
]

# These do not change what happens, and a broker's address may hold a password.
_IDLE_FLAGS = ("--json", "--events", "--panel")
_IDLE_OPTIONS = ("--report", "--junit", "--record", "--broker", "--listen", "--speed", "--jobs")


def repeat_command(arguments: Sequence[str], seed: int) -> str:
    """A command line that does the same again, with its seed spelt out."""
    kept = []
    remaining = iter(arguments)
    for argument in remaining:
        name, given, _ = argument.partition("=")
        if name in (*_IDLE_OPTIONS, "--seed"):
            if not given:
                next(remaining, None)
        elif argument not in _IDLE_FLAGS:
            kept.append(argument)
    return shlex.join(["wayside", *kept, "--seed", str(seed)])


class Reports:
    """Make it before the work starts, so that a bad path costs no run."""

    def __init__(self, page: Path | None, junit: Path | None, *inputs: Path | str | None) -> None:
        self._page, self._junit = page, junit
        self._history = History()
        check_outputs((page, junit), inputs)

    def follow(self, judge: Judge) -> None:
        if self._page is not None:
            self._history.hazards = judge.referee.hazards
            judge.watchers.append(self._history)

    def write_run(self, outcome: Outcome, layout: Layout, scenario: Scenario) -> None:
        command = repeat_command(sys.argv[1:], outcome.seed)
        if self._junit is not None:
            write_whole(self._junit, run_junit(outcome, command))
        if self._page is not None:
            traffic = Traffic(layout, scenario, outcome, self._history.journeys, fastest)
            write_whole(self._page, run_page(outcome, traffic, self._history, command))
            error_console.print(f"Report: {self._page}")

    def write_campaign(self, kind: str, report: Mapping[str, Any], charts: Sequence[Chart]) -> None:
        """`report` is the campaign's JSON object, with its `verdict` and `seed`."""
        command = repeat_command(sys.argv[1:], report["seed"])
        if self._junit is not None:
            write_whole(self._junit, campaign_junit(kind, report, command))
        if self._page is not None:
            write_whole(self._page, campaign_page(kind, report, charts, command))
            error_console.print(f"Report: {self._page}")
