"""Turns the coils' edges into running totals of axles and upsets."""

from wayside.wire.terminal import Cause
from wayside.wire.terminals.axles import FRAME_BYTES

from ...site import AxleHeadSettings
from .bursts import Repair
from .interference import Edge, InterferenceCheck
from .lone_pulses import COIL_NAMES, LonePulses
from .sequence import BOTH, REST, Sequence, Verdict
from .turns import TurnCheck


class Totals:
    def __init__(self, settings: AxleHeadSettings) -> None:
        self._sequence = Sequence(settings.coil_spacing_m)
        self.lone_pulses = LonePulses(settings.lone_pulse_limit)
        self.interference = InterferenceCheck(self._sequence.shortest_visit_s)
        self._turns = TurnCheck()
        # The coils that turned over at the last edge.
        self._last_edge = REST
        self.forward = self.backward = self.upsets = 0
        self.last_upset = Cause()
        # The signed speed of each axle, until it is taken from here.
        self.speeds_mps: list[float] = []

    @property
    def at_rest(self) -> bool:
        return self._sequence.state == REST

    def upset(self, reason: str, code: str = "upset") -> None:
        """An axle may have been missed."""
        self.upsets += 1
        self.last_upset = Cause(code, reason)

    def interrupt(self, reason: str) -> None:
        """Part of the stream is missing."""
        self.upset(reason)
        self._sequence.interrupt()

    def watch(self, frames: bytes, start: int) -> None:
        """Take the raw samples from a frame on, among which there is no edge."""
        lone = self.lone_pulses
        if self._sequence.state & self._last_edge:
            lone.watch(frames[start * FRAME_BYTES :])
        if lone.dead_coil is not None:
            lone.look_for_life(frames[start * FRAME_BYTES :], REST)

    def take(self, edge: Edge, frames: bytes, other: bytes) -> None:
        """`frames` are the raw samples before it, and `other` the high bytes for `TurnCheck`."""
        sequence, lone, upsets = self._sequence, self.lone_pulses, self.upsets
        coils, time_s = edge.coils, edge.time_s
        before_s, state = sequence.changed_s, sequence.state ^ coils
        self.interference.take(edge, begins_visit=state == coils)
        verdict = sequence.move(state, time_s)
        if state == REST:
            self._count(verdict)
        if lone.dead_coil is not None:
            lone.look_for_life(frames, coils)
        if coils != self._last_edge:
            self._last_edge, lone.weight_in_a_row = coils, 0.0
            if state == BOTH:
                lone.last_coil = REST
        elif coils != BOTH and not state & coils:
            lone.watch(frames)
            self._end_lone_pulse(coils, before_s, time_s)
        if state & coils:
            lone.begin()
        if other and self.interference.struck(time_s, time_s, Repair.FLAT) & ~coils:
            other = b""
        if self._turns.went_on(coils, state, other) and self.upsets == upsets:
            self.upset(f"a wheel passed that coil {COIL_NAMES[coils ^ BOTH]} did not follow")

    def _count(self, verdict: Verdict) -> None:
        speed_mps, doubt = self._sequence.speed_mps, "the coils' sequence was broken"
        if ruling := self.interference.review(verdict):
            verdict, doubt = ruling.verdict, "interference may have hidden or mimicked a wheel"
            speed_mps = ruling.way * abs(speed_mps)
        if verdict is Verdict.AXLE:
            self.speeds_mps.append(speed_mps)
            self.forward += speed_mps > 0
            self.backward += speed_mps < 0
        elif verdict is Verdict.DOUBT:
            self.upset(doubt)

    def _end_lone_pulse(self, coil: int, began_s: float, ended_s: float) -> None:
        if ended_s - began_s < self._sequence.shortest_visit_s:
            return
        if self.interference.is_false(coil, began_s, ended_s):
            return
        if cause := self.lone_pulses.judge(coil, began_s, ended_s, from_rest=self.at_rest):
            self.upset(cause.words, cause.code)
