"""The checks that end a lock before a crossing can be miscounted."""

from functools import lru_cache
from typing import Literal

import numpy as np

from .clipper import Floats, median
from .mixer import Mixed
from .onset import FADED_SHARE

Break = Literal["faded", "disturbed"]

_LEVEL_MEMORY_S = 0.2
# No cable's field grows so much in a moment, and a tone that strong would hide the nulls.
_MOST_GROWTH = 4.0
# A null turns the angle by half a turn. Two at once leave no telling which way the train went.
_MOST_JUMP_TURNS = 0.8
# A sample is spoilt if this share of the level was clipped off it. The clipper cannot be trusted
# where most are.
_SPOILT_SHARE = 0.35
_SPOILT_WITHIN_S, _MOST_SPOILT_SHARE = 0.01, 0.6
# With this share spoilt as a frame ends, a burst may have begun that only the next will show.
_DOUBTFUL_SHARE = 0.15
# Nulls seen in the wrong order move the count by two crossings, which is one from a straight line.
_MOST_UNEVEN_CROSSINGS = 0.65


class Guard:
    """Watches the carrier's strength, and how much of it the clipper has had to replace."""

    def __init__(self, level: float, rate_hz: float) -> None:
        self.level = level
        self._rate_hz = rate_hz
        self._window = round(_SPOILT_WITHIN_S * rate_hz)
        self._spoilt = np.zeros(self._window - 1, bool)

    @property
    def doubtful(self) -> bool:
        """Whether the last frame's final samples are not to be relied on by themselves."""
        return bool(np.count_nonzero(self._spoilt) >= _DOUBTFUL_SHARE * self._window)

    def check(self, mixed: Mixed, may_grow: bool) -> tuple[int, Break | None]:
        """How many of a frame's samples can be trusted, and what is wrong with the next."""
        power, count = mixed.power, len(mixed.power)
        mean = float(power.sum()) / count
        faded = power <= FADED_SHARE * self.level
        if may_grow:
            self.level = max(self.level, median(power))
        bad = faded.copy() if may_grow else faded | (power > _MOST_GROWTH * self.level)
        bad[1:] |= np.abs(mixed.turns[1:] - mixed.turns[:-1]) > _MOST_JUMP_TURNS
        spoilt = np.concatenate((self._spoilt, mixed.clipped[1:] > _SPOILT_SHARE * self.level))
        self._spoilt = spoilt[1 - self._window :]
        most = _MOST_SPOILT_SHARE * self._window
        if np.count_nonzero(spoilt) >= most:
            bad[1:] |= np.convolve(spoilt, np.ones(self._window), "valid") >= most
        first = int(bad.argmax())
        if bad[first]:
            # Noise alone can jump a sample or two before it is seen to be faint.
            return first, "faded" if faded[first:].any() else "disturbed"
        self.level += (mean - self.level) * min(count / self._rate_hz / _LEVEL_MEMORY_S, 1.0)
        return count, None


def runs_evenly(distances_m: Floats, crossing_spacing_m: float) -> bool:
    """Whether a train could have run so. In so short a time its speed is all but even."""
    line = _line(len(distances_m))
    astray_m = distances_m - (line @ distances_m) @ line
    return bool(np.abs(astray_m).max() < _MOST_UNEVEN_CROSSINGS * crossing_spacing_m)


@lru_cache(maxsize=8)
def _line(count: int) -> Floats:
    """A level and a slope, each of unit length, whose parts in a run make its straight line."""
    rows = np.array([np.ones(count), np.arange(count) - (count - 1) / 2])
    unit: Floats = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return unit
