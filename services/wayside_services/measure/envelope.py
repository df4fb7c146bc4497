"""A signal of any length, thinned to what a plot can show."""

import numpy as np
from numpy.typing import ArrayLike

from wayside_services.reports.plots import Point

_COLUMNS = 2048
_FIRST_WIDTH_S = 1e-6


class Envelope:
    """The least and greatest value in each of a fixed number of spans, so no spike is lost."""

    def __init__(self) -> None:
        self._width_s = _FIRST_WIDTH_S
        self._least = np.full(_COLUMNS, np.inf)
        self._most = np.full(_COLUMNS, -np.inf)

    def add(self, times_s: ArrayLike, values: ArrayLike) -> None:
        times_s = np.atleast_1d(times_s)
        while times_s[-1] / self._width_s >= _COLUMNS:
            empty = np.full(_COLUMNS // 2, np.inf)
            self._least = np.concatenate((self._least.reshape(-1, 2).min(axis=1), empty))
            self._most = np.concatenate((self._most.reshape(-1, 2).max(axis=1), -empty))
            self._width_s *= 2
        columns = (times_s / self._width_s).astype(np.intp)
        np.minimum.at(self._least, columns, values)
        np.maximum.at(self._most, columns, values)

    def points(self) -> list[Point]:
        points: list[Point] = []
        for column in np.flatnonzero(np.isfinite(self._least)):
            ends = sorted({float(self._least[column]), float(self._most[column])})
            # Begin with the end that is nearer the last, so that a slope is not drawn as teeth.
            if points and abs(ends[-1] - points[-1][1]) < abs(ends[0] - points[-1][1]):
                ends.reverse()
            points += [(float(column) * self._width_s, value) for value in ends]
        return points
