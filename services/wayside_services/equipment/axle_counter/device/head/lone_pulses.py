"""Tells a dead coil from a rocking wheel.

Either gives lone pulses: one coil is covered and freed again while the other does not change.
The other may be free all the while, or covered, as it is if it has stuck at a high level.
"""

from wayside.wire.terminal import Cause

from .sequence import A, B

COIL_NAMES = {A: "A", B: "B"}

# A wheel cannot roll onto a coil and back off it this fast, so such a pulse weighs double.
_QUICK_PULSE_S = 0.05
# A wheel that stands on one coil may sway on and off the other many times.
_SWAY_WEIGHT = 0.25
# Pulses on one coil and then the other, with a gap under this share of them, look like one wheel.
_NARROW_GAP = 0.25
# An on/off sensor has two levels. With a third it is an analogue one, and must show noise.
_ANALOGUE_LEVELS = 3


class LonePulses:
    """Weighs each pulse that the other coil did not answer."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        # Pulses that began and ended with the head at rest.
        self.from_rest = 0
        # A coil that gave a flat line while the other saw a wheel, until its signal changes.
        self.dead_coil: int | None = None
        self._levels: dict[int, set[int]] = {A: set(), B: set()}
        self._dead_level: set[int] = set()
        self.weight_in_a_row = 0.0
        # The coil of the last pulse from rest, unless both have been covered since.
        self.last_coil = 0
        self._last_began_s = self._last_ended_s = 0.0

    def begin(self) -> None:
        """A coil has been covered."""
        self._levels[A].clear()
        self._levels[B].clear()

    def watch(self, frames: bytes) -> None:
        """Take samples from what may turn out to be a lone pulse."""
        for coil, levels in self._levels.items():
            _gather(levels, frames, coil, _ANALOGUE_LEVELS)

    def look_for_life(self, frames: bytes, edge: int) -> None:
        """Take samples, and the coils that turned over at the end of them."""
        if self.dead_coil is not None:
            _gather(self._dead_level, frames, self.dead_coil, 2)
            if len(self._dead_level) > 1 or edge & self.dead_coil:
                self.dead_coil = None

    def judge(self, coil: int, began_s: float, ended_s: float, from_rest: bool) -> Cause | None:
        """Take a finished pulse. Gives the reason to fear a missed axle, if there is one."""
        other, length_s = coil ^ (A | B), ended_s - began_s
        paired = False
        if from_rest:
            shorter_s = min(length_s, self._last_ended_s - self._last_began_s)
            gap_s = began_s - self._last_ended_s
            paired = self.last_coil == other and gap_s < _NARROW_GAP * shorter_s
            self.last_coil, self._last_began_s, self._last_ended_s = coil, began_s, ended_s
            self.from_rest += 1
        slow_weight = 1 if from_rest else _SWAY_WEIGHT
        self.weight_in_a_row += 2 if length_s < _QUICK_PULSE_S else slow_weight
        if len(self._levels[other]) == 1 and len(self._levels[coil]) >= _ANALOGUE_LEVELS:
            self.dead_coil, self._dead_level = other, set(self._levels[other])
            return Cause("dead_coil", f"coil {COIL_NAMES[other]} is dead")
        if paired:
            return Cause("upset", "something passed both coils without covering them together")
        if self.weight_in_a_row >= self._limit:
            return Cause(
                "upset", f"coil {COIL_NAMES[other]} does not answer coil {COIL_NAMES[coil]}"
            )
        return None


def _gather(levels: set[int], frames: bytes, coil: int, enough: int) -> None:
    """Add one coil's distinct samples to a set. Noise fills it within a few of them."""
    if len(levels) < enough:
        for level in memoryview(frames).cast("h")[coil == B :: 2]:
            levels.add(level)
            if len(levels) >= enough:
                return
