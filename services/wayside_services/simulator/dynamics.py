"""How a train answers its controls."""

import math
from collections import deque

from wayside.runtime.device import CYCLE_S
from wayside.scenario.physics import Physics

GRAVITY_MPS2 = 9.81
FULL_BRAKE_MPS2 = 1.3
FULL_TRACTION_MPS2 = 1.0


class Dynamics:
    """Traction and brake behind a dead time and a first-order lag."""

    def __init__(self, physics: Physics) -> None:
        self._physics = physics
        self._asked_mps2 = deque([0.0] * round(physics.dead_time_s / CYCLE_S))
        self._effort_mps2 = 0.0

    def advance(self, speed_mps: float, asked_mps2: float, slope: float) -> tuple[float, float]:
        """One cycle on, the new speed and the distance run. `slope` is the rise for each metre."""
        self._asked_mps2.append(min(max(asked_mps2, -FULL_BRAKE_MPS2), FULL_TRACTION_MPS2))
        wanted_mps2 = self._asked_mps2.popleft()
        if wanted_mps2 < 0:
            wanted_mps2 *= self._physics.brake_factor
        self._effort_mps2 += (wanted_mps2 - self._effort_mps2) * -math.expm1(
            -CYCLE_S / self._physics.lag_s
        )
        resistance_mps2 = 0.01 + 0.00004 * speed_mps**2
        net_mps2 = self._effort_mps2 - resistance_mps2 - GRAVITY_MPS2 * slope
        new_speed_mps = speed_mps + net_mps2 * CYCLE_S
        if new_speed_mps > 0:
            return new_speed_mps, (speed_mps + new_speed_mps) / 2 * CYCLE_S
        return 0.0, speed_mps**2 / (-2 * net_mps2) if speed_mps else 0.0
