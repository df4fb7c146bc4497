"""Multiplies the two antennas together, which needs no reference carrier on board.

With fields A (leading) and B (trailing), the product is A² − B² + 2iAB whatever the carrier's
phase. Its imaginary part is the patent's multiplier, which changes sign at every null. Its real
part says which antenna is in the null, and that gives the direction. So the product turns once
for each crossing: its angle is zero at a trailing null and half a turn at a leading one.
"""

import numpy as np
from numpy.typing import NDArray

Complexes = NDArray[np.complex128]
Floats = NDArray[np.float64]

BYTES_PER_SAMPLE = 8
# Short enough to leave a null sharp at 200 km/h.
_SMOOTHING_S = 0.0015
_COHERENCE_LAG_S = 0.005
_LEAST_COHERENCE = 0.75


class Mixer:
    """Smooths both channels, carrying the filter's state from one block to the next."""

    def __init__(self, rate_hz: float, trailing_inverted: bool) -> None:
        self._taps = max(round(_SMOOTHING_S * rate_hz), 1)
        self._lag = round(_COHERENCE_LAG_S * rate_hz)
        self._tail = b""
        self.delay_s = (self._taps - 1) / 2 / rate_hz
        sign = -1 if trailing_inverted else 1
        # Takes I and Q of both antennas to I and Q of `leading + i·trailing` and `leading − i·…`.
        self._combine = np.array(
            [[1, 0, 1, 0], [0, 1, 0, 1], [0, sign, 0, -sign], [-sign, 0, sign, 0]], dtype=float
        )

    def pairs(self, samples: bytes) -> Complexes:
        """The smoothed sum and difference of the antennas in quadrature, a row for each sample."""
        joined = self._tail + samples
        self._tail = joined[len(joined) - (self._taps - 1) * BYTES_PER_SAMPLE :]
        raw = np.frombuffer(joined, "<i2").reshape(-1, 4).astype(float) @ self._combine
        count = len(raw) - self._taps + 1
        smooth: Floats = raw[:count]
        for tap in range(1, self._taps):
            smooth = smooth + raw[tap : tap + count]
        return smooth.view(np.complex128)

    def hears_carrier(self, pairs: Complexes) -> bool:
        """A² + B² has no nulls and keeps the carrier's phase, while noise forgets its own."""
        steady = pairs[:, 0] * pairs[:, 1]
        repeated = abs(np.vdot(steady[: -self._lag], steady[self._lag :]))
        return bool(repeated > _LEAST_COHERENCE * np.vdot(steady, steady).real)


def product(pairs: Complexes) -> Complexes:
    return pairs[:, 0] * pairs[:, 1].conj()
