"""Counts axles in an unbroken stream of coil values. How it is cut into blocks changes nothing."""

from wayside.wire.terminal import Cause
from wayside.wire.terminals.axles import FRAME_BYTES, Coils

from ...site import AxleHeadSettings
from .lone_pulses import COIL_NAMES, LonePulses
from .sequence import BOTH, REST, A, B, Sequence, Verdict
from .trigger import HIGH, LOOSE, Trigger, grade_table, high_byte

# A coil is loose once it has been low for most of this time. No burst of spikes is that long.
_LOOSE_WINDOW_S = 0.005


class _Coil:
    def __init__(self, bit: int) -> None:
        self.bit = bit
        self.covered = Trigger(HIGH)
        self.loose = Trigger(LOOSE)
        # The last grades, which fill the windows at the start of the next block.
        self.history = b""


class Counter:
    """The signal chain: grades, edges, sequence, totals."""

    def __init__(self, settings: AxleHeadSettings) -> None:
        self._spike_s = settings.spike_s
        self._table = grade_table(settings.covered_deg, settings.free_deg, settings.loose_deg)
        self._coils = (_Coil(A), _Coil(B))
        self._sequence = Sequence(settings.coil_spacing_m)
        self.lone_pulses = LonePulses(settings.lone_pulse_limit)
        self._rate_hz = 0.0
        self._window = self._loose_window = 1
        self._next_sample = 0
        # The coils that turned over at the last edge.
        self._last_edge = REST
        self.forward = self.backward = self.upsets = 0
        self.last_upset = Cause()

    @property
    def covered(self) -> bool:
        return self._sequence.state != REST

    @property
    def fault(self) -> Cause | None:
        """What is wrong with a coil now."""
        for coil in self._coils:
            if coil.loose.on:
                return Cause("loose_coil", f"coil {COIL_NAMES[coil.bit]} is loose")
        dead = self.lone_pulses.dead_coil
        return None if dead is None else Cause("dead_coil", f"coil {COIL_NAMES[dead]} is dead")

    def upset(self, reason: str, code: str = "upset") -> None:
        """An axle may have been missed."""
        self.upsets += 1
        self.last_upset = Cause(code, reason)

    def interrupt(self, reason: str) -> None:
        """Part of the stream is missing."""
        self.upset(reason)
        self._sequence.interrupt()
        self._next_sample = 0

    def feed(self, value: Coils) -> list[float]:
        """Take the next value, and give the signed speed of each axle that it completes."""
        if value.rate_hz != self._rate_hz:
            self._tune(value.rate_hz)
        frames = value.samples
        if frames:
            levels = (frames[1::FRAME_BYTES], frames[3::FRAME_BYTES])
        else:
            # A steady level lasts long enough to win every vote.
            levels = (
                bytes([high_byte(value.rest_a_deg)]) * self._loose_window,
                bytes([high_byte(value.rest_b_deg)]) * self._loose_window,
            )
        # Time moves on even if a source of steady values leaves their index alone.
        first_sample = max(value.first_sample, self._next_sample)
        self._next_sample = first_sample + (len(levels[0]) if frames else self._window)
        edges: dict[int, int] = {}
        for coil, high_bytes in zip(self._coils, levels, strict=True):
            start = len(coil.history)
            grades = coil.history + high_bytes.translate(self._table)
            coil.history = grades[-self._loose_window :]
            for index in coil.covered.flips(grades, start, self._window):
                edges[index - start] = edges.get(index - start, REST) | coil.bit
            if coil.loose.on or LOOSE in grades:
                self._check_mounting(coil, grades, start)
        return self._follow(edges, frames, first_sample)

    def _tune(self, rate_hz: float) -> None:
        if self._rate_hz:
            self._next_sample = round(self._next_sample * rate_hz / self._rate_hz)
        self._rate_hz = rate_hz
        spike_samples = max(2, round(self._spike_s * rate_hz)) if self._spike_s else 0
        self._window = 2 * spike_samples + 1
        self._loose_window = max(self._window, round(_LOOSE_WINDOW_S * rate_hz) | 1)

    def _check_mounting(self, coil: _Coil, grades: bytes, start: int) -> None:
        was_sound = not coil.loose.on
        flips = len(coil.loose.flips(grades, start, self._loose_window))
        for _ in range((flips + was_sound) // 2):
            self.upset(f"coil {COIL_NAMES[coil.bit]} is loose", "loose_coil")

    def _follow(self, edges: dict[int, int], frames: bytes, first_sample: int) -> list[float]:
        """`edges` gives the coils that turn over at each frame."""
        sequence, lone = self._sequence, self.lone_pulses
        speeds_mps: list[float] = []
        # The first frame since the last edge.
        since = 0
        for index, coils in sorted(edges.items()):
            before_s, time_s = sequence.changed_s, (first_sample + index) / self._rate_hz
            state = sequence.state ^ coils
            verdict = sequence.move(state, time_s)
            if verdict is Verdict.AXLE:
                speeds_mps.append(sequence.speed_mps)
                self.forward += sequence.speed_mps > 0
                self.backward += sequence.speed_mps < 0
            elif verdict is Verdict.DOUBT:
                self.upset("the coils' sequence was broken")
            if lone.dead_coil is not None:
                lone.look_for_life(frames[since * FRAME_BYTES : index * FRAME_BYTES], coils)
            if coils != self._last_edge:
                self._last_edge, lone.weight_in_a_row = coils, 0.0
                if state == BOTH:
                    lone.last_coil = REST
            elif coils != BOTH and not state & coils:
                lone.watch(frames[since * FRAME_BYTES : index * FRAME_BYTES])
                self._end_lone_pulse(coils, before_s, time_s)
            if state & coils:
                lone.begin()
            since = index
        if sequence.state & self._last_edge:
            lone.watch(frames[since * FRAME_BYTES :])
        if lone.dead_coil is not None:
            lone.look_for_life(frames[since * FRAME_BYTES :], REST)
        return speeds_mps

    def _end_lone_pulse(self, coil: int, began_s: float, ended_s: float) -> None:
        if ended_s - began_s < self._sequence.shortest_visit_s:
            return
        if cause := self.lone_pulses.judge(coil, began_s, ended_s, from_rest=not self.covered):
            self.upset(cause.words, cause.code)
