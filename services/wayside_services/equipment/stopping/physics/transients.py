"""Traction transients, as they come out of the antennas' front end at baseband.

Each is a burst of ringing at a frequency of its own, which reaches both antennas alike. The front
end filters it and does not clip it, so how much is left depends on how near the carrier it rings.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayside.wire.terminals.cable import BASEBAND_RATE_HZ

Complexes = NDArray[np.complex128]

SERVICE_PER_S = 10.0
# They ring at 6 to 11 kHz. The carrier is taken to lie in the middle, where most of them reach it.
_MOST_OFF_TUNE_HZ = 2_500.0
_STRENGTH_SHARES = (0.8, 1.4)
# The front end passes the whole baseband, and its response lasts this many samples each way.
_FILTER_SAMPLES = 4
_STEPS_PER_SAMPLE = 8
_BATCH_BLOCKS = 40


class Transients(NamedTuple):
    """They come at random times. `strength` is a multiple of the carrier's peak."""

    per_s: float
    strength: float
    duration_s: float

    def blocks(self, samples: int, seed: int) -> Iterator[Complexes]:
        """One block after another, for ever. They are worked out in batches, for speed."""
        random = np.random.default_rng(seed)
        size = samples * _BATCH_BLOCKS
        length = self.duration_s * BASEBAND_RATE_HZ
        steps = math.ceil(length * _STEPS_PER_SAMPLE)
        within = (np.arange(steps) + 0.5) * (length / steps)
        taps = np.arange(math.ceil(length) + 2 * _FILTER_SAMPLES + 1)
        overhang: Complexes = np.zeros(len(taps), np.complex128)
        while True:
            count = random.poisson(self.per_s * size / BASEBAND_RATE_HZ)
            whole, part = np.divmod(random.uniform(0, size, count), 1.0)
            off_tune = random.uniform(-1, 1, (count, 1)) * _MOST_OFF_TUNE_HZ / BASEBAND_RATE_HZ
            ringing = np.exp(2j * np.pi * (off_tune * within + random.random((count, 1))))
            ringing *= self.strength * random.uniform(*_STRENGTH_SHARES, (count, 1))
            apart = np.subtract.outer(taps - part[:, np.newaxis], within + _FILTER_SAMPLES)
            heard = (_response(apart) @ ringing[..., np.newaxis])[..., 0] * (length / steps)
            batch = np.concatenate((overhang, np.zeros(size, np.complex128)))
            np.add.at(batch, whole.astype(int)[:, np.newaxis] + taps, heard)
            overhang = batch[size:]
            yield from batch[:size].reshape(_BATCH_BLOCKS, samples)


def _response(apart: NDArray[np.float64]) -> NDArray[np.float64]:
    """A windowed sinc, at so many samples from its middle."""
    window = np.cos(np.pi / 2 * np.minimum(np.abs(apart) / _FILTER_SAMPLES, 1.0)) ** 2
    response: NDArray[np.float64] = np.sinc(apart) * window
    return response
