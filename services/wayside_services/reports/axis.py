"""The time axis that the train graph and the timeline share, so that they line up."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from wayside.scenario.clock import read_clock, time_in_words
from wayside_services.referee.findings import Hazard
from wayside_services.reports.history import Line
from wayside_services.reports.markup import Markup, tag

WIDTH, LEFT, RIGHT = 1120, 130, 1020
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400)


def clock(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    if minutes < 60:
        return f"{minutes}:{seconds:02}"
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def lateness(delay_s: float) -> str:
    seconds = round(delay_s)
    return f"{'+' if seconds > 0 else '-' if seconds else ''}{clock(abs(seconds))}"


def lines(spots: Sequence[tuple[float, float]]) -> str:
    """An SVG path through some spots."""
    return "".join(f"{'L' if index else 'M'}{x:.1f} {y:.1f}" for index, (x, y) in enumerate(spots))


def figure(title: str, height: float, *children: Iterator[str] | Sequence[str]) -> Markup:
    box = f"0 0 {WIDTH} {height:.0f}"
    return tag("svg", *children, class_="figure", viewBox=box, role="img", aria_label=title)


@dataclass(frozen=True)
class TimeAxis:
    from_s: float
    to_s: float
    hazards: Sequence[Hazard]
    faults: Sequence[Line]
    starts_at: str | None = None

    @property
    def start_s(self) -> float:
        """The clock at the run's start."""
        return read_clock(self.starts_at) if self.starts_at else 0.0

    @property
    def start(self) -> str:
        return self.words(self.from_s)

    def words(self, time_s: float) -> str:
        """By the clock, or in minutes and seconds from the start."""
        return time_in_words(time_s, self.starts_at) if self.starts_at else clock(time_s)

    def x(self, time_s: float) -> float:
        return min(max(self.beyond_x(time_s), LEFT), RIGHT)

    def beyond_x(self, time_s: float) -> float:
        """As `x`, but it may lie outside the frame."""
        return LEFT + (RIGHT - LEFT) * (time_s - self.from_s) / max(self.to_s - self.from_s, 1e-9)

    def grid(self, top: float, bottom: float) -> Iterator[str]:
        span_s = self.to_s - self.from_s
        step_s = next((step for step in _STEPS_S if span_s / step <= 14), math.ceil(span_s / 14))
        # A planner reads single minutes off the graph.
        fine_s = 60 if 60 < step_s <= 600 else step_s
        start_s = round(self.start_s)
        first_s = math.ceil((start_s + self.from_s) / fine_s) * fine_s
        for clock_s in range(first_s, start_s + int(self.to_s) + 1, fine_s):
            x, words = self.x(clock_s - start_s), self.words(clock_s - start_s)
            if clock_s % step_s:
                yield tag("path", class_="grid fine", d=f"M{x:.1f} {top}V{bottom}")
                continue
            if self.starts_at and step_s >= 60:
                words = words.removesuffix(":00")
            yield tag("path", class_="grid", d=f"M{x:.1f} {top}V{bottom}")
            yield tag("text", words, x=x, y=bottom + 12, text_anchor="middle")
        yield tag("rect", class_="frame", x=LEFT, y=top, width=RIGHT - LEFT, height=bottom - top)

    def marks(self, top: float, bottom: float) -> Iterator[str]:
        """A rule at each fault and each hazard; the hazards bear their numbers."""
        marks = [("fault", "↯", line.time_s, line.text) for line in self.faults]
        marks += [
            ("alarm", f"▼{number}", hazard.time_s, hazard.description)
            for number, hazard in enumerate(self.hazards, 1)
        ]
        written_at = {"fault": -math.inf, "alarm": -math.inf}
        for look, sign, time_s, text in marks:
            x = self.x(time_s)
            if self.from_s <= time_s <= self.to_s + 0.001:
                yield tag("path", tag("title", text), class_=look, d=f"M{x:.1f} {top}V{bottom}")
                if x > written_at[look] + 24:
                    written_at[look] = x
                    yield tag("text", sign, tag("title", text), class_=look, x=x - 4, y=top - 8)
