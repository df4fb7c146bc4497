"""Couplings, emptied tracks and lost distances in words, and the bridge's steps as a chart."""

from collections.abc import Iterator, Sequence

from wayside import Detail, Line, Trace, View, chart
from wayside.equipment.view import Chart, spaced
from wayside.wire.terminals.yard import (
    COUPLING_TRUTH,
    DISTANCE,
    EMPTYING_TRUTH,
    CouplingTruth,
    Distance,
    EmptyingTruth,
)


def describe_coupling(coupling: CouplingTruth) -> str:
    end = (
        "stops short" if coupling.speed_mps is None else f"couples at {coupling.speed_mps:.2f} m/s"
    )
    told = "nothing" if coupling.measured_m is None else f"{coupling.measured_m:.1f} m"
    mark = f", OVER THE LIMIT of {coupling.limit_mps:g} m/s" if coupling.over_limit else ""
    distances = f"measured {told}, true {coupling.true_m:.1f} m"
    return f"{coupling.cut} {end} in {coupling.track}{mark}; {distances}"


def describe_emptying(emptying: EmptyingTruth) -> str:
    return (
        f"yard track {emptying.track} is full, and is emptied for {emptying.cut}:"
        f" it had {emptying.room_m:.0f} m of room for a cut of {emptying.cut_length_m:.0f} m"
    )


def _coupling(_name: str, _before: CouplingTruth, now: CouplingTruth) -> Iterator[Line]:
    yield Line(describe_coupling(now), "alarm" if now.over_limit else "info")


def _fault(name: str, before: Distance, now: Distance) -> Iterator[Line]:
    if now.fault and now.fault != before.fault:
        yield Line(f"yard track {name} has no distance: {spaced(now.fault)}", "alarm", Detail.PANEL)


def _distance(past: Sequence[tuple[float, Distance]]) -> list[Chart]:
    readings = [(time_s, at.distance_m) for time_s, at in past if at.distance_m is not None]
    steps_m = past[-1][1].bridge_steps_m if past else ()
    tried, kept = (
        [(number + edge, totals[which]) for number, totals in enumerate(steps_m) for edge in (0, 1)]
        for which in (0, 1)
    )
    reading = [(edge, at_m) for _, at_m in readings[-1:] for edge in (0, len(steps_m)) if steps_m]
    return [
        chart("Bridge", "step", "m", kept=kept, tried=tried, reading=reading),
        chart("Distance", "site time, s", "m", to_the_nearest_axle=readings),
    ]


VIEWS = (
    View(COUPLING_TRUTH, words=_coupling),
    View(EMPTYING_TRUTH, words=lambda _name, _before, now: [Line(describe_emptying(now))]),
    View(DISTANCE, words=_fault, trace=Trace(300, _distance)),
)
