"""A run's outcome as a person reads it."""

from rich.table import Table
from rich.text import Text

from wayside_services.cli.common import conclude, console
from wayside_services.equipment.hump_yard.view import describe_coupling
from wayside_services.equipment.stopping.view import describe_stop
from wayside_services.judge.outcome import Outcome

MOST_LINES = 20


def conclude_run(outcome: Outcome, as_json: bool) -> None:
    """Print the outcome, and exit with its verdict."""
    conclude(outcome.as_json(), as_json, lambda _: print_verdict(outcome))


def print_verdict(outcome: Outcome) -> None:
    if outcome.trains:
        console.print(_trains(outcome))
    _print_lines("Stops", [describe_stop(stop) for stop in outcome.stops])
    _print_lines("Couplings", [describe_coupling(each) for each in outcome.couplings])
    _print_lines("Events", [f"{e.time_s:.2f} s: {e.description}" for e in outcome.events])
    _print_lines("Warnings", outcome.warnings)
    _print_lines("Failures", outcome.failures)
    met = sum(check.met for check in outcome.checks)
    arrived = sum(train.arrived for train in outcome.trains)
    facts = [_counted(len(outcome.hazards), "hazard")]
    facts += [f"{arrived} of {len(outcome.trains)} trains arrived"] if outcome.trains else []
    facts += [f"{met} of {len(outcome.checks)} expectations met"] if outcome.checks else []
    facts += [_counted(outcome.timeouts, "wire time-out")] if outcome.timeouts else []
    word = Text(outcome.verdict.upper(), "bold green" if outcome.passed else "bold red")
    console.print(word + Text(f"  {outcome.scenario}: {', '.join(facts)}", "not bold default"))
    where = "in memory" if outcome.bus == "memory" else f"as {len(outcome.hosts)} processes"
    console.print(
        f"      {outcome.simulated_s:.1f} s simulated in {outcome.wall_s:.1f} s, {where}"
        f" ({outcome.clock}); seed {outcome.seed}, digest {outcome.digest}",
        style="dim",
    )


def _trains(outcome: Outcome) -> Table:
    table = Table("Train", "Arrived", box=None, pad_edge=False)
    table.add_column("Distance", justify="right")
    table.add_column("Moving", justify="right")
    for train in outcome.trains[-10 * MOST_LINES :]:
        arrived = "yes" if train.arrived else "no"
        table.add_row(train.id, arrived, f"{train.distance_m:,.0f} m", f"{train.moving_s:.0f} s")
    table.add_row()
    return table


def _print_lines(title: str, lines: list[str]) -> None:
    if not lines:
        return
    console.print(title, style="bold")
    for line in lines[:MOST_LINES]:
        console.print(f"  {line}")
    if len(lines) > MOST_LINES:
        console.print(f"  and {len(lines) - MOST_LINES} more; --json lists them all")
    console.print()


def _counted(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"
