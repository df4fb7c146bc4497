"""Stops in words, and the last approach and the cable as charts."""

from collections.abc import Sequence
from statistics import median

from wayside import Line, Trace, View, chart
from wayside.equipment.view import Chart, last_frames
from wayside.wire.terminals.cable import ANTENNAS, Antennas
from wayside.wire.terminals.stopping import STOP_STATUS, STOP_TRUTH, StopStatus, StopTruth

MOST_EDGES = 10
# As a share of the product's usual size.
HYSTERESIS = 0.2
# The product is clipped to its median over this long each way.
CLIPPING_MS = 1.5
# Noise comes nowhere near this likeness to itself, two and a half milliseconds on.
LEAST_COHERENCE, COHERENCE_LAG_MS = 0.5, 2.5
NEXT_APPROACH_M = 100.0


def describe_stop(stop: StopTruth) -> str:
    side = "past" if stop.error_m > 0 else "short of"
    distance = f"{abs(stop.error_m) * 100:.1f} cm"
    return f"{stop.train} ({stop.cars} cars) stops at {stop.platform}, {distance} {side} its mark"


def _holds_a_carrier(antennas: Antennas) -> bool:
    """Noise is passed over, so that the last cable stays on show."""
    step_ms, frames = last_frames([(0.0, antennas)], 4)
    squares = (complex(*frame[:2]) ** 2 + complex(*frame[2:]) ** 2 for frame in frames)
    limited = [square / (abs(square) or 1) for square in squares]
    later = limited[round(COHERENCE_LAG_MS / step_ms) :]
    likeness = sum(one * other.conjugate() for one, other in zip(limited, later, strict=False))
    return abs(likeness) > LEAST_COHERENCE * len(later)


def _cable(past: Sequence[tuple[float, Antennas]]) -> list[Chart]:
    """The antennas' product, clipped and squared up as in the patent, over the last few edges."""
    step_ms, frames = last_frames(past, 4)
    raw = [lead_i * trail_i + lead_q * trail_q for lead_i, lead_q, trail_i, trail_q in frames]
    reach = round(CLIPPING_MS / step_ms)
    products = [median(raw[max(at - reach, 0) : at + reach + 1]) for at in range(len(raw))]
    usual = median([abs(product) for product in products] or [0]) or 1
    level, levels, edges = 1 if products and products[0] > 0 else -1, [], [0]
    for index, product in enumerate(products):
        if product * level < -HYSTERESIS * usual:
            level = -level
            edges.append(index)
        levels.append(level)
    shown = range(edges[-MOST_EDGES:][0], len(products))
    square = [((at - shown.start) * step_ms, levels[at]) for at in shown]
    smooth = [((at - shown.start) * step_ms, products[at] / usual) for at in shown]
    return [chart("Cable", "ms", "", square_wave=square, product=smooth)]


def _last_approach(past: Sequence[tuple[float, StopStatus]]) -> list[Chart]:
    approach: list[tuple[float, StopStatus]] = []
    for _, status in past:
        at_m = -(status.to_go_m or 0.0)
        if approach and at_m < approach[-1][0] - NEXT_APPROACH_M:
            approach.clear()
        approach.append((at_m, status))
    speed = [(at_m, status.speed_mps * 3.6) for at_m, status in approach]
    profile = [(at_m, status.reference_mps * 3.6) for at_m, status in approach]
    return [chart("Stop profile", "m from the mark", "km/h", speed=speed, profile=profile)]


VIEWS = (
    View(STOP_TRUTH, words=lambda _name, _before, stop: [Line(describe_stop(stop))]),
    View(STOP_STATUS, trace=Trace(2000, _last_approach, lambda now: now.to_go_m is not None)),
    View(ANTENNAS, trace=Trace(30, _cable, _holds_a_carrier)),
)
