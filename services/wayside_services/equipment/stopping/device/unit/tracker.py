"""The train's motion and its brake, estimated together by an extended Kalman filter.

It learns the figures of `brake_model` from how the pulses answer the demands. Distances are wheel
metres.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .brake_model import (
    DEAD,
    DEADBAND,
    DRAG,
    EFFORT,
    GAIN,
    GROWING,
    HANDOVER_MPS,
    LAG,
    PASSING,
    RUN,
    SETTLED_MPS,
    SPEED,
    STATES,
    STAYING,
    USUAL_DRAG_MPS2,
    Kind,
)
from .kinematics import TICK_S
from .valve import Setting

_PASSES_IN_S = 0.6
_GROWS_BELOW_MPS = 1.7
_LONGEST_DEAD_S = 1.6
_LIMITS = (
    (DRAG, -0.8, 0.8),
    (GAIN, 0.4, 1.8),
    (DEAD, 0.05, _LONGEST_DEAD_S),
    (LAG, 0.08, 1.6),
    (DEADBAND, 0.0, 0.2),
    (STAYING, -0.4, 0.6),
    (PASSING, -0.5, 0.5),
    (GROWING, -0.1, 0.6),
)
_PULSE_SPREAD_M = 0.0015
# Air resistance for each (m/s)², as is usual for a multiple unit.
_AIR_PER_M = 0.00005
# A pulse this many deviations from the model means that something else is acting on the train.
_UPSET = 4.0


def _vector(values: dict[int, float]) -> list[float]:
    return [values.get(index, 0.0) for index in range(STATES)]


def _noise(wander: dict[int, float]) -> NDArray[np.float64]:
    """From how far each state wanders in a second."""
    return np.diag(np.square(_vector(wander)) * TICK_S)


# Under someone else's demands, the effort is whatever the pulses show.
_NOISE_UNLED = _noise({SPEED: 0.002, EFFORT: 0.25})


class Prediction(NamedTuple):
    """The motion that a demand sent now will first act on, with the lag taken out.

    Run plus lag times speed, and speed plus lag times acceleration, follow the delayed demand as
    a bare mass would. So a controller that steers these two has no lag to fight.
    """

    run_m: float
    speed_mps: float
    acceleration_mps2: float
    lag_s: float


class Tracker:
    """Stepped once a tick, for one kind of brake."""

    def __init__(self, kind: Kind) -> None:
        self._kind = kind
        self._noise, self._handover_noise = _noise(kind.wander), _noise(kind.handover_wander)
        self._state = _vector(kind.guess)
        self._covariance = np.diag(np.square(_vector(kind.spread)))
        self._jacobian = np.eye(STATES)
        self._jacobian[PASSING, PASSING] = math.exp(-TICK_S / _PASSES_IN_S)
        self._sensed = np.zeros(STATES)
        ticks = round(_LONGEST_DEAD_S / TICK_S) + 3
        # Newest first. None is one that the train may not have obeyed.
        self._settings: deque[Setting | None] = deque([None] * ticks, maxlen=ticks)
        self.setting = Setting(0.0)
        self._pull_mps2 = 0.0
        self._slow = False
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
        net_mps2 = self.effort_mps2 + self.coasting_mps2
        return net_mps2 if self._state[SPEED] > 0 else max(net_mps2, 0.0)

    @property
    def effort_mps2(self) -> float:
        state = self._state
        if state[EFFORT] >= 0:
            return state[EFFORT]
        return state[EFFORT] * (self._strength(state[SPEED]) + state[PASSING])

    @property
    def coasting_mps2(self) -> float:
        """The acceleration with neither traction nor brake."""
        return self._pull_mps2 - self._state[DRAG]

    @property
    def coasting_spread_mps2(self) -> float:
        return math.sqrt(max(float(self._covariance[DRAG, DRAG]), 0.0))

    @property
    def gain(self) -> float:
        """What the brake gives at speed, as a share of what is asked."""
        return self._state[GAIN]

    @property
    def deadband_mps2(self) -> float:
        return self._state[DEADBAND]

    def run_before(self, ago_s: float) -> float:
        return self._state[RUN] - ago_s * (self._state[SPEED] - ago_s * self.acceleration_mps2 / 2)

    def restart(self, run_m: float, speed_mps: float, spread_m: float) -> None:
        """Take up a known motion again, keeping what has been learnt of the brake."""
        self._state[RUN], self._state[SPEED] = run_m, speed_mps
        self._covariance[:DRAG, :] = self._covariance[:, :DRAG] = 0.0
        effort_mps2 = 0.05 if self.led else 0.2
        spreads = (spread_m, 0.02 + speed_mps / 20, effort_mps2)
        for index, spread in enumerate(spreads):
            self._covariance[index, index] = spread**2

    def take_acceleration(self, acceleration_mps2: float) -> None:
        self._state[EFFORT] = acceleration_mps2 - self.coasting_mps2

    def regrade(self, pull_mps2: float, spread_mps2: float) -> None:
        """Start on a new line. The acceleration stays, and the effort makes up the difference."""
        state, covariance = self._state, self._covariance
        acceleration_mps2 = state[EFFORT] + self.coasting_mps2
        self._pull_mps2 = pull_mps2 - _AIR_PER_M * state[SPEED] ** 2
        state[DRAG] = USUAL_DRAG_MPS2
        self.take_acceleration(acceleration_mps2)
        net = np.eye(STATES)
        net[EFFORT, DRAG], net[DRAG, DRAG] = -1.0, 0.0
        self._covariance = covariance = net.dot(covariance).dot(net.T)
        covariance[EFFORT:GAIN, EFFORT:GAIN] += self._kind.spread[DRAG] ** 2 + spread_mps2**2

    def doubt_gradient(self, spread_mps2: float) -> None:
        """The gradient may just have changed by this much more than the pull says."""
        self._covariance[DRAG, DRAG] += spread_mps2**2

    def advance(self, demand_mps2: float, obeyed: bool, pull_mps2: float) -> None:
        """Move on by the tick since this demand was sent."""
        state = self._state
        self.setting = self.setting.after(demand_mps2, state[DEADBAND])
        self._settings.appendleft(self.setting if obeyed else None)
        speed_mps = state[SPEED]
        pull_mps2 -= _AIR_PER_M * speed_mps**2
        before_mps2 = state[EFFORT]
        closing, by_effort = self._work_the_brake(pull_mps2)
        self._pull_mps2 = pull_mps2
        mean_mps2 = before_mps2 + (state[EFFORT] - before_mps2) * (0.5 + closing / 12)
        braking_mps2 = min(mean_mps2, 0.0)
        strength = self._strength(speed_mps) + state[PASSING] if braking_mps2 else 1.0
        state[SPEED] = max(speed_mps + (mean_mps2 * strength + self.coasting_mps2) * TICK_S, 0.0)
        state[RUN] += (speed_mps + state[SPEED]) / 2 * TICK_S
        state[PASSING] *= self._jacobian[PASSING, PASSING].item()
        if state[SPEED] == 0:
            # Standing says nothing about the brake.
            return
        half = strength / 2
        by_acceleration = (
            (2 - closing) * half,
            -1.0,
            *[each * half for each in by_effort],
            braking_mps2,
            braking_mps2,
            braking_mps2 * math.exp(-speed_mps / _GROWS_BELOW_MPS),
        )
        jacobian = self._jacobian
        jacobian[EFFORT, EFFORT:STAYING] = 1 - closing, 0.0, *by_effort
        jacobian[SPEED, EFFORT:] = by_acceleration
        jacobian[SPEED, EFFORT:] *= TICK_S
        jacobian[RUN, SPEED:] = jacobian[SPEED, SPEED:] * (TICK_S / 2)
        jacobian[RUN, SPEED] = TICK_S
        self._covariance = jacobian.dot(self._covariance).dot(jacobian.T)
        self._covariance += self._noise if self.led else _NOISE_UNLED
        self._pass_the_handover(speed_mps)

    def _work_the_brake(self, pull_mps2: float) -> tuple[float, tuple[float, ...]]:
        """Gives the share of its lag that the effort made up, and how it hangs on the figures."""
        state = self._state
        gain, dead_s, lag_s, deadband_mps2 = state[GAIN:STAYING]
        ticks, share = divmod(dead_s / TICK_S, 1)
        newer, older = self._settings[int(ticks)], self._settings[int(ticks) + 1]
        self.led = newer is not None and older is not None
        if newer is None or older is None:
            # Whoever is in charge is taken to hold the acceleration as it is.
            state[EFFORT] -= pull_mps2 - self._pull_mps2
            return 0.0, (0.0, 0.0, 0.0, 0.0)
        newer_mps2, older_mps2 = newer.effort_mps2(deadband_mps2), older.effort_mps2(deadband_mps2)
        due_mps2 = newer_mps2 + (older_mps2 - newer_mps2) * share
        factor = gain if due_mps2 < 0 else 1.0
        closing = -math.expm1(-TICK_S / lag_s)
        behind_mps2 = due_mps2 * factor - state[EFFORT]
        state[EFFORT] += closing * behind_mps2
        return closing, (
            closing * min(due_mps2, 0.0),
            closing * factor * (older_mps2 - newer_mps2) / TICK_S,
            -behind_mps2 * (1 - closing) * TICK_S / lag_s**2,
            closing * factor * (newer.trails + (older.trails - newer.trails) * share),
        )

    def _pass_the_handover(self, speed_mps: float) -> None:
        if SETTLED_MPS < speed_mps < HANDOVER_MPS:
            self._covariance += self._handover_noise
        slow = speed_mps < HANDOVER_MPS + (1.0 if self._slow else 0.0)
        if self._slow and not slow:
            # The electric brake is back, and the next handover is learnt afresh.
            self._covariance[STAYING:, :] = self._covariance[:, STAYING:] = 0.0
            self._state[STAYING:] = _vector(self._kind.guess)[STAYING:]
            self._covariance[GROWING, GROWING] = self._kind.spread.get(GROWING, 0.0) ** 2
        self._slow = slow

    def _strength(self, speed_mps: float) -> float:
        """The lasting part of how the brake's effect at this speed differs from that at speed."""
        state = self._state
        return 1 + state[STAYING] + state[GROWING] * math.exp(-speed_mps / _GROWS_BELOW_MPS)

    def falls_short(self, run_m: float, ago_s: float) -> bool:
        """Whether a pulse lies further behind the model than the two can be wrong."""
        return self.run_before(ago_s) - run_m > _UPSET * math.sqrt(self._expect(ago_s)[1])

    def measure(self, run_m: float, ago_s: float) -> float:
        """Take in a pulse that came some time ago, and give the logarithm of how likely it was."""
        surprise_m = run_m - self.run_before(ago_s)
        shared, total = self._expect(ago_s)
        likelihood = -(min(surprise_m**2 / total, _UPSET**2) + math.log(total)) / 2
        if surprise_m**2 > _UPSET**2 * total:
            # Put it down to the motion, so that it does not spoil what is known of the brake.
            for index, factor in ((RUN, 1.0), (SPEED, 4.0), (EFFORT, 10.0)):
                self._covariance[index, index] += (surprise_m * factor) ** 2
            shared, total = self._expect(ago_s)
        self._correct(surprise_m, shared, total)
        return likelihood

    def _expect(self, ago_s: float) -> tuple[NDArray[np.float64], float]:
        """A pulse's covariance with the state, and its variance."""
        sensed = self._sensed
        sensed[:GAIN] = 1.0, -ago_s, ago_s**2 / 2, -(ago_s**2) / 2
        shared = self._covariance.dot(sensed)
        return shared, max(float(shared.dot(sensed)), 0.0) + _PULSE_SPREAD_M**2

    def reconsider(self) -> None:
        """Doubt the brake's figures again, before the demands change enough to test them.

        Steady braking shows only the sum of gain and drag, and the first application, made while
        the delays were still guesses, can leave the filter sure of a wrong split between the two.
        """
        trade = np.zeros(STATES)
        trade[EFFORT] = trade[DRAG] = min(self._state[EFFORT], 0.0) / self._state[GAIN]
        trade[GAIN] = 1.0
        self._covariance += np.outer(trade, trade) * self._kind.spread[GAIN] ** 2
        for index in (DEAD, LAG):
            self._covariance[index, index] += (self._state[index] / 10) ** 2
        shared = self._covariance[DRAG].copy()
        total = float(shared[DRAG]) + self._kind.spread[DRAG] ** 2
        self._correct(USUAL_DRAG_MPS2 - self._state[DRAG], shared, total)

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
        run_m, speed_mps, effort_mps2, _, gain, dead_s, lag_s, deadband_mps2 = self._state[:STAYING]
        coasting_mps2, standing = self.coasting_mps2, speed_mps == 0
        strength = self._strength_ahead(0.5)
        passing_mps = min(effort_mps2, 0.0) * self._state[PASSING] * _PASSES_IN_S
        effort_mps2 *= strength if effort_mps2 < 0 else 1.0
        run_m += lag_s * speed_mps
        speed_mps += lag_s * (effort_mps2 + coasting_mps2) + passing_mps
        ticks, share = divmod(dead_s / TICK_S, 1)
        span_s, due_mps2 = share * TICK_S, effort_mps2
        for index in range(int(ticks), -1, -1):
            if (setting := self._settings[index]) is not None:
                due_mps2 = setting.effort_mps2(deadband_mps2)
                due_mps2 *= gain * strength if due_mps2 < 0 else 1.0
            effort_mps2 += (due_mps2 - effort_mps2) * span_s / (lag_s + span_s / 2)
            gained_mps = (due_mps2 + coasting_mps2) * span_s
            if not standing or speed_mps > 0:
                run_m += (speed_mps + gained_mps / 2) * span_s
            speed_mps += gained_mps
            span_s = TICK_S
        speed_mps = max(speed_mps, 0.0) if standing else speed_mps
        return Prediction(run_m, speed_mps, effort_mps2 + coasting_mps2, lag_s)

    def _strength_ahead(self, share: float) -> float:
        """After this share of the brake's whole delay."""
        state = self._state
        gained_mps = self.acceleration_mps2 * (state[DEAD] + state[LAG]) * share
        return self._strength(max(state[SPEED] + gained_mps, 0.0))

    def demand_for(self, acceleration_mps2: float) -> float:
        """What to ask of a brake with no notches or deadband, to get an acceleration."""
        effort_mps2 = acceleration_mps2 - self.coasting_mps2
        return (
            effort_mps2 / (self.gain * self._strength_ahead(1.0))
            if effort_mps2 < 0
            else effort_mps2
        )
