"""From baseband samples to a position: finding the carrier, holding it, and losing it."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from wayside.wire.terminal import Cause
from wayside.wire.terminals.cable import BASEBAND_RATE_HZ

from ...site import CableSettings
from .clipper import REACH_S
from .limiter import Complexes, hears_carrier
from .lock import Lock
from .mixer import BYTES_PER_SAMPLE, Mixed, mix, unpack
from .onset import find_onset

State = Literal["off_cable", "tracking", "lost"]

# Blocks are gathered or divided into frames between these lengths.
_SHORTEST_FRAME_S = 0.02
_LONGEST_FRAME_S = 0.05
# The search keeps enough of the past to go back to the carrier's onset.
_SEARCH_S = 0.045
_HISTORY_S = 0.15
_COHERENCE_LAG_S = 0.005
# Noise alone for this long shows that no cable is in reach, unless one was lost.
_CLEAR_S = 0.2
# A position this near a null may be on either side of it.
_EDGE_M = 0.03
_OVERDUE_M = 0.01
_STALLED_M = 0.05
_CREEPING_MPS = 0.7

CARRIER_STOPPED = Cause("carrier_stopped", "the carrier stopped short of the cable's end")
INTERFERENCE = Cause("interference", "interference may have hidden a crossing")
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
        # Whether the fault came over a cable. Noise alone is then what a cut cable would give.
        self._lost_on_cable = False
        # Whether a time with no carrier is known to have led up to now.
        self._quiet = False
        self._restart(0.0)

    def interrupt(self, reason: str, code: str = "samples_missed") -> None:
        """Samples are missing, so nulls may have passed unseen."""
        self._lost_on_cable |= self._lock is not None
        self._drop_lock()
        self._restart(0.0)
        self._fault, self._quiet = Cause(code, reason), False

    def silence(self) -> None:
        """The antennas report that they hear nothing."""
        self._fault, self._lost_on_cable = None, False
        self._lose_carrier(CARRIER_STOPPED)
        self._restart(0.0)
        self._quiet = True

    def feed(self, samples: bytes, rate_hz: float) -> None:
        if rate_hz != self._wire_rate_hz:
            if self._wire_rate_hz:
                self.interrupt("the sample rate changed")
            self._restart(rate_hz)
        self._waiting += samples
        size = BYTES_PER_SAMPLE * self._together
        count = len(self._waiting) // size
        if count < _SHORTEST_FRAME_S * self._rate_hz:
            return
        taken = unpack(self._waiting[: count * size], self._together)
        self._waiting = self._waiting[count * size :]
        frame = math.ceil(count / math.ceil(count / (_LONGEST_FRAME_S * self._rate_hz + 1)))
        for start in range(0, count, frame):
            self._take_frame(taken[start : start + frame])

    def read(self) -> Reading:
        lock = self._lock
        if lock is None:
            state: State = "lost" if self._fault else "off_cable"
            return Reading(state, self._fault or Cause(), False, 0.0, self._earlier_m, 0.0, 0.0)
        newest_s = (self._taken - 1) / self._rate_hz + (self._together - 1) / 2 / self._wire_rate_hz
        distance_m, speed_mps = lock.at(newest_s)
        state, cause = self._judge(lock, distance_m)
        age_s = len(self._waiting) // BYTES_PER_SAMPLE / self._wire_rate_hz
        known_m = distance_m if state == "tracking" else 0.0
        return Reading(state, cause, True, known_m, self._earlier_m + distance_m, speed_mps, age_s)

    def _restart(self, wire_rate_hz: float) -> None:
        self._wire_rate_hz = wire_rate_hz
        # A faster wire is averaged down to about the usual rate.
        self._together = max(int(wire_rate_hz / BASEBAND_RATE_HZ), 1)
        self._rate_hz = wire_rate_hz / self._together
        self._reach = round(REACH_S * self._rate_hz)
        self._waiting = b""
        self._taken = 0
        # A power that the fading tail of a cable stays under.
        self._tail_power = 0.0
        self._history: Complexes = np.empty((0, 2), np.complex128)

    def _take_frame(self, samples: Complexes) -> None:
        self._taken += len(samples)
        history = np.concatenate((self._history, samples))
        if self._lock is None:
            self._history = history[-round(_HISTORY_S * self._rate_hz) :]
            self._search()
        else:
            self._lock.follow(self._mix(history))
        lock = self._lock
        if lock is None:
            return
        self._history = history[-2 * self._reach - 1 :]
        if lock.broken:
            self._lose_carrier(CARRIER_STOPPED if lock.broken == "faded" else INTERFERENCE)
        elif lock.entry.verdict == "entered":
            self._fault, self._lost_on_cable = None, False
            self._watch_for_the_end(lock)

    def _mix(self, samples: Complexes) -> Mixed:
        between = int(self._settings.antenna_spacing_m / self._settings.crossing_spacing_m)
        return mix(samples, self._reach, trailing_inverted=between % 2 == 1)

    def _search(self) -> None:
        history, rate_hz = self._history, self._rate_hz
        window = round(_SEARCH_S * rate_hz)
        if len(history) < window:
            return
        if not hears_carrier(history[-window:], round(_COHERENCE_LAG_S * rate_hz)):
            self._quiet, self._tail_power = True, 0.0
            if not self._lost_on_cable and self._taken > _CLEAR_S * rate_hz:
                self._fault = None
            return
        mixed = self._mix(history)
        onset = find_onset(mixed, rate_hz, self._tail_power)
        if onset is None:
            return
        first_s = (self._taken - len(history) + self._reach) / rate_hz
        self._lock = Lock(self._settings, mixed, onset, first_s, rate_hz)
        if not (self._quiet or onset.after_quiet):
            self._lock.start_on_the_cable((self._reach + onset.start) / rate_hz)
        self._lock.follow(mixed.since(onset.start))

    def _watch_for_the_end(self, lock: Lock) -> None:
        """Past the last crossing the field is even, which must not pass for a standstill.

        The receiver is not told which cable it is over. Where a shorter one would end, only an
        overdue null shows that this one has, and a train that creeps cannot tell at all.
        """
        distance_m = lock.reached_m
        past_m = self._past_a_last_crossing_m(distance_m)
        if past_m is None:
            self._leaving = False
        elif past_m > self._settings.antenna_spacing_m % self._settings.crossing_spacing_m:
            longest = distance_m > self._last_crossings_m[-1]
            creeping = abs(lock.speed_mps) < _CREEPING_MPS
            self._leaving |= longest or creeping or lock.surprise_m < -_OVERDUE_M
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

    def _lose_carrier(self, cause: Cause) -> None:
        lock = self._lock
        if lock is None:
            return
        if lock.entry.verdict != "waiting":
            reached_m = lock.reached_m
            at_an_end = reached_m < _EDGE_M or self._past_a_last_crossing_m(reached_m) is not None
            if lock.entry.verdict == "entered" and at_an_end:
                self._tail_power = lock.level / 2
            else:
                self._fault, self._lost_on_cable = cause, True
        self._quiet = not self._lost_on_cable
        self._drop_lock()

    def _drop_lock(self) -> None:
        if self._lock is not None and self._lock.entry.verdict != "waiting":
            self._earlier_m += self._lock.reached_m
        self._lock, self._leaving = None, False
