"""Distance and speed from the axle pulses, and whether they can be believed.

Distances here are wheel metres: pulses times the nominal pitch, whatever the wheel's true size.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from wayside.track.platforms import PULSE_M
from wayside.wire.terminals.stopping import AxlePulses

from .kinematics import Moment

# No train slows this fast, so a wheel that does has lost its grip.
_HARDEST_BRAKING_MPS2 = 1.9
_SPEED_NOISE_MPS = 0.25
# A wheel grips if its pulses have kept this near one even braking, for this long.
_EVEN_M, _EVEN_S = 0.002, 0.0005
_GRIPS_AFTER_S, _GRIPS_AFTER_PULSES = 0.6, 7
# Below this the pulses are too far apart to show a sliding wheel's hunting.
_SHOWS_GRIP_MPS = 1.4
_SPEED_OVER_S = 0.09
_STANDS_AFTER_S = 2.0
# Above this a train cannot stop without more pulses, so a silence means that they are lost.
CRAWL_MPS = 1.5
_LOST_AFTER_S = 0.5
# The two clocks may drift apart this fast.
_DRIFT = 2e-4


class Pulse(NamedTuple):
    """When a pulse came, on the unit's own clock, and the mean speed up to it."""

    time_s: float
    wheel_m: float
    speed_mps: float | None

    @property
    def speed_at_s(self) -> float:
        """When the wheel had that speed: the middle of the time that the mean was taken over."""
        return self.time_s - max(PULSE_M / (self.speed_mps or math.inf), _SPEED_OVER_S) / 2


class Odometer:
    """Reads one start of the axle generator."""

    def __init__(self, first: AxlePulses, sent_s: float) -> None:
        self.start = first.start
        self.wheel_m = first.pulses * PULSE_M
        # When the wheel last slowed faster than a train can.
        self.dived_s = -math.inf
        self.last: Pulse | None = None
        self._recent: deque[Pulse] = deque(maxlen=6)
        # Times and totals on the generator's own clock, which the bus's delays do not shake.
        self._timed: deque[tuple[float, float]] = deque(maxlen=64)
        self._pulses = first.pulses
        self._clock_s = sent_s - first.sampled_s
        self._heard_s = sent_s
        self._slowest_mps = 0.0

    def take(self, reading: AxlePulses, sent_s: float) -> None:
        if reading.pulses <= self._pulses:
            return
        # The frame that came quickest says most about the generator's clock.
        drifted_s = self._clock_s + _DRIFT * min(sent_s - self._heard_s, 1.0)
        self._clock_s = min(sent_s - reading.sampled_s, drifted_s)
        if sent_s - self._heard_s > _LOST_AFTER_S and reading.pulses > self._pulses + 2:
            # Frames were lost. The total is whole, but a mean over the gap is no speed.
            self._recent.clear()
            self._timed.clear()
            self.last = None
        self._heard_s, self._pulses = sent_s, reading.pulses
        self.wheel_m = reading.pulses * PULSE_M
        time_s = reading.pulse_s + self._clock_s
        pulse = Pulse(time_s, self.wheel_m, self._speed_up_to(time_s))
        self._watch_for_a_dive(pulse)
        self._timed.append((reading.pulse_s, self.wheel_m))
        self._recent.append(pulse)
        self.last = pulse

    def speed_mps(self, now_s: float) -> float:
        """The last pulses' speed, or less if the next one is overdue."""
        last = self.last
        if last is None or last.speed_mps is None or self.stands(now_s):
            return 0.0
        overdue_s = now_s - last.time_s - 2 * _SPEED_OVER_S
        return min(last.speed_mps, PULSE_M / overdue_s) if overdue_s > 0 else last.speed_mps

    def stands(self, now_s: float) -> bool:
        return self.last is None or now_s - self.last.time_s > _STANDS_AFTER_S

    def fell_silent(self, now_s: float) -> bool:
        """Whether the pulses ended at a speed that no train stops from in one pulse."""
        last = self.last
        return (
            last is not None
            and now_s - last.time_s > _LOST_AFTER_S
            and (last.speed_mps or 0.0) > CRAWL_MPS
        )

    def gripping(self) -> Moment | None:
        """The wheel's motion from the start of its last pulses, if they show that it grips."""
        if self.last is None or (self.last.speed_mps or 0.0) < _SHOWS_GRIP_MPS:
            return None
        times_s, wheels_m = (np.array(self._timed) - self._timed[-1]).T
        count = max(int((times_s > -_GRIPS_AFTER_S).sum()), _GRIPS_AFTER_PULSES)
        if len(times_s) < count or self.dived_s > self.last.time_s + times_s[-count]:
            return None
        powers = np.vander(times_s[-count:], 3)
        fitted = np.linalg.lstsq(powers, wheels_m[-count:], rcond=None)[0]
        uneven_m = float(np.std(powers.dot(fitted) - wheels_m[-count:]))
        half_mps2, speed_mps, run_m = fitted.tolist()
        if uneven_m > _EVEN_M + _EVEN_S * speed_mps or abs(2 * half_mps2) > _HARDEST_BRAKING_MPS2:
            return None
        last = Moment(self.last.time_s, self.wheel_m + run_m, speed_mps, 2 * half_mps2)
        return last.at(last.time_s + float(times_s[-count]))

    def _speed_up_to(self, time_s: float) -> float | None:
        for earlier in reversed(self._recent):
            if time_s - earlier.time_s >= _SPEED_OVER_S:
                return (self.wheel_m - earlier.wheel_m) / (time_s - earlier.time_s)
        return None

    def _watch_for_a_dive(self, pulse: Pulse) -> None:
        last, speed_mps = self.last, pulse.speed_mps
        if speed_mps is None:
            return
        if last is None or last.speed_mps is None or pulse.time_s - last.time_s > _LOST_AFTER_S:
            self._slowest_mps = speed_mps
            if last is not None and last.speed_mps is not None:
                self._recent.clear()
            return
        elapsed_s = pulse.time_s - last.time_s
        self._slowest_mps = max(self._slowest_mps - _HARDEST_BRAKING_MPS2 * elapsed_s, speed_mps)
        if speed_mps < self._slowest_mps - _SPEED_NOISE_MPS:
            self._slowest_mps = speed_mps
            self.dived_s = pulse.time_s
