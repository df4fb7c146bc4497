"""How a train answers its controls."""

import math
from collections import deque

from wayside.runtime.device import CYCLE_S
from wayside.scenario.physics import Physics
from wayside.stock.consist import Consist, plain_cars
from wayside_services.simulator.brake import Brake
from wayside_services.simulator.flaws import IDEAL, Flaws

_PLAIN = plain_cars(1)
# That of a train of plain cars.
FULL_BRAKE_MPS2 = _PLAIN.full_brake_mps2

# A sliding wheel slows this much faster than the train, and picks up again this fast.
_WHEEL_DIVES_MPS2 = 5.0
_WHEEL_RECOVERS_MPS2 = 6.0
# Slide protection frees a wheel that is this share too slow, and brakes it again at the second.
_FREED_AT, _BRAKED_AT = 0.20, 0.05


class Dynamics:
    """Traction and brake behind a dead time and a first-order lag, on rails of limited grip."""

    def __init__(self, physics: Physics, flaws: Flaws = IDEAL, consist: Consist = _PLAIN) -> None:
        self.flaws = flaws
        self.carry(consist)
        self._brake_factor = physics.brake_factor
        self._patches = physics.slippery
        # A dead time is no whole number of cycles, so one cycle feels parts of two demands.
        cycles, self._older_share = divmod(physics.dead_time_s / CYCLE_S, 1)
        self._wanted_mps2 = deque([0.0] * (int(cycles) + 2), maxlen=int(cycles) + 2)
        self._lag_left = math.exp(-CYCLE_S / physics.lag_s)
        self._lag_left_on_average = (1 - self._lag_left) * physics.lag_s / CYCLE_S
        self._effort_mps2 = 0.0
        self._run_m = 0.0
        self._wheel_freed = False
        # How much slower the first axle's wheels turn than the train runs, and all that they lost.
        self.slip_mps = 0.0
        self.slipped_m = 0.0

    def carry(self, consist: Consist) -> None:
        """Its vehicles, at first and whenever they have changed."""
        self._consist = consist
        self._brake = Brake(self.flaws, consist.full_brake_mps2)

    def apply_brake(self) -> None:
        """Have the full brake on already, as vehicles do when their brake pipe is parted."""
        self._effort_mps2 = -self._consist.full_brake_mps2 * self._brake_factor
        self._wanted_mps2.extend([self._effort_mps2] * len(self._wanted_mps2))

    def advance(self, speed_mps: float, asked_mps2: float, slope: float) -> tuple[float, float]:
        """One cycle on, the new speed and the distance run. `slope` is the rise for each metre."""
        wanted, brake = self._wanted_mps2, self._brake
        consist = self._consist
        traction_mps2 = consist.traction_mps2(speed_mps)
        braking_mps2 = brake.set_to(-asked_mps2 if asked_mps2 < 0 else 0.0)
        if asked_mps2 < 0:
            wanted.append(-braking_mps2 * self._brake_factor)
        else:
            wanted.append(min(asked_mps2, traction_mps2))
        due_mps2 = wanted[1] + (wanted[0] - wanted[1]) * self._older_share
        behind_mps2 = self._effort_mps2 - due_mps2
        self._effort_mps2 = due_mps2 + behind_mps2 * self._lag_left
        effort_mps2 = min(due_mps2 + behind_mps2 * self._lag_left_on_average, traction_mps2)
        if brake.blends:
            strength = brake.strength(speed_mps)
            effort_mps2 *= strength if effort_mps2 < 0 else 1.0
        if self.flaws.gradient_errors_permille:
            slope += self.flaws.slope_error(self._run_m)
        if self._patches:
            effort_mps2 = self._through_the_rails(effort_mps2, speed_mps)
        net_mps2 = effort_mps2 - consist.resistance_mps2(speed_mps) - consist.gravity_mps2 * slope
        new_speed_mps = speed_mps + net_mps2 * CYCLE_S
        if new_speed_mps > 0:
            run_m = (speed_mps + new_speed_mps) / 2 * CYCLE_S
        else:
            new_speed_mps, run_m = 0.0, speed_mps**2 / (-2 * net_mps2) if speed_mps else 0.0
        self._run_m += run_m
        if self.slip_mps:
            self.slipped_m += min(self.slip_mps * CYCLE_S, run_m)
        return new_speed_mps, run_m

    def _through_the_rails(self, effort_mps2: float, speed_mps: float) -> float:
        """What the rails pass on of the brake's effort. Any more makes the wheels slide."""
        grip_mps2 = math.inf
        for patch in self._patches:
            if 0 <= self._run_m - patch.after_m < patch.length_m:
                grip_mps2 = min(grip_mps2, patch.adhesion_mps2)
        sliding = -effort_mps2 > grip_mps2
        if self.slip_mps >= _FREED_AT * speed_mps:
            self._wheel_freed = True
        elif self.slip_mps <= _BRAKED_AT * speed_mps:
            self._wheel_freed = False
        if sliding and not self._wheel_freed:
            self.slip_mps = min(self.slip_mps + _WHEEL_DIVES_MPS2 * CYCLE_S, speed_mps)
        else:
            self.slip_mps = max(self.slip_mps - _WHEEL_RECOVERS_MPS2 * CYCLE_S, 0.0)
        return -grip_mps2 if sliding else effort_mps2
