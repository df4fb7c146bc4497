"""The `fit` method: the leaky line that best explains the impedance at several frequencies.

Every model of the line is fitted, and counts by how well it explains the reading. So where the
reading cannot tell two models apart, the uncertainty takes in the distance between them.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from wayside.wire.terminals.yard import Distance

from ...site import DistanceSensorSettings
from . import line
from .solver import Floats, Solutions, solve

# A frequency and the track's own impedance there, with the lead taken off.
Point = tuple[float, complex]

# Keeps the weights finite when an axle stands at the entry and the impedance is nearly nothing.
_NOISE_FLOOR_OHM = 1e-5
# No axle's resistance is below zero. Each step of this size below it costs as one sigma does.
_SHUNT_SLACK_OHM = 5e-4
# One sigma of a lead's resistance as the meter sees it, warmth and the meter's gain included.
_LEAD_SHARE = 0.02
# A track may be wetter, and its rails worse, than the design allows, but not without limit.
_MOST_LEAKAGE_S_PER_KM = 3.0
_MOST_RAIL_OHM_KM = 2.0
_RAIL_SLACK_OHM_KM = 0.1
# No skin effect lies outside these. A meter whose phase is out looks as if it did.
_EXPONENTS = (0.35, 0.65)
_DRIEST_OHM_KM = 1000.0
# A reading that no model explains is tried as if the meter were this much noisier than stated.
_NOISE_FACTORS = (1, 2.5, 6)
# How far a sum of squares may lie above its mean, in its own sigmas.
_MOST_MISFIT = 4.0
# Past this the far end is hidden by leakage, and the figure is no use to a retarder.
_MOST_UNCERTAINTY_M = 25.0
_PAST_THE_END_SHARE = 1.05

NO_FIT = Distance(fault="fits_no_track")
BROKEN = Distance(fault="broken_rail")


def fit_distance(
    points: Sequence[Point], length_m: float, settings: DistanceSensorSettings, lead_ohm: float = 0
) -> Distance:
    """The distance to the nearest axle if the meter's gain is right, or why there is none."""
    if len({frequency_hz for frequency_hz, _ in points}) < 2:
        return Distance(fault="too_few_frequencies")
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            fitted = _fit(points, settings, lead_ohm)
    except (FloatingPointError, np.linalg.LinAlgError):
        return NO_FIT
    chances, values = fitted.chances, fitted.values
    mean = chances @ values
    distance_m, shunt_ohm = 1000 * mean[line.DISTANCE_KM], mean[line.SHUNT_OHM]
    if shunt_ohm > 2 * settings.worst_shunt_ohm:
        return BROKEN
    mean_cost, most_cost = _expected_costs(points)
    apart_km = values[:, line.DISTANCE_KM] - mean[line.DISTANCE_KM]
    sigma_km = math.sqrt(chances @ (fitted.first_sigmas**2 + apart_km**2))
    uncertainty_m = 1000 * sigma_km * math.sqrt(max(fitted.cost / mean_cost, 1.0))
    leakage_s_per_km = chances @ line.leakages_s(values).sum(1) / max(distance_m / 1000, 0.05)
    if (
        fitted.cost > most_cost
        or leakage_s_per_km > _MOST_LEAKAGE_S_PER_KM
        or not -_RAIL_SLACK_OHM_KM < mean[line.RAIL_OHM_KM] < _MOST_RAIL_OHM_KM
        or not _EXPONENTS[0] < mean[line.EXPONENT] < _EXPONENTS[1]
        or uncertainty_m > _MOST_UNCERTAINTY_M
        or distance_m > length_m * _PAST_THE_END_SHARE
    ):
        return NO_FIT
    return Distance(
        distance_m=round(max(distance_m, 0.0), 3),
        uncertainty_m=round(uncertainty_m, 3),
        # Three figures, since dry ballast is hardly seen.
        ballast_ohm_km=float(f"{1 / max(leakage_s_per_km, 1 / _DRIEST_OHM_KM):.3g}"),
        shunt_ohm=round(max(shunt_ohm, 0.0), 4),
        rail_ohm_km=round(max(mean[line.RAIL_OHM_KM], 0.0), 3),
    )


def _expected_costs(points: Sequence[Point]) -> tuple[float, float]:
    """The mean and the limit. Distance and shunt are found freely, so they use up two equations."""
    spare = 2 * len(points) - 2
    return spare, spare + _MOST_MISFIT * math.sqrt(2 * spare)


def _fit(points: Sequence[Point], settings: DistanceSensorSettings, lead_ohm: float) -> Solutions:
    frequencies_hz = np.array([frequency_hz for frequency_hz, _ in points])
    measured_ohm = np.array([ohm for _, ohm in points])
    # The meter's noise goes with all that it sees, lead included.
    sigmas_ohm = settings.noise_share * np.abs(measured_ohm + lead_ohm) + _NOISE_FLOOR_OHM

    def errors(noise_factor: float, values: Floats) -> Floats:
        model_ohm = line.impedance_ohm(values, frequencies_hz, settings.inductance_h_per_m)
        misses = (model_ohm - measured_ohm) / (noise_factor * sigmas_ohm)
        below_zero = np.minimum(values[..., line.SHUNT_OHM, None], 0) / _SHUNT_SLACK_OHM
        return np.concatenate((misses.real, misses.imag, below_zero), axis=-1)

    priors = line.priors(_LEAD_SHARE * lead_ohm)
    start = priors.means.copy()
    for unknown, value in _first_guess(points, settings).items():
        start[:, unknown] = value
    _, most_cost = _expected_costs(points)
    for noise_factor in _NOISE_FACTORS:
        fitted = solve(partial(errors, noise_factor), priors, start)
        # More noise lowers the sum by no more than its square.
        if not most_cost < fitted.cost < most_cost * (_NOISE_FACTORS[-1] / noise_factor) ** 2:
            break
    return fitted


def _first_guess(points: Sequence[Point], settings: DistanceSensorSettings) -> dict[int, float]:
    """Leakage matters least at the lowest frequency, and shows most at the highest."""
    low_hz, low_ohm = min(points, key=lambda point: point[0])
    high_hz, high_ohm = max(points, key=lambda point: point[0])
    reactance_ohm_km = 2 * math.pi * low_hz * settings.inductance_h_per_m * 1000
    distance_km = max(low_ohm.imag / reactance_ohm_km, 0)
    low_rails_ohm, high_rails_ohm = (
        0.4 * math.sqrt(hz / line.STATED_AT_HZ) * distance_km for hz in (low_hz, high_hz)
    )
    # Seen from its entry, a shorted line has a third of its leakage in parallel with it.
    rise_ohm = high_ohm.real - low_ohm.real - (high_rails_ohm - low_rails_ohm)
    leakage_s_per_km = 3 * rise_ohm / max(abs(high_ohm) ** 2, 1e-6) / max(distance_km, 0.1)
    return {
        line.DISTANCE_KM: distance_km,
        line.SHUNT_OHM: low_ohm.real - low_rails_ohm,
        line.LOG_LEAKAGE: math.log(min(max(leakage_s_per_km, 0.03), 1.0)),
    }
