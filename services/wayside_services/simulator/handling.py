"""How a train driver works the controls to keep under a limit and to stop at a mark."""

import math

from wayside.scenario.physics import Physics
from wayside.stock.consist import RUNAWAY_PLANNED_MPS2, Consist

# With plain cars they plan on this share of the brake, and keep the rest for a signal that drops.
PLAIN_PLANNED_SHARE = 0.6
# The brake that holds a standing train. A weak one on a fall is put on harder, with this to spare.
HOLDING_MPS2, HOLDING_SPARE_MPS2 = -1.0, 0.1
# A standing train does not draw up to a mark that is nearer than this.
NEAR_ENOUGH_M = 3.0
# Train drivers aim a little under each limit. Stock is driven as closely as it is timed.
LIMIT_SHARE, STOCK_LIMIT_SHARE = 0.98, 0.999


class Handling:
    """A train driver knows how late and how hard the train answers, and the gradient."""

    def __init__(self, physics: Physics, consist: Consist) -> None:
        self._consist = consist
        self.limit_share = LIMIT_SHARE if consist.is_plain else STOCK_LIMIT_SHARE
        self._brake_factor = physics.brake_factor
        self.delay_s = physics.dead_time_s + physics.lag_s + 0.1
        self._gain_per_s = min(0.5 / self.delay_s, 0.7)
        self.allow_for(0.0)

    def allow_for(self, fall: float) -> None:
        """Plan for the steepest fall ahead."""
        consist = self._consist
        if consist.is_plain:
            full_mps2 = consist.full_brake_mps2 * self._brake_factor - consist.gravity_mps2 * fall
            planned_mps2 = min(consist.braking_mps2, PLAIN_PLANNED_SHARE * full_mps2)
        else:
            weakness = min(self._brake_factor, 1.0)
            planned_mps2 = weakness * consist.planned_braking_mps2(fall / weakness)
        self.braking_mps2 = planned_mps2 if planned_mps2 > 0 else RUNAWAY_PLANNED_MPS2

    def reach_m(self, speed_mps: float) -> float:
        """How far ahead a mark begins to matter."""
        speed_mps += self._consist.traction_mps2(0.0) * 2 / self._gain_per_s
        return speed_mps * (self.delay_s + speed_mps / (2 * self.braking_mps2))

    def allowed_mps(self, distance_m: float, limit_mps: float) -> float:
        """The speed from which planned braking, begun now, reaches a limit in time."""
        late_mps = self.braking_mps2 * self.delay_s
        squared = limit_mps**2 + late_mps**2 + 2 * self.braking_mps2 * max(distance_m, 0.0)
        return max(math.sqrt(squared) - late_mps, limit_mps)

    def keep_to(self, speed_mps: float, rate_mps2: float, limit_mps: float) -> float:
        """The acceleration that settles just under a limit."""
        soon_mps = speed_mps + rate_mps2 * self.delay_s / 2
        return self._gain_per_s * (limit_mps * self.limit_share - soon_mps)

    def approach(
        self, speed_mps: float, rate_mps2: float, distance_m: float, limit_mps: float
    ) -> float:
        """The acceleration that brings the train to a limit, or to rest, at a mark."""
        if limit_mps == 0 and distance_m < (0.2 if speed_mps else NEAR_ENOUGH_M):
            return HOLDING_MPS2 if speed_mps < 1 else -math.inf
        # What is asked now acts only on the train as it will be after the delay.
        soon_mps = max(speed_mps + rate_mps2 * self.delay_s, 0.0)
        left_m = distance_m - (speed_mps + soon_mps) / 2 * self.delay_s
        aim_mps = limit_mps * self.limit_share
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
        consist = self._consist
        if speed_mps == 0 and wanted_mps2 <= 0:
            needed_mps2 = (consist.gravity_mps2 * slope - HOLDING_SPARE_MPS2) / self._brake_factor
            return max(min(HOLDING_MPS2, needed_mps2), -consist.full_brake_mps2)
        asked_mps2 = wanted_mps2 + consist.gravity_mps2 * slope
        if not consist.is_plain:
            asked_mps2 += consist.resistance_mps2(speed_mps)
        if asked_mps2 < 0:
            return max(asked_mps2 / self._brake_factor, -consist.full_brake_mps2)
        return min(asked_mps2, consist.traction_mps2(speed_mps))
