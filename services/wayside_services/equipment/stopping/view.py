"""Stops in words, and the last approach and the cable as charts."""

from collections.abc import Sequence

from wayside import Line, Trace, View, chart
from wayside.equipment.view import Chart, last_frames
from wayside.wire.terminals.cable import ANTENNAS, Antennas
from wayside.wire.terminals.stopping import STOP_STATUS, STOP_TRUTH, StopStatus, StopTruth

MOST_EDGES = 10
# As a share of the product's peak.
HYSTERESIS = 0.2
NEXT_APPROACH_M = 100.0


def describe_stop(stop: StopTruth) -> str:
    side = "past" if stop.error_m > 0 else "short of"
    distance = f"{abs(stop.error_m) * 100:.1f} cm"
    return f"{stop.train} ({stop.cars} cars) stops at {stop.platform}, {distance} {side} its mark"


def _cable(past: Sequence[tuple[float, Antennas]]) -> list[Chart]:
    """The antennas' product, squared up as the receiver does it, over the last few edges."""
    step_ms, frames = last_frames(past, 4)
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
    View(ANTENNAS, trace=Trace(30, _cable, lambda antennas: bool(antennas.samples))),
)
