"""One unbroken spell of carrier, over which no null can have been missed."""

import math

import numpy as np

from ...site import CableSettings
from .entry import Entry
from .mixer import Complexes, Floats
from .motion import Motion
from .scale import Scale

# The antennas are never both in a null, so power below this share of the usual is no carrier.
FADED_SHARE = 0.06
# The way that the angle went cannot be told from a larger jump.
_MOST_JUMP_RAD = 2.7
_LEVEL_MEMORY_S = 0.2
_ONSET_SAMPLES = 4
_LEAST_FIT_SAMPLES = 8
# Slower than this, the speed itself depends on the scale that is being learnt.
_LEAST_LEARNING_MPS = 1.0
_MOST_SURPRISE_M = 0.06
# How far noise can move a null.
_NULL_ERROR_M = 0.01


class Lock:
    """Follows the product's angle through whole turns.

    The angle is a place, not a count of pulses, so noise while standing on a null adds nothing up.
    """

    def __init__(
        self,
        settings: CableSettings,
        onset: Complexes,
        onset_s: float,
        level: float,
        after_quiet: bool,
    ) -> None:
        """`onset` is the carrier's first few milliseconds, and `level` its power by now."""
        self._settings = settings
        stagger_m = settings.antenna_spacing_m % settings.crossing_spacing_m
        self._scale = Scale(settings.crossing_spacing_m, stagger_m)
        self.level = level
        self._last_s = onset_s
        self._last = complex(onset[:_ONSET_SAMPLES].sum())
        self._turns = self._onset_turns = math.atan2(self._last.imag, self._last.real) / math.tau
        onset_level = float(np.abs(onset).mean())
        self.entry = Entry(settings, onset_s, self._onset_turns, onset_level)
        if not after_quiet:
            self.entry.verdict = "refused"
        self._motion: Motion | None = None
        # How far the last frame lay beyond where the train was expected.
        self.surprise_m = 0.0
        self.broken = False

    def follow(self, products: Complexes, first_s: float, rate_hz: float) -> None:
        """Take in a frame, up to where the carrier breaks off if it does."""
        power = np.abs(products)
        before = np.concatenate(((self._last,), products[:-1]))
        moves = products * before.conj()
        jumps = np.arctan2(moves.imag, moves.real)
        bad = (power <= FADED_SHARE * self.level) | (np.abs(jumps) > _MOST_JUMP_RAD)
        first_bad = int(bad.argmax())
        if bad[first_bad]:
            self.broken = True
            jumps = jumps[:first_bad]
            if not first_bad:
                return
        turns = jumps.cumsum() / math.tau + self._turns
        self._last, self._turns = complex(products[-1]), float(turns[-1])
        self._last_s = first_s + (len(turns) - 1) / rate_hz
        weight = min(len(power) / rate_hz / _LEVEL_MEMORY_S, 1.0)
        frame_level = float(power.sum()) / len(power)
        self.level += (frame_level - self.level) * weight

        if self.entry.verdict == "waiting":
            # The lead-in looks like a standstill, which must not drag on the speed.
            skipped = self.entry.watch(turns, first_s, rate_hz, frame_level)
            turns, first_s = turns[skipped:], first_s + skipped / rate_hz
        if len(turns):
            self._measure(turns, first_s, rate_hz)

    @property
    def measuring(self) -> bool:
        return self._motion is not None

    @property
    def origin_m(self) -> float:
        """Where on the scale the first crossing lies, or else where the carrier was found."""
        if self.entry.verdict == "entered":
            null_m = self.entry.trailing_null_turns * self._settings.crossing_spacing_m
            return null_m - self._settings.antenna_spacing_m
        return self._scale.distance_m(self._onset_turns)

    @property
    def reached_m(self) -> float:
        """The distance from the origin at the last good sample, with no smoothing."""
        return self._scale.distance_m(self._turns) - self.origin_m

    def at(self, time_s: float) -> tuple[float, float]:
        """The distance from the origin and the speed, at about the end of the last frame."""
        if self._motion is None:
            return self.reached_m, 0.0
        position_m, speed_mps = self._motion.at(time_s)
        low_m, high_m = self._scale.between_nulls_m(self._turns)
        ahead_m = speed_mps * (time_s - self._last_s)
        position_m = min(
            max(position_m, low_m + ahead_m - _NULL_ERROR_M), high_m + ahead_m + _NULL_ERROR_M
        )
        return position_m - self.origin_m, speed_mps

    def _measure(self, turns: Floats, first_s: float, rate_hz: float) -> None:
        count = len(turns)
        distances_m = self._scale.distances_m(turns)
        middle_s = first_s + (count - 1) / 2 / rate_hz
        error_m = self._scale.error_m
        if self._motion is not None:
            # Near a standstill the scale's error holds steady, so smoothing it would only add lag.
            moving = min(abs(self._motion.speed_mps) / _LEAST_LEARNING_MPS, 1.0)
            mean_m = float(distances_m.sum()) / count
            self.surprise_m = self._motion.update(mean_m, middle_s, error_m * (0.1 + 0.4 * moving))
            speed_mps = abs(self._motion.speed_mps)
            if abs(self.surprise_m) < _MOST_SURPRISE_M + 3 * error_m:
                if speed_mps > _LEAST_LEARNING_MPS:
                    self._scale.learn(turns, speed_mps * count / rate_hz)
                return
        if count >= _LEAST_FIT_SAMPLES:
            self._motion = Motion(distances_m, middle_s, rate_hz, error_m)
