"""How a train driver works the controls to keep under a limit and to stop at a mark."""

import math

from wayside.scenario.physics import Physics
from wayside_services.simulator.dynamics import FULL_BRAKE_MPS2, FULL_TRACTION_MPS2, GRAVITY_MPS2

# Train drivers plan to brake at this, and keep the rest of the brake for a signal that drops.
PLANNED_BRAKING_MPS2 = 0.6
MOST_PLANNED_SHARE = 0.6
# The brake that holds a standing train. A weak one on a fall is put on harder, with this to spare.
HOLDING_MPS2, HOLDING_SPARE_MPS2 = -1.0, 0.1
# A standing train does not draw up to a mark that is nearer than this.
NEAR_ENOUGH_M = 3.0
# Train drivers aim a little under each limit, so that they never hunt over it.
LIMIT_SHARE = 0.98


class Handling:
    """A train driver knows how late and how hard the train answers, and the gradient."""

    def __init__(self, physics: Physics) -> None:
        self._brake_factor = physics.brake_factor
        self.delay_s = physics.dead_time_s + physics.lag_s + 0.1
        self._gain_per_s = min(0.5 / self.delay_s, 0.7)
        self.allow_for(0.0)

    def allow_for(self, fall: float) -> None:
        """Plan for the steepest fall ahead."""
        full_mps2 = FULL_BRAKE_MPS2 * self._brake_factor - GRAVITY_MPS2 * fall
        self.braking_mps2 = max(min(PLANNED_BRAKING_MPS2, MOST_PLANNED_SHARE * full_mps2), 0.05)

    def reach_m(self, speed_mps: float) -> float:
        """How far ahead a mark begins to matter."""
        speed_mps += FULL_TRACTION_MPS2 * 2 / self._gain_per_s
        return speed_mps * (self.delay_s + speed_mps / (2 * self.braking_mps2))

    def allowed_mps(self, distance_m: float, limit_mps: float) -> float:
        """The speed from which planned braking, begun now, reaches a limit in time."""
        late_mps = self.braking_mps2 * self.delay_s
        squared = limit_mps**2 + late_mps**2 + 2 * self.braking_mps2 * max(distance_m, 0.0)
        return max(math.sqrt(squared) - late_mps, limit_mps)

    def keep_to(self, speed_mps: float, rate_mps2: float, limit_mps: float) -> float:
        """The acceleration that settles just under a limit."""
        soon_mps = speed_mps + rate_mps2 * self.delay_s / 2
        return self._gain_per_s * (limit_mps * LIMIT_SHARE - soon_mps)

    def approach(
        self, speed_mps: float, rate_mps2: float, distance_m: float, limit_mps: float
    ) -> float:
        """The acceleration that brings the train to a limit, or to rest, at a mark."""
        if limit_mps == 0 and distance_m < (0.2 if speed_mps else NEAR_ENOUGH_M):
            return HOLDING_MPS2 if speed_mps < 1 else -math.inf
        # What is asked now acts only on the train as it will be after the delay.
        soon_mps = max(speed_mps + rate_mps2 * self.delay_s, 0.0)
        left_m = distance_m - (speed_mps + soon_mps) / 2 * self.delay_s
        aim_mps = limit_mps * LIMIT_SHARE
        if limit_mps and (left_m <= 0 or soon_mps <= aim_mps):
            spare_mps2 = self.braking_mps2 * max(left_m, 0.0) * self._gain_per_s / limit_mps
            return self.keep_to(speed_mps, rate_mps2, limit_mps) + spare_mps2 / 2
        left_m = max(left_m, 0.05)
        curve_mps = math.sqrt(aim_mps**2 + 2 * self.braking_mps2 * left_m)
        if soon_mps < curve_mps:
            closing_mps2 = 2 * self._gain_per_s * (curve_mps - soon_mps)
            return closing_mps2 - self.braking_mps2 * soon_mps / curve_mps
        needed_mps2 = (soon_mps**2 - aim_mps**2) / (2 * left_m)
        return self.braking_mps2 - 2 * needed_mps2

    def control_mps2(self, wanted_mps2: float, speed_mps: float, slope: float) -> float:
        """What to ask of traction or brake to get an acceleration."""
        if speed_mps == 0 and wanted_mps2 <= 0:
            needed_mps2 = (GRAVITY_MPS2 * slope - HOLDING_SPARE_MPS2) / self._brake_factor
            return max(min(HOLDING_MPS2, needed_mps2), -FULL_BRAKE_MPS2)
        asked_mps2 = wanted_mps2 + GRAVITY_MPS2 * slope
        if asked_mps2 < 0:
            return max(asked_mps2 / self._brake_factor, -FULL_BRAKE_MPS2)
        return min(asked_mps2, FULL_TRACTION_MPS2)
