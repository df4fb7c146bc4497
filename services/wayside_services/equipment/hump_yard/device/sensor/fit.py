"""The `fit` method: the leaky line that best explains the impedance at several frequencies.

It solves for distance, leakage, shunt and rail resistance. Ballast is never even, and on a long wet
track that is the largest error left. There it solves again, letting each of several stretches leak
more or less than the mean, at a price that grows with the difference.
"""

import cmath
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from wayside.wire.terminals.yard import Distance

from ...site import DistanceSensorSettings
from .bridge import reactance_as_m
from .solver import least_squares

# A frequency and the track's own impedance there, with the lead taken off.
Point = tuple[float, complex]

# Rail resistance is stated here, and rises with the root of the frequency.
_RAIL_AT_HZ = 270.0
_STRETCHES = 6
# How far a stretch's leakage is expected to differ from the mean: one sigma of its logarithm.
_UNEVENNESS = 0.25
# Leakage times reactance, at the highest frequency, below which unevenness is lost in the noise.
_UNEVEN_MATTERS_FROM = 0.3
# Keeps the weights finite when an axle stands at the entry and the impedance is nearly nothing.
_NOISE_FLOOR_OHM = 1e-5
# A track may be wetter, and its rails worse, than the design allows, but not without limit.
_MOST_LEAKAGE_S_PER_KM = 3.0
_MOST_RAIL_OHM_KM = 2.0
_DRIEST_OHM_KM = 1000.0
# The root mean square error, in sigmas of noise, past which the model has not explained a reading.
_MOST_MISFIT = 20.0
# Past this the far end is hidden by leakage, and the figure is no use to a retarder.
_MOST_UNCERTAINTY_M = 25.0
_PAST_THE_END_SHARE = 1.05

NO_FIT = Distance(fault="fits_no_track")
BROKEN = Distance(fault="broken_rail")


class _Tone(NamedTuple):
    measured_ohm: complex
    sigma_ohm: float
    reactance_ohm_km: float
    skin_factor: float


def fit_distance(
    points: Sequence[Point], length_m: float, settings: DistanceSensorSettings, lead_ohm: float = 0
) -> Distance:
    """The distance to the nearest axle, or the reason that there is none."""
    if len({frequency_hz for frequency_hz, _ in points}) < 2:
        return Distance(fault="too_few_frequencies")
    tones = [
        _Tone(
            measured_ohm,
            # The meter's noise goes with all that it sees, lead included.
            settings.noise_share * abs(measured_ohm + lead_ohm) + _NOISE_FLOOR_OHM,
            2 * math.pi * frequency_hz * settings.inductance_h_per_m * 1000,
            math.sqrt(frequency_hz / _RAIL_AT_HZ),
        )
        for frequency_hz, measured_ohm in points
    ]
    bounds = (
        (0.0, 2 * length_m / 1000),
        (0.0, _MOST_LEAKAGE_S_PER_KM),
        (0.0, 10 * settings.worst_shunt_ohm),
        (0.0, _MOST_RAIL_OHM_KM),
    )
    errors = partial(_errors, tones)
    solution = least_squares(errors, _first_guess(points, settings), bounds)
    distance_km, leakage_s_per_km, _, _ = solution.values
    reactance_ohm = max(tone.reactance_ohm_km for tone in tones) * distance_km
    if leakage_s_per_km * distance_km * reactance_ohm > _UNEVEN_MATTERS_FROM:
        start = solution.values + [0.0] * _STRETCHES
        solution = least_squares(errors, start, bounds + ((-2.0, 2.0),) * _STRETCHES)
    distance_km, leakage_s_per_km, shunt_ohm, rail_ohm_km, *_ = solution.values
    if shunt_ohm > 2 * settings.worst_shunt_ohm:
        return BROKEN
    # Each stretch brings an equation of its own, so only the first four unknowns use any up.
    spare_equations = max(2 * len(tones) - len(bounds), 1)
    scatter = max(1.0, math.sqrt(solution.cost / spare_equations))
    uncertainty_m = 1000 * solution.first_sigma * scatter
    if (
        math.sqrt(solution.cost / (2 * len(tones))) > _MOST_MISFIT
        or uncertainty_m > _MOST_UNCERTAINTY_M
        or 1000 * distance_km > length_m * _PAST_THE_END_SHARE
    ):
        return NO_FIT
    return Distance(
        distance_m=round(1000 * distance_km, 3),
        uncertainty_m=round(uncertainty_m, 3),
        ballast_ohm_km=round(1 / max(leakage_s_per_km, 1 / _DRIEST_OHM_KM), 2),
        shunt_ohm=round(shunt_ohm, 4),
        rail_ohm_km=round(rail_ohm_km, 3),
    )


def _first_guess(points: Sequence[Point], settings: DistanceSensorSettings) -> list[float]:
    """Leakage matters least at the lowest frequency, and shows most at the highest."""
    low_hz, low_ohm = min(points, key=lambda point: point[0])
    _, high_ohm = max(points, key=lambda point: point[0])
    distance_km = max(reactance_as_m(low_hz, low_ohm.imag, settings.inductance_h_per_m), 0) / 1000
    rail_ohm_km = 0.4
    shunt_ohm = low_ohm.real - rail_ohm_km * math.sqrt(low_hz / _RAIL_AT_HZ) * distance_km
    # Seen from its entry, a shorted line has a third of its leakage in parallel with it.
    conductance_s = (high_ohm.real - low_ohm.real) / max(abs(high_ohm) ** 2, 1e-6)
    leakage_s_per_km = min(3 * conductance_s / max(distance_km, 0.1), 1.0)
    return [distance_km, leakage_s_per_km, shunt_ohm, rail_ohm_km]


def _errors(tones: list[_Tone], values: Sequence[float]) -> list[float]:
    """After the four unknowns comes each stretch's unevenness, farthest first, if any."""
    distance_km, leakage_s_per_km, shunt_ohm, rail_ohm_km, *uneven = values
    stretch_km = distance_km / max(len(uneven), 1)
    leakages_s = [leakage_s_per_km * stretch_km * math.exp(each) for each in uneven or (0.0,)]
    errors = [each / _UNEVENNESS for each in uneven]
    for measured_ohm, sigma_ohm, reactance_ohm_km, skin_factor in tones:
        series_ohm = complex(rail_ohm_km * skin_factor, reactance_ohm_km) * stretch_km
        model_ohm = complex(shunt_ohm)
        for leakage_s in leakages_s:
            model_ohm = _through(series_ohm, leakage_s, model_ohm)
        error = (model_ohm - measured_ohm) / sigma_ohm
        errors += (error.real, error.imag)
    return errors


def _through(series_ohm: complex, leakage_s: float, load_ohm: complex) -> complex:
    """A load seen through an even line, written so that it holds with no leakage too."""
    angle = cmath.sqrt(series_ohm * leakage_s)
    shortening = cmath.tanh(angle) / angle if angle else 1.0
    return (load_ohm + series_ohm * shortening) / (1 + load_ohm * leakage_s * shortening)
