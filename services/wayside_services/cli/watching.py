"""Runs a railway for `run`, `demo` and `up`, showing progress on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from rich.text import Text

from wayside.equipment.logbook import narrator
from wayside.runtime.memory import Watcher
from wayside.runtime.rack import Change
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.stock.cautions import train_warnings
from wayside_services.cli.common import error_console, unwind_when_stopped
from wayside_services.judge.judge import Judge
from wayside_services.judge.outcome import Outcome
from wayside_services.launch.launch import Launch
from wayside_services.launch.plan import Options
from wayside_services.launch.run import open_railway, outcome_of, run_to_end
from wayside_services.recording.writer import Recorder

REDRAW_S = 0.2

tell = error_console.print


def watch(
    scenario: Scenario,
    layout: Layout,
    options: Options,
    *,
    narrate: bool = False,
    for_ever: bool = False,
    record: Path | None = None,
    on_launch: Callable[[Launch], None] | None = None,
    on_judge: Callable[[Judge], None] | None = None,
) -> Outcome:
    """Run to the end; or, `for_ever`, until Ctrl-C or SIGTERM."""
    began_s = time.monotonic()
    unwind_when_stopped()
    for warning in train_warnings(scenario, layout):
        tell(f"warning: {warning}")
    judge = Judge(scenario, layout, float("inf") if for_ever else None)
    if on_judge is not None:
        on_judge(judge)
    if narrate:
        judge.watchers += [narrator(tell_at), _hazard_teller(judge)]
    with ExitStack() as stack:
        if record is not None:
            recorder = Recorder(record, scenario, layout, options.clock)
            judge.watchers.append(stack.enter_context(closing(recorder)))
        stack.enter_context(_progress(judge, scenario.name))
        railway = stack.enter_context(open_railway(scenario, layout, options, [judge], on_launch))
        if for_ever:
            tell(f"{layout.site.name} is up. Ctrl-C stops it.")
        try:
            run_to_end(railway, judge)
        except KeyboardInterrupt:
            if not for_ever:
                raise
        return outcome_of(railway, judge, began_s)


def tell_at(now_s: float, line: str) -> None:
    error_console.print(Text.assemble((f"{now_s:7.1f} s  ", "dim"), line))


def _hazard_teller(judge: Judge) -> Watcher:
    told = 0

    def tell_new(now_s: float, _changes: list[Change]) -> None:
        nonlocal told
        for hazard in judge.referee.hazards[told:]:
            tell_at(now_s, f"HAZARD: {hazard.description}")
            told += 1

    return tell_new


@contextmanager
def _progress(judge: Judge, name: str) -> Iterator[None]:
    if not error_console.is_terminal:
        yield
        return
    redraw_at_s = 0.0
    with error_console.status(Text(f"{name}: starting"), refresh_per_second=5) as status:

        def redraw(now_s: float, _changes: list[Change]) -> None:
            nonlocal redraw_at_s
            if time.monotonic() >= redraw_at_s:
                redraw_at_s = time.monotonic() + REDRAW_S
                states = [truth.state for truth in judge.trains.values()]
                trains = f"{states.count('running')} running, {states.count('arrived')} arrived"
                hazards = len(judge.referee.hazards)
                status.update(Text(f"{name}: {now_s:.0f} s; trains: {trains}; hazards: {hazards}"))

        judge.watchers.append(redraw)
        yield
