"""The train's motion and its brake, estimated together by an extended Kalman filter.

The model is a dead time, a gain and a lag from demand to effort, plus gravity and a drag. The
filter learns all four from how the pulses answer the demands. Distances are wheel metres.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .kinematics import TICK_S, Moment

RUN, SPEED, EFFORT, DRAG, GAIN, DEAD, LAG = range(7)
_FIRST_GUESS = (0.0, 0.0, 0.0, 0.015, 1.0, 0.45, 0.4)
_FIRST_SPREAD = (0.1, 0.1, 0.3, 0.02, 0.1, 0.15, 0.15)
# How far each wanders in a second: under our own demands, and under someone else's.
_WANDER = (0.0, 0.0005, 0.003, 0.0015, 0.003, 0.002, 0.002)
_WANDER_UNLED = (0.0, 0.002, 0.25, 0.0, 0.0, 0.0, 0.0)
_NOISE, _NOISE_UNLED = (np.diag(np.square(each) * TICK_S) for each in (_WANDER, _WANDER_UNLED))
_LONGEST_DEAD_S = 1.6
_LIMITS = ((DRAG, -0.5, 0.5), (GAIN, 0.4, 1.8), (DEAD, 0.05, _LONGEST_DEAD_S), (LAG, 0.08, 1.6))
_PULSE_SPREAD_M = 0.0015
# Air resistance for each (m/s)², as is usual for a multiple unit.
_AIR_PER_M = 0.00005
# A pulse this many deviations from the model means that something else is acting on the train.
_UPSET = 4.0


class Prediction(NamedTuple):
    """The motion that a demand sent now will first act on, with the lag taken out.

    Run plus lag times speed, and speed plus lag times acceleration, follow the delayed demand as
    a bare mass would. So a controller that steers these two has no lag to fight.
    """

    run_m: float
    speed_mps: float
    acceleration_mps2: float
    lag_s: float


class Motion:
    """Stepped once a tick. A demand of None is one that the train may not have obeyed."""

    def __init__(self) -> None:
        self._state = list(_FIRST_GUESS)
        self._covariance = np.diag(np.square(_FIRST_SPREAD))
        self._jacobian = np.eye(len(_FIRST_GUESS))
        self._jacobian[RUN, SPEED] = TICK_S
        self._jacobian[RUN, DRAG] = -(TICK_S**2) / 2
        self._jacobian[SPEED, DRAG] = -TICK_S
        self._sensed = np.zeros(len(_FIRST_GUESS))
        ticks = round(_LONGEST_DEAD_S / TICK_S) + 3
        # Newest first.
        self._demands: deque[float | None] = deque([None] * ticks, maxlen=ticks)
        self._pull_mps2 = 0.0
        # Whether the effort follows from our own demands, and not from the pulses alone.
        self.led = False

    @property
    def run_m(self) -> float:
        return self._state[RUN]

    @property
    def speed_mps(self) -> float:
        return self._state[SPEED]

    @property
    def acceleration_mps2(self) -> float:
        net_mps2 = self._state[EFFORT] + self._pull_mps2 - self._state[DRAG]
        return net_mps2 if self._state[SPEED] > 0 else max(net_mps2, 0.0)

    @property
    def effort_mps2(self) -> float:
        return self._state[EFFORT]

    @property
    def coasting_mps2(self) -> float:
        """The acceleration with neither traction nor brake."""
        return self._pull_mps2 - self._state[DRAG]

    @property
    def gain(self) -> float:
        return self._state[GAIN]

    def run_before(self, ago_s: float) -> float:
        return self._state[RUN] - ago_s * (self._state[SPEED] - ago_s * self.acceleration_mps2 / 2)

    def restart(self, run_m: float, speed_mps: float, spread_m: float) -> None:
        """Take up a known motion again, keeping what has been learnt of the brake."""
        self._state[RUN], self._state[SPEED] = run_m, speed_mps
        self._covariance[:DRAG, :] = self._covariance[:, :DRAG] = 0.0
        for index, spread in ((RUN, spread_m), (SPEED, 0.02 + speed_mps / 20), (EFFORT, 0.2)):
            self._covariance[index, index] = spread**2

    def follow(self, known: Moment, spread_m: float) -> None:
        """Take up a motion that was found some other way."""
        self.restart(known.run_m, known.speed_mps, spread_m)
        if not self.led and known.speed_mps:
            self._state[EFFORT] = known.acceleration_mps2 - self.coasting_mps2

    def advance(self, demand_mps2: float | None, pull_mps2: float) -> None:
        """Move on by the tick since this demand was sent."""
        self._demands.appendleft(demand_mps2)
        pull_mps2 -= _AIR_PER_M * self._state[SPEED] ** 2
        state, jacobian = self._state, self._jacobian
        _, speed_mps, effort_mps2, drag_mps2, gain, dead_s, lag_s = state
        ticks, share = divmod(dead_s / TICK_S, 1)
        newer, older = self._demands[int(ticks)], self._demands[int(ticks) + 1]
        self.led = newer is not None and older is not None
        if newer is None or older is None:
            # Whoever is in charge is taken to hold the acceleration as it is.
            effort_mps2 -= pull_mps2 - self._pull_mps2
            change_mps2, closing, by_gain, by_dead, by_lag = 0.0, 0.0, 0.0, 0.0, 0.0
        else:
            due_mps2 = newer + (older - newer) * share
            braking = due_mps2 < 0
            factor = gain if braking else 1.0
            closing = -math.expm1(-TICK_S / lag_s)
            change_mps2 = closing * (due_mps2 * factor - effort_mps2)
            by_gain = closing * due_mps2 if braking else 0.0
            by_dead = closing * factor * (older - newer) / TICK_S
            by_lag = -change_mps2 / closing * (1 - closing) * TICK_S / lag_s**2
        self._pull_mps2 = pull_mps2
        state[EFFORT] = effort_mps2 + change_mps2
        mean_mps2 = effort_mps2 + change_mps2 * (0.5 + closing / 12)
        net_mps2 = mean_mps2 + pull_mps2 - drag_mps2
        state[SPEED] = max(speed_mps + net_mps2 * TICK_S, 0.0)
        state[RUN] += (speed_mps + state[SPEED]) / 2 * TICK_S
        if state[SPEED] == 0:
            # Standing says nothing about the brake.
            return
        half_s = TICK_S / 2
        jacobian[EFFORT, EFFORT:] = 1 - closing, 0.0, by_gain, by_dead, by_lag
        jacobian[SPEED, EFFORT:] = (
            (2 - closing) * half_s,
            -TICK_S,
            by_gain * half_s,
            by_dead * half_s,
            by_lag * half_s,
        )
        jacobian[RUN, EFFORT] = TICK_S * half_s
        self._covariance = jacobian.dot(self._covariance).dot(jacobian.T)
        self._covariance += _NOISE if closing else _NOISE_UNLED

    def is_upset_by(self, run_m: float, ago_s: float) -> bool:
        """Whether a pulse lies further from the model than the two can be wrong."""
        return (run_m - self.run_before(ago_s)) ** 2 > _UPSET**2 * self._expect(ago_s)[1]

    def measure(self, run_m: float, ago_s: float) -> None:
        """Take in a pulse that came some time ago."""
        surprise_m = run_m - self.run_before(ago_s)
        shared, total = self._expect(ago_s)
        if surprise_m**2 > _UPSET**2 * total:
            # Put it down to the motion, so that it does not spoil what is known of the brake.
            for index, factor in ((RUN, 1.0), (SPEED, 4.0), (EFFORT, 10.0)):
                self._covariance[index, index] += (surprise_m * factor) ** 2
            shared, total = self._expect(ago_s)
        self._correct(surprise_m, shared, total)

    def _expect(self, ago_s: float) -> tuple[NDArray[np.float64], float]:
        """A pulse's covariance with the state, and its variance."""
        sensed = self._sensed
        sensed[:GAIN] = 1.0, -ago_s, ago_s**2 / 2, -(ago_s**2) / 2
        shared = self._covariance.dot(sensed)
        return shared, float(shared.dot(sensed)) + _PULSE_SPREAD_M**2

    def reconsider(self) -> None:
        """Doubt the brake's figures again, before the demands change enough to test them.

        Steady braking shows only the sum of gain and drag, and the first application, made while
        the delays were still guesses, can leave the filter sure of a wrong split between the two.
        """
        trade = np.zeros(len(_FIRST_GUESS))
        trade[EFFORT] = trade[DRAG] = min(self._state[EFFORT], 0.0) / self._state[GAIN]
        trade[GAIN] = 1.0
        self._covariance += np.outer(trade, trade) * _FIRST_SPREAD[GAIN] ** 2
        for index in (DEAD, LAG):
            self._covariance[index, index] += (self._state[index] / 10) ** 2
        shared = self._covariance[DRAG].copy()
        total = float(shared[DRAG]) + _FIRST_SPREAD[DRAG] ** 2
        self._correct(_FIRST_GUESS[DRAG] - self._state[DRAG], shared, total)

    def _correct(self, surprise: float, shared: NDArray[np.float64], total: float) -> None:
        weights = shared / total
        self._covariance -= weights[:, np.newaxis] * shared
        moved: list[float] = weights.tolist()
        state = self._state = [
            value + weight * surprise for value, weight in zip(self._state, moved, strict=True)
        ]
        for index, least, most in _LIMITS:
            if not least <= state[index] <= most:
                state[index] = min(max(state[index], least), most)
        state[SPEED] = max(state[SPEED], 0.0)

    def predict(self) -> Prediction:
        """Run the demands that are still on their way through the model."""
        run_m, speed_mps, effort_mps2, drag_mps2, gain, dead_s, lag_s = self._state
        other_mps2 = self._pull_mps2 - drag_mps2
        standing = speed_mps == 0
        run_m += lag_s * speed_mps
        speed_mps += lag_s * (effort_mps2 + other_mps2)
        ticks, share = divmod(dead_s / TICK_S, 1)
        span_s, due_mps2 = share * TICK_S, effort_mps2
        for index in range(int(ticks), -1, -1):
            demand = self._demands[index]
            if demand is not None:
                due_mps2 = demand * gain if demand < 0 else demand
            effort_mps2 += (due_mps2 - effort_mps2) * span_s / (lag_s + span_s / 2)
            gained_mps = (due_mps2 + other_mps2) * span_s
            if not standing or speed_mps > 0:
                run_m += (speed_mps + gained_mps / 2) * span_s
            speed_mps += gained_mps
            span_s = TICK_S
        speed_mps = max(speed_mps, 0.0) if standing else speed_mps
        return Prediction(run_m, speed_mps, effort_mps2 + other_mps2, lag_s)

    def demand_for(self, acceleration_mps2: float) -> float:
        """What to ask for, to get an acceleration."""
        effort_mps2 = acceleration_mps2 - self._pull_mps2 + self._state[DRAG]
        return effort_mps2 / self._state[GAIN] if effort_mps2 < 0 else effort_mps2
