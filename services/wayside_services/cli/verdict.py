"""A run's outcome as a person reads it."""

from rich.table import Table
from rich.text import Text

from wayside.scenario.clock import time_in_words
from wayside_services.cli.common import conclude, console
from wayside_services.equipment.hump_yard.view import describe_coupling
from wayside_services.equipment.stopping.view import describe_stop
from wayside_services.judge.answers import Headway
from wayside_services.judge.closures import RoadClosed
from wayside_services.judge.outcome import Outcome, TrainResult

MOST_LINES = 20
# A train takes a few seconds to get away, even when nothing holds it.
ON_TIME_WITHIN_S = 5.0


def conclude_run(outcome: Outcome, as_json: bool) -> None:
    """Print the outcome, and exit with its verdict."""
    conclude(outcome.as_json(), as_json, lambda _: print_verdict(outcome))


def print_verdict(outcome: Outcome) -> None:
    if outcome.trains:
        console.print(_trains(outcome))
    hindered = sorted((one for one in outcome.trains if one.cause), key=lambda one: -_held_s(one))
    _print_lines("Held or checked", [_cause(train, outcome.starts_at) for train in hindered])
    if outcome.headway is not None:
        _print_lines("Headway", _headway(outcome.headway, len(outcome.headways)))
    _print_lines("Level crossings", [_closures(road) for road in outcome.level_crossings])
    _print_lines("Stops", [describe_stop(stop) for stop in outcome.stops])
    _print_lines("Couplings", [describe_coupling(each) for each in outcome.couplings])
    _print_lines(
        "Events",
        [f"{_moment(e.time_s, outcome.starts_at)}: {e.description}" for e in outcome.events],
    )
    _print_lines("Warnings", outcome.warnings)
    _print_lines("Failures", outcome.failures)
    met = sum(check.met for check in outcome.checks)
    arrived = sum(train.arrived for train in outcome.trains)
    facts = [_counted(len(outcome.hazards), "hazard")]
    facts += [f"{arrived} of {len(outcome.trains)} trains arrived"] if outcome.trains else []
    facts += [f"{met} of {len(outcome.checks)} expectations met"] if outcome.checks else []
    hard = sum(coupling.over_limit for coupling in outcome.couplings)
    facts += [f"{_counted(hard, 'coupling')} over the limit"] if hard else []
    facts += [_counted(len(outcome.warnings), "warning")] if outcome.warnings else []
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
    for title in ("Distance", "Moving", "Started", "Ended", "Held", "Delay"):
        table.add_column(title, justify="right")
    for train in outcome.trains[-10 * MOST_LINES :]:
        arrived = "yes" if train.arrived else "no"
        run = f"{train.distance_m:,.0f} m", f"{train.moving_s:.0f} s"
        times = (
            "" if time_s is None else time_in_words(time_s, outcome.starts_at)
            for time_s in (train.started_s, train.ended_s)
        )
        held = f"{_held_s(train):.0f} s" if train.held else ""
        table.add_row(train.id, arrived, *run, *times, held, _delay(train.delay_s))
    table.add_row()
    return table


def _held_s(train: TrainResult) -> float:
    return sum(hold.for_s for hold in train.held)


def _delay(delay_s: float | None) -> str:
    if delay_s is None or abs(delay_s) < ON_TIME_WITHIN_S:
        return ""
    return f"{abs(delay_s):.0f} s {'late' if delay_s > 0 else 'early'}"


def _cause(train: TrainResult, starts_at: str | None) -> str:
    """Its longest hold for the main cause, or else the cautions that it met."""
    if holds := [hold for hold in train.held if hold.why == train.cause]:
        hold = max(holds, key=lambda one: one.for_s)
        since = time_in_words(hold.from_s, starts_at)
        return f"{train.id} stood {hold.for_s:.0f} s at {hold.at} from {since}: {hold.why}"
    first, more = train.checked[0], len(train.checked) - 1
    others = f", and {more} more after it" if more else ""
    when = time_in_words(first.time_s, starts_at)
    return f"{train.id} met {first.at} at caution at {when}{others}: {first.why}"


def _headway(least: Headway, pairs: int) -> list[str]:
    follower = f"A train like {least.follower}" if least.actual_s is None else least.follower
    leader = "it" if least.actual_s is None else least.leader
    where = f"from {least.at}" if least.from_origin else f"into section {least.at}"
    gap = f"{'no less than ' * least.hindered}{least.headway_s:.0f} s"
    lines = [f"{follower} can follow {leader} {where} at {gap}, set by section {least.section}"]
    if least.hindered:
        lines.append(f"{least.follower} was hindered in this run, so it may need more")
    elif least.unhindered_s > least.headway_s:
        lines.append(f"It then meets only greens; at {least.unhindered_s:.0f} s it loses no time")
    if pairs > 1:
        lines.append(f"--json lists all {pairs} pairs of trains")
    return lines


def _closures(road: RoadClosed) -> str:
    if not road.closures:
        return f"{road.name} stayed open to the road"
    how = f"once, for {road.total_s:.0f} s"
    if road.closures > 1:
        how = f"{road.closures} times, for {road.total_s:.0f} s in all"
        how += f" and {road.longest_s:.0f} s at the longest"
    return f"{road.name} closed the road {how}{'; it is still closed' * road.closed_at_end}"


def _moment(time_s: float, starts_at: str | None) -> str:
    return f"{time_s:.2f} s" if starts_at is None else time_in_words(time_s, starts_at)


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
