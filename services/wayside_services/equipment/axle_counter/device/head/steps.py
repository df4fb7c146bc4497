"""Finds the steps in the samples: changes that are far from the slope around them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .trigger import COUNTS_PER_DEG, Frames

# The rate for which the figures hold. Samples that are much quicker are averaged down to it.
RATE_HZ = 20_000
# The slope is the median of this many changes on either side.
FLANK = 4
# A sample at full scale has lost an unknown part of the burst on it.
FULL_SCALE = 32767

_AROUND = 2 * np.arange(-FLANK, FLANK + 1)
# The furthest from that slope that noise takes a change, and that the fastest wheel does.
_NOISE, _WHEEL = 5.0 * COUNTS_PER_DEG, 3.0 * COUNTS_PER_DEG
# An edge that falls between two samples leaves a part of itself in the change beside it.
_PART = 2.0 * COUNTS_PER_DEG


class Step(NamedTuple):
    """`parts` are what it adds at frame `first`, and at each one after that."""

    first: int
    parts: list[float]

    @property
    def end(self) -> int:
        return self.first + len(self.parts)

    @property
    def height(self) -> float:
        return sum(self.parts)


class StepFinder:
    def __init__(self, rate_hz: float) -> None:
        self._wheel = _WHEEL * (RATE_HZ / rate_hz) ** 2
        # A change that no wheel makes.
        self._steepest = _NOISE + self._wheel

    def find(self, frames: Frames, starts: list[int]) -> tuple[list[list[Step]], int]:
        """Each coil's steps from its start on, and the frame before which none is still to come."""
        found: list[list[Step]] = [[], []]
        # Both coils in one row, where `changes[2 * (frame - 1) + coil]` leads to that frame.
        changes, first = (frames[1:] - frames[:-1]).ravel(), 2 * (min(starts) - 1)
        # A step against the steepest wheel still leaves this much, or lies beside one that does.
        large = (np.abs(changes[first:]) > self._steepest / 2).nonzero()[0]
        known = len(frames) - 1
        if not len(large):
            return found, known
        large += first
        if large[-1] >= 2 * (known - FLANK - 1):
            known -= FLANK + 1
            large = large[large < 2 * known]
        for place, parts in self._sharp(frames.ravel(), changes, large):
            steps, sign = found[place % 2], 1 if parts[1] > 0 else -1
            for at, part in enumerate(parts, place // 2):
                taken = steps[-1].end if steps else starts[place % 2]
                if part * sign < _PART or at < taken:
                    continue
                if steps and at == taken and steps[-1].parts[0] * sign > 0:
                    steps[-1].parts.append(part)
                else:
                    steps.append(Step(at, [part]))
        for steps in found:
            while steps and steps[-1].end >= known:
                known = min(known, steps.pop().first)
        return [[step for step in steps if step.first < known] for steps in found], known

    def _sharp(
        self, samples: Frames, changes: Frames, places: NDArray[np.intp]
    ) -> list[tuple[int, list[float]]]:
        """Those places that hold a step, with what lies beyond the slope there and on each side."""
        slopes = np.sort(changes[places[:, None] + _AROUND])[:, FLANK]
        # The median falls short of a wheel's own slope only where that is steep.
        allowed = _NOISE + self._wheel * np.minimum(np.abs(slopes) / _WHEEL, 1)
        sharp = np.abs(changes[places] - slopes) > (
            self._steepest if self._wheel > _NOISE else allowed
        )
        sharp |= np.maximum(samples[places], samples[places + 2]) >= FULL_SCALE
        places = places[sharp]
        beyond = changes[places[:, None] + (-2, 0, 2)] - slopes[sharp, None]
        return list(zip(places.tolist(), beyond.tolist(), strict=True))
