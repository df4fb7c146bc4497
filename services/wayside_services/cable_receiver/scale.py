"""Turns the product's angle into a distance."""

import numpy as np

from wayside_services.cable_receiver.mixer import Floats

_BINS = 48
_HALF = _BINS // 2
_KNOTS = np.linspace(0.0, 1.0, _BINS + 1)
# How much running an even scale is worth at the start, and how much running is remembered.
_PRIOR_M = 1.0
_MEMORY_M = 20.0
_REDRAW_M = 1.5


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
        self._unused_m = 0.0
        self._redraw()

    def distances_m(self, turns: Floats) -> Floats:
        """How far each angle lies past the trailing null at angle zero."""
        whole = np.floor(turns)
        within_m: Floats = np.interp(turns - whole, _KNOTS, self._table_m)
        return whole * self._spacing_m + within_m

    def distance_m(self, turns: float) -> float:
        whole, share = divmod(turns, 1.0)
        return whole * self._spacing_m + float(np.interp(share, _KNOTS, self._table_m))

    def learn(self, turns: Floats, run_m: float) -> None:
        """Take in the angles seen over a run at nearly even speed."""
        bins = np.floor(turns * _BINS).astype(np.intp) % _BINS
        self._run_m += np.bincount(bins, minlength=_BINS) * (run_m / len(turns))
        self._unused_m += run_m
        if self._unused_m >= _REDRAW_M:
            self._run_m *= _MEMORY_M / (_MEMORY_M + self._unused_m)
            self._unused_m = 0.0
            self._redraw()

    def _redraw(self) -> None:
        total = np.concatenate(([0.0], self._run_m.cumsum()))
        self._table_m = np.interp(
            total, (0.0, total[_HALF], total[-1]), (0.0, self._first_half_m, self._spacing_m)
        )
