"""The patent's bridge: nine resistors tried in turn against the track's reactance."""

import math

FREQUENCY_HZ = 270.0
STEPS_PER_S = 22
# What each resistor is worth, in the order tried.
RESISTORS_M = (300, 240, 120, 60, 30, 24, 12, 6, 3)
# Keeping one of these blocks two others, which holds each decade to nine units.
_BLOCKS = {240: (120, 60), 24: (12, 6)}
# The comparison cannot tell totals this close apart, so an exact balance keeps its resistor.
_DEAD_BAND_M = 0.005


def reactance_as_m(frequency_hz: float, reactance_ohm: float, inductance_h_per_m: float) -> float:
    """The length of loss-free track that has this reactance."""
    return reactance_ohm / (2 * math.pi * frequency_hz * inductance_h_per_m)


class Sequencer:
    """One measurement. Steps one to nine each try a resistor, and the tenth gives the total."""

    def __init__(self) -> None:
        self.count = 0
        self.kept_m: list[int] = []

    def advance(self, track_m: float) -> int | None:
        """Take one step against the track as it is now. Only the tenth gives a reading."""
        self.count += 1
        total_m = sum(self.kept_m)
        if self.count > len(RESISTORS_M):
            return total_m
        tried_m = RESISTORS_M[self.count - 1]
        blocked = any(tried_m in _BLOCKS.get(kept_m, ()) for kept_m in self.kept_m)
        if not blocked and total_m + tried_m <= track_m + _DEAD_BAND_M:
            self.kept_m.append(tried_m)
        return None


def steps_m(track_m: float) -> tuple[tuple[int, int], ...]:
    """The total that is tried, and the total that is kept, at each step on a track at rest."""
    sequencer, steps = Sequencer(), []
    for resistor_m in RESISTORS_M:
        tried_m = sum(sequencer.kept_m) + resistor_m
        sequencer.advance(track_m)
        steps.append((tried_m, sum(sequencer.kept_m)))
    return tuple(steps)
