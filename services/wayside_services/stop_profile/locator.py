"""Where the train is, and the true size of its wheel: a Kalman filter over markers and cable."""

import math
from dataclasses import dataclass

# Wheels are within 3 % of nominal; this is the spread of an even draw over that.
WHEEL_SPREAD = 0.0175
# Variance gained for each metre run, so that the latest fixes count most.
_CREEP_M2_PER_M = 2e-6


@dataclass
class Locator:
    """The first axle was at `position_m` when the wheel had run `run_m`."""

    run_m: float
    position_m: float
    position_variance: float
    # True metres for each wheel metre.
    scale: float = 1.0
    scale_variance: float = WHEEL_SPREAD**2
    covariance: float = 0.0

    def at(self, run_m: float) -> float:
        return self.position_m + (run_m - self.run_m) * self.scale

    def spread_m(self, run_m: float) -> float:
        """The standard deviation of `at`."""
        return math.sqrt(self._variance(run_m - self.run_m))

    def doubt(self, spread_m: float) -> None:
        """The wheel may have gained or lost this much."""
        self.position_variance += spread_m**2

    def fix(self, run_m: float, position_m: float, spread_m: float) -> None:
        """Take in a measured position."""
        ahead_m = run_m - self.run_m
        variance = self._variance(ahead_m)
        covariance = self.covariance + ahead_m * self.scale_variance
        total = variance + spread_m**2
        surprise_m = position_m - self.at(run_m)
        self.position_m = self.at(run_m) + surprise_m * variance / total
        self.run_m = run_m
        self.scale += surprise_m * covariance / total
        self.scale_variance -= covariance**2 / total
        self.covariance = covariance * spread_m**2 / total
        self.position_variance = variance * spread_m**2 / total

    def _variance(self, ahead_m: float) -> float:
        spread = ahead_m * (2 * self.covariance + ahead_m * self.scale_variance)
        return max(self.position_variance + spread, 0.0) + _CREEP_M2_PER_M * abs(ahead_m)
