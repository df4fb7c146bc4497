"""Works out what one coil would have read without a run of steps.

Each function takes the samples from the last before the steps, at index 0, to the first after them.
"""

import math
from itertools import pairwise

import numpy as np

from .steps import FLANK, FULL_SCALE, Step
from .trigger import COUNTS_PER_DEG, Frames

# The most that noise scatters samples about a line, and that it makes a burst's steps miss by.
_BENT, _MISSED = 1.2 * COUNTS_PER_DEG, 6.0 * COUNTS_PER_DEG
# The share of its height that a burst may lose while it lasts.
_SAG = 0.2


def is_straight(raw: Frames, steps: list[Step]) -> bool:
    """Whether the samples between the steps hold no trace of a wheel's bend."""
    offset = steps[0].first - 1
    for step, following in pairwise(steps):
        piece = raw[step.end - 1 - offset : following.first - offset]
        if len(piece) > 3:
            across = np.arange(len(piece)) - (len(piece) - 1) / 2
            bends = piece - across * (across @ piece / (across @ across))
            if bends.std() > _BENT:
                return False
    return True


def pair_off(steps: list[Step], longest: int) -> tuple[float, list[list[Step]]]:
    """Each burst's two steps, in the likeliest way that uses them all, and how unlikely that is."""
    if not steps:
        return 0.0, []
    best: tuple[float, list[list[Step]]] = (math.inf, [])
    opening, *others = steps
    for at, closing in enumerate(others):
        frames = closing.first - opening.end + 1
        sag = _SAG * abs(opening.height) * (frames > FLANK)
        miss = abs(opening.height + closing.height - math.copysign(sag / 3, opening.height))
        if frames <= longest and miss < _MISSED + 2 * sag / 3:
            cost, pairs = pair_off(others[:at] + others[at + 1 :], longest)
            if cost + miss**2 < best[0]:
                best = cost + miss**2, [[opening, closing], *pairs]
    return best


def closed_length(raw: Frames, steps: list[Step]) -> int:
    """The most steps, from the first, that roughly add up to nothing. Some may be two in one."""
    height = highest = 0.0
    closed = 0
    for count, step in enumerate(steps, 1):
        before, height = height, height + step.height
        highest = max(highest, abs(height))
        if count > 1 and abs(height) < min(_MISSED + 2 * _SAG * highest, highest / 2):
            closed = count
        elif before > _MISSED and step.height < 0:
            was_clipped = raw[: step.first - steps[0].first + 1].max() >= FULL_SCALE
            closed = count if was_clipped else closed
    return closed


def added_by(raw: Frames, steps: list[Step]) -> Frames:
    """What the steps add to each sample."""
    offset = steps[0].first - 1
    parts = np.zeros(len(raw), np.float32)
    for step in steps:
        parts[step.first - offset : step.end - offset] = step.parts
    added = parts.cumsum()
    # What is left over was lost at full scale, or else is the sag, which goes with the height.
    clipped = np.abs(raw) >= FULL_SCALE
    weights = (clipped if clipped.any() else np.abs(added))[:-1]
    lost = weights.cumsum() - weights / 2
    added[:-1] -= added[-1] * lost / (weights.sum() or 1)
    added[-1] = 0
    return added
