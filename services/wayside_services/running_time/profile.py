"""The speed profile, as a table and as a plot."""

import csv
import io
from collections.abc import Sequence
from itertools import accumulate, pairwise

from wayside.files.speed_units import MPS_PER_UNIT
from wayside_services.reports.markup import printable
from wayside_services.reports.plots import Chart, Line, Mark, figure
from wayside_services.running_time.timing import Sample, Timing

MOST_DRAWN = 2000
# Two names would overlap if they were less than this share of the plot apart.
_LEAST_APART = 0.07


def kmh(speed_mps: float) -> float:
    return speed_mps / MPS_PER_UNIT["kmh"]


def profile_csv(timing: Timing) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Sample._fields)
    for *figures, track, at_m in timing.samples:
        writer.writerow([*map(_figure, figures), printable(track), _figure(at_m)])
    return text.getvalue()


def profile_svg(timing: Timing, title: str) -> str:
    drawn = _thinned(timing.samples)
    kms = [sample.distance_m / 1000 for sample in drawn]
    marks, span = _marks(timing), (0.0, kms[-1])

    def line(label: str, values: Sequence[float], colour: str) -> Line:
        return Line(label, list(zip(kms, values, strict=True)), colour=colour)

    limits_kmh = [kmh(sample.limit_mps) for sample in drawn]
    speeds = [
        line("limit, held until the tail is clear", limits_kmh, "#d55e00"),
        line("speed", [kmh(sample.speed_mps) for sample in drawn], "#0072b2"),
    ]
    gradients = [line("", [sample.gradient_permille for sample in drawn], "#009e73")]
    times = [line("", [sample.time_s / 60 for sample in drawn], "#0072b2")]
    rules, along = [Mark(mark.x) for mark in marks], "distance (km)"
    charts = (
        Chart(title, along, "speed (km/h)", speeds, marks, span, (0.0, max(limits_kmh) * 1.15)),
        Chart("Gradient under the train", along, "climb (‰)", gradients, rules, span),
        Chart("Time on the move", along, "time (min)", times, rules, span),
    )
    return figure(*charts, width=1100) + "\n"


def _figure(value: float) -> str:
    return f"{round(value, 3) + 0.0:.3f}"


def _marks(timing: Timing) -> list[Mark]:
    """Each stop on the way, or where the train stalled."""
    ends_km = accumulate(hop.distance_m / 1000 for hop in timing.hops)
    whole_km, named_km, marks = timing.samples[-1].distance_m / 1000, -1e9, []
    for hop, at_km in zip(timing.hops, ends_km, strict=True):
        has_room = at_km - named_km > _LEAST_APART * whole_km
        marks.append(Mark(at_km, hop.destination if has_room else ""))
        named_km = at_km if has_room else named_km
    return [*marks, Mark(whole_km, "stalls")] if timing.stalled else marks


def _thinned(samples: list[Sample]) -> list[Sample]:
    """Evenly, but with every stop and both sides of every change of limit."""
    kept = {*range(0, len(samples), len(samples) // MOST_DRAWN + 1), len(samples) - 1}
    for index, (one, after) in enumerate(pairwise(samples)):
        if one.limit_mps != after.limit_mps or not one.speed_mps:
            kept |= {index, index + 1}
    return [samples[index] for index in sorted(kept)]
