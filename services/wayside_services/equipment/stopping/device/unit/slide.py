"""The train's motion while its wheels slide: a Kalman filter that hardly trusts the pulses.

Poor rail passes on a steady braking, whatever is asked. Slide protection keeps the wheels some
share slower than the train, which the filter learns. Distances are wheel metres.
"""

import math
from collections import deque

import numpy as np
from numpy.typing import NDArray

from .kinematics import TICK_S, Moment

RUN, SPEED, ACCELERATION, SLIP = range(4)
# Slide protection holds the slip under about a quarter, and hunts over that range.
_USUAL_SLIP, _SLIP_SPREAD = 0.125, 0.07
_HUNTING_SHARE, _HUNTING_MPS = 0.1, 0.02
_FIRST_SPREAD = (0.0, 0.05, 0.4, _SLIP_SPREAD)
# How far each wanders in a second.
_NOISE = np.diag(np.square((0.0, 0.01, 0.15, 0.005)) * TICK_S)
_STEP = np.eye(4)
_STEP[RUN, SPEED] = _STEP[SPEED, ACCELERATION] = TICK_S
_STEP[RUN, ACCELERATION] = TICK_S**2 / 2
_TRUE_SPEED_SPREAD_MPS = 0.03
_CABLE_SPREAD_M, _CABLE_SPREAD_S = 0.008, 0.002
_CHANGE_MPS2 = 0.2
_REMEMBERED_TICKS = 20


class Slide:
    """One slide, from the last moment at which the wheels gripped."""

    def __init__(self, gripped: Moment) -> None:
        self._gripped = gripped
        self._time_s = gripped.time_s
        self._dry_mps2 = -math.inf
        self._state = np.array((*gripped[1:], _USUAL_SLIP))
        self._covariance = np.diag(np.square(_FIRST_SPREAD))
        self._past: deque[tuple[float, NDArray[np.float64], NDArray[np.float64]]] = deque(
            maxlen=_REMEMBERED_TICKS
        )

    @property
    def now(self) -> Moment:
        run_m, speed_mps, acceleration_mps2, _ = self._state.tolist()
        acceleration_mps2 = max(acceleration_mps2, self._dry_mps2)
        return Moment(self._time_s, run_m, max(speed_mps, 0.0), acceleration_mps2)

    @property
    def lasted_s(self) -> float:
        return self._time_s - self._gripped.time_s

    @property
    def braking_mps2(self) -> float:
        """How fast the train has slowed since the slide began."""
        return (self._gripped.speed_mps - self.now.speed_mps) / self.lasted_s

    def advance(self, now_s: float, dry_mps2: float) -> None:
        """Move on to a tick. The train slows no harder than its brake would on dry rail."""
        self._past.append((self._time_s, self._state.copy(), self._covariance.copy()))
        self._dry_mps2 = dry_mps2
        # A unit that has rested knows nothing of the time between.
        ticks = min(round((now_s - self._time_s) / TICK_S), _REMEMBERED_TICKS)
        for _ in range(ticks):
            self._covariance = _STEP.dot(self._covariance).dot(_STEP.T) + _NOISE
        moved = self.now.at(self._time_s + ticks * TICK_S)
        self._time_s, self._state[RUN], self._state[SPEED] = now_s, moved.run_m, moved.speed_mps

    def take_wheel(self, speed_mps: float, time_s: float) -> None:
        """Take in the speed that the sliding wheel had at some time."""
        train_mps, turning = self.now.at(time_s).speed_mps, 1 - float(self._state[SLIP])
        sensed = np.array((0.0, turning, turning * (time_s - self._time_s), -train_mps))
        spread_mps = _HUNTING_MPS + _HUNTING_SHARE * max(train_mps, speed_mps)
        self._correct(speed_mps - turning * train_mps, sensed, spread_mps)

    def take_speed(self, speed_mps: float, ago_s: float) -> None:
        """Take in the train's true speed."""
        sensed = np.array((0.0, 1.0, -ago_s, 0.0))
        surprise_mps = speed_mps - self.now.at(self._time_s - ago_s).speed_mps
        self._correct(surprise_mps, sensed, _TRUE_SPEED_SPREAD_MPS)

    def take_run(self, run_m: float, ago_s: float) -> None:
        """Take in the run as the cable has it."""
        # The cable shows so much that the filter can afford to expect a change of rail.
        self._covariance[ACCELERATION, ACCELERATION] += _CHANGE_MPS2**2
        sensed = np.array((1.0, -ago_s, ago_s**2 / 2, 0.0))
        spread_m = _CABLE_SPREAD_M + _CABLE_SPREAD_S * self.now.speed_mps
        self._correct(run_m - self.now.at(self._time_s - ago_s).run_m, sensed, spread_m)
        self._past.clear()

    def keep_up(self, least_m: float) -> None:
        """A braked wheel never outruns its train."""
        self._state[RUN] = max(self._state[RUN], least_m)

    def pin(self) -> None:
        """The run has been tied to the platform, so only what follows may still be corrected."""
        self._covariance[RUN, :] = self._covariance[:, RUN] = 0.0
        self._past.clear()

    def end(self, wheel: Moment) -> float:
        """What the wheel is short of the run, given its motion from when it gripped again."""
        # The pulses since then were wrongly taken for a sliding wheel's.
        while self._past and self._past[-1][0] >= wheel.time_s:
            self._time_s, self._state, self._covariance = self._past.pop()
        wheel = wheel.at(self._time_s)
        self.take_speed(wheel.speed_mps, 0.0)
        return self.now.run_m - wheel.run_m

    def _correct(self, surprise: float, sensed: NDArray[np.float64], spread: float) -> None:
        shared = self._covariance.dot(sensed)
        weights = shared / (shared.dot(sensed) + spread**2)
        self._state += weights * surprise
        self._covariance -= np.outer(weights, shared)
