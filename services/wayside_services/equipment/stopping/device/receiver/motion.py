"""Smooth position and speed from one mean position for each frame."""

import numpy as np

from .clipper import Floats

_NOISE_M2 = 0.0015**2
# The spectral density of jerk, in m²/s⁵, and the spread of the acceleration before any is seen.
_JERK_DENSITY = 0.2
_ACCELERATION_VARIANCE = 1.0


class Motion:
    """A Kalman filter on position, speed and acceleration.

    It is written out in scalars because arrays this small cost ten times as much.
    """

    def __init__(
        self, distances_m: Floats, middle_s: float, rate_hz: float, error_m: float
    ) -> None:
        """Start from a straight line through one frame. `error_m` is that of the scale."""
        count = len(distances_m)
        offsets_s = (np.arange(count) - (count - 1) / 2) / rate_hz
        self.position_m = float(distances_m.mean())
        self.speed_mps = float(offsets_s @ distances_m / (offsets_s @ offsets_s))
        self._acceleration_mps2 = 0.0
        self._time_s = middle_s
        speed_variance = (3 * error_m * rate_hz / count) ** 2
        self._covariance = (
            _NOISE_M2 + error_m**2,
            0.0,
            0.0,
            speed_variance,
            0.0,
            _ACCELERATION_VARIANCE,
        )

    def at(self, time_s: float) -> tuple[float, float]:
        """Position and speed a little after the last frame's middle."""
        ahead_s = time_s - self._time_s
        if self._halts_within(ahead_s):
            return self.position_m - self.speed_mps**2 / (2 * self._acceleration_mps2), 0.0
        gain_mps = self._acceleration_mps2 * ahead_s
        return (
            self.position_m + (self.speed_mps + gain_mps / 2) * ahead_s,
            self.speed_mps + gain_mps,
        )

    def update(self, position_m: float, time_s: float, error_m: float) -> float:
        """Take in a position, and give how far it lay beyond what was expected."""
        expected_m, speed_mps = self.at(time_s)
        t = time_s - self._time_s
        if self._halts_within(t):
            self._acceleration_mps2 = 0.0
        half, jerk = t * t / 2, _JERK_DENSITY * t
        xx, xv, xa, vv, va, aa = self._covariance
        row_x, row_v = xx + t * xv + half * xa, xv + t * vv + half * va
        row_a = xa + t * va + half * aa
        xx = row_x + t * row_v + half * row_a + jerk * half * half / 5
        xv = row_v + t * row_a + jerk * half * t / 4
        xa = row_a + jerk * half / 3
        vv += 2 * t * va + t * t * aa + jerk * t * t / 3
        va += t * aa + jerk * t / 2
        aa += jerk

        spread = xx + _NOISE_M2 + error_m**2
        to_x, to_v, to_a = xx / spread, xv / spread, xa / spread
        surprise_m = position_m - expected_m
        self.position_m = expected_m + to_x * surprise_m
        self.speed_mps = speed_mps + to_v * surprise_m
        self._acceleration_mps2 += to_a * surprise_m
        self._time_s = time_s
        self._covariance = (
            xx - to_x * xx,
            xv - to_x * xv,
            xa - to_x * xa,
            vv - to_v * xv,
            va - to_v * xa,
            aa - to_a * xa,
        )
        return surprise_m

    def _halts_within(self, ahead_s: float) -> bool:
        """A brake stops a train and does not reverse it, so a roll-back has to be seen first."""
        return self.speed_mps * (self.speed_mps + self._acceleration_mps2 * ahead_s) < 0
