"""The cable receiver on a capture of its antennas."""

import numpy as np

from wayside.drivers.capture.antennas import find_carrier, read_antennas
from wayside.drivers.capture.source import Capture
from wayside.runtime.device import CYCLE_S, Setup
from wayside.site.layout import Layout
from wayside.wire.terminals.cable import ANTENNAS, CABLE_POSITION
from wayside_services.equipment.stopping.device.receiver.device import CableReceiver
from wayside_services.measure.bench import BENCH, Bench, Measurement
from wayside_services.measure.envelope import Envelope
from wayside_services.reports.plots import Chart, Line, Mark


def measure_cable(
    capture: Capture,
    layout: Layout,
    carrier_hz: float | None = None,
    block_s: float | None = None,
    plot: bool = False,
) -> Measurement:
    carrier = find_carrier(capture, carrier_hz)
    bench = Bench(CableReceiver(Setup(BENCH, layout)), ANTENNAS, CABLE_POSITION)
    leading, trailing, distance, speed = Envelope(), Envelope(), Envelope(), Envelope()
    loss: Mark | None = None
    heard = entered = False
    time_s = 0.0
    for time_s, antennas in read_antennas(capture, carrier, block_s or CYCLE_S):
        bench.feed(time_s, antennas)
        position = bench.output
        heard |= position.carrier
        entered |= position.state == "tracking"
        # A capture may begin anywhere on the cable, so it needs no first crossing.
        if loss is None and position.state == "lost" and position.code != "no_origin":
            loss = Mark(time_s, position.reason)
        if plot:
            strengths = np.abs(np.frombuffer(antennas.samples, "<i2").astype(float).view(complex))
            times_s = (antennas.first_sample + np.arange(len(strengths) // 2)) / antennas.rate_hz
            leading.add(times_s, strengths[0::2])
            trailing.add(times_s, strengths[1::2])
            distance.add(time_s, position.travelled_m)
            speed.add(time_s, position.speed_mps)

    position = bench.output
    if loss is None and not (position.carrier or entered):
        loss = Mark(time_s, "the carrier stopped" if heard else "no carrier was found")
    report = {
        "distance_m": round(position.travelled_m, 3) + 0.0,
        "lost": loss is not None,
        "reason": loss.label if loss else "",
        "origin": "first_crossing" if entered else "start",
        "speed_mps": round(position.speed_mps, 2) + 0.0,
        "carrier_hz": round(carrier.frequency_hz) if heard else None,
        "duration_s": round(time_s, 3),
    }
    marks, span = [loss] if loss else [], (0.0, time_s)
    signals = [Line("leading", leading.points()), Line("trailing", trailing.points())]
    title = f"Distance: {position.travelled_m:.2f} m"
    charts = [
        Chart(capture.path.name, "time (s)", "carrier strength (counts)", signals, marks, span),
        Chart(title, "time (s)", "distance (m)", [Line("", distance.points())], marks, span),
        Chart("Speed", "time (s)", "speed (m/s)", [Line("", speed.points())], marks, span),
    ]
    return Measurement(report, charts if plot else [])
