"""Turns the product's angle into a distance."""

import math

import numpy as np

from .clipper import Floats

_BINS = 48
_HALF = _BINS // 2
_KNOTS = np.linspace(0.0, 1.0, _BINS + 1)
# How much running an even scale is worth at the start, and how much running is remembered.
_PRIOR_M = 0.3
_SETTLING_M = 2.0
_MEMORY_M = 20.0
_REDRAW_SHARE = 0.3
# The field's shape changes slowly, so a full memory is kept up from one frame in this many.
_ONCE_LEARNT_EVERY = 3
# How wrong an even scale can be, as a share of the crossing spacing (one sigma).
_EVEN_ERROR = 0.08


class Scale:
    """The nulls fix two points in each turn. What lies between them is learnt on the move.

    The field's shape depends on the antennas' height and gains and on how the crossings are bent,
    so the angle does not grow evenly. But a moving train spends time at each angle in proportion
    to the distance that it covers there, so a histogram of angles is the scale.
    """

    def __init__(self, crossing_spacing_m: float, stagger_m: float) -> None:
        self._spacing_m = crossing_spacing_m
        # From a trailing null to the next leading one.
        self._first_half_m = crossing_spacing_m - stagger_m
        self._run_m = np.full(_BINS, _PRIOR_M / _BINS)
        self._unused_m = self._learnt_m = 0.0
        self._offered = 0
        self.error_m = _EVEN_ERROR * crossing_spacing_m
        self._redraw()

    def distances_m(self, turns: Floats) -> Floats:
        """How far each angle lies past the trailing null at angle zero."""
        whole = np.floor(turns)
        within_m: Floats = np.interp(turns - whole, _KNOTS, self._table_m)
        return whole * self._spacing_m + within_m

    def distance_m(self, turns: float) -> float:
        bins, share = divmod(turns * _BINS, 1.0)
        whole, index = divmod(int(bins), _BINS)
        low_m, high_m = self._listed_m[index : index + 2]
        return whole * self._spacing_m + low_m + (high_m - low_m) * share

    def between_nulls_m(self, turns: float) -> tuple[float, float]:
        """The nulls on either side of an angle. They hold whatever the field's shape."""
        whole, second_half = divmod(math.floor(turns * 2), 2)
        start_m = whole * self._spacing_m
        middle_m = start_m + self._first_half_m
        return (middle_m, start_m + self._spacing_m) if second_half else (start_m, middle_m)

    def learn(self, turns: Floats, run_m: float) -> None:
        """Take in the angles seen over a run at nearly even speed."""
        self._offered += 1
        if self._learnt_m > _MEMORY_M and self._offered % _ONCE_LEARNT_EVERY:
            return
        bins = np.floor(turns * _BINS).astype(np.intp) % _BINS
        self._run_m += np.bincount(bins, minlength=_BINS) * (run_m / len(turns))
        self._unused_m += run_m
        if self._unused_m >= max(_REDRAW_SHARE * min(self._learnt_m, _MEMORY_M), self._spacing_m):
            self._run_m *= _MEMORY_M / (_MEMORY_M + self._unused_m)
            self._learnt_m += self._unused_m
            self.error_m = _EVEN_ERROR * self._spacing_m / (1 + self._learnt_m / _SETTLING_M)
            self._unused_m = 0.0
            self._redraw()

    def _redraw(self) -> None:
        total = np.concatenate(([0.0], self._run_m.cumsum()))
        self._table_m = np.interp(
            total, (0.0, total[_HALF], total[-1]), (0.0, self._first_half_m, self._spacing_m)
        )
        self._listed_m: list[float] = self._table_m.tolist()
