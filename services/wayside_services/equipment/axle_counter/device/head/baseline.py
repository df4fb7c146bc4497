"""Takes the rest level and the hum off the samples, so that only the wheels are left."""

import numpy as np

from ...site import AxleHeadSettings
from .hum import Floor, Hum
from .rest_level import RestLevel
from .trigger import COUNTS_PER_DEG, Frames

# Slower samples than these do not show the hum.
_LEAST_RATE_HZ = 500
# With no wheel to blame, so much more time spent failing than fitting means noise or strange hum.
_NOISY_S = 2.0


class Baseline:
    """Learns at the end of each period, counted from the start of an unbroken run of samples."""

    def __init__(self, settings: AxleHeadSettings) -> None:
        self._settings = settings
        self.rest = RestLevel(settings)
        self._hum: Hum | None = None
        self._period: list[Frames] = []
        self._frames = 0
        self._noisy_s = 0.0
        self._has_learnt = False
        # What comes off each cell of this period. None while that is nothing.
        self._cells: Frames | None = None
        self.rest_deg = (0.0, 0.0)
        # Of the last period.
        self.floor: Floor | None = None

    @property
    def locked(self) -> bool:
        """Whether this run of samples has shown its hum, so that a faint wheel stands out."""
        return self._hum is not None and self._hum.locked

    @property
    def is_starting(self) -> bool:
        """Whether the very first period is still being gathered."""
        return self._hum is not None and not self._has_learnt

    @property
    def too_noisy(self) -> bool:
        return self._noisy_s > _NOISY_S

    def stop(self) -> None:
        """The run has ended, and with it what was known of the hum."""
        self._hum, self._period, self._frames, self._noisy_s = None, [], 0, 0.0
        self._cells = None

    def frames_left(self, rate_hz: float) -> int | None:
        """Until the period ends. None if nothing is learnt at this rate."""
        if self._hum is None:
            if rate_hz < _LEAST_RATE_HZ:
                return None
            self._hum = Hum(rate_hz, self._settings.hum_hz)
            if any(self.rest_deg):
                self._foretell(self._hum)
        return self._hum.cells * self._hum.cell_frames - self._frames

    def take_off(self, frames: Frames) -> Frames:
        """They must not reach past the end of the period."""
        if self._hum is None:
            return frames
        first, size = self._frames, self._hum.cell_frames
        self._period.append(frames)
        self._frames += len(frames)
        if self._cells is None:
            return frames
        cells = self._cells[first // size : -(-self._frames // size)]
        # A frame's two numbers are repeated as one, which is several times quicker.
        under = cells.view(np.uint64).repeat(size)[first % size :][: len(frames)]
        return frames - under.view(np.float32).reshape(-1, 2)

    def learn(self) -> bool:
        """End the period. True if the rest level proved so far out that a wheel may be missed."""
        hum = self._hum
        if hum is None:
            return False
        frames = np.concatenate(self._period).reshape(hum.cells, hum.cell_frames, 2)
        self._period, self._frames, self._has_learnt = [], 0, True
        if self.floor is None and not self.rest.known:
            # Slower than a mean, but no spike that was left in can then pass for a first wheel.
            cells = np.sort(frames, axis=1)[:, hum.cell_frames // 2]
        else:
            cells = np.full(hum.cell_frames, 1 / hum.cell_frames, np.float32) @ frames
        cells_deg = cells.T.astype(np.float64, order="C") / COUNTS_PER_DEG
        floor = self.floor = hum.take(cells_deg)
        if floor is not None and not (hum.was_unforeseen or floor.is_rippled):
            self._noisy_s = max(self._noisy_s - hum.period_s, 0.0)
        elif floor is not None or cells_deg.max() - max(self.rest_deg) < self._settings.covered_deg:
            self._noisy_s = min(self._noisy_s + hum.period_s, 1.5 * _NOISY_S)
        was_out = self.rest.take(floor, hum.period_s)
        a_deg, b_deg = self.rest.level_deg
        self.rest_deg = a_deg, b_deg
        if hum.locked:
            self._foretell(hum)
        return was_out

    def _foretell(self, hum: Hum) -> None:
        level_deg = hum.foretold_deg.T + self.rest_deg
        self._cells = (level_deg * COUNTS_PER_DEG).astype(np.float32, order="C")
