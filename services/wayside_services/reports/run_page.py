"""The report of one run."""

from collections.abc import Iterator, Sequence

from wayside.wire.terminals.yard import CouplingTruth
from wayside_services.judge.outcome import Outcome
from wayside_services.referee.findings import Hazard
from wayside_services.reports import plots, timekeeping
from wayside_services.reports.axis import TimeAxis, clock, lateness
from wayside_services.reports.chainage import Chainage
from wayside_services.reports.graphs import Graphs
from wayside_services.reports.history import MOST_LEAD_UPS, History, mentions
from wayside_services.reports.markup import (
    Markup,
    contents,
    folded,
    mark,
    note,
    page,
    section,
    table,
    tag,
)
from wayside_services.reports.plan import plan
from wayside_services.reports.timeline import timelines
from wayside_services.reports.traffic import Traffic

# With fewer values than this, a bar for each tells more than a histogram.
LEAST_FOR_A_HISTOGRAM = 16
MOST_FAILURES = 30


def run_page(outcome: Outcome, traffic: Traffic, history: History, command: str) -> str:
    layout = traffic.layout
    hazards = outcome.hazards[:MOST_LEAD_UPS]
    axis = TimeAxis(history.from_s, outcome.simulated_s, hazards, history.faults, outcome.starts_at)
    chainage = Chainage(layout)
    graphs = Graphs(traffic, chainage, axis)
    site = plan(layout, {name for hazard in hazards for name in hazard.subjects})
    parts: dict[str, Sequence[str]] = {
        "Why it failed": _failures(outcome),
        "Hazards": [_hazard(n, hazard, history, axis) for n, hazard in enumerate(hazards, 1)],
        "Warnings": [tag("p", warning) for warning in outcome.warnings],
        f"Site: {layout.site.name}": [site] if site else [],
        "Trains": timekeeping.trains(outcome, traffic, axis),
        "Faults": _faults(history, axis),
        "Holds": timekeeping.holds(outcome, axis),
        "Time and distance": graphs.paths(),
        "Platforms": graphs.platforms(),
        "Calls": timekeeping.calls(outcome, traffic, axis),
        "Blocking times": graphs.stairs(outcome.blocking),
        "Headways": timekeeping.headways(outcome),
        "Speed and distance": graphs.speeds(),
        "Timeline": timelines(layout, chainage, history, axis),
        "Level crossings": _level_crossings(outcome, axis),
        "Stops": _stops(outcome),
        "Couplings": _couplings(outcome),
        "Expectations": _expectations(outcome),
        "Log": _log(outcome, history, axis),
    }
    sections = [section(title, content) for title, content in parts.items() if content]
    top = (tag("pre", command), *map(note, _remarks(outcome, history, axis)))
    links = contents(title for title, content in parts.items() if content)
    return page(outcome.scenario, outcome.verdict, list(_facts(outcome)), *top, links, *sections)


def _facts(outcome: Outcome) -> Iterator[tuple[str, str]]:
    yield str(len(outcome.hazards)), "hazard" if len(outcome.hazards) == 1 else "hazards"
    if trains := outcome.trains:
        yield f"{sum(train.arrived for train in trains)} of {len(trains)}", "trains arrived"
    if delays := [(train.delay_s, train.id) for train in trains if train.delay_s is not None]:
        delay_s, latest = max(delays)
        yield (
            (lateness(delay_s), f"worst delay, of {latest}") if delay_s >= 1 else ("0:00", "delay")
        )
    if held := [hold.for_s for train in trains for hold in train.held]:
        yield clock(sum(held)), f"held, in {len(held)} {'hold' if len(held) == 1 else 'holds'}"
    if headway := outcome.headway:
        yield timekeeping.least(headway), f"least headway, set by {headway.section}"
    if checks := outcome.checks:
        yield f"{sum(check.met for check in checks)} of {len(checks)}", "expectations met"
    if roads := [road for road in outcome.level_crossings if road.closures]:
        worst = max(roads, key=lambda road: road.longest_s)
        yield clock(worst.longest_s), f"longest closure, of {worst.name}"
    if outcome.stops:
        yield f"{max(abs(stop.error_m) for stop in outcome.stops) * 100:.1f} cm", "worst stop"
    if speeds := [each.speed_mps for each in outcome.couplings if each.speed_mps is not None]:
        yield f"{max(speeds):.2f} m/s", "hardest coupling"
        over = sum(each.over_limit for each in outcome.couplings)
        yield f"{over} of {len(speeds)}", "couplings over the limit"
    yield clock(outcome.simulated_s), f"simulated, in {outcome.wall_s:.1f} s"


def _remarks(outcome: Outcome, history: History, axis: TimeAxis) -> Iterator[str]:
    where = "in memory" if outcome.bus == "memory" else f"as {len(outcome.hosts)} processes"
    if outcome.clock == "lockstep":
        yield f"This command repeats the run. It ran {where}, with digest {outcome.digest}."
    else:
        yield (
            f"This command runs it again, though real time never repeats exactly. It ran {where},"
            f" with {outcome.timeouts} wire time-outs and {outcome.rejected_frames} refused frames."
        )
    if history.from_s:
        yield f"The run was long, so its graphs begin at {axis.words(history.from_s)}."
    if outcome.starts_at is None:
        yield "Times are minutes and seconds from the start of the run."


def _failures(outcome: Outcome) -> list[str]:
    failures = outcome.failures[:MOST_FAILURES]
    if more := len(outcome.failures) - len(failures):
        failures.append(f"and {more:,} more")
    return [tag("ul", (tag("li", failure) for failure in failures))] if failures else []


def _hazard(number: int, hazard: Hazard, history: History, axis: TimeAxis) -> Markup:
    rows = [
        (
            f"{time_s:.2f} s",
            f"{max(hazard.time_s - time_s, 0):.2f} s",
            tag("b", text) if mentions(text, hazard.subjects) else text,
        )
        for time_s, text in history.lead_up(hazard)
    ]
    rows.append((f"{hazard.time_s:.2f} s", "", mark(False, hazard.description)))
    kind = hazard.kind.replace("_", " ").capitalize()
    heading = f"{number}. {kind}, at {axis.words(hazard.time_s)}"
    lead_up = table(("Time", "Before", "What happened"), rows)
    return tag("div", tag("h3", heading), lead_up, class_="hazard")


def _faults(history: History, axis: TimeAxis) -> list[str]:
    rows = [(axis.words(time_s), text) for time_s, text in history.faults]
    return [table((), rows), note("Each is marked ↯ on the graphs.")] if rows else []


def _chart(
    title: str, unit: str, item: str, values: list[float], limit: float | None = None
) -> Markup:
    if len(values) >= LEAST_FOR_A_HISTOGRAM:
        marks = [plots.Mark(limit, "limit")] if limit else []
        chart = plots.histogram(title, unit, values, min(len(values) // 3, 30), marks)
    else:
        bars = [plots.Line("", list(enumerate(values, 1)), "bars")]
        low, high = min([0, *values]) * 1.1, max([limit or 0, *values]) * 1.1
        across = (0, max(len(values) + 1, 5))
        if limit:
            bars.append(plots.Line("limit", [(x, limit) for x in across], "dashed"))
        chart = plots.Chart(title, item, unit, bars, (), across, (low, high))
    return plots.figure(chart, width=540, chart_height=260)


def _level_crossings(outcome: Outcome, axis: TimeAxis) -> list[str]:
    totals = [
        (
            road.name,
            str(road.closures),
            clock(road.total_s),
            f"{road.total_s / max(outcome.simulated_s, 1):.0%}",
            clock(road.longest_s),
            "still closed at the end" * road.closed_at_end,
        )
        for road in outcome.level_crossings
    ]
    if not totals:
        return []
    parts = [table(("Road", "Closures", "Closed", "Of the run", "Longest", ""), totals)]
    for road in outcome.level_crossings:
        if rows := [(axis.words(one.from_s), clock(one.for_s)) for one in road.each]:
            parts.append(folded(f"Closures of {road.name}", table(("From", "For"), rows)))
    return list(parts)


def _stops(outcome: Outcome) -> list[str]:
    rows = [
        (str(number), stop.train, str(stop.cars), stop.platform, f"{stop.error_m * 100:+.1f} cm")
        for number, stop in enumerate(outcome.stops, 1)
    ]
    errors_cm = [stop.error_m * 100 for stop in outcome.stops]
    chart = _chart("Stop error; an overrun is positive", "cm", "stop", errors_cm)
    listed = table(("Stop", "Train", "Cars", "Platform", "Error"), rows)
    return [tag("div", listed, chart, class_="beside")] if rows else []


def _couplings(outcome: Outcome) -> list[str]:
    rows = [
        (
            str(number),
            each.cut,
            each.track,
            _coupling_speed(each),
            "none" if each.measured_m is None else f"{each.measured_m:.1f} m",
            f"{each.true_m:.1f} m",
        )
        for number, each in enumerate(outcome.couplings, 1)
    ]
    speeds_mps = [each.speed_mps or 0.0 for each in outcome.couplings]
    # Yards with different limits have no one line.
    limits_mps = {each.limit_mps for each in outcome.couplings}
    limit_mps = limits_mps.pop() if len(limits_mps) == 1 else None
    chart = _chart("Coupling speed; zero is stopping short", "m/s", "roll", speeds_mps, limit_mps)
    listed = table(("Roll", "Cut", "Track", "Speed", "Measured", "True"), rows)
    return [tag("div", listed, chart, class_="beside")] if rows else []


def _coupling_speed(coupling: CouplingTruth) -> str:
    if coupling.speed_mps is None:
        return "stopped short"
    speed = f"{coupling.speed_mps:.2f} m/s"
    return mark(False, f"{speed}, over the limit") if coupling.over_limit else speed


def _expectations(outcome: Outcome) -> list[str]:
    checks = sorted(outcome.checks, key=lambda check: check.met)
    rows = [(mark(check.met, check.description), check.seen) for check in checks]
    return [table((), rows)] if rows else []


def _log(outcome: Outcome, history: History, axis: TimeAxis) -> list[str]:
    def when(time_s: float) -> str:
        return f"{axis.words(time_s)} ({time_s:.2f} s)"

    events = [(when(event.time_s), event.description) for event in outcome.events]
    parts = [table(("Time", "Noted, but no hazard"), events)] if events else []
    if history.lines:
        rows = (tag("tr", tag("td", when(at_s)), tag("td", text)) for at_s, text in history.lines)
        parts.append(folded(f"The last {len(history.lines):,} changes", tag("table", rows)))
    return list(parts)
