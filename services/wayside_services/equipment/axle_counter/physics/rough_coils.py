"""A head's coils as they are in service: unequal, drifting, and beside the traction current.

On top of the ideal noise and mains hum, the rest level moves along half a cosine, the traction hum
is off its nominal frequency and swells and fades with the load, and bursts sag while they last.
"""

import math
import random
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .coil_signal import COUNTS_PER_DEG, RATE_HZ, Background, Signal

WEAK_GAIN = 0.55
DRIFT_DEG = 12.0
HUM_DEG = 7.0
HUM_HZ = (16.6, 16.8)
BURSTS_PER_S = 20.0
BURSTS_S = (0.0005, 0.0012)
BURSTS_DEG = (25.0, 60.0)
# The weather's pace. A wheel that moves slowly over a head hides a quicker drift.
SLOW_DRIFTS_S = (120.0, 600.0)

# The hum fades by up to this share of its peak, and comes back within some seconds.
_FADE = 0.15
_FADES_S = (8.0, 30.0)
_THIRD_HARMONIC = 0.05
_MOST_SAG = 0.15
# Drift and hum are worked out once for so many frames.
_STRIDE = 4

Degrees = NDArray[np.float32]


class Flaws(NamedTuple):
    """The keys of `CoilFlaws`, each with a value. The defaults are a sound head's."""

    gain_a: float = 1.0
    gain_b: float = 1.0
    drift_deg: float = 0.0
    drift_at_s: float = 0.0
    drift_s: float = SLOW_DRIFTS_S[0]
    drift_share_b: float = 1.0
    hum_deg: float = 0.0
    hum_hz: float = 16.7
    bursts_per_s: float = 0.0
    burst_edge_s: float = 1 / RATE_HZ


def draw_flaws(chance: random.Random, stated: Mapping[str, Any], in_service: bool) -> Flaws:
    """Each flaw is drawn by itself, and is at its worst for every second head."""

    def severity() -> float:
        return min(2 * chance.random(), 1.0)

    if not in_service:
        return Flaws(**stated)
    gains = [1.0, 1 - (1 - WEAK_GAIN) * severity()]
    chance.shuffle(gains)
    drawn = Flaws(
        gain_a=gains[0],
        gain_b=gains[1],
        drift_deg=chance.choice((-DRIFT_DEG, DRIFT_DEG)) * severity(),
        drift_s=chance.uniform(*SLOW_DRIFTS_S),
        drift_share_b=chance.uniform(0.9, 1.0),
        hum_deg=HUM_DEG * severity(),
        hum_hz=chance.uniform(*HUM_HZ),
        bursts_per_s=BURSTS_PER_S * severity(),
    )
    return drawn._replace(**stated)


class _Burst(NamedTuple):
    """`start` is in frames, and falls between two of them."""

    start: float
    frames: float
    heights_deg: tuple[float, float]
    sag: float


class RoughCoils:
    """Gives one head's samples. Ask for them in order, since a burst may span two blocks."""

    def __init__(
        self, flaws: Flaws, rest_deg: tuple[float, float], noise: Background, chance: random.Random
    ) -> None:
        self._flaws, self._noise, self._chance = flaws, noise, chance
        self.rest_deg = rest_deg
        self._hum_rad = [chance.uniform(0, math.tau) for _ in "AB"]
        self._fade_s, self._fade_rad = chance.uniform(*_FADES_S), chance.uniform(0, math.tau)
        self._bursts = [self._burst_after(0.0)] if flaws.bursts_per_s else []

    def sample(self, first_sample: int, frames: int, wheels: Signal | None) -> Signal:
        """`wheels` is what two sound coils would feel of them."""
        flaws = self._flaws
        resting = self._noise.stretch(self._chance, self.rest_deg, first_sample, frames)
        level_deg = self._drift_and_hum(first_sample, frames)
        self._strike(level_deg, first_sample)
        counts = level_deg.ravel() * np.float32(COUNTS_PER_DEG)
        counts += resting
        if wheels is not None:
            counts[0::2] += wheels[0::2] * np.float32(flaws.gain_a)
            counts[1::2] += wheels[1::2] * np.float32(flaws.gain_b)
        return counts.clip(-32768, 32767).astype("<i2")

    def _drift_and_hum(self, first_sample: int, frames: int) -> Degrees:
        flaws = self._flaws
        start_s = first_sample / RATE_HZ
        since_s = np.arange(0, frames, _STRIDE, dtype=np.float32) / RATE_HZ
        drifted = ((start_s - flaws.drift_at_s + since_s) / flaws.drift_s).clip(0, 1)
        drift_deg = flaws.drift_deg / 2 * (1 - np.cos(math.pi * drifted))

        def angles_rad(hz: float, from_rad: float) -> Degrees:
            # Whole turns go first, or a long run would outgrow single precision.
            start_rad = (math.tau * hz * start_s + from_rad) % math.tau
            return (start_rad + math.tau * hz * since_s).astype(np.float32, copy=False)

        load = 1 - _FADE / 2 * (1 + np.sin(angles_rad(1 / self._fade_s, self._fade_rad)))
        level_deg = np.empty((len(since_s), 2), np.float32)
        for coil, share in enumerate((1.0, flaws.drift_share_b)):
            hum_rad = angles_rad(flaws.hum_hz, self._hum_rad[coil])
            hum = np.sin(hum_rad) - _THIRD_HARMONIC * np.sin(3 * hum_rad)
            level_deg[:, coil] = share * drift_deg + flaws.hum_deg * load * hum
        return level_deg.repeat(_STRIDE, axis=0)[:frames]

    def _burst_after(self, frame: float) -> _Burst:
        chance = self._chance
        height_deg = chance.choice((-1, 1)) * chance.uniform(*BURSTS_DEG)
        return _Burst(
            frame + chance.expovariate(self._flaws.bursts_per_s) * RATE_HZ,
            chance.uniform(*BURSTS_S) * RATE_HZ,
            chance.choice(((height_deg, 0.0), (0.0, height_deg), (height_deg, height_deg))),
            chance.uniform(0, _MOST_SAG),
        )

    def _strike(self, level_deg: Degrees, first_sample: int) -> None:
        bursts, end = self._bursts, first_sample + len(level_deg)
        edge = self._flaws.burst_edge_s * RATE_HZ
        while bursts and bursts[-1].start < end:
            bursts.append(self._burst_after(bursts[-1].start))
        for burst in bursts[:-1]:
            low = max(math.ceil(burst.start), first_sample)
            high = min(math.ceil(burst.start + burst.frames + edge), end)
            if low < high:
                since = np.arange(low, high) - burst.start
                sagged = 1 - burst.sag
                corners = (0, edge, burst.frames, burst.frames + edge)
                shape = np.interp(since, corners, (0, 1, sagged, 0))[:, None]
                level_deg[low - first_sample : high - first_sample] += shape * burst.heights_deg
        self._bursts = [one for one in bursts if one.start + one.frames + edge > end]
