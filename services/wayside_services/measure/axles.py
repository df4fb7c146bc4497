"""The axle head on a capture of its coils."""

import numpy as np

from wayside.drivers.capture.coil_carrier import find_coil_carrier
from wayside.drivers.capture.coils import coil_values, open_coils
from wayside.drivers.capture.source import Capture
from wayside.runtime.device import CYCLE_S, Setup
from wayside.site.layout import Layout
from wayside.wire.terminals.axles import AXLE_COUNT, COILS, FULL_SCALE_DEG
from wayside_services.equipment.axle_counter.device.head.device import AxleHead
from wayside_services.equipment.axle_counter.site import AXLE_HEAD
from wayside_services.measure.bench import BENCH, Bench, Measurement
from wayside_services.measure.envelope import Envelope
from wayside_services.reports.plots import Chart, Line, Mark

# A head reports once for each block, so short ones let the plot show each axle where it was.
_PLOT_BLOCK_S = 0.002


def measure_axles(
    capture: Capture,
    layout: Layout,
    block_s: float | None = None,
    plot: bool = False,
    carrier_hz: float | None = None,
) -> Measurement:
    carrier = find_coil_carrier(capture, carrier_hz)
    block_s = block_s or (_PLOT_BLOCK_S if plot else CYCLE_S)
    bench = Bench(AxleHead(Setup(BENCH, layout)), COILS, AXLE_COUNT)
    coil_a, coil_b, net = Envelope(), Envelope(), Envelope()
    fault: Mark | None = None
    peak_deg = time_s = 0.0
    for time_s, coils in coil_values(open_coils(capture, carrier), block_s):
        for _, count in bench.feed(time_s, coils):
            if fault is None and not count.healthy:
                fault = Mark(time_s, count.fault)
        if not coils.samples:
            continue
        degrees = np.frombuffer(coils.samples, "<i2").reshape(-1, 2) * (FULL_SCALE_DEG / 32768)
        peak_deg = max(peak_deg, float(np.abs(degrees).max()))
        if plot:
            times_s = (coils.first_sample + np.arange(len(degrees))) / coils.rate_hz
            coil_a.add(times_s, degrees[:, 0])
            coil_b.add(times_s, degrees[:, 1])
            net.add(time_s, bench.output.forward - bench.output.backward)

    count, covered_deg = bench.output, AXLE_HEAD.of(layout.settings).covered_deg
    if peak_deg < covered_deg and not (carrier or count.forward or count.backward):
        capture.warn(
            f"no sample reaches {covered_deg:g}°, where a coil is covered (the peak is "
            f"{peak_deg:.2g}°); if wheels passed, the capture needs --scale"
        )
    report = {
        "net": count.forward - count.backward,
        "forward": count.forward,
        "backward": count.backward,
        "disturbed": fault is not None,
        "reason": fault.label if fault else "",
        "covered": count.covered,
        "duration_s": round(time_s, 6),
        "carrier_hz": carrier.frequency_hz if carrier else None,
    }
    marks, span = [fault] if fault else [], (0.0, time_s)
    signals = [
        Line("coil A", coil_a.points()),
        Line("coil B", coil_b.points()),
        Line("covered", [(0, covered_deg), (time_s, covered_deg)], "dashed"),
    ]
    counted = Line("", [(0, 0), *net.points(), (time_s, count.forward - count.backward)], "steps")
    title = f"Axles counted: {count.forward} forward, {count.backward} backward"
    charts = [
        Chart(capture.path.name, "time (s)", "phase shift (°)", signals, marks, span),
        Chart(title, "time (s)", "net axles", [counted], marks, span),
    ]
    return Measurement(report, charts if plot else [])
