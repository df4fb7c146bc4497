"""What one train's two antennas make of the field, the noise and the transients around them."""

import cmath
import math

import numpy as np

from wayside.runtime.device import CYCLE_S
from wayside.wire.terminals.cable import BASEBAND_RATE_HZ

from ..site import CableSettings
from .cable import Cable
from .transients import Complexes

SIGNAL_TO_NOISE_DB = 20.0
SAMPLES_PER_BLOCK = round(BASEBAND_RATE_HZ * CYCLE_S)
_PEAK_COUNTS = 8_000.0
# Where there are transients the gain is lower, or the converter's range would clip them for free.
_PEAK_COUNTS_WITH_HEADROOM = 2_000.0
_MOST_COUNTS = 32_767.0
# Each sample's time, as a share of the cycle; the last is taken as the block is sent. The antennas
# alternate, as on the wire.
_SHARES = np.arange(1, SAMPLES_PER_BLOCK + 1).repeat(2) / SAMPLES_PER_BLOCK


class Pickup:
    """One train's two antennas, with flaws drawn from the seed that no device is told."""

    def __init__(self, settings: CableSettings, seed: int, headroom: bool = False) -> None:
        spacing_m = settings.crossing_spacing_m
        self._peak_counts = _PEAK_COUNTS_WITH_HEADROOM if headroom else _PEAK_COUNTS
        # How a sample's place depends on the run, the change of speed, the start, and its antenna.
        behind_m = np.tile((0.0, settings.antenna_spacing_m), SAMPLES_PER_BLOCK)
        bows_s = _SHARES * (1 - _SHARES) * CYCLE_S / 2
        self._paths = np.array([_SHARES, -bows_s, np.ones_like(_SHARES), -behind_m])
        self._random = random = np.random.default_rng(seed)
        # Lower antennas see sharper nulls, and less change between them.
        self._height_m = spacing_m * random.uniform(0.12, 0.25)
        softness = math.sinh(math.pi * self._height_m / spacing_m)
        self._sway_rad = random.uniform(0, math.tau)
        # The train's oscillator is not the cable's, and the two channels are not matched.
        self._beat_rad = math.tau * random.uniform(-5.0, 5.0) * CYCLE_S
        self._phase_rad = random.uniform(0, math.tau)
        trailing = cmath.rect(random.uniform(0.85, 1.15), random.uniform(-0.15, 0.15))
        peak = self._peak_counts / math.atan(1 / softness)
        gains = np.tile((peak, peak * trailing), SAMPLES_PER_BLOCK)
        self._carrier = np.exp(1j * self._beat_rad * _SHARES) * gains
        # The signal's power is its mean along the cable, nulls and all.
        shape = np.arctan(np.sin(np.pi * _SHARES) / softness)
        self._noise = peak * math.sqrt(np.mean(shape**2) / 2) / 10 ** (SIGNAL_TO_NOISE_DB / 20)

    def block(
        self,
        cable: Cable | None,
        from_m: float,
        to_m: float,
        speed_change_mps: float,
        transients: Complexes | None = None,
    ) -> bytes:
        """One cycle, in which the leading antenna moves along a cable. None is no live cable."""
        counts = self._random.normal(0.0, self._noise, 4 * SAMPLES_PER_BLOCK)
        if cable is not None:
            along_m = np.dot((to_m - from_m, speed_change_mps, from_m, 1.0), self._paths)
            # The car rides up and down, and pitches a little.
            bounce = 1 + 0.15 * math.sin(to_m / 2.7 + self._sway_rad)
            pitch = 1 + 0.02 * math.sin(to_m / 1.1 + 2 * self._sway_rad)
            gain = cmath.rect(bounce, self._phase_rad)
            field = cable.field(along_m, self._height_m)
            field[1::2] *= pitch
            counts += (self._carrier * gain * field).view(np.float64)
        if transients is not None:
            counts += (transients * self._peak_counts).repeat(2).view(np.float64)
            counts = np.maximum(np.minimum(counts, _MOST_COUNTS), -_MOST_COUNTS)
        self._phase_rad = (self._phase_rad + self._beat_rad) % math.tau
        return counts.astype("<i2").tobytes()
