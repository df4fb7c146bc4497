"""Looks back from a carrier that has been heard to where it began."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .clipper import median
from .mixer import Mixed

# The antennas are never both in a null, so power below this share of the usual is no carrier.
FADED_SHARE = 0.06
_LEVEL_S = 0.01
_ONSET_SHARE = 0.15
# The first trace of a carrier, as a share of its level, and how long that trace is measured for.
# Before a carrier that is switched on, the clipper can draw noise out for a few milliseconds.
_TRACE_SHARE = 0.015
_TRACE_S = 0.012
# As multiples of the noise: where a trace stands clear of it, and where the angle can be followed.
_LEAST_TRACE_OVER_NOISE = 1.5
_LEAST_LEVEL_OVER_NOISE = 8.0
_LEAST_QUIET_S = 0.01


class Onset(NamedTuple):
    """From the sample `start` on, the carrier is strong enough to follow.

    Its power was `first_level` when it first stood clear of the noise, and is `level` by now.
    """

    start: int
    first_level: float
    level: float
    after_quiet: bool


def find_onset(mixed: Mixed, rate_hz: float, least_level: float) -> Onset | None:
    """None if the carrier is too faint, or too new, to follow yet."""
    power, recent = mixed.power, round(_LEVEL_S * rate_hz)
    level, noise = median(power[-recent:]), median(mixed.clipped)
    start = _after_last(power <= FADED_SHARE * level)
    if level <= max(_LEAST_LEVEL_OVER_NOISE * noise, least_level) or start > len(power) - recent:
        return None
    trace = _after_last(power[:start] <= max(_TRACE_SHARE * level, _LEAST_TRACE_OVER_NOISE * noise))
    # Interference can hide a carrier, so only what is faint before it is clipped counts as faint.
    heard = power + mixed.clipped
    first_level = median(heard[trace : trace + round(_TRACE_S * rate_hz)])
    quiet_s = np.count_nonzero(heard[:start] <= _ONSET_SHARE * level) / rate_hz
    start += int(np.argmax(power[start:] > _ONSET_SHARE * level))
    return Onset(start, first_level, level, bool(quiet_s > _LEAST_QUIET_S))


def _after_last(marked: NDArray[np.bool_]) -> int:
    places = np.flatnonzero(marked)
    return int(places[-1]) + 1 if len(places) else 0
