"""The default mode's braking curve: a rate at speed, another below the handover, and a landing."""

import math
from typing import NamedTuple

from .brake_model import HANDOVER_MPS
from .tracker import Prediction

# The train comes to rest at this rate, so that an error in speed is a small one in distance.
LANDING_MPS2 = 0.18
# Over this last stretch the curve is left behind, and only the spot of rest counts.
_LAST_M = 0.1
_LEAST_MPS2, _MOST_MPS2 = 0.08, 2.6
# Braking beyond the steady rate that would do is allowed in this proportion to the speed.
_SPARE_PER_S = 0.6
_HALVINGS, _NEWTON_STEPS = 10, 5
_CHANGES_RATE_M = 5.0


class Landing(NamedTuple):
    """The rate eases off over `easing_m`, and is `LANDING_MPS2` for the last `steady_m`."""

    steady_m: float
    easing_m: float


class Profile:
    """Reference speed against distance to go, and the acceleration that keeps a train on it."""

    def __init__(self, rate_mps2: float, slow_rate_mps2: float, landing: Landing) -> None:
        self.rate_mps2 = max(rate_mps2, LANDING_MPS2)
        slow_mps2 = min(max(slow_rate_mps2, LANDING_MPS2), self.rate_mps2)
        eased = 2 * LANDING_MPS2 * landing.steady_m + (LANDING_MPS2 + slow_mps2) * landing.easing_m
        # Back from the mark: each stretch's length, and the rate that it ends on.
        self._stretches = (
            (landing.steady_m, LANDING_MPS2),
            (landing.easing_m, slow_mps2),
            (max(HANDOVER_MPS**2 - eased, 0.0) / (2 * slow_mps2), slow_mps2),
            (_CHANGES_RATE_M, self.rate_mps2),
        )

    def at(self, to_go_m: float) -> tuple[float, float]:
        """The reference speed, and the rate of braking there."""
        squared, rate_mps2, left_m = 0.0, LANDING_MPS2, max(to_go_m, 0.0)
        for length_m, far_mps2 in self._stretches:
            if left_m < length_m:
                here_mps2 = rate_mps2 + (far_mps2 - rate_mps2) * left_m / length_m
                return math.sqrt(squared + (rate_mps2 + here_mps2) * left_m), here_mps2
            squared += (rate_mps2 + far_mps2) * length_m
            rate_mps2, left_m = far_mps2, left_m - length_m
        return math.sqrt(squared + 2 * rate_mps2 * left_m), rate_mps2

    def acceleration_mps2(self, to_go_m: float, ahead: Prediction, gain_per_s: float) -> float:
        """What keeps a train on the curve. `to_go_m` is from the predicted run."""
        # With the lag taken out, the speed passes zero this far beyond where the train rests.
        beyond_m = LANDING_MPS2 * ahead.lag_s**2 / 2
        if to_go_m + beyond_m < _LAST_M:
            if ahead.speed_mps <= -max(-ahead.acceleration_mps2, _LEAST_MPS2) * ahead.lag_s:
                return -math.inf
            return -steady_braking_mps2(to_go_m, ahead) if ahead.speed_mps else -math.inf
        reference_mps, rate_mps2 = self.at(to_go_m + beyond_m)
        speed_mps = max(ahead.speed_mps, 0.0)
        wanted_mps2 = gain_per_s * (reference_mps - ahead.speed_mps)
        wanted_mps2 -= rate_mps2 * (speed_mps / reference_mps) ** 2
        spare_mps2 = _SPARE_PER_S * speed_mps
        if wanted_mps2 > -spare_mps2 - LANDING_MPS2:
            return wanted_mps2
        # A train that is well over the curve could not let its brake off in time after this.
        return max(wanted_mps2, -steady_braking_mps2(to_go_m, ahead) - spare_mps2)


def steady_braking_mps2(to_go_m: float, ahead: Prediction) -> float:
    """The one braking that, asked for from now on, brings the train to rest at the mark."""
    least_mps2, most_mps2 = _LEAST_MPS2, _MOST_MPS2
    for _ in range(_HALVINGS):
        braking_mps2 = (least_mps2 + most_mps2) / 2
        if _to_rest_m(braking_mps2, ahead) > to_go_m:
            least_mps2 = braking_mps2
        else:
            most_mps2 = braking_mps2
    return (least_mps2 + most_mps2) / 2


def _to_rest_m(braking_mps2: float, ahead: Prediction) -> float:
    """From the predicted run. The train trails that by its lag, and rests where they meet."""
    _, speed_mps, acceleration_mps2, lag_s = ahead
    # The true speed is speed + braking·(lag - time) - fading·exp(-time / lag).
    fading_mps = (acceleration_mps2 + braking_mps2) * lag_s
    start_mps = speed_mps + braking_mps2 * lag_s
    time_s = max(start_mps / braking_mps2, 0.0) if fading_mps > 0 else 0.0
    for _ in range(_NEWTON_STEPS):
        left_mps = fading_mps * math.exp(-time_s / lag_s)
        slowing_mps2 = max(braking_mps2 - left_mps / lag_s, _LEAST_MPS2 / 4)
        time_s = max(time_s + (start_mps - braking_mps2 * time_s - left_mps) / slowing_mps2, 0.0)
    return (speed_mps - braking_mps2 * time_s / 2) * time_s
