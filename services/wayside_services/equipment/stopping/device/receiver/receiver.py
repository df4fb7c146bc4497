"""From baseband samples to a position: finding the carrier, holding it, and losing it."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from wayside.wire.terminal import Cause

from ...site import CableSettings
from .lock import FADED_SHARE, Lock
from .mixer import BYTES_PER_SAMPLE, Complexes, Mixer, product

State = Literal["off_cable", "tracking", "lost"]

# Blocks are gathered or divided into frames between these lengths.
_SHORTEST_FRAME_S = 0.02
_LONGEST_FRAME_S = 0.05
# The search keeps enough of the past to go back to the carrier's onset.
_SEARCH_S = 0.045
_HISTORY_S = 0.15
_LEVEL_S = 0.01
_ONSET_SHARE = 0.15
_ONSET_S = 0.005
# Nearer the noise than this, the angle could slip a turn.
_LEAST_POWER_OVER_NOISE = 12.0
_NOISE_GROWTH = 1.002
_LEAST_QUIET_S = 0.005
# A position this near a null may be on either side of it.
_EDGE_M = 0.03
_OVERDUE_M = 0.01
_STALLED_M = 0.05

CARRIER_STOPPED = Cause("carrier_stopped", "the carrier stopped short of the cable's end")
NO_ORIGIN = Cause("no_origin", "the cable's first crossing was not seen")


class Reading(NamedTuple):
    """Where the train was `age_s` before the newest sample."""

    state: State
    cause: Cause
    carrier: bool
    distance_m: float
    travelled_m: float
    speed_mps: float
    age_s: float


class Receiver:
    """`last_crossings_m` says how far each cable's last crossing lies from its first."""

    def __init__(self, settings: CableSettings, last_crossings_m: Sequence[float]) -> None:
        self._settings = settings
        self._last_crossings_m = sorted(last_crossings_m)
        self._lock: Lock | None = None
        self._earlier_m = 0.0
        self._waiting = b""
        self._fault: Cause | None = None
        self._leaving = False
        # Whether a time with no carrier is known to have led up to now.
        self._quiet = False
        self._restart(0.0)

    def interrupt(self, reason: str, code: str = "samples_missed") -> None:
        """Samples are missing, so nulls may have passed unseen."""
        self._drop_lock()
        self._restart(0.0)
        self._fault, self._quiet = Cause(code, reason), False

    def silence(self) -> None:
        """The antennas report that they hear nothing."""
        self._fault = None
        self._lose_carrier()
        self._restart(0.0)
        self._quiet = True

    def feed(self, samples: bytes, rate_hz: float) -> None:
        if rate_hz != self._rate_hz:
            if self._rate_hz:
                self.interrupt("the sample rate changed")
            self._restart(rate_hz)
        self._waiting += samples
        count = len(self._waiting) // BYTES_PER_SAMPLE
        if count < _SHORTEST_FRAME_S * rate_hz:
            return
        pairs, self._waiting = self._mixer.pairs(self._waiting), b""
        size = math.ceil(len(pairs) / math.ceil(len(pairs) / (_LONGEST_FRAME_S * rate_hz + 1)))
        for start in range(0, len(pairs), size):
            self._take_frame(pairs[start : start + size])

    def read(self) -> Reading:
        lock = self._lock
        if lock is None:
            state: State = "lost" if self._fault else "off_cable"
            return Reading(state, self._fault or Cause(), False, 0.0, self._earlier_m, 0.0, 0.0)
        newest_s = (self._taken - 1) / self._rate_hz + self._mixer.delay_s
        distance_m, speed_mps = lock.at(newest_s)
        state, cause = self._judge(lock, distance_m)
        age_s = len(self._waiting) // BYTES_PER_SAMPLE / self._rate_hz
        known_m = distance_m if state == "tracking" else 0.0
        return Reading(state, cause, True, known_m, self._earlier_m + distance_m, speed_mps, age_s)

    def _restart(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._waiting = b""
        self._taken = 0
        # The power of the noise, and a power that the fading tail of a cable stays under.
        self._noise = self._tail_power = 0.0
        self._history: Complexes = np.empty((0, 2), np.complex128)
        if rate_hz:
            between = int(self._settings.antenna_spacing_m / self._settings.crossing_spacing_m)
            self._mixer: Mixer = Mixer(rate_hz, trailing_inverted=between % 2 == 1)

    def _take_frame(self, pairs: Complexes) -> None:
        first_s = self._taken / self._rate_hz
        self._taken += len(pairs)
        if self._lock is None:
            self._search(pairs)
        else:
            self._lock.follow(product(pairs), first_s, self._rate_hz)
        lock = self._lock
        if lock is None:
            return
        if lock.broken:
            self._lose_carrier()
        elif lock.entry.verdict == "entered":
            self._fault = None
            self._watch_for_the_end(lock)

    def _search(self, pairs: Complexes) -> None:
        rate_hz = self._rate_hz
        history = np.concatenate((self._history, pairs))[-round(_HISTORY_S * rate_hz) :]
        self._history = history
        window = round(_SEARCH_S * rate_hz)
        if len(history) < window:
            return
        products = product(history)
        power = np.abs(products)
        if not self._mixer.hears_carrier(history[-window:]):
            # The median, and slow to grow, since the carrier's onset may be in the window.
            noise = float(np.median(power[-window:]))
            self._noise = min(noise, self._noise * _NOISE_GROWTH or noise)
            self._quiet, self._tail_power = True, 0.0
            return
        recent = round(_LEVEL_S * rate_hz)
        level = float(power[-recent:].mean())
        least = max(_LEAST_POWER_OVER_NOISE * self._noise, self._tail_power)
        faded = np.flatnonzero(power <= max(FADED_SHARE * level, least / 3))
        onset = int(faded[-1]) + 1 if len(faded) else 0
        if level <= least or onset > len(power) - recent:
            return
        onset += int(np.argmax(power[onset:] > max(_ONSET_SHARE * level, least)))
        onset_s = (self._taken - len(power) + onset) / rate_hz
        after_quiet = self._quiet or onset > _LEAST_QUIET_S * rate_hz
        first = products[onset : onset + round(_ONSET_S * rate_hz)]
        self._lock = Lock(self._settings, first, onset_s, level, after_quiet)
        self._lock.follow(products[onset:], onset_s, rate_hz)
        self._history = history[:0]

    def _watch_for_the_end(self, lock: Lock) -> None:
        """Past the last crossing the field is even, which must not pass for a standstill.

        The receiver is not told which cable it is over. Where a shorter one would end, only an
        overdue null shows that this one has.
        """
        distance_m = lock.reached_m
        past_m = self._past_a_last_crossing_m(distance_m)
        if past_m is None:
            self._leaving = False
        elif past_m > self._settings.antenna_spacing_m % self._settings.crossing_spacing_m:
            longest = distance_m > self._last_crossings_m[-1]
            self._leaving |= longest or lock.surprise_m < -_OVERDUE_M
        else:
            self._leaving |= lock.surprise_m < -_STALLED_M

    def _past_a_last_crossing_m(self, distance_m: float) -> float | None:
        """How far past a cable's last crossing a distance lies, if a lead-out could read so."""
        spacing_m = self._settings.crossing_spacing_m
        # Antennas more than a crossing apart go on seeing trailing nulls, to and fro.
        back_m = spacing_m if self._settings.antenna_spacing_m > spacing_m else 0.0
        for last_m in self._last_crossings_m:
            if -back_m <= distance_m - last_m <= spacing_m + _EDGE_M:
                return distance_m - last_m
        return None

    def _judge(self, lock: Lock, distance_m: float) -> tuple[State, Cause]:
        if self._fault or lock.entry.verdict == "refused":
            return "lost", self._fault or NO_ORIGIN
        on_crossings = distance_m > self._settings.antenna_spacing_m - _EDGE_M and not self._leaving
        tracking = lock.entry.verdict == "entered" and lock.measuring and on_crossings
        return "tracking" if tracking else "off_cable", Cause()

    def _lose_carrier(self) -> None:
        lock = self._lock
        if lock is None:
            return
        if lock.entry.verdict == "refused":
            self._fault = CARRIER_STOPPED
        elif lock.entry.verdict == "entered":
            backed_out = lock.reached_m < _EDGE_M
            if not backed_out and self._past_a_last_crossing_m(lock.reached_m) is None:
                self._fault = CARRIER_STOPPED
            else:
                self._tail_power = lock.level / 2
        self._drop_lock()
        self._quiet = True

    def _drop_lock(self) -> None:
        if self._lock is not None and self._lock.entry.verdict != "waiting":
            self._earlier_m += self._lock.reached_m
        self._lock, self._leaving = None, False
