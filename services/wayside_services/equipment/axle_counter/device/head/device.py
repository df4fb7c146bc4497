"""The axle-counter head as a device on the bus."""

import math

from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.wire.terminal import Cause
from wayside.wire.terminals.axles import AXLE_COUNT, COILS, FRAME_BYTES, AxleCount, Coils

from ...site import AXLE_HEAD
from .counter import Counter

# How long a head stays unhealthy after a passing upset, so that its reason can be read.
_UPSET_SHOWN_S = 1.0


class AxleHead(Device):
    """Checks that no coil value was missed, counts, and publishes its running totals."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        settings = setup.layout.settings
        self._timeout_s = settings.wires.timeout_s
        self._hold_s = AXLE_HEAD.of(settings).lone_pulse_hold_s
        self._counter = Counter(AXLE_HEAD.of(settings))
        # The last value that came from a connected source.
        self._last: Coils | None = None
        self._speeds_mps: tuple[float, ...] = ()
        self._stalled_at_s = math.inf
        self._upset_until_s = self._held_until_s = -math.inf
        self._sent: tuple[object, ...] = ()

    def step(self, now_s: float, inputs: Inputs) -> Step:
        counter, totals = self._counter, self._counter.totals
        value = inputs.read(COILS, self.setup.id)
        if value.connected and value is not self._last:
            self._take(value, now_s)
        if not value.connected:
            code, fault = "no_signal", "no signal from the coils"
        elif now_s >= self._stalled_at_s:
            code, fault = "no_signal", "the samples have stopped"
        else:
            passing = totals.last_upset if now_s < self._upset_until_s else Cause()
            code, fault = counter.fault or passing
        covered = bool(fault) or counter.covered or now_s < self._held_until_s

        step = Step()
        for time_s in (self._stalled_at_s, self._upset_until_s, self._held_until_s):
            if now_s < time_s < math.inf:
                step.wake_by(time_s)
        news = (fault, covered, totals.forward, totals.backward, totals.upsets)
        if news != self._sent:
            self._sent = news
            step.outputs[AXLE_COUNT, self.setup.id] = AxleCount(
                healthy=not fault,
                covered=covered,
                boot=self.setup.boot,
                forward=totals.forward,
                backward=totals.backward,
                upsets=totals.upsets,
                fault=fault,
                code=code,
                speeds_mps=self._speeds_mps,
            )
        return step

    def _take(self, value: Coils, now_s: float) -> None:
        counter, totals, last = self._counter, self._counter.totals, self._last
        self._last = value
        if last is not None and value.block == last.block and value == last:
            return
        upsets, lone_pulses = totals.upsets, totals.lone_pulses.from_rest
        if last is not None and (gap := _gap_between(last, value)):
            counter.interrupt(gap)
        frames, odd_bytes = divmod(len(value.samples), FRAME_BYTES)
        if odd_bytes:
            counter.interrupt("a block ends in the middle of a frame")
        elif speeds_mps := counter.feed(value):
            self._speeds_mps = tuple([round(speed_mps, 3) for speed_mps in speeds_mps])
        self._stalled_at_s = (
            now_s + frames / value.rate_hz + self._timeout_s if value.samples else math.inf
        )
        if totals.upsets != upsets:
            self._upset_until_s = now_s + _UPSET_SHOWN_S
        if totals.lone_pulses.from_rest != lone_pulses:
            self._held_until_s = now_s + self._hold_s


def _gap_between(last: Coils, value: Coils) -> str:
    """Why one value does not follow on from another, or an empty string if it does."""
    if value.boot != last.boot:
        return "the coils' source restarted"
    if value.block != last.block + 1:
        return "samples were missed"
    if last.samples and value.samples:
        end = last.first_sample + len(last.samples) // FRAME_BYTES
        if value.first_sample != end or value.rate_hz != last.rate_hz:
            return "samples were missed"
    return ""
