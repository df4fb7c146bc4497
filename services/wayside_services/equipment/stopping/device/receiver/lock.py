"""One unbroken spell of carrier, over which no null can have been missed."""

import numpy as np

from ...site import CableSettings
from .clipper import Floats, median
from .entry import Entry
from .guard import Break, Guard, runs_evenly
from .mixer import Mixed
from .motion import Motion
from .onset import Onset
from .scale import Scale

_ONSET_SAMPLES = 4
# Two frames that differ by more on the sample that they share did not find the same carrier.
_MOST_MISMATCH_TURNS = 0.25
_LEAST_FIT_S = 0.02
# Slower than this, the speed itself depends on the scale that is being learnt.
_LEAST_LEARNING_MPS = 1.0
_MOST_SURPRISE_M = 0.06
# How far noise can move a null, and for how long a transient can.
_NULL_ERROR_M, _NULL_ERROR_S = 0.01, 0.001


class Lock:
    """Follows the product's angle through whole turns.

    The angle is a place, not a count of pulses, so noise while standing on a null adds nothing up.
    """

    def __init__(
        self, settings: CableSettings, mixed: Mixed, onset: Onset, first_s: float, rate_hz: float
    ) -> None:
        """`mixed` leads up to now, from its first sample at `first_s`."""
        self._settings, self._rate_hz = settings, rate_hz
        stagger_m = settings.antenna_spacing_m % settings.crossing_spacing_m
        self._scale = Scale(settings.crossing_spacing_m, stagger_m)
        self._guard = Guard(onset.level, rate_hz)
        mixed = mixed.since(onset.start)
        self._last_s = first_s + onset.start / rate_hz
        start_turns = float(mixed.turns[:_ONSET_SAMPLES].mean())
        whole = round(start_turns)
        self._turns = self._onset_turns = float(mixed.turns[0]) - whole
        self.entry = Entry(settings, onset, self._last_s, start_turns - whole)
        self._motion: Motion | None = None
        # The angles just before this frame, so that no slip can hide between two frames.
        self._recent_turns: Floats = np.empty(0)
        self._unseen_s = self._unseen_m = 0.0
        # How far the last frame lay beyond where the train was expected.
        self.surprise_m = 0.0
        self.broken: Break | None = None

    def start_on_the_cable(self, unseen_s: float) -> None:
        """The carrier was there from the first sample, which lay `unseen_s` before the onset."""
        self.entry.verdict, self._unseen_s = "refused", unseen_s

    def follow(self, mixed: Mixed) -> None:
        """Take in a frame, up to where the carrier breaks off if it does.

        The frame starts with the last one's last sample, which ties their whole turns together.
        """
        waiting = self.entry.verdict == "waiting"
        turns = mixed.turns + round(self._turns - float(mixed.turns[0]))
        if abs(float(turns[0]) - self._turns) > _MOST_MISMATCH_TURNS:
            self.broken = "disturbed"
            return
        in_lead_in = waiting and bool(np.abs(turns).max() < 0.5)
        good, self.broken = self._guard.check(mixed, may_grow=in_lead_in)
        turns, first_s = turns[1:good], self._last_s + 1 / self._rate_hz
        if not len(turns):
            return
        self._turns = float(turns[-1])
        self._last_s += len(turns) / self._rate_hz
        if waiting:
            # The lead-in looks like a standstill, which must not drag on the speed.
            skipped = self.entry.watch(turns, first_s, self._rate_hz, median(mixed.power[:good]))
            turns = turns[skipped:]
        if len(turns):
            self._measure(turns)

    @property
    def level(self) -> float:
        return self._guard.level

    @property
    def speed_mps(self) -> float:
        return self._motion.speed_mps if self._motion else 0.0

    @property
    def measuring(self) -> bool:
        return self._motion is not None

    @property
    def origin_m(self) -> float:
        """Where on the scale the first crossing lies, or else where the carrier was found."""
        if self.entry.verdict == "entered":
            null_m = self.entry.trailing_null_turns * self._settings.crossing_spacing_m
            return null_m - self._settings.antenna_spacing_m
        return self._scale.distance_m(self._onset_turns) - self._unseen_m

    @property
    def reached_m(self) -> float:
        """The distance from the origin at the last good sample, with no smoothing."""
        return self._scale.distance_m(self._turns) - self.origin_m

    def at(self, time_s: float) -> tuple[float, float]:
        """The distance from the origin and the speed, at about the end of the last frame."""
        if self._motion is None:
            return self.reached_m, 0.0
        position_m, speed_mps = self._motion.at(time_s)
        if self._guard.doubtful:
            return position_m - self.origin_m, speed_mps
        low_m, high_m = self._scale.between_nulls_m(self._turns)
        ahead_m = speed_mps * (time_s - self._last_s)
        error_m = _NULL_ERROR_M + _NULL_ERROR_S * abs(speed_mps)
        position_m = min(max(position_m, low_m + ahead_m - error_m), high_m + ahead_m + error_m)
        return position_m - self.origin_m, speed_mps

    def _measure(self, turns: Floats) -> None:
        rate_hz, count = self._rate_hz, len(turns)
        least = round(_LEAST_FIT_S * rate_hz)
        joined = np.concatenate((self._recent_turns, turns))
        self._recent_turns = joined[-least:]
        if len(joined) < least:
            return
        distances_m = self._scale.distances_m(joined)
        if not runs_evenly(distances_m, self._settings.crossing_spacing_m):
            self.broken = self.broken or "disturbed"
            return
        error_m = self._scale.error_m
        if self._motion is not None:
            # Near a standstill the scale's error holds steady, so smoothing it would only add lag.
            moving = min(abs(self._motion.speed_mps) / _LEAST_LEARNING_MPS, 1.0)
            mean_m = float(distances_m[-count:].sum()) / count
            middle_s = self._last_s - (count - 1) / 2 / rate_hz
            self.surprise_m = self._motion.update(mean_m, middle_s, error_m * (0.1 + 0.4 * moving))
            speed_mps = abs(self._motion.speed_mps)
            if abs(self.surprise_m) < _MOST_SURPRISE_M + 3 * error_m:
                if speed_mps > _LEAST_LEARNING_MPS:
                    self._scale.learn(turns, speed_mps * count / rate_hz)
                return
        if self._guard.doubtful:
            return
        middle_s = self._last_s - (len(joined) - 1) / 2 / rate_hz
        self._motion = Motion(distances_m, middle_s, rate_hz, error_m)
        self._unseen_m += self._unseen_s * self._motion.speed_mps
        self._unseen_s = 0.0
