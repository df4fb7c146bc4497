"""Line plots and histograms as SVG text, with no dependency.

    svg = figure(
        Chart("Speed", "distance (m)", "speed (m/s)", [Line("2 cars", points)]),
        histogram("Stopping error", "error (m)", errors_m),
    )

Charts are stacked from the top. All text is escaped, so names from a user's files are safe.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal, NamedTuple

Point = tuple[float, float]

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 24, 52, 46
_LETTER_WIDTH = 6.8
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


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


def figure(*charts: Chart, width: int = 900, chart_height: int = 300) -> str:
    """An `<svg>` element, fit to be a file of its own or to stand in a web page."""
    height = chart_height * len(charts)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" role="img" font-family="sans-serif" font-size="12" fill="#222">',
        f"<title>{_safe('; '.join(chart.title for chart in charts))}</title>",
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
    ]
    for index, chart in enumerate(charts):
        parts.append(f'<g transform="translate({_LEFT} {index * chart_height + _TOP})">')
        parts += _chart(chart, width - _LEFT - _RIGHT, chart_height - _TOP - _BOTTOM)
        parts.append("</g>")
    return "\n".join([*parts, "</svg>", ""])


def _chart(chart: Chart, width: int, height: int) -> Iterator[str]:
    points = [point for line in chart.lines for point in line.points if _finite(point)]
    left, right = _span(chart.x_range or [*(x for x, _ in points), *(m.x for m in chart.marks)])
    low, high = _span(chart.y_range or [y for _, y in points])
    if chart.y_range is None:
        low, high = low - (high - low) / 20, high + (high - low) / 20

    def place(point: Point) -> Point:
        return (point[0] - left) / (right - left) * width, (high - point[1]) / (high - low) * height

    yield _text(0, -32, chart.title, 'font-size="14" font-weight="bold"')
    for value, label in _ticks(left, right, width // 90):
        x = place((value, 0))[0]
        yield f'<path d="M{x:.1f} 0V{height}" stroke="#e4e4e4"/>'
        yield _text(x, height + 16, label, 'text-anchor="middle"')
    for value, label in _ticks(low, high, height // 36):
        y = place((0, value))[1]
        yield f'<path d="M0 {y:.1f}H{width}" stroke="#e4e4e4"/>'
        yield _text(-6, y + 4, label, 'text-anchor="end"')
    yield _text(width / 2, height + 34, chart.x_label, 'text-anchor="middle"')
    yield _text(-height / 2, -54, chart.y_label, 'text-anchor="middle" transform="rotate(-90)"')

    # A nested element clips the data with no id, which could clash in a page of several figures.
    yield f'<svg width="{width}" height="{height}">'
    colours = [
        _safe(line.colour or COLOURS[index % len(COLOURS)])
        for index, line in enumerate(chart.lines)
    ]
    for line, colour in zip(chart.lines, colours, strict=True):
        yield _series(line, colour, place)
    for mark in chart.marks:
        x = place((mark.x, 0))[0]
        yield f'<path d="M{x:.1f} 0V{height}" stroke="#555" stroke-dasharray="3 3"/>'
        flip = x > width / 2
        yield _text(x + (-4 if flip else 4), 13, mark.label, 'text-anchor="end"' if flip else "")
    yield f'</svg><rect width="{width}" height="{height}" fill="none" stroke="#888"/>'

    x = 0.0
    for line, colour in zip(chart.lines, colours, strict=True):
        if line.label:
            yield f'<rect x="{x:.1f}" y="-18" width="14" height="6" fill="{colour}"/>'
            yield _text(x + 18, -11, line.label)
            x += 36 + _LETTER_WIDTH * len(line.label)


def _series(line: Line, colour: str, place: Callable[[Point], Point]) -> str:
    spots = [place(point) for point in line.points if _finite(point)]
    if line.style == "dots":
        dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in spots)
        return f'<path d="{dots}" stroke="{colour}" stroke-width="5" stroke-linecap="round"/>'
    if line.style == "bars":
        thickness = 0.9 * abs(spots[1][0] - spots[0][0]) if len(spots) > 1 else 20.0
        base = place((0, 0))[1]
        bars = "".join(f"M{x:.1f} {base:.1f}V{y:.1f}" for x, y in spots)
        return f'<path d="{bars}" stroke="{colour}" stroke-width="{thickness:.1f}"/>'
    moves = []
    onward = "H{:.1f}V{:.1f}" if line.style == "steps" else "L{:.1f} {:.1f}"
    drawing = False
    for point in line.points:
        if _finite(point):
            moves.append((onward if drawing else "M{:.1f} {:.1f}").format(*place(point)))
        drawing = _finite(point)
    dashes = ' stroke-dasharray="6 4"' if line.style == "dashed" else ""
    return (
        f'<path d="{"".join(moves)}" fill="none" stroke="{colour}" stroke-width="1.3" '
        f'stroke-linejoin="round"{dashes}/>'
    )


def _ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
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


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{_safe(text)}</text>' if text else ""


def _safe(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text))
