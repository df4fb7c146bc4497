"""Where the train is, its wheel's size and how the cable lies: a Kalman filter over the fixes."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

POSITION, SCALE, CABLE_ZERO, CABLE_PITCH = range(4)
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


class Wheel(NamedTuple):
    """True metres for each wheel metre."""

    scale: float = 1.0
    variance: float = WHEEL_SPREAD**2


class Surprise(NamedTuple):
    """How far a fix lies past where it was expected, and the spread of that."""

    past_m: float
    spread_m: float

    @property
    def deviations(self) -> float:
        return abs(self.past_m) / self.spread_m

    @property
    def likelihood(self) -> float:
        """The logarithm of its density, for each metre."""
        return -(self.deviations**2) / 2 - math.log(self.spread_m * math.sqrt(math.tau))


class Locator:
    """It never changes: each fix gives a new one, so that several accounts can share a past."""

    def __init__(self, fixed: Reading, state: list[float], covariance: NDArray[np.float64]) -> None:
        self._fixed, self._state, self._covariance = fixed, state, covariance

    @classmethod
    def start(cls, reading: Reading, position_m: float, spread_m: float, wheel: Wheel) -> "Locator":
        state = [position_m, wheel.scale, 0.0, 1.0]
        return cls(reading, state, np.diag((spread_m**2, wheel.variance, 0.0, 0.0)))

    @property
    def scale(self) -> float:
        return self._state[SCALE]

    @property
    def wheel(self) -> Wheel:
        return Wheel(self.scale, float(self._covariance[SCALE, SCALE]))

    @property
    def cable_pitch(self) -> float:
        """True metres for each that the cable receiver counts."""
        return self._state[CABLE_PITCH]

    def at(self, run_m: float) -> float:
        return self._state[POSITION] + (run_m - self._fixed.run_m) * self._state[SCALE]

    def spread_m(self, reading: Reading) -> float:
        """The standard deviation of `at`."""
        (variance, shared), (_, scale_variance) = self._covariance[:2, :2].tolist()
        ahead_m = reading.run_m - self._fixed.run_m
        variance += ahead_m * (2 * shared + ahead_m * scale_variance)
        return math.sqrt(max(variance, 0.0) + self._lost_m2(reading))

    def doubting(self, spread_m: float) -> "Locator":
        """The wheel may have gained or lost this much."""
        covariance = self._covariance.copy()
        covariance[POSITION, POSITION] += spread_m**2
        return Locator(self._fixed, self._state, covariance)

    def with_cable(
        self, first_m: float, last_m: float, counted_m: float, spread_m: float
    ) -> "Locator":
        """The receiver counts from 0 to `counted_m` between two spots, each known this well."""
        state = [*self._state[:CABLE_ZERO], first_m, (last_m - first_m) / counted_m]
        covariance = self._covariance.copy()
        shares = ((1.0, -1 / counted_m), (-1 / counted_m, 2 / counted_m**2))
        covariance[CABLE_ZERO:, CABLE_ZERO:] = np.array(shares) * spread_m**2
        return Locator(self._fixed, state, covariance)

    def by_marker(
        self, reading: Reading, position_m: float, spread_m: float
    ) -> tuple["Locator", Surprise]:
        return self._fix(reading, position_m, (1.0, 0.0, 0.0, 0.0), spread_m)

    def by_cable(
        self, reading: Reading, counted_m: float, spread_m: float
    ) -> tuple["Locator", Surprise]:
        position_m = self._state[CABLE_ZERO] + self._state[CABLE_PITCH] * counted_m
        return self._fix(reading, position_m, (1.0, 0.0, -1.0, -counted_m), spread_m)

    def _fix(
        self, reading: Reading, position_m: float, sensed: tuple[float, ...], spread_m: float
    ) -> tuple["Locator", Surprise]:
        ahead_m, expected_m = reading.run_m - self._fixed.run_m, self.at(reading.run_m)
        covariance = self._covariance.copy()
        covariance[POSITION] += ahead_m * covariance[SCALE]
        covariance[:, POSITION] += ahead_m * covariance[:, SCALE]
        covariance[POSITION, POSITION] += self._lost_m2(reading)
        shared = covariance.dot(sensed)
        total = max(float(shared.dot(sensed)), 0.0) + spread_m**2
        weights, past_m = shared / total, position_m - expected_m
        covariance -= weights[:, np.newaxis] * shared
        expected = (expected_m, *self._state[SCALE:])
        state = [
            value + weight * past_m
            for value, weight in zip(expected, weights.tolist(), strict=True)
        ]
        return Locator(reading, state, covariance), Surprise(past_m, math.sqrt(total))

    def _lost_m2(self, reading: Reading) -> float:
        slid_m = _SLID_SPREAD * (reading.slid_m - self._fixed.slid_m)
        return _CREEP_M2_PER_M * abs(reading.run_m - self._fixed.run_m) + slid_m**2
