"""What a head's two coils give: wheels, an offset, noise, mains hum and interference.

Signals are int16 arrays that alternate coil A and coil B, as they travel on the wire. Shapes and
noise are worked out once and then only looked up, since this runs for every wheel at every head.
"""

import random
import struct
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayside.wire.terminals.axles import FULL_SCALE_DEG

Signal = NDArray[np.int16]

RATE_HZ = 20_000
COUNTS_PER_DEG = 32768 / FULL_SCALE_DEG
# The step of the tables that give a signal by a wheel's position.
GRID_M = 0.0005

DIAMETERS_M = (0.33, 1.25)
PEAKS_DEG = (32, 58)
OFFSET_DEG = 4.0
NOISE_DEG = 0.7
HUM_DEG = 1.5
SPIKES_DEG = (30.0, 60.0)
SPIKES_PER_S = 200
LOOSE_DEG = -40.0

# Past its coil by this much, the largest wheel gives less than a tenth of a degree.
_FIELD_M = 0.29
_TAPER_M = 0.08
_HUM_FRAMES = RATE_HZ // 50
# The recording of noise is twice this long, and no block may be longer.
_NOISE_FRAMES = 2 * RATE_HZ
_SPIKE_FRAMES = 300 * RATE_HZ
_RAMP = np.arange(_NOISE_FRAMES, dtype=np.float64)


class Wheel(NamedTuple):
    """A larger wheel is felt from further off. Its flange's depth and wear set the peak."""

    diameter_m: float
    peak_deg: int
    # The power of the distance by which it fades.
    steepness: int = 6


def draw_diameter_m(chance: random.Random) -> float:
    """One of eleven sizes, from the smallest to the largest."""
    return DIAMETERS_M[0] + (DIAMETERS_M[1] - DIAMETERS_M[0]) * chance.randint(0, 10) / 10


def draw_wheel(chance: random.Random, diameter_m: float) -> Wheel:
    return Wheel(diameter_m, PEAKS_DEG[0] + 2 * int(chance.random() * 14))


def reach_m(coil_spacing_m: float) -> float:
    """How far from a head's centre a wheel is felt."""
    return coil_spacing_m / 2 + _FIELD_M


@lru_cache(maxsize=1024)
def wheel_table(wheel: Wheel, coil_spacing_m: float) -> NDArray[np.uint32]:
    """One frame for each `GRID_M` that a wheel moves up, from `reach_m` before the head."""
    reach = reach_m(coil_spacing_m)
    along_m = np.arange(round(2 * reach / GRID_M) + 1) * GRID_M - reach
    from_coils_m = along_m[:, None] + np.array([coil_spacing_m / 2, -coil_spacing_m / 2])
    half_width_m = 0.060 + 0.036 * wheel.diameter_m
    counts = (
        wheel.peak_deg * COUNTS_PER_DEG / (1 + (from_coils_m / half_width_m) ** wheel.steepness)
    )
    if wheel.steepness < Wheel._field_defaults["steepness"]:
        # Such a long tail would end in a step.
        counts *= np.minimum((reach - np.abs(along_m)) / _TAPER_M, 1).clip(0)[:, None]
    counts[[0, -1]] = 0
    table: NDArray[np.uint32] = counts.astype("<i2").view(np.uint32).ravel()
    return table


def look_up(table: NDArray[np.uint32], first: float, last: float, frames: int) -> Signal:
    """The signal while a wheel moves evenly from one place in a table towards another."""
    places = _RAMP[:frames] * ((last - first) / frames)
    places += first
    return table.take(places.astype(np.intp), mode="clip").view("<i2")


class Background:
    """Noise and hum. Each block takes a stretch of one long recording, with the hum in phase."""

    def __init__(self, seed: int) -> None:
        generator = np.random.default_rng(seed)
        angles = np.arange(2 * _NOISE_FRAMES)[:, None] * (2 * np.pi / _HUM_FRAMES)
        hum_deg = HUM_DEG * np.sin(angles + generator.uniform(0, 2 * np.pi, 2))
        level_deg = hum_deg + generator.normal(0, NOISE_DEG, hum_deg.shape)
        self._recording: Signal = (level_deg * COUNTS_PER_DEG).astype("<i2").ravel()

    def stretch(
        self, chance: random.Random, rest_deg: tuple[float, float], first_sample: int, frames: int
    ) -> Signal:
        """A new array with the coils at rest."""
        periods = int(chance.random() * (_NOISE_FRAMES // _HUM_FRAMES - 1))
        start = periods * _HUM_FRAMES + first_sample % _HUM_FRAMES
        frame = struct.pack("<2h", *(round(level_deg * COUNTS_PER_DEG) for level_deg in rest_deg))
        offsets: Signal = np.frombuffer(frame * frames, "<i2")
        return self._recording[2 * start : 2 * (start + frames)] + offsets


def draw_rest_deg(chance: random.Random) -> tuple[float, float]:
    return (
        round(chance.uniform(-OFFSET_DEG, OFFSET_DEG), 1),
        round(chance.uniform(-OFFSET_DEG, OFFSET_DEG), 1),
    )


class Interference:
    """Spikes of one or two samples, up or down, on either coil or both. Some run together.

    Like the noise, they come from one long recording, which lists only the samples that they hit.
    """

    def __init__(self, seed: int) -> None:
        generator = np.random.default_rng(seed)
        spikes = round(SPIKES_PER_S * _SPIKE_FRAMES / RATE_HZ)
        frames = generator.integers(0, _SPIKE_FRAMES, spikes)
        heights_deg = generator.uniform(*SPIKES_DEG, spikes) * generator.choice((-1, 1), spikes)
        coils, long = generator.integers(1, 4, spikes), generator.random(spikes) < 0.5
        on_a, on_b = coils != 2, coils != 1
        # A spike can hit four samples: A and B of its first frame, then of its second.
        spike, sample = np.nonzero(np.stack([on_a, on_b, on_a & long, on_b & long], axis=1))
        self._indexes, merged = np.unique(2 * frames[spike] + sample, return_inverse=True)
        self._counts = np.bincount(merged, heights_deg[spike] * COUNTS_PER_DEG)

    def strike(self, signal: Signal, chance: random.Random) -> None:
        start = 2 * int(chance.random() * (_SPIKE_FRAMES - _NOISE_FRAMES))
        first, last = self._indexes.searchsorted((start, start + len(signal)))
        indexes = self._indexes[first:last] - start
        struck = signal[indexes] + self._counts[first:last]
        signal[indexes] = np.maximum(np.minimum(struck, 32767), -32768)
