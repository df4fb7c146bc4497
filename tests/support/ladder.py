"""Tracks of the two kinds in the reference tables, made apart from the simulator and the fit."""

import numpy as np

from tests.support.yard import impedance_of

HERTZ = np.array([90.0, 270.0, 810.0])
CELLS = 240


def ladder_tracks(count, seed, rough, patches=12, patchiness=0.25, puddles_within_m=600):
    """Each track's distance and impedance. With `puddles_within_m=None`, no puddle is hidden."""
    draw = np.random.default_rng(seed)
    for _ in range(count):
        distance_m = draw.uniform(5, 600)
        ballast_ohm_km, shunt_ohm = np.exp(draw.uniform(np.log([1, 0.001]), np.log([100, 0.25])))
        exponent, inner = (draw.uniform(0.47, 0.53), draw.uniform(0.5, 1)) if rough else (0.5, 0)
        rail_ohm_km = draw.uniform(0.34, 0.46)
        outer_ohm_km = 2 * np.pi * 270 * 1.5e-3 - inner * rail_ohm_km
        ohm_km = rail_ohm_km * (1 + 1j * inner) * (HERTZ / 270) ** exponent
        ohm_km += 1j * outer_ohm_km * HERTZ / 270
        s_per_km = draw.lognormal(0, patchiness, patches).repeat(CELLS // patches) / ballast_ohm_km
        if rough and draw.random() < 1 / 3:
            middles_m = (np.arange(CELLS) + 0.5) * distance_m / CELLS
            from_m = draw.uniform(0, max((puddles_within_m or distance_m) - 50, 0))
            s_per_km[(from_m <= middles_m) & (middles_m < from_m + 50)] = 1.0
        cell_km = distance_m / 1000 / CELLS
        half_ohm = ohm_km * cell_km / 2
        volts, amperes = np.full(3, shunt_ohm, complex), np.ones(3, complex)
        for leakage_s in s_per_km[::-1] * cell_km:
            volts += half_ohm * amperes
            amperes += leakage_s * volts
            volts += half_ohm * amperes
        ohms = volts / amperes * (1 + 0.0003 * (draw.normal(size=3) + 1j * draw.normal(size=3)))
        yield distance_m, impedance_of(dict(zip(HERTZ, ohms.round(7), strict=True)))
