"""The default mode's braking curve: a steady rate, eased off over the last few metres."""

import math

# The train comes to rest at this rate, so that an error in speed is a small one in distance.
LANDING_MPS2 = 0.18
_LANDING_M = 0.45
_EASING_M = 2.6
_SPEED_GAIN_PER_S = 0.6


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

    def acceleration_mps2(self, to_go_m: float, speed_mps: float) -> float:
        """Near the mark the first term is speed²/2·distance, which ends exactly on it."""
        # A demand cannot act in no time, so the mark is never taken to be nearer than this.
        reference_mps, rate_mps2 = self.at(max(to_go_m, speed_mps * 0.1, 0.001))
        share = max(speed_mps, 0.0) / reference_mps
        return _SPEED_GAIN_PER_S * (reference_mps - speed_mps) - rate_mps2 * share**2
