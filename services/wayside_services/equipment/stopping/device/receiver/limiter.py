"""Finds the carrier in samples that are limited to one strength, so a transient has no more say.

With fields A and B at the two antennas, A² + B² has no nulls and turns at twice the carrier's
phase. So it gives that phase, but for a sign that is the same for both antennas.
"""

import cmath

import numpy as np
from numpy.typing import NDArray

Complexes = NDArray[np.complex128]

_LEAST_COHERENCE = 0.6
# The spectrum is finer than the samples alone would make it, so the phase holds to their ends.
_PADDING = 4
# Keeps a sample of exactly nothing from being divided by itself.
_TINY = 1e-30


def hears_carrier(samples: Complexes, lag: int) -> bool:
    """A carrier keeps its phase over so many samples, while noise forgets its own."""
    limited = _limited(samples)
    return bool(
        abs(np.vdot(limited[:-lag], limited[lag:])) > _LEAST_COHERENCE * (len(limited) - lag)
    )


def carrier_phase(samples: Complexes) -> Complexes:
    """The strongest steady tone, with a strength of one, at each sample."""
    size = 1 << (_PADDING * len(samples)).bit_length()
    spectrum = np.fft.fft(_limited(samples), size)
    peak = int(np.abs(spectrum).argmax())
    turn_rad = np.pi * (peak - size if 2 * peak > size else peak) / size
    first_rad = cmath.phase(spectrum[peak]) / 2
    phase: Complexes = np.exp(1j * (turn_rad * np.arange(len(samples)) + first_rad))
    return phase


def _limited(samples: Complexes) -> Complexes:
    """`samples` has a row for each instant, and a column for each antenna."""
    squares = samples * samples
    steady = squares[:, 0] + squares[:, 1]
    limited: Complexes = steady / (np.abs(steady) + _TINY)
    return limited
