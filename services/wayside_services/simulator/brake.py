"""A brake's flaws: its control's steps and play, and its change from electric to friction."""

import math

from wayside.runtime.device import CYCLE_S
from wayside_services.simulator.flaws import Flaws

# A train that is this much over its handover speed has its electric brake back.
_ELECTRIC_AGAIN_MPS = 0.5


class Brake:
    """Braking is positive here."""

    def __init__(self, flaws: Flaws, full_mps2: float) -> None:
        self._full_mps2 = full_mps2
        self._flaws = flaws
        self._set_mps2 = 0.0
        # How far the handover has got, from 0 for all electric to 1 for all friction.
        self._handed_over = 0.0
        self.blends = bool(
            flaws.handover_dip_share or flaws.rest_friction_share or flaws.friction_factor != 1
        )

    def set_to(self, asked_mps2: float) -> float:
        """What the control passes on. It trails by the deadband, except at its two end stops."""
        notches, play_mps2 = self._flaws.brake_notches, self._flaws.deadband_mps2
        asked_mps2 = min(asked_mps2, self._full_mps2)
        if notches:
            asked_mps2 = round(asked_mps2 / self._full_mps2 * notches) / notches * self._full_mps2
        if play_mps2 and 0 < asked_mps2 < self._full_mps2:
            asked_mps2 = min(max(self._set_mps2, asked_mps2 - play_mps2), asked_mps2 + play_mps2)
        self._set_mps2 = asked_mps2
        return asked_mps2

    def strength(self, speed_mps: float) -> float:
        """One cycle on, the braking as a share of what the electric brake would give."""
        flaws = self._flaws
        if speed_mps == 0:
            self._handed_over = 1.0
        elif speed_mps > flaws.handover_mps + _ELECTRIC_AGAIN_MPS:
            self._handed_over = 0.0
        elif self._handed_over or speed_mps < flaws.handover_mps:
            self._handed_over = min(self._handed_over + CYCLE_S / flaws.handover_s, 1.0)
        angle = math.pi * self._handed_over
        rise = flaws.rest_friction_share / (1 + (speed_mps / flaws.rising_mps) ** 2)
        blend = 1 + (flaws.friction_factor * (1 + rise) - 1) * (1 - math.cos(angle)) / 2
        return blend * (1 - flaws.handover_dip_share * math.sin(angle) ** 2)
