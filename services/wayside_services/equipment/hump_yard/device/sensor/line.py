"""The fit's picture of a track: a leaky line in a few stretches, and what it expects of one.

Three frequencies give six numbers, and a track has more unknowns than that. So each unknown has a
prior, and there is a model for each kind of rail, with no puddle or with one in some part.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .solver import Floats, Priors

# The rails' resistance and their whole inductance are stated at this frequency.
STATED_AT_HZ = 270.0
_STRETCHES = 6

(
    DISTANCE_KM,
    SHUNT_OHM,
    # What is left of the lead once its stated resistance is taken off.
    LEAD_OHM,
    RAIL_OHM_KM,
    # The part of that which does not rise with the frequency.
    STEADY_OHM_KM,
    # The reactance inside the steel, over the resistance.
    INNER_SHARE,
    # The power of the frequency with which the resistance rises, and how much higher it is for
    # that reactance.
    EXPONENT,
    INNER_EXPONENT,
    # Of siemens for each kilometre, and of siemens.
    LOG_LEAKAGE,
    LOG_PUDDLE,
    # In stretches from the axle.
    PUDDLE_AT,
    # From here on, the logarithm of each stretch's leakage over the track's, farthest first.
    PATCHES,
) = range(12)
_EACH_PATCH = range(PATCHES, PATCHES + _STRETCHES)

# Each prior is a mean and a sigma.
_EVERY_TRACK = {
    DISTANCE_KM: (0.3, 10.0),
    SHUNT_OHM: (0.1, 1.0),
    # Ballast of 1 to 100 Ω·km lies within one and a half sigmas.
    LOG_LEAKAGE: (math.log(0.1), 1.6),
    **dict.fromkeys(_EACH_PATCH, (0.0, 0.22)),
}
# The textbook line, whose inductance is the same at every frequency.
_TEXTBOOK = {RAIL_OHM_KM: (0.4, 0.4), EXPONENT: (0.5, 0.0)}
# Steel, with its skin effect.
_STEEL = {
    RAIL_OHM_KM: (0.4, 0.1),
    STEADY_OHM_KM: (0.007, 0.01),
    INNER_SHARE: (0.75, 0.2),
    EXPONENT: (0.5, 0.02),
    INNER_EXPONENT: (0.0, 0.005),
}
# Rails that are like neither are still read, with more uncertainty.
_OTHER = {
    RAIL_OHM_KM: (0.7, 0.4),
    STEADY_OHM_KM: (0.02, 0.03),
    INNER_SHARE: (0.6, 0.3),
    EXPONENT: (0.5, 0.05),
    INNER_EXPONENT: (0.0, 0.02),
}
# Each kind of rail, after its odds and those of a puddle before the axle.
_RAILS = ((0.3, 0.02, _TEXTBOOK), (0.68, 0.2, _STEEL), (0.02, 0.2, _OTHER))
_NO_PUDDLE = {LOG_PUDDLE: (-30.0, 0.0)}
# In the far, middle or near third. Fifty metres of soaked ballast leak about this much.
_PUDDLES = [{LOG_PUDDLE: (math.log(0.04), 0.6), PUDDLE_AT: (at, 0.6)} for at in (0.5, 2.5, 4.5)]


def _every_model() -> Priors:
    models = []
    for odds, puddle_odds, rails in _RAILS:
        models.append((odds * (1 - puddle_odds), rails | _NO_PUDDLE))
        models += [(odds * puddle_odds / len(_PUDDLES), rails | puddle) for puddle in _PUDDLES]
    table = np.zeros((len(models), _EACH_PATCH.stop, 2))
    for row, (_, own) in zip(table, models, strict=True):
        for unknown, prior in (_EVERY_TRACK | own).items():
            row[unknown] = prior
    return Priors(table[..., 0], table[..., 1], np.log([odds for odds, _ in models]))


_MODELS = _every_model()


def priors(lead_sigma_ohm: float) -> Priors:
    sigmas = _MODELS.sigmas.copy()
    sigmas[:, LEAD_OHM] = lead_sigma_ohm
    return _MODELS._replace(sigmas=sigmas)


def leakages_s(values: Floats) -> Floats:
    """Each stretch's, on the last axis. A puddle is shared between those nearest to it."""
    stretch_km = values[..., DISTANCE_KM, None] / _STRETCHES
    ballast_s = stretch_km * np.exp(values[..., LOG_LEAKAGE, None] + values[..., PATCHES:])
    nearness = np.exp(-2 * (np.arange(_STRETCHES) - values[..., PUDDLE_AT, None]) ** 2) + 1e-12
    puddle_s = np.exp(values[..., LOG_PUDDLE, None]) * nearness / nearness.sum(-1, keepdims=True)
    total_s: Floats = ballast_s + puddle_s
    return total_s


def impedance_ohm(
    values: Floats, frequencies_hz: Floats, inductance_h_per_m: float
) -> NDArray[np.complex128]:
    """From unknowns on the last of three axes, to an impedance for each frequency there."""
    each = values.transpose(2, 0, 1)[..., None]
    pitch = frequencies_hz / STATED_AT_HZ
    inner_ohm_km = each[INNER_SHARE] * each[RAIL_OHM_KM]
    outer_ohm_km = 2 * math.pi * STATED_AT_HZ * inductance_h_per_m * 1000 - inner_ohm_km
    rising_ohm_km = each[RAIL_OHM_KM] - each[STEADY_OHM_KM]
    resistance = each[STEADY_OHM_KM] + rising_ohm_km * pitch ** each[EXPONENT]
    reactance = outer_ohm_km * pitch + inner_ohm_km * pitch ** (
        each[EXPONENT] + each[INNER_EXPONENT]
    )
    series_ohm = (resistance + 1j * reactance) * (each[DISTANCE_KM] / _STRETCHES)
    leakage_s = leakages_s(values).transpose(2, 0, 1)[..., None]
    # Padé's form of tanh(γl) / γl, which holds with no leakage too and needs no root.
    squared = series_ohm * leakage_s
    shortening = (945 + squared * (105 + squared)) / (945 + squared * (420 + 15 * squared))
    ohm = each[SHUNT_OHM]
    for along_ohm, across_s in zip(series_ohm * shortening, leakage_s * shortening, strict=True):
        ohm = (ohm + along_ohm) / (1 + ohm * across_s)
    seen_ohm: NDArray[np.complex128] = ohm + each[LEAD_OHM]
    return seen_ohm
