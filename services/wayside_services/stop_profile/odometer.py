"""Distance and speed from the axle pulses, and whether they can be believed.

Distances here are wheel metres: pulses times the nominal pitch, whatever the wheel's true size.
"""

from collections import deque
from typing import NamedTuple

from wayside.site.platforms import PULSE_M
from wayside.wire.terminals.stopping import AxlePulses

# No train slows or speeds up this fast, so a wheel that does has lost its grip.
_HARDEST_BRAKING_MPS2 = 1.9
_HARDEST_TRACTION_MPS2 = 1.5
_SPEED_NOISE_MPS = 0.25
_GRIPS_AFTER_S = 0.5
_SPEED_OVER_S = 0.09
_STANDS_AFTER_S = 2.0
# From this speed a train cannot stop without more pulses, so a silence means that they are lost.
_CANNOT_STOP_MPS = 1.5
_LOST_AFTER_S = 0.5
# The two clocks may drift apart this fast.
_DRIFT = 2e-4


class Pulse(NamedTuple):
    """When a pulse came, on the unit's own clock, and the mean speed up to it."""

    time_s: float
    wheel_m: float
    speed_mps: float | None


class Odometer:
    """Reads one start of the axle generator."""

    def __init__(self, first: AxlePulses, sent_s: float) -> None:
        self.start = first.start
        self.wheel_m = first.pulses * PULSE_M
        # What the wheels have lost by sliding, worked out after each slide.
        self.slipped_m = 0.0
        self.sliding = False
        self.last: Pulse | None = None
        self._recent: deque[Pulse] = deque(maxlen=6)
        self._pulses = first.pulses
        self._clock_s = sent_s - first.sampled_s
        self._heard_s = sent_s
        self._slowest_mps = self._fastest_mps = 0.0
        self._gripped: Pulse | None = None
        self._unsteady_s = 0.0

    def take(self, reading: AxlePulses, sent_s: float) -> None:
        if reading.pulses <= self._pulses:
            return
        # The frame that came quickest says most about the generator's clock.
        drifted_s = self._clock_s + _DRIFT * min(sent_s - self._heard_s, 1.0)
        self._clock_s = min(sent_s - reading.sampled_s, drifted_s)
        if sent_s - self._heard_s > _LOST_AFTER_S and reading.pulses > self._pulses + 2:
            # Frames were lost. The total is whole, but a mean over the gap is no speed.
            self._recent.clear()
            self.last = None
        self._heard_s, self._pulses = sent_s, reading.pulses
        self.wheel_m = reading.pulses * PULSE_M
        time_s = reading.pulse_s + self._clock_s
        pulse = Pulse(time_s, self.wheel_m, self._speed_up_to(time_s))
        self._watch_for_slide(pulse)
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
            and (last.speed_mps or 0.0) > _CANNOT_STOP_MPS
        )

    def _speed_up_to(self, time_s: float) -> float | None:
        for earlier in reversed(self._recent):
            if time_s - earlier.time_s >= _SPEED_OVER_S:
                return (self.wheel_m - earlier.wheel_m) / (time_s - earlier.time_s)
        return None

    def _watch_for_slide(self, pulse: Pulse) -> None:
        last, speed_mps = self.last, pulse.speed_mps
        if speed_mps is None:
            return
        if last is None or last.speed_mps is None or pulse.time_s - last.time_s > _LOST_AFTER_S:
            self._slowest_mps = self._fastest_mps = speed_mps
            if last is not None and last.speed_mps is not None:
                self._recent.clear()
            self.sliding = False
            return
        elapsed_s = pulse.time_s - last.time_s
        self._slowest_mps = max(self._slowest_mps - _HARDEST_BRAKING_MPS2 * elapsed_s, speed_mps)
        self._fastest_mps = min(self._fastest_mps + _HARDEST_TRACTION_MPS2 * elapsed_s, speed_mps)
        dived = speed_mps < self._slowest_mps - _SPEED_NOISE_MPS
        recovered = self.sliding and speed_mps > self._fastest_mps + _SPEED_NOISE_MPS
        if dived or recovered:
            if not self.sliding:
                # The slide began a little before it showed.
                self.sliding, self._gripped = True, self._recent[0]
            self._slowest_mps = self._fastest_mps = speed_mps
            self._unsteady_s = pulse.time_s
        elif self.sliding and pulse.time_s - self._unsteady_s > _GRIPS_AFTER_S:
            self.sliding = False
            self._bridge(pulse, speed_mps)

    def _bridge(self, pulse: Pulse, speed_mps: float) -> None:
        """Take the train to have slowed evenly from before the slide until after it."""
        before = self._gripped
        if before is not None and before.speed_mps is not None:
            run_m = (before.speed_mps + speed_mps) / 2 * (pulse.time_s - before.time_s)
            self.slipped_m += max(run_m - (pulse.wheel_m - before.wheel_m), 0.0)
