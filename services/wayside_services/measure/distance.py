"""The distance sensor on a table of impedances."""

import math
from itertools import chain
from typing import Any

from wayside.drivers.capture.impedance import CASE_S, read_cases
from wayside.drivers.capture.source import Capture
from wayside.errors import InputError, unknown
from wayside.runtime.device import Setup
from wayside.site.layout import Layout
from wayside.wire.terminals.yard import DISTANCE, IMPEDANCE, Distance, Impedance
from wayside_services.equipment.hump_yard.device.sensor.device import DistanceSensor
from wayside_services.equipment.hump_yard.site import (
    DISTANCE_SENSOR,
    YARDS,
    DistanceMethod,
    Yard,
    YardTrack,
)
from wayside_services.measure.bench import BENCH, Bench, Measurement
from wayside_services.reports.plots import COLOURS, Chart, Line


def measure_distance(
    capture: Capture,
    layout: Layout,
    method: DistanceMethod | None = None,
    track: str | None = None,
    plot: bool = False,
) -> Measurement:
    """`track` is the sorting track whose length and lead resistance apply."""
    layout = _with_one_track(layout, method, track)
    cases = read_cases(capture)
    readings = {name: _read(layout, impedance) for name, impedance in cases.items()}
    report: dict[str, Any] = {
        "method": DISTANCE_SENSOR.of(layout.settings).method,
        "readings": [
            {"case": name, **reading.model_dump(exclude={"speed_mps", "gain"})}
            for name, reading in readings.items()
        ],
    }
    return Measurement(report, _charts(capture, cases, readings) if plot else [])


def _with_one_track(layout: Layout, method: DistanceMethod | None, name: str | None) -> Layout:
    tracks = {track.id: track for yard in YARDS.of(layout.site) for track in yard.tracks}
    if name is not None and name not in tracks:
        hint = "" if tracks else "; give the site that has it with --site"
        raise InputError(unknown("sorting track", name, tracks) + hint)
    track = YardTrack(id=BENCH) if name is None else tracks[name].model_copy(update={"id": BENCH})
    sensor = DISTANCE_SENSOR.of(layout.settings)
    sensor = sensor.model_copy(update={"method": method or sensor.method})
    if "gain_tolerance_share" not in sensor.model_fields_set:
        # No case can calibrate another, so a table is taken as true unless its site says otherwise.
        sensor = sensor.model_copy(update={"gain_tolerance_share": 0.0})
    changes = {
        "settings": layout.settings.model_copy(update={"distance_sensor": sensor}),
        "yards": (Yard(id=BENCH, tracks=(track,)),),
    }
    return Layout(layout.site.model_copy(update=changes))


def _read(layout: Layout, impedance: Impedance) -> Distance:
    """Each case gets a fresh sensor, since the cases have nothing to do with each other."""
    bench = Bench(DistanceSensor(Setup(BENCH, layout)), IMPEDANCE, DISTANCE)
    # It begins by saying that it has no reading.
    bench.feed(0.0, IMPEDANCE.restrictive)
    sent = chain(bench.feed(0.0, impedance), bench.wait_until(CASE_S))
    return next((distance for _, distance in sent), DISTANCE.restrictive)


def _charts(
    capture: Capture, cases: dict[str, Impedance], readings: dict[str, Distance]
) -> list[Chart]:
    by_frequency: dict[float, list[tuple[float, float, float]]] = {}
    for name, impedance in cases.items():
        distance_m = readings[name].distance_m
        read_m = math.nan if distance_m is None else distance_m
        for point in impedance.points:
            row = point.resistance_ohm, point.reactance_ohm, read_m
            by_frequency.setdefault(point.frequency_hz, []).append(row)

    def against_reactance(column: int) -> list[Line]:
        named = len(by_frequency) <= len(COLOURS)
        return [
            Line(f"{hz:g} Hz" if named else "", [(row[column], row[1]) for row in rows], "dots")
            for hz, rows in sorted(by_frequency.items())
        ]

    faults = sum(reading.distance_m is None for reading in readings.values())
    title = f"Distances read: {len(readings) - faults}; faults: {faults}"
    return [
        Chart(capture.path.name, "resistance (Ω)", "reactance (Ω)", against_reactance(0)),
        Chart(title, "distance read (m)", "reactance (Ω)", against_reactance(2)),
    ]
