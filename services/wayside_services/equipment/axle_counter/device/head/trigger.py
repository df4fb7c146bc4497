"""Turns one coil's samples into clean edges.

Each sample becomes a one-byte grade, and a level is believed once it has the majority in a sliding
window. That is a median filter ahead of a Schmitt trigger. Done with `bytes.find` and `count`, it
costs a few calls for each edge and next to nothing for each sample.
"""

from functools import lru_cache
from statistics import median

import numpy as np
from numpy.typing import NDArray

from wayside.wire.terminals.axles import FULL_SCALE_DEG

# A row for each frame and a column for each coil, in the wire's own counts.
Frames = NDArray[np.float32]
COUNTS_PER_DEG = 32768 / FULL_SCALE_DEG

HIGH, BETWEEN, LOW, LOOSE = b"H-L!"

# A sample is graded by its high byte alone, which is finer than a coil's noise.
STEP_DEG = FULL_SCALE_DEG / 128


@lru_cache(maxsize=128)
def grade_table(covered_deg: float, free_deg: float, loose_deg: float) -> bytes:
    """The grade of each high byte, for `bytes.translate`."""

    def grade(level_deg: float) -> int:
        if level_deg >= covered_deg:
            return HIGH
        if level_deg >= free_deg:
            return BETWEEN
        return LOW if level_deg >= loose_deg else LOOSE

    return bytes(grade((step + 0.5) * STEP_DEG) for step in (*range(128), *range(-128, 0)))


def median_deg(high_bytes: bytes) -> float:
    return (median(memoryview(high_bytes).cast("b")) + 0.5) * STEP_DEG


def high_byte(level_deg: float) -> int:
    """The high byte of the sample that stands for a level."""
    return int(min(max(level_deg / STEP_DEG, -128), 127) // 1) % 256


class Trigger:
    """Turns on when most of the window has one grade, and off when most of it is `LOW`."""

    def __init__(self, grade: int) -> None:
        self._grade = grade
        self.on = False

    def flips(self, grades: bytes, start: int, window: int) -> list[int]:
        """Where it turns over, from `start` on. What lies before `start` only fills the window."""
        flips: list[int] = []
        majority = window // 2 + 1
        wanted = LOW if self.on else self._grade
        # The window that ends at `index` is at least `lacking` short of a majority.
        index, lacking, length = start - 1, 1, len(grades)
        while (found := grades.find(wanted, index + 1)) >= 0:
            # Go straight to the first place where the majority could be complete.
            index = found - 1 + (majority if found - index >= window else lacking)
            if index >= length:
                break
            oldest = index - window + 1 if index >= window else 0
            lacking = majority - grades.count(wanted, oldest, index + 1)
            if lacking <= 0:
                flips.append(index)
                self.on = not self.on
                wanted, lacking = LOW if self.on else self._grade, 1
        return flips
