"""Finds the hum on both coils, and the level that lies under it, one period of samples at a time.

A period is cut into cells of a millisecond. Those that hold a passing wheel are left out, and the
rest are fitted with a gentle curve and a sine wave for each hum. The curve takes up a wheel that
stands or crawls, so the hum is followed under that too. What is found foretells the next period.
"""

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Two cycles of the slowest hum.
PERIOD_S = 0.12
CELL_S = 0.001

# Degrees, with a row for each coil and a column for each cell.
Cells = NDArray[np.float64]

_CURVE_TERMS = 3
# A cell that is further than this from the fit holds a wheel. A sample's own noise comes on top.
_STRAY_DEG, _SAMPLE_STRAY_DEG = 0.9, 2.5
# Shares of that: cells this close to what was foretold need no new fit, and a fit is no looser.
_FORETOLD, _LOOSEST_FIT = 0.3, 0.6
# Shares of a period: the fewest cells for a fit, the most left out in a row, and as good as all.
_LEAST_CELLS, _WIDEST_GAP, _WHOLE = 0.35, 0.33, 0.95
# How far the hum may change in a period, and its frequency lie from the nominal one.
_CHANGE_DEG, _OFF_TUNE_HZ = 0.3, 0.5
# Only the phase of a hum this strong says anything of its frequency.
_TUNING_DEG = 2.0
# Within so many periods, even a hum that is far off tune turns by under half a cycle.
_FIRST_PERIODS = 6
# The least that a wheel gives, and a level at which a coil reads covered whatever the hum.
_FAINTEST_WHEEL_DEG, _WHEEL_DEG = 8.0, 24.0


class Floor(NamedTuple):
    """The level under the hum and between the wheels. `above_deg` is what stood on a flat one."""

    level_deg: tuple[float, float]
    above_deg: Cells | None = None

    @property
    def was_swept(self) -> bool:
        """Whether a wheel passed over both coils and left the level as it had found it."""
        above_deg = self.above_deg
        if above_deg is None or above_deg.min() < -2 * _STRAY_DEG:
            return False
        clear = np.flatnonzero(np.abs(above_deg).max(axis=0) < _STRAY_DEG)
        between = above_deg[:, clear[0] : clear[-1]] if len(clear) > 1 else above_deg[:, :1] * 0
        return bool(between.max(axis=1).min() > _FAINTEST_WHEEL_DEG)

    @property
    def is_rippled(self) -> bool:
        """Whether it is mostly under humps too low for wheels, as a hum's troughs would be."""
        above_deg = self.above_deg
        if above_deg is None or not 3 * _STRAY_DEG < above_deg.max() < 2 * _FAINTEST_WHEEL_DEG:
            return False
        return bool((above_deg.max(axis=0) > _STRAY_DEG).mean() > _LEAST_CELLS)

    def pulses(self, coil: int) -> int:
        """How many wheels came and went over one coil."""
        if self.above_deg is None:
            return 0
        above_deg = self.above_deg[coil]
        is_high = (
            above_deg[(above_deg > _FAINTEST_WHEEL_DEG) | (above_deg < _STRAY_DEG)] > _STRAY_DEG
        )
        return int(np.count_nonzero(is_high[:-1] & ~is_high[1:]))


@lru_cache(maxsize=64)
def _terms(cells: int, cell_s: float, hums_hz: tuple[float, ...]) -> Cells:
    """A row for each: the curve, then each hum's cosine and sine from the middle of the period."""
    across = np.linspace(-1, 1, cells)
    turns_rad = np.outer(hums_hz, across * (math.pi * cell_s * (cells - 1)))
    waves = np.stack((np.cos(turns_rad), -np.sin(turns_rad)), axis=1).reshape(-1, cells)
    return np.vstack((np.ones(cells), across, across**2 - 1 / 3, waves))


class Hum:
    """Follows one unbroken run of samples."""

    def __init__(self, rate_hz: float, hums_hz: tuple[float, ...]) -> None:
        self.cell_frames = max(1, round(CELL_S * rate_hz))
        cell_s = self._cell_s = self.cell_frames / rate_hz
        self.cells = round(PERIOD_S / cell_s)
        self.period_s = self.cells * cell_s
        self._nominal_hz = tuple(hz for hz in hums_hz if 2.5 * hz * cell_s < 1)
        self._hz = list(self._nominal_hz)
        self._terms = _terms(self.cells, cell_s, self._nominal_hz)
        self._stray_deg = math.hypot(_STRAY_DEG, _SAMPLE_STRAY_DEG / self.cell_frames**0.5)
        # Each coil's phasor for each hum, at the middle of the coming period.
        self._phasors = np.zeros((2, len(self._hz)), complex)
        self._periods_unfitted = 0
        self.locked = self._is_tuned = False
        # Whether the last period had a hum far from the one foretold.
        self.was_unforeseen = False
        self.foretold_deg = np.zeros((2, self.cells))

    def take(self, cells_deg: Cells) -> Floor | None:
        """Take a period, and foretell the next. Gives nothing if wheels or noise hid the floor."""
        self._periods_unfitted += 1
        self.was_unforeseen = False
        left_deg = cells_deg - self.foretold_deg
        floor = self._flat_floor(left_deg) if self.locked else None
        floor = floor or self._fit(left_deg)
        if self.locked:
            self._phasors *= [cmath.exp(1j * math.tau * hz * self.period_s) for hz in self._hz]
            self.foretold_deg = self._phasors.view(float) @ self._terms[_CURVE_TERMS:]
        return floor

    def _lowest(self, left_deg: Cells) -> NDArray[np.bool_]:
        """The cells in which neither coil is far above its usual low level."""
        quarter = self.cells // 4
        above_deg = left_deg - np.partition(left_deg, quarter, axis=1)[:, quarter, None]
        higher_deg: Cells = np.maximum(above_deg[0], above_deg[1])
        return higher_deg < self._stray_deg

    def _flat_floor(self, left_deg: Cells) -> Floor | None:
        kept = self._lowest(left_deg)
        count = np.count_nonzero(kept)
        if count < _LEAST_CELLS * self.cells:
            return None
        level_deg = left_deg @ kept / count
        above_deg = left_deg - level_deg[:, None]
        if max((above_deg**2 @ kept).tolist()) > count * (_FORETOLD * self._stray_deg) ** 2:
            return None
        return Floor(tuple(level_deg.tolist()), above_deg)

    def _fit(self, left_deg: Cells) -> Floor | None:
        terms, stray_deg = self._terms, self._stray_deg
        weights, misses_deg = self._solve(left_deg, np.ones(self.cells, bool))
        kept = np.abs(misses_deg).max(axis=0) < stray_deg
        if not kept.all():
            # What was foretold helps to find the wheels, unless it is what spoils every fit.
            is_fresh = self.locked and self._periods_unfitted % 3 > 0
            kept = self._lowest(left_deg if is_fresh else misses_deg)
            for _ in range(3 if is_fresh else 8):
                weights, misses_deg = self._solve(left_deg, kept)
                before, kept = kept, np.abs(misses_deg).max(axis=0) < stray_deg
                if np.count_nonzero(kept) < _LEAST_CELLS * self.cells:
                    kept = self._lowest(misses_deg)
                if np.count_nonzero(kept != before) < 3:
                    break
        count = np.count_nonzero(kept)
        # A wheel only adds, so a fit with cells well below it has climbed onto one.
        if count < _LEAST_CELLS * self.cells or misses_deg.min() < -3 * stray_deg:
            return None
        # Cells from one part of the period fit any hum at all.
        if (
            np.diff(np.flatnonzero(kept), prepend=-1, append=self.cells).max()
            > _WIDEST_GAP * self.cells
        ):
            return None
        miss_deg = math.sqrt(max((misses_deg**2 @ kept).tolist()) / count)
        # With cells left out, the curve and the hum between them could take a wheel's own shape.
        is_flat = np.abs(weights[:, 1:_CURVE_TERMS]).max() < stray_deg
        if miss_deg > _LOOSEST_FIT * stray_deg or not (is_flat or count > _WHOLE * self.cells):
            return None
        level_deg = weights[:, :_CURVE_TERMS] @ (terms[:_CURVE_TERMS] @ kept) / count
        errors = weights[:, _CURVE_TERMS:].copy().view(complex)
        slope_deg, bend_deg = np.abs(weights[:, 1:_CURVE_TERMS]).max(axis=0).tolist()
        doubt_deg = math.hypot(miss_deg * self.cells / count, bend_deg / 2)
        # A wheel on the move can pass for hum, so none must be near when the hum is first taken.
        if not self.locked and (
            max(doubt_deg, slope_deg) > stray_deg or level_deg.max() > _WHEEL_DEG
        ):
            return None
        if self._is_tuned and not is_flat:
            doubt_deg += float(np.abs(errors).max(initial=0))
        self.was_unforeseen = self.locked and np.abs(errors).max(initial=0) > 2 * stray_deg
        self._learn(errors, doubt_deg)
        return Floor(tuple(level_deg.tolist()), misses_deg if is_flat else None)

    def _solve(self, left_deg: Cells, kept: NDArray[np.bool_]) -> tuple[Cells, Cells]:
        """Least squares over the kept cells. Where they settle nothing, nothing changes."""
        terms = self._terms * kept
        normal = terms @ terms.T
        normal.flat[len(normal) + 1 :: len(normal) + 1] += 0.5
        normal[0, 0] += 1e-9
        weights = np.linalg.solve(normal, terms @ left_deg.T).T.astype(np.float64, copy=False)
        return weights, left_deg - weights @ self._terms

    def _learn(self, errors: NDArray[np.complex128], doubt_deg: float) -> None:
        change = self._periods_unfitted * _CHANGE_DEG**2
        trust = change / (change + doubt_deg**2) if self.locked else 1.0
        # Over both coils, so that the stronger hum has more say.
        turns = ((self._phasors + errors) * self._phasors.conj()).sum(axis=0).tolist()
        # The first reading of the frequency is all there is to go by, and later ones refine it.
        is_first = self.locked and not self._is_tuned and self._periods_unfitted <= _FIRST_PERIODS
        is_first &= max(map(abs, turns), default=0) > (2 * _TUNING_DEG) ** 2
        share, trust = (1.0, 1.0) if is_first else (trust**2 / 2, trust)
        for hum, turn in enumerate(turns):
            if abs(turn) > _TUNING_DEG**2:
                off_hz = cmath.phase(turn) / (math.tau * self._periods_unfitted * self.period_s)
                nominal_hz = self._nominal_hz[hum]
                off_hz = self._hz[hum] + share * off_hz - nominal_hz
                self._hz[hum] = nominal_hz + min(max(off_hz, -_OFF_TUNE_HZ), _OFF_TUNE_HZ)
        self._is_tuned = self.locked
        self._terms = _terms(self.cells, self._cell_s, tuple(round(hz, 1) for hz in self._hz))
        self._phasors += trust * errors
        self._periods_unfitted, self.locked = 0, True
