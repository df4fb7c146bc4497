"""Bridges spikes of a sample or two that stand alone on a flat signal, as nearly all of them do.

That is far quicker than pairing their steps, which is left for the rest.
"""

import numpy as np
from numpy.typing import NDArray

from .trigger import COUNTS_PER_DEG, Frames

# A spike leaves the level by the first, and the samples on both sides agree within the second.
_JUMP, _FLAT = 16.0 * COUNTS_PER_DEG, 4.0 * COUNTS_PER_DEG
# The frames before a spike that are looked at, and those from its start on.
_BEFORE, _AFTER = 2, 4
_AROUND = 2 * np.arange(-_BEFORE, _AFTER)


class SpikeFilter:
    def __init__(self) -> None:
        # It starts with `_BEFORE` frames that are given out already.
        self._held = np.empty((0, 2), np.float32)

    def feed(self, frames: Frames) -> Frames:
        """A jump in the last few frames is held back."""
        if not len(frames):
            return frames
        before = self._held if len(self._held) else frames[:1].repeat(_BEFORE, axis=0)
        joined = np.concatenate((before, frames))
        # Both coils lie in one row, so the next frame is two places on.
        samples, first, end = joined.ravel(), 2 * _BEFORE, len(joined)
        places = (np.abs(samples[first:] - samples[first - 2 : -2]) > _JUMP).nonzero()[0] + first
        clean = joined
        if len(places):
            # Jumps that follow each other closely are dealt with together.
            for frame in reversed((places // 2).tolist()):
                if frame + _AFTER <= end:
                    break
                end = frame
            clean = _bridged(samples, places[places < 2 * end]).reshape(-1, 2)
        self._held = joined[end - _BEFORE :]
        return clean[_BEFORE:end]

    def flush(self) -> Frames:
        rest, self._held = self._held[_BEFORE:], self._held[:0]
        return rest


def _bridged(samples: Frames, jumps: NDArray[np.intp]) -> Frames:
    around = samples[jumps[:, None] + _AROUND]
    level = around[:, _BEFORE - 1 : _BEFORE]
    is_level = np.abs(around - level) < _FLAT
    bridged = samples.copy()
    for width in (2, 1):
        is_spike = is_level[:, 0] & is_level[:, _BEFORE + width] & is_level[:, _BEFORE + width + 1]
        bridged[jumps[is_spike] + 2 * (width - 1)] = level[is_spike, 0]
        bridged[jumps[is_spike]] = level[is_spike, 0]
    return bridged
