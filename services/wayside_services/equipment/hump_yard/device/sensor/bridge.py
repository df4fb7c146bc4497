"""The patent's bridge: nine resistors tried in turn, each kept or dropped by a comparison of phase.

One supply feeds two dividers: the track above a fixed resistor, and the group of resistors above a
capacitor. The voltage at each junction lags the supply, the more for a longer track or a larger
group. The patent gives no values for the parts, so these are ours.
"""

import cmath
import math
from typing import NamedTuple

FREQUENCY_HZ = 270.0
STEPS_PER_S = 22
# What each resistor is worth, in the order tried.
RESISTORS_M = (300, 240, 120, 60, 30, 24, 12, 6, 3)
# Keeping one of these blocks two others, which holds each decade to nine units.
_BLOCKS = {240: (120, 60), 24: (12, 6)}
# Far more than a track's resistance, so that the weather hardly moves the phase.
_FIXED_OHM = 5000.0
_GROUP_OHM_PER_M = 1.0
# The discriminator cannot tell phases this close apart, so an exact balance keeps its resistor,
# through a rusty axle too.
_DEAD_BAND_M = 0.05


class Bridge(NamedTuple):
    """The bridge on one track, whose lead is already compensated."""

    frequency_hz: float
    track_ohm: complex
    inductance_h_per_m: float

    def holds(self, group_m: float) -> bool:
        """The discriminator's hold signal: the track's junction lags more than the group's."""
        # This trims the capacitor so that a metre of group balances a metre of loss-free track.
        farads = self.inductance_h_per_m / (_FIXED_OHM * _GROUP_OHM_PER_M)
        capacitor_ohm = 1 / (2j * math.pi * self.frequency_hz * farads)
        group_ohm = (group_m - _DEAD_BAND_M) * _GROUP_OHM_PER_M
        track_junction = _FIXED_OHM / (_FIXED_OHM + self.track_ohm)
        group_junction = capacitor_ohm / (capacitor_ohm + group_ohm)
        return cmath.phase(track_junction) < cmath.phase(group_junction)


class Sequencer:
    """One measurement. Steps one to nine each try a resistor, and the tenth gives the total."""

    def __init__(self) -> None:
        self.count = 0
        self.kept_m: list[int] = []

    def advance(self, bridge: Bridge) -> int | None:
        """Take one step against the track as it is now. Only the tenth gives a reading."""
        self.count += 1
        total_m = sum(self.kept_m)
        if self.count > len(RESISTORS_M):
            return total_m
        tried_m = RESISTORS_M[self.count - 1]
        blocked = any(tried_m in _BLOCKS.get(kept_m, ()) for kept_m in self.kept_m)
        if not blocked and bridge.holds(total_m + tried_m):
            self.kept_m.append(tried_m)
        return None

    @property
    def steps_m(self) -> tuple[tuple[int, int], ...]:
        """The total that was tried, and the total that was kept, at each step so far."""
        total_m, steps = 0, []
        for resistor_m in RESISTORS_M[: self.count]:
            tried_m = total_m + resistor_m
            total_m = tried_m if resistor_m in self.kept_m else total_m
            steps.append((tried_m, total_m))
        return tuple(steps)


def steps_m(bridge: Bridge) -> tuple[tuple[int, int], ...]:
    """Those of a whole sequence on a track at rest."""
    sequencer = Sequencer()
    for _ in RESISTORS_M:
        sequencer.advance(bridge)
    return sequencer.steps_m
