"""What other tools' files leave out, and a vehicle here must have."""

import math
from collections.abc import Iterable

from wayside.stock.consist import USUAL_SHARE_OF_FULL_BRAKE
from wayside.stock.model import Effort
from wayside.track.vehicles import OVERHANG_M

BOGIE_M = 2.5
WAGON_BOGIE_M = 1.8
# A shorter vehicle has two axles, and a longer one is jointed over shared bogies.
SHORTEST_ON_BOGIES_M = 12.0
LONGEST_BODY_M = 28.0

AXLES_NOTE = "axle positions are not stated, so they are guessed from each vehicle's length"


def guess_axles_m(length_m: float, bogie_m: float = BOGIE_M) -> tuple[float, ...]:
    if length_m < SHORTEST_ON_BOGIES_M:
        overhang_m = min(OVERHANG_M, length_m / 5)
        return overhang_m, length_m - overhang_m
    bodies = math.ceil(length_m / LONGEST_BODY_M)
    pitch_m = (length_m - 2 * OVERHANG_M - bogie_m) / bodies
    return tuple(
        OVERHANG_M + bogie * pitch_m + axle_m
        for bogie in range(bodies + 1)
        for axle_m in (0.0, bogie_m)
    )


def full_brake_note(braking_mps2: float) -> str:
    full_mps2 = braking_mps2 / USUAL_SHARE_OF_FULL_BRAKE
    return f"the full brake is not stated, so it is guessed at {full_mps2:.2f} m/s²"


def effort_curve(points: Iterable[tuple[float, float]]) -> tuple[Effort, ...]:
    """From pairs of m/s and N in any order. A step is made a very steep slope."""
    curve: list[Effort] = []
    for speed_mps, effort_n in sorted(points, key=lambda point: point[0]):
        least_mps = curve[-1].speed_mps + 1e-6 if curve else 0.0
        curve.append(Effort(speed_mps=max(speed_mps, least_mps), effort_n=effort_n))
    return tuple(curve)
