"""The report of one run."""

from collections.abc import Iterator, Sequence

from wayside.site.layout import Layout
from wayside_services.judge.outcome import Outcome, TrainResult
from wayside_services.referee.findings import Hazard
from wayside_services.reports import plots
from wayside_services.reports.axis import TimeAxis, clock
from wayside_services.reports.chainage import Chainage
from wayside_services.reports.history import MOST_LEAD_UPS, History, mentions
from wayside_services.reports.markup import Markup, mark, note, page, section, table, tag
from wayside_services.reports.plan import plan
from wayside_services.reports.timeline import timelines
from wayside_services.reports.train_graph import train_graphs

# With fewer values than this, a bar for each tells more than a histogram.
LEAST_FOR_A_HISTOGRAM = 16
MOST_FAILURES = 30


def run_page(outcome: Outcome, layout: Layout, history: History, command: str) -> str:
    hazards = outcome.hazards[:MOST_LEAD_UPS]
    axis = TimeAxis(history.from_s, outcome.simulated_s, hazards, history.faults)
    chainage = Chainage(layout)
    site = plan(layout, {name for hazard in hazards for name in hazard.subjects})
    parts: dict[str, Sequence[str]] = {
        "Why it failed": _failures(outcome),
        "Hazards": [_hazard(number, hazard, history) for number, hazard in enumerate(hazards, 1)],
        f"Site: {layout.site.name}": [site] if site else [],
        "Time and distance": train_graphs(layout, chainage, history.journeys, axis),
        "Timeline": timelines(layout, chainage, history, axis),
        "Stops": _stops(outcome),
        "Couplings": _couplings(outcome),
        "Trains": _trains(outcome),
        "Expectations": _expectations(outcome),
        "Log": _log(outcome, history),
    }
    sections = [section(title, content) for title, content in parts.items() if content]
    remarks = map(note, _remarks(outcome, history))
    facts = list(_facts(outcome))
    return page(outcome.scenario, outcome.verdict, facts, tag("pre", command), *remarks, *sections)


def _facts(outcome: Outcome) -> Iterator[tuple[str, str]]:
    yield str(len(outcome.hazards)), "hazard" if len(outcome.hazards) == 1 else "hazards"
    if trains := outcome.trains:
        yield f"{sum(train.arrived for train in trains)} of {len(trains)}", "trains arrived"
    if checks := outcome.checks:
        yield f"{sum(check.met for check in checks)} of {len(checks)}", "expectations met"
    if outcome.stops:
        yield f"{max(abs(stop.error_m) for stop in outcome.stops) * 100:.1f} cm", "worst stop"
    if speeds := [each.speed_mps for each in outcome.couplings if each.speed_mps is not None]:
        yield f"{max(speeds):.2f} m/s", "hardest coupling"
    yield clock(outcome.simulated_s), f"simulated, in {outcome.wall_s:.1f} s"


def _remarks(outcome: Outcome, history: History) -> Iterator[str]:
    where = "in memory" if outcome.bus == "memory" else f"as {len(outcome.hosts)} processes"
    if outcome.clock == "lockstep":
        yield f"This command repeats the run. It ran {where}, with digest {outcome.digest}."
    else:
        yield (
            f"This command runs it again, though real time never repeats exactly. It ran {where},"
            f" with {outcome.timeouts} wire time-outs and {outcome.rejected_frames} refused frames."
        )
    if history.from_s:
        yield f"The run was long, so its graphs begin at {clock(history.from_s)}."


def _failures(outcome: Outcome) -> list[str]:
    failures = outcome.failures[:MOST_FAILURES]
    if more := len(outcome.failures) - len(failures):
        failures.append(f"and {more:,} more")
    return [tag("ul", (tag("li", failure) for failure in failures))] if failures else []


def _hazard(number: int, hazard: Hazard, history: History) -> Markup:
    rows = [
        (
            f"{time_s:.2f} s",
            f"{max(hazard.time_s - time_s, 0):.2f} s",
            tag("b", text) if mentions(text, hazard.subjects) else text,
        )
        for time_s, text in history.lead_up(hazard)
    ]
    rows.append((f"{hazard.time_s:.2f} s", "", mark(False, hazard.description)))
    heading = f"{number}. {hazard.kind.replace('_', ' ').capitalize()}, at {clock(hazard.time_s)}"
    lead_up = table(("Time", "Before", "What happened"), rows)
    return tag("div", tag("h3", heading), lead_up, class_="hazard")


def _chart(title: str, unit: str, item: str, values: list[float]) -> Markup:
    if len(values) >= LEAST_FOR_A_HISTOGRAM:
        chart = plots.histogram(title, unit, values, bins=min(len(values) // 3, 30))
    else:
        bars = [plots.Line("", list(enumerate(values, 1)), "bars")]
        low, high = min([0, *values]) * 1.1, max([0, *values]) * 1.1
        chart = plots.Chart(title, item, unit, bars, (), (0, max(len(values) + 1, 5)), (low, high))
    return plots.figure(chart, width=540, chart_height=260)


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
            "stopped short" if each.speed_mps is None else f"{each.speed_mps:.2f} m/s",
            "none" if each.measured_m is None else f"{each.measured_m:.1f} m",
            f"{each.true_m:.1f} m",
        )
        for number, each in enumerate(outcome.couplings, 1)
    ]
    speeds_mps = [each.speed_mps or 0.0 for each in outcome.couplings]
    chart = _chart("Coupling speed; zero is stopping short", "m/s", "roll", speeds_mps)
    listed = table(("Roll", "Cut", "Track", "Speed", "Measured", "True"), rows)
    return [tag("div", listed, chart, class_="beside")] if rows else []


def _trains(outcome: Outcome) -> list[str]:
    rows = [
        (train.id, _fate(train), f"{train.distance_m:,.0f} m", clock(train.moving_s))
        for train in outcome.trains
    ]
    return [table(("Train", "At the end", "Distance", "Moving"), rows)] if rows else []


def _expectations(outcome: Outcome) -> list[str]:
    checks = sorted(outcome.checks, key=lambda check: check.met)
    rows = [(mark(check.met, check.description), check.seen) for check in checks]
    return [table((), rows)] if rows else []


def _log(outcome: Outcome, history: History) -> list[str]:
    events = [(f"{event.time_s:.2f} s", event.description) for event in outcome.events]
    parts = [table(("Time", "Noted by the referee, but no hazard"), events)] if events else []
    if history.lines:
        rows = (
            tag("tr", tag("td", f"{at_s:.2f} s"), tag("td", text)) for at_s, text in history.lines
        )
        summary = tag("summary", f"The last {len(history.lines):,} changes")
        parts.append(tag("details", summary, tag("table", rows)))
    return list(parts)


def _fate(train: TrainResult) -> Markup:
    astray = f"left at {train.left_at}" if train.left_at else f"on {train.where or 'no track'}"
    return mark(train.arrived, "arrived" if train.arrived else astray)
