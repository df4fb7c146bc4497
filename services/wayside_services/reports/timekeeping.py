"""The tables of how the trains kept to their timetable."""

from collections.abc import Callable, Sequence

from wayside_services.judge.answers import Headway
from wayside_services.judge.outcome import Outcome, TrainResult
from wayside_services.reports.axis import TimeAxis, clock, lateness
from wayside_services.reports.markup import Markup, folded, mark, note, table, tag
from wayside_services.reports.traffic import Traffic
from wayside_services.reports.train_graph import LEAST_LATE_S

# A day's timetable has more calls than any other table has rows.
MOST_ROWS = 5_000


def trains(outcome: Outcome, traffic: Traffic, times: TimeAxis) -> list[str]:
    at = _moment(times)
    rows = [
        (
            train.id,
            f"{run.origin} to {run.destination}" if (run := traffic.runs.get(train.id)) else "",
            _fate(train),
            at(train.booked_start_s),
            at(train.started_s),
            at(train.booked_end_s),
            at(train.ended_s),
            _delay(train.delay_s),
            _delay(traffic.lost_s.get(train.id)),
            clock(sum(hold.for_s for hold in train.held)) if train.held else "",
            f"{train.distance_m:,.0f} m",
            clock(train.moving_s),
            train.cause or "",
        )
        for train in outcome.trains
    ]
    headings = ("Train", "Journey", "At the end", "Due in", "Entered", "Due out", "Ended", "Delay")
    headings_after = ("Lost", "Held", "Distance", "Moving", "Hindered most by")
    about = note(
        "Delay, in minutes and seconds, is at the last booked time that the train came to,"
        " with any time that it was held after that. Lost is how much later it ended than its"
        " planned path, so it counts slow running too."
    )
    return [_table((*headings, *headings_after), rows), about] if rows else []


def calls(outcome: Outcome, traffic: Traffic, times: TimeAxis) -> list[str]:
    at = _moment(times)
    rows = []
    for train in outcome.trains:
        for number, call in enumerate(train.calls):
            came_s, left_s = call.arrived_s, call.departed_s
            stood = "" if came_s is None or left_s is None else clock(left_s - came_s)
            if not call.stops:
                stood = "pass"
            elif came_s is None:
                stood = mark(False, "never came" if left_s is None else "ran through")
            booked = (
                at(call.booked_arrival_s),
                at(came_s),
                at(call.booked_departure_s),
                at(left_s),
            )
            platform = traffic.platforms.get((train.id, call))
            place = f"{call.at}, in {platform}" if platform else call.at
            rows.append(("" if number else train.id, place, *booked, stood, _delay(call.delay_s)))
    headings = ("Train", "At", "Due", "Arrived", "Due away", "Departed", "Stood", "Delay")
    return [_table(headings, rows)] if rows else []


def holds(outcome: Outcome, times: TimeAxis) -> list[str]:
    held = [(hold, train.id) for train in outcome.trains for hold in train.held]
    rows = [
        (times.words(hold.from_s), train, hold.at, clock(hold.for_s), hold.why)
        for hold, train in sorted(held, key=lambda pair: pair[0].from_s)
    ]
    parts: list[str] = [_table(("From", "Train", "Held at", "For", "Why"), rows)] if rows else []
    checked = [(caution, train.id) for train in outcome.trains for caution in train.checked]
    cautions = [
        (times.words(caution.time_s), train, caution.at, caution.why)
        for caution, train in sorted(checked, key=lambda pair: pair[0].time_s)
    ]
    if cautions:
        listed = _table(("Time", "Train", "Signal", "Why"), cautions)
        title = f"Signals met at caution: {len(cautions)}"
        parts = [*(parts or [note("No train was held.")]), folded(title, listed)]
    return parts


def headways(outcome: Outcome) -> list[str]:
    rows = []
    for each in outcome.headways:
        actual_s = each.actual_s
        spare = "" if actual_s is None else f"{actual_s - each.headway_s:+.0f} s"
        rows.append(
            (
                each.leader,
                each.follower,
                each.at,
                least(each),
                each.section,
                "" if actual_s is None else f"{actual_s:.0f} s",
                tag("span", spare, class_="bad") if spare.startswith("-") else spare,
            )
        )
    headings = ("Leader", "Follower", "At", "Least headway", "Set by section", "Actual", "Buffer")
    about = note(
        "At the least headway, the follower meets only greens. Where it was hindered in this run,"
        " the true figure may be higher (≥)."
    )
    return [_table(headings, rows), about] if rows else []


def least(headway: Headway) -> str:
    return f"{'≥ ' if headway.hindered else ''}{headway.headway_s:.0f} s"


def _table(headings: tuple[str, ...], rows: Sequence[Sequence[str]]) -> Markup:
    """Without the columns that no row fills."""
    kept = [index for index in range(len(headings)) if any(row[index] for row in rows)]
    cells = [[row[index] for index in kept] for row in rows]
    return tag("div", table([headings[i] for i in kept], cells, MOST_ROWS), class_="times")


def _moment(times: TimeAxis) -> Callable[[float | None], str]:
    return lambda time_s: "" if time_s is None else times.words(time_s)


def _delay(delay_s: float | None) -> str:
    if delay_s is None:
        return ""
    return tag("span", lateness(delay_s), class_="bad" if delay_s >= LEAST_LATE_S else "")


def _fate(train: TrainResult) -> Markup:
    astray = f"left at {train.left_at}" if train.left_at else f"on {train.where or 'no track'}"
    return mark(train.arrived, "arrived" if train.arrived else astray)
