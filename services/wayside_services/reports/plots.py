"""Line plots and histograms as SVG text, with no dependency.

    svg = figure(
        Chart("Speed", "distance (m)", "speed (m/s)", [Line("2 cars", points)]),
        histogram("Stopping error", "error (m)", errors_m),
    )

Charts are stacked from the top. All text is escaped, so names from a user's files are safe.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from wayside_services.reports.markup import Markup, tag

Point = tuple[float, float]

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 24, 52, 46
_LETTER_WIDTH = 6.8
_LETTERING = {"font_family": "sans-serif", "font_size": "12", "fill": "#222"}


@dataclass(frozen=True)
class Line:
    """A series. A point that is not finite leaves a gap. Bars are centred on evenly spaced x."""

    label: str
    points: Sequence[Point]
    style: Literal["line", "dashed", "steps", "dots", "bars"] = "line"
    colour: str | None = None


class Mark(NamedTuple):
    """A vertical rule, such as a limit or an event."""

    x: float
    label: str = ""


@dataclass(frozen=True)
class Chart:
    """One pair of axes. A range that is left out fits the data."""

    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    marks: Sequence[Mark] = ()
    x_range: Point | None = None
    y_range: Point | None = None


def histogram(
    title: str, x_label: str, values: Iterable[float], bins: int = 30, marks: Sequence[Mark] = ()
) -> Chart:
    """A chart of how many values fall in each of some equal bins."""
    finite = [value for value in values if math.isfinite(value)]
    low, high = _span(finite)
    width = (high - low) / bins
    counts = [0] * bins
    for value in finite:
        counts[min(int((value - low) / width), bins - 1)] += 1
    bars = [(low + (index + 0.5) * width, float(count)) for index, count in enumerate(counts)]
    return Chart(
        title,
        x_label,
        "count",
        [Line("", bars, "bars")],
        marks,
        x_range=_span([low, high, *(mark.x for mark in marks)]),
        y_range=(0.0, max(*counts, 1) * 1.05),
    )


def figure(*charts: Chart, width: int = 900, chart_height: int = 300) -> Markup:
    """An `<svg>` element, fit to be a file of its own or to stand in a web page."""
    height = chart_height * len(charts)
    parts = [
        tag("title", "; ".join(chart.title for chart in charts)),
        tag("rect", width=width, height=height, fill="#fff"),
    ]
    for index, chart in enumerate(charts):
        drawn = _chart(chart, width - _LEFT - _RIGHT, chart_height - _TOP - _BOTTOM)
        parts.append(tag("g", drawn, transform=f"translate({_LEFT} {index * chart_height + _TOP})"))
    size = {"viewBox": f"0 0 {width} {height}", "width": str(width), "height": str(height)}
    return tag("svg", parts, xmlns="http://www.w3.org/2000/svg", **size, role="img", **_LETTERING)


def _chart(chart: Chart, width: int, height: int) -> Iterator[str]:
    points = [point for line in chart.lines for point in line.points if _finite(point)]
    left, right = _span(chart.x_range or [*(x for x, _ in points), *(m.x for m in chart.marks)])
    low, high = _span(chart.y_range or [y for _, y in points])
    if chart.y_range is None:
        low, high = low - (high - low) / 20, high + (high - low) / 20

    def place(point: Point) -> Point:
        return (point[0] - left) / (right - left) * width, (high - point[1]) / (high - low) * height

    yield _text(0, -32, chart.title, font_size="14", font_weight="bold")
    for value, label in ticks(left, right, width // 90):
        x = place((value, 0))[0]
        yield tag("path", d=f"M{x:.1f} 0V{height}", stroke="#e4e4e4")
        yield _text(x, height + 16, label, text_anchor="middle")
    for value, label in ticks(low, high, height // 36):
        y = place((0, value))[1]
        yield tag("path", d=f"M0 {y:.1f}H{width}", stroke="#e4e4e4")
        yield _text(-6, y + 4, label, text_anchor="end")
    yield _text(width / 2, height + 34, chart.x_label, text_anchor="middle")
    yield _text(-height / 2, -54, chart.y_label, text_anchor="middle", transform="rotate(-90)")

    data: list[str] = []
    legend_x = 0.0
    for index, line in enumerate(chart.lines):
        colour = line.colour or COLOURS[index % len(COLOURS)]
        data.append(_series(line, colour, place))
        if line.label:
            yield tag("rect", x=legend_x, y=-18, width=14, height=6, fill=colour)
            yield _text(legend_x + 18, -11, line.label)
            legend_x += 36 + _LETTER_WIDTH * len(line.label)
    for mark in chart.marks:
        x = place((mark.x, 0))[0]
        data.append(tag("path", d=f"M{x:.1f} 0V{height}", stroke="#555", stroke_dasharray="3 3"))
        label_x, anchor = (x - 4, "end") if x > width / 2 else (x + 4, "start")
        data.append(_text(label_x, 13, mark.label, text_anchor=anchor))
    # A nested element clips the data with no id, which could clash in a page of several figures.
    yield tag("svg", data, width=width, height=height)
    yield tag("rect", width=width, height=height, fill="none", stroke="#888")


def _series(line: Line, colour: str, place: Callable[[Point], Point]) -> Markup:
    spots = [place(point) for point in line.points if _finite(point)]
    if line.style == "dots":
        dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in spots)
        return tag("path", d=dots, stroke=colour, stroke_width=5, stroke_linecap="round")
    if line.style == "bars":
        thickness = 0.9 * abs(spots[1][0] - spots[0][0]) if len(spots) > 1 else 20.0
        base = place((0, 0))[1]
        bars = "".join(f"M{x:.1f} {base:.1f}V{y:.1f}" for x, y in spots)
        return tag("path", d=bars, stroke=colour, stroke_width=thickness)
    moves = []
    onward = "H{:.1f}V{:.1f}" if line.style == "steps" else "L{:.1f} {:.1f}"
    drawing = False
    for point in line.points:
        if _finite(point):
            moves.append((onward if drawing else "M{:.1f} {:.1f}").format(*place(point)))
        drawing = _finite(point)
    pen = {"stroke": colour, "stroke_width": "1.3", "stroke_linejoin": "round"}
    dashes = {"stroke_dasharray": "6 4"} if line.style == "dashed" else {}
    return tag("path", d="".join(moves), fill="none", **pen, **dashes)


def ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    """Round values, 1, 2 or 5 times a power of ten apart."""
    least = (high - low) / max(most, 2)
    power = math.floor(math.log10(least))
    gap = next(size * 10.0**power for size in (1, 2, 5, 10) if size * 10.0**power >= least)
    decimals = max(-math.floor(math.log10(gap) + 1e-9), 0)
    steps = range(math.ceil(low / gap - 1e-9), math.floor(high / gap + 1e-9) + 1)
    return [(step * gap, f"{step * gap:,.{decimals}f}") for step in steps]


def _span(values: Sequence[float]) -> Point:
    low, high = min(values, default=0.0), max(values, default=1.0)
    if high - low > 1e-9 * max(abs(low), abs(high)):
        return low, high
    margin = abs(low) / 10 or 1.0
    return low - margin, high + margin


def _finite(point: Point) -> bool:
    return math.isfinite(point[0]) and math.isfinite(point[1])


def _text(x: float, y: float, text: str, **attributes: str) -> str:
    return tag("text", text, x=x, y=y, **attributes) if text else ""
