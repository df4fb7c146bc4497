"""The detector as a state, as words and as a chart."""

from collections.abc import Iterator, Sequence
from typing import Any

from wayside import Line, Trace, View, chart
from wayside_hot_box.terminals import ALARM, SCAN, Alarm, Scan


def _words(name: str, before: Alarm, now: Alarm) -> Iterator[Line]:
    if now.state == "hot" and now != before:
        yield Line(f"detector {name} finds a bearing {now.rise_c:.0f} °C above the air", "alarm")
    elif now.state == "failed" != before.state:
        yield Line(f"detector {name} has failed", "alarm")
    elif now.state != before.state:
        yield Line(f"detector {name} is normal")


def _bearings(past: Sequence[tuple[float, Scan]]) -> list[dict[str, Any]]:
    rises_c = [rise_c for _, scan in past for rise_c in scan.rises_c]
    return [chart("Bearings", "axle", "°C", rise=list(enumerate(rises_c, 1)))]


VIEWS = (
    View(ALARM, lambda _, alarm: alarm.state, _words, usual="normal"),
    View(SCAN, trace=Trace(100, _bearings, lambda scan: bool(scan.rises_c))),
)
