"""Keeps the recent past of the wires that are worth a chart, and turns it into one."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from wayside.site.wiring import Wire
from wayside.wire.terminal import Message, Terminal
from wayside.wire.terminals.axles import COILS, FULL_SCALE_DEG, Coils
from wayside.wire.terminals.cable import ANTENNAS, Antennas
from wayside.wire.terminals.stopping import STOP_STATUS, StopStatus
from wayside.wire.terminals.yard import DISTANCE, Distance

Chart = dict[str, Any]
Points = Sequence[tuple[float, float]]

MOST_POINTS = 500
NEXT_APPROACH_M = 100.0


def _thinned(points: Points) -> Points:
    return points[::-1][:: len(points) // MOST_POINTS + 1][::-1]


def _chart(title: str, x_label: str, **series: Points) -> Chart:
    lines = [
        {
            "name": name.replace("_", " "),
            "points": [(round(x, 5), round(y, 4)) for x, y in _thinned(points)],
        }
        for name, points in series.items()
    ]
    return {"title": title, "x_label": x_label, "series": lines}


def _samples(blocks: Sequence[Coils | Antennas], channels: int) -> tuple[Any, Any]:
    """Times and rows of the last unbroken run of blocks, thinned to what a chart can show."""
    import numpy as np

    frame_bytes = 2 * channels
    run: list[bytes] = []
    next_sample = None
    for block in blocks:
        frames = len(block.samples) // frame_bytes
        if block.first_sample != next_sample:
            run = []
        run.append(block.samples[: frames * frame_bytes])
        next_sample = block.first_sample + frames
    rows = np.frombuffer(b"".join(run), "<i2").reshape(-1, channels).astype(float)
    times_ms = np.arange(len(rows)) * 1000 / (max(blocks[-1].rate_hz, 1.0) if blocks else 1.0)
    stride = len(rows) // MOST_POINTS + 1
    return times_ms[::stride], rows[::stride]


def _points(xs: Any, ys: Any) -> Points:
    return list(zip(xs.tolist(), ys.tolist(), strict=True))


def _coils(past: Sequence[tuple[float, Coils]]) -> list[Chart]:
    times_ms, rows = _samples([block for _, block in past], 2)
    degrees = rows * FULL_SCALE_DEG / 32768
    coil_a, coil_b = (_points(times_ms, degrees[:, coil]) for coil in (0, 1))
    return [_chart("Last wheel: phase shift, degrees", "ms", coil_A=coil_a, coil_B=coil_b)]


def _cable(past: Sequence[tuple[float, Antennas]]) -> list[Chart]:
    """The antennas' product changes sign at each edge that the receiver counts."""
    times_ms, rows = _samples([block for _, block in past], 4)
    product = rows[:, 0] * rows[:, 2] + rows[:, 1] * rows[:, 3]
    product /= abs(product).max(initial=1.0)
    squared = _points(times_ms, (product > 0) * 2.0 - 1)
    return [
        _chart(
            "Cable: an edge each half spacing",
            "ms",
            square_wave=squared,
            product=_points(times_ms, product),
        )
    ]


def _distance(past: Sequence[tuple[float, Distance]]) -> list[Chart]:
    readings = [(time_s, at.distance_m) for time_s, at in past if at.distance_m is not None]
    steps_m = past[-1][1].bridge_steps_m if past else ()
    tried, kept = (
        [(number + edge, totals[which]) for number, totals in enumerate(steps_m) for edge in (0, 1)]
        for which in (0, 1)
    )
    reading = (
        [(edge, readings[-1][1]) for edge in (0, len(steps_m))] if steps_m and readings else []
    )
    return [
        _chart("The bridge's steps, m", "step", kept=kept, tried=tried, reading=reading),
        _chart("Distance to the nearest axle, m", "site time, s", measured=readings),
    ]


def _stop(past: Sequence[tuple[float, StopStatus]]) -> list[Chart]:
    approach = [(-status.to_go_m, status) for _, status in past if status.to_go_m is not None]
    speed = [(at_m, status.speed_mps * 3.6) for at_m, status in approach]
    profile = [(at_m, status.reference_mps * 3.6) for at_m, status in approach]
    return [
        _chart("Speed against the profile, km/h", "m from the mark", speed=speed, profile=profile)
    ]


# How many values of each wire to keep, and what to draw from them.
_TRACED: dict[Terminal[Any], tuple[int, Callable[[Sequence[tuple[float, Any]]], list[Chart]]]] = {
    COILS: (8, _coils),
    ANTENNAS: (6, _cable),
    STOP_STATUS: (2000, _stop),
    DISTANCE: (300, _distance),
}


class Traces:
    def __init__(self) -> None:
        self._past: dict[Wire, deque[tuple[float, Any]]] = {}

    def take(self, time_s: float, wire: Wire, value: Message) -> None:
        if wire.terminal not in _TRACED:
            return
        # The last thing that passed stays on show while the sensor rests.
        if isinstance(value, Coils | Antennas) and not value.samples:
            return
        if wire not in self._past:
            self._past[wire] = deque(maxlen=_TRACED[wire.terminal][0])
        past = self._past[wire]
        if isinstance(value, StopStatus):
            if value.to_go_m is None:
                return
            # A distance that leaps up is the next approach.
            if past and value.to_go_m > past[-1][1].to_go_m + NEXT_APPROACH_M:
                past.clear()
        past.append((time_s, value))

    def past(self, wire: Wire) -> list[tuple[float, Message]]:
        return list(self._past.get(wire, ()))


def charts(wire: Wire, past: Sequence[tuple[float, Message]]) -> list[Chart]:
    return _TRACED[wire.terminal][1](past) if wire.terminal in _TRACED else []
