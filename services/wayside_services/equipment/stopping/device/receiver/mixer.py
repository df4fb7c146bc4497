"""Compares the two antennas with each other, which needs no reference carrier on board.

With fields A (leading) and B (trailing), the product (A + iB)² is A² − B² + 2iAB whatever sign the
carrier is given. Its imaginary part is the patent's multiplier, which changes sign at every null.
Its real part says which antenna is in the null, and that gives the direction. So the product turns
once for each crossing: its angle is zero at a trailing null and half a turn at a leading one.
"""

from typing import NamedTuple

import numpy as np

from . import clipper
from .clipper import Floats
from .limiter import Complexes, carrier_phase

BYTES_PER_SAMPLE = 8


class Mixed(NamedTuple):
    """For each sample: the product's angle and strength, and the power that was clipped off.

    The angle runs on through whole turns, but only its changes tell how many.
    """

    turns: Floats
    power: Floats
    clipped: Floats

    def since(self, start: int) -> "Mixed":
        return Mixed(self.turns[start:], self.power[start:], self.clipped[start:])


def unpack(samples: bytes, together: int) -> Complexes:
    """A row for each mean of so many samples, and a column for each antenna."""
    counts = np.frombuffer(samples, "<i2").astype(float).view(np.complex128).reshape(-1, 2)
    return counts if together == 1 else counts.reshape(-1, together, 2).mean(axis=1)


def mix(samples: Complexes, reach: int, trailing_inverted: bool) -> Mixed:
    """The result lacks `reach` samples at each end, which the clipper needs."""
    in_phase = samples * carrier_phase(samples).conj()[:, np.newaxis]
    fields = clipper.clip(in_phase.real, reach)
    cut = np.abs(in_phase[reach:-reach] - fields) ** 2
    leading, trailing = fields[:, 0], fields[:, 1]
    turns = np.arctan2(trailing, leading) * ((-1 if trailing_inverted else 1) / np.pi)
    # The angle of A + iB wraps once in two turns, so even the sharpest null goes a plain way.
    turns[1:] -= 2 * np.rint((turns[1:] - turns[:-1]) / 2).cumsum()
    return Mixed(turns, leading * leading + trailing * trailing, cut[:, 0] + cut[:, 1])
