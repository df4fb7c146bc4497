"""Sections in words, and a head's last wheel as a chart."""

from collections.abc import Iterator, Sequence

from wayside import Detail, Line, Trace, View, chart
from wayside.equipment.view import Chart, last_frames, spaced, stride
from wayside.wire.terminals.axles import COILS, FULL_SCALE_DEG, SECTION, Coils, SectionState

_UNPROVED = ("disturbed", "waiting_for_sweep")


def _section(name: str, before: SectionState, now: SectionState) -> Iterator[Line]:
    if now.state != before.state:
        text = f"section {name} is {spaced(now.state)}"
        if now.state in _UNPROVED:
            yield Line(text + (now.reason and f": {now.reason}"), "alarm", Detail.PANEL)
        else:
            yield Line(text, "info", Detail.PANEL if before.state in _UNPROVED else Detail.REPORT)


def _last_wheel(past: Sequence[tuple[float, Coils]]) -> list[Chart]:
    step_ms, frames = last_frames(past, 2)
    shown = range(0, len(frames), stride(len(frames)))
    coil_a, coil_b = (
        [(at * step_ms, frames[at][coil] * FULL_SCALE_DEG / 32768) for at in shown]
        for coil in (0, 1)
    )
    return [chart("Last wheel", "ms", "deg", coil_A=coil_a, coil_B=coil_b)]


VIEWS = (
    View(SECTION, lambda _, section: section.state, _section, usual="vacant"),
    View(COILS, trace=Trace(8, _last_wheel, lambda coils: bool(coils.samples))),
)
