"""A message as a state, as words and as charts: for expectations, logs, reports and the panel."""

import struct
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Generic, Literal, NamedTuple

from wayside.wire.terminal import M, Terminal

Level = Literal["info", "refused", "alarm"]
Chart = dict[str, Any]

MOST_POINTS = 500
MOST_FRAMES = 8000


class Detail(IntEnum):
    """Who is told. Each is also told all that those before it are."""

    CONSOLE = 0
    PANEL = 1
    REPORT = 2


class Line(NamedTuple):
    """One line of the event log. `by` names the operator whose request it answers."""

    text: str
    level: Level = "info"
    detail: Detail = Detail.CONSOLE
    by: str = ""


@dataclass(frozen=True)
class Trace(Generic[M]):
    """The inspector's charts, from the times and values of a wire's last `keep` changes."""

    keep: int
    charts: Callable[[Sequence[tuple[float, M]]], list[Chart]]
    # Others are passed over, so that the last thing that passed stays on show.
    takes: Callable[[M], bool] = lambda value: True


@dataclass(frozen=True)
class View(Generic[M]):
    """What one terminal's values mean to a person."""

    terminal: Terminal[M]
    # From an element's id and the value, one of that element's `states`.
    state: Callable[[str, M], str] | None = None
    # From the id, the value before and the new one. At first, that before is the restrictive one.
    words: Callable[[str, M, M], Iterable[Line]] | None = None
    # The state that calls for no attention. With one, the element gets timelines in a report.
    usual: str | None = None
    # For a site's one wire that tells of every element of a kind, such as every route.
    about: str | None = None
    trace: Trace[M] | None = None

    @property
    def element(self) -> str:
        return self.about or self.terminal.per


def spaced(name: str) -> str:
    return name.replace("_", " ")


def chart(name: str, x_label: str, y_label: str, **series: Sequence[tuple[float, float]]) -> Chart:
    lines = []
    for line, points in series.items():
        # Thinned from the end, so that the newest point is kept.
        shown = [(round(x, 3), round(y, 3)) for x, y in points[:: -stride(len(points))]]
        lines.append({"name": spaced(line), "points": shown[::-1]})
    return {"name": name, "x_label": x_label, "y_label": y_label, "series": lines}


def stride(length: int) -> int:
    return length // MOST_POINTS + 1


def last_frames(past: Sequence[tuple[float, Any]], channels: int) -> tuple[float, Any]:
    """The milliseconds between frames, and the frames of the last unbroken run of sample blocks."""
    frame = struct.Struct(f"<{channels}h")
    run, next_sample, step_ms = b"", None, 1.0
    for _, block in past:
        count = len(block.samples) // frame.size
        run = run if block.first_sample == next_sample else b""
        run += block.samples[: count * frame.size]
        next_sample, step_ms = block.first_sample + count, 1000 / max(block.rate_hz, 1.0)
    return step_ms, list(frame.iter_unpack(run[-MOST_FRAMES * frame.size :]))
