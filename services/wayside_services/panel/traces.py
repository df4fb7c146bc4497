"""Keeps the recent past of the wires that are worth a chart, and turns it into charts."""

import struct
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from wayside.wire.terminal import Message, Terminal
from wayside.wire.terminals.axles import COILS, FULL_SCALE_DEG, Coils
from wayside.wire.terminals.cable import ANTENNAS, Antennas
from wayside.wire.terminals.stopping import STOP_STATUS, StopStatus
from wayside.wire.terminals.yard import DISTANCE, Distance
from wayside.wire.wiring import Wire

Chart = dict[str, Any]
Points = Sequence[tuple[float, float]]

MOST_POINTS = 500
MOST_FRAMES = 8000
MOST_EDGES = 10
# As a share of the product's peak.
HYSTERESIS = 0.2
NEXT_APPROACH_M = 100.0


def _stride(length: int) -> int:
    return length // MOST_POINTS + 1


def _chart(name: str, x_label: str, y_label: str, **series: Points) -> Chart:
    lines = []
    for line, points in series.items():
        # Thinned from the end, so that the newest point is kept.
        shown = [(round(x, 3), round(y, 3)) for x, y in points[:: -_stride(len(points))]]
        lines.append({"name": line.replace("_", " "), "points": shown[::-1]})
    return {"name": name, "x_label": x_label, "y_label": y_label, "series": lines}


def _frames(past: Sequence[tuple[float, Coils | Antennas]], channels: int) -> tuple[float, Any]:
    """The milliseconds between frames, and the frames of the last unbroken run of blocks."""
    frame = struct.Struct(f"<{channels}h")
    run, next_sample, step_ms = b"", None, 1.0
    for _, block in past:
        count = len(block.samples) // frame.size
        run = (run if block.first_sample == next_sample else b"") + block.samples[
            : count * frame.size
        ]
        next_sample, step_ms = block.first_sample + count, 1000 / max(block.rate_hz, 1.0)
    return step_ms, list(frame.iter_unpack(run[-MOST_FRAMES * frame.size :]))


def _coils(past: Sequence[tuple[float, Coils]]) -> list[Chart]:
    step_ms, frames = _frames(past, 2)
    shown = range(0, len(frames), _stride(len(frames)))
    coil_a, coil_b = (
        [(at * step_ms, frames[at][coil] * FULL_SCALE_DEG / 32768) for at in shown]
        for coil in (0, 1)
    )
    return [_chart("Last wheel", "ms", "deg", coil_A=coil_a, coil_B=coil_b)]


def _cable(past: Sequence[tuple[float, Antennas]]) -> list[Chart]:
    """The antennas' product, squared up as the receiver does it, over the last few edges."""
    step_ms, frames = _frames(past, 4)
    products = [lead_i * trail_i + lead_q * trail_q for lead_i, lead_q, trail_i, trail_q in frames]
    peak = max(map(abs, products), default=0) or 1
    level, levels, edges = 1 if products and products[0] > 0 else -1, [], [0]
    for index, product in enumerate(products):
        if product * level < -HYSTERESIS * peak:
            level = -level
            edges.append(index)
        levels.append(level)
    shown = range(edges[-MOST_EDGES:][0], len(products))
    square = [((at - shown.start) * step_ms, levels[at]) for at in shown]
    smooth = [((at - shown.start) * step_ms, products[at] / peak) for at in shown]
    return [_chart("Cable", "ms", "", square_wave=square, product=smooth)]


def _distance(past: Sequence[tuple[float, Distance]]) -> list[Chart]:
    readings = [(time_s, at.distance_m) for time_s, at in past if at.distance_m is not None]
    steps_m = past[-1][1].bridge_steps_m if past else ()
    tried, kept = (
        [(number + edge, totals[which]) for number, totals in enumerate(steps_m) for edge in (0, 1)]
        for which in (0, 1)
    )
    reading = [(edge, at_m) for _, at_m in readings[-1:] for edge in (0, len(steps_m)) if steps_m]
    return [
        _chart("Bridge", "step", "m", kept=kept, tried=tried, reading=reading),
        _chart("Distance", "site time, s", "m", to_the_nearest_axle=readings),
    ]


def _stop(past: Sequence[tuple[float, StopStatus]]) -> list[Chart]:
    approach = [(-status.to_go_m, status) for _, status in past if status.to_go_m is not None]
    speed = [(at_m, status.speed_mps * 3.6) for at_m, status in approach]
    profile = [(at_m, status.reference_mps * 3.6) for at_m, status in approach]
    return [_chart("Stop profile", "m from the mark", "km/h", speed=speed, profile=profile)]


# How many values of each wire to keep, and what to draw from them, in the order shown.
TRACED: dict[Terminal[Any], tuple[int, Callable[[Sequence[tuple[float, Any]]], list[Chart]]]] = {
    STOP_STATUS: (2000, _stop),
    ANTENNAS: (30, _cable),
    COILS: (8, _coils),
    DISTANCE: (300, _distance),
}


class Traces:
    """The last thing that passed stays on show while a sensor rests."""

    def __init__(self) -> None:
        self._past: dict[Wire, deque[tuple[float, Any]]] = {}

    def take(self, time_s: float, wire: Wire, value: Message) -> None:
        if wire.terminal not in TRACED or (
            isinstance(value, Coils | Antennas) and not value.samples
        ):
            return
        if wire not in self._past:
            self._past[wire] = deque(maxlen=TRACED[wire.terminal][0])
        past = self._past[wire]
        if isinstance(value, StopStatus):
            if value.to_go_m is None:
                return
            if past and value.to_go_m > past[-1][1].to_go_m + NEXT_APPROACH_M:
                past.clear()
        past.append((time_s, value))

    def past(self, wire: Wire) -> list[tuple[float, Message]]:
        return list(self._past.get(wire, ()))


def charts(wire: Wire, past: Sequence[tuple[float, Message]]) -> list[Chart]:
    return TRACED[wire.terminal][1](past)
