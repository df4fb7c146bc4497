"""Where the crossings of a platform's cable truly lie, and the field above them."""

import math

import numpy as np
from numpy.typing import NDArray

from wayside.scenario.physics import Conditions
from wayside.track.platforms import Platform

from ..scenario import CableFlaws
from ..site import CableSettings

Floats = NDArray[np.float64]

# What `service` draws. The first two are limits, and the last is one sigma.
PITCH_ERROR = 0.005
SURVEY_ERROR_M = 0.02
SCATTER_M = 0.005
# Further in than this, the cable's ends make no difference to the field.
_END_EFFECT_M = 4.0


class Cable:
    """A cable as a train meets it, measured from the end where the train enters."""

    def __init__(self, crossings_m: Floats, lead_in_m: float, spacing_m: float) -> None:
        """`crossings_m` must ascend, and may be measured from anywhere."""
        self.first_crossing_m = lead_in_m
        self.crossings_m = crossings_m - crossings_m[0] + lead_in_m
        self.length_m = float(self.crossings_m[-1]) + lead_in_m
        self._spacing_m = spacing_m
        # The field is at its full strength half a spacing outside the outermost crossings.
        outside_m = self.crossings_m[[0, -1]] + (-spacing_m / 2, spacing_m / 2)
        self._knots_m = np.concatenate((outside_m[:1], self.crossings_m, outside_m[1:]))
        count = len(crossings_m)
        self._knots_rad = np.pi * np.concatenate(((-0.5,), np.arange(count), (count - 0.5,)))

    def field(self, along_m: Floats, height_m: float) -> Floats:
        """The field at a height above a strip whose sign turns over at each crossing."""
        waves = np.sin(np.interp(along_m, self._knots_m, self._knots_rad))
        field: Floats = np.arctan(waves / math.sinh(math.pi * height_m / self._spacing_m))
        least_m, most_m = sorted((along_m[0], along_m[-1]))
        margin_m = self.first_crossing_m + _END_EFFECT_M
        if least_m < margin_m or most_m > self.length_m - margin_m:
            inside_m = np.minimum(along_m, self.length_m - along_m)
            field *= 0.5 + np.arctan(inside_m / height_m) / np.pi
        return field


def lay_crossings(
    platform: Platform,
    settings: CableSettings,
    flaws: CableFlaws,
    conditions: Conditions,
    seed: int,
) -> Floats:
    """Each crossing's true place along the track, lowest first. Empty if there is no cable."""
    stated = settings.crossings_of(platform)
    if stated is None:
        return np.empty(0)
    random = np.random.default_rng(seed)
    in_service, surveyed = conditions == "service", platform.cable_survey is not None

    def error(given: float | None, limit: float, is_drawn: bool) -> float:
        # Always drawn, so that stating one flaw leaves the others as they were.
        drawn = random.uniform(-limit, limit)
        return given if given is not None else drawn * is_drawn

    # A survey has measured the pitch, and leaves only its own error.
    pitch_error = error(flaws.pitch_error, PITCH_ERROR, in_service and not surveyed)
    stretch_m = pitch_error * (stated.last_m - stated.first_m) / 2
    first_m = stated.first_m + error(flaws.first_error_m, SURVEY_ERROR_M, in_service and surveyed)
    last_m = stated.last_m + error(flaws.last_error_m, SURVEY_ERROR_M, in_service and surveyed)
    crossings_m = np.linspace(first_m - stretch_m, last_m + stretch_m, stated.number)
    scatter_m = SCATTER_M * in_service if flaws.scatter_m is None else flaws.scatter_m
    crossings_m[1:-1] += random.normal(0.0, scatter_m, max(stated.number - 2, 0))
    return np.sort(crossings_m)
