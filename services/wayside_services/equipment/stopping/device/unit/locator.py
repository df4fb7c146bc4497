"""Where the train is, and the true size of its wheel: a Kalman filter over markers and cable."""

import math
from dataclasses import dataclass
from typing import NamedTuple

# Wheels are within 3 % of nominal; this is the spread of an even draw over that.
WHEEL_SPREAD = 0.0175
# Variance gained for each metre run, so that the latest fixes count most.
_CREEP_M2_PER_M = 2e-6
# The error of a run that was made sliding, as a share of it. It adds up and does not average out.
_SLID_SPREAD = 0.06


class Reading(NamedTuple):
    """How far the train has run in wheel metres, and how much of that the wheel did not measure."""

    run_m: float
    slid_m: float = 0.0


@dataclass
class Locator:
    """The first axle was at `position_m` at the reading `fixed`."""

    fixed: Reading
    position_m: float
    position_variance: float
    # True metres for each wheel metre.
    scale: float = 1.0
    scale_variance: float = WHEEL_SPREAD**2
    covariance: float = 0.0

    def at(self, run_m: float) -> float:
        return self.position_m + (run_m - self.fixed.run_m) * self.scale

    def spread_m(self, reading: Reading) -> float:
        """The standard deviation of `at`."""
        return math.sqrt(self._variance(reading))

    def doubt(self, spread_m: float) -> None:
        """The wheel may have gained or lost this much."""
        self.position_variance += spread_m**2

    def fix(self, reading: Reading, position_m: float, spread_m: float) -> None:
        """Take in a measured position."""
        variance = self._variance(reading)
        covariance = self.covariance + (reading.run_m - self.fixed.run_m) * self.scale_variance
        total = variance + spread_m**2
        surprise_m = position_m - self.at(reading.run_m)
        self.position_m = self.at(reading.run_m) + surprise_m * variance / total
        self.fixed = reading
        self.scale += surprise_m * covariance / total
        self.scale_variance -= covariance**2 / total
        self.covariance = covariance * spread_m**2 / total
        self.position_variance = variance * spread_m**2 / total

    def anchor(self, reading: Reading, position_m: float, spread_m: float) -> None:
        """Start again from a measured position, which says nothing of the wheel's size."""
        self.fixed, self.position_m = reading, position_m
        self.position_variance, self.covariance = spread_m**2, 0.0

    def _variance(self, reading: Reading) -> float:
        ahead_m = reading.run_m - self.fixed.run_m
        spread = ahead_m * (2 * self.covariance + ahead_m * self.scale_variance)
        slid = (_SLID_SPREAD * (reading.slid_m - self.fixed.slid_m)) ** 2
        return max(self.position_variance + spread, 0.0) + _CREEP_M2_PER_M * abs(ahead_m) + slid
