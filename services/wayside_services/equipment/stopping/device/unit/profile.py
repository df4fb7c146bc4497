"""The default mode's braking curve: a steady rate, eased off over the last few metres."""

import math

from .motion import Prediction

# The train comes to rest at this rate, so that an error in speed is a small one in distance.
LANDING_MPS2 = 0.18
_LANDING_M = 0.45
_EASING_M = 2.6
_SPEED_GAIN_PER_S = 0.6
# Over this last stretch the curve is left behind, and only the spot of rest counts.
_LAST_M = 0.1
_LEAST_MPS2 = 0.08


class Profile:
    """Reference speed against distance to go, and the acceleration that keeps a train on it."""

    def __init__(self, rate_mps2: float) -> None:
        self.rate_mps2 = max(rate_mps2, LANDING_MPS2)

    def at(self, to_go_m: float) -> tuple[float, float]:
        """The reference speed, and the rate of braking there."""
        if to_go_m <= _LANDING_M:
            return math.sqrt(2 * LANDING_MPS2 * max(to_go_m, 0.0)), LANDING_MPS2
        eased_m = min(to_go_m - _LANDING_M, _EASING_M)
        rate_mps2 = LANDING_MPS2 + (self.rate_mps2 - LANDING_MPS2) * eased_m / _EASING_M
        squared = (
            2 * LANDING_MPS2 * _LANDING_M
            + (LANDING_MPS2 + rate_mps2) * eased_m
            + 2 * rate_mps2 * (to_go_m - _LANDING_M - eased_m)
        )
        return math.sqrt(squared), rate_mps2

    def acceleration_mps2(self, to_go_m: float, ahead: Prediction) -> float:
        """What keeps a train on the curve. `to_go_m` is from the predicted run."""
        # With the lag taken out, the speed passes zero this far beyond where the train rests.
        beyond_m = LANDING_MPS2 * ahead.lag_s**2 / 2
        if to_go_m + beyond_m < _LAST_M:
            return -_landing_mps2(to_go_m, ahead)
        reference_mps, rate_mps2 = self.at(to_go_m + beyond_m)
        share = max(ahead.speed_mps, 0.0) / reference_mps
        return _SPEED_GAIN_PER_S * (reference_mps - ahead.speed_mps) - rate_mps2 * share**2


def _landing_mps2(to_go_m: float, ahead: Prediction) -> float:
    """The steady braking b that brings the train to rest exactly at the mark.

    It runs speed²/2b - b·lag²/2 + lag²(acceleration + b)·left, where `left` is the share of the
    change to b that the lag has still not passed on when the train stops.
    """
    _, speed_mps, acceleration_mps2, lag_s = ahead
    braking_mps2 = max(-acceleration_mps2, _LEAST_MPS2)
    if speed_mps <= 0:
        # It is too late to steer. The brake goes on once the train is predicted to be at rest.
        return braking_mps2 if speed_mps > -braking_mps2 * lag_s and speed_mps else math.inf
    left = math.exp(-1 - speed_mps / (braking_mps2 * lag_s))
    room_m, square_s2 = to_go_m - lag_s**2 * acceleration_mps2 * left, lag_s**2 * (1 - 2 * left)
    return max((math.sqrt(room_m**2 + square_s2 * speed_mps**2) - room_m) / square_s2, _LEAST_MPS2)
