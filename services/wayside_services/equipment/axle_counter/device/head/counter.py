"""Counts axles in an unbroken stream of coil values. How it is cut into blocks changes nothing."""

from collections.abc import Iterable

from wayside.wire.terminal import Cause
from wayside.wire.terminals.axles import FRAME_BYTES, Coils

from ...site import AxleHeadSettings
from .baseline import Baseline
from .bursts import Mark
from .interference import Edge
from .levels import Levels, Stretch
from .lone_pulses import COIL_NAMES
from .sequence import REST, A, B
from .totals import Totals
from .trigger import HIGH, LOOSE, STEP_DEG, Trigger, grade_table, high_byte, median_deg

# A coil is loose once it has been low for most of this time. No burst of spikes is that long.
_LOOSE_WINDOW_S = 0.005
# Hum that was not taken out dips by this share of the threshold before it can pass for a wheel.
_DIP = 0.85
# An axle this quick cannot have crept up on the head.
_BRISK_MPS = 2.0
_TOO_NOISY = Cause("upset", "the coils are too noisy to show a faint wheel")


class _Coil:
    def __init__(self, bit: int) -> None:
        self.bit = bit
        self.covered, self.loose, self.dipped = Trigger(HIGH), Trigger(LOOSE), Trigger(LOOSE)
        self.table = b""
        # The last high bytes, which fill the windows at the start of the next block.
        self.history = b""
        self.edges = 0


class Counter:
    """The signal chain: levels, grades, edges, sequence, totals."""

    def __init__(self, settings: AxleHeadSettings) -> None:
        self._settings = settings
        self._coils = (_Coil(A), _Coil(B))
        self._baseline = Baseline(settings)
        self._levels: Levels | None = None
        self.totals = Totals(settings)
        self._rate_hz = 0.0
        self._window = self._loose_window = 1
        self._next_sample = 0
        # Whether the last value had samples, and whether any value had none.
        self._sampling = self._has_been_steady = False
        # Whether the thresholds are those for faint wheels, and whether they have ever been.
        self._keen = self._has_been_keen = False
        # The first sample whose vote holds no level from before that.
        self._sure_from = 0
        self._dip_table = b""
        self._set_thresholds()

    @property
    def covered(self) -> bool:
        baseline = self._baseline
        # Until then a faint wheel could stand on the coils unseen.
        is_starting = baseline.is_starting and not self._has_been_steady
        return not self.totals.at_rest or baseline.rest.in_doubt or is_starting

    @property
    def fault(self) -> Cause | None:
        """What is wrong with a coil now."""
        for coil in self._coils:
            if coil.loose.on:
                return Cause("loose_coil", f"coil {COIL_NAMES[coil.bit]} is loose")
        if (dead := self.totals.lone_pulses.dead_coil) is not None:
            return Cause("dead_coil", f"coil {COIL_NAMES[dead]} is dead")
        return _TOO_NOISY if self._is_too_noisy else None

    @property
    def _is_too_noisy(self) -> bool:
        settings = self._settings
        return self._baseline.too_noisy and settings.faint_levels_deg[0] < settings.covered_deg

    def interrupt(self, reason: str) -> None:
        """Part of the stream is missing."""
        self._end_samples()
        self.totals.interrupt(reason)
        self._next_sample = 0

    def feed(self, value: Coils) -> list[float]:
        """Take the next value, and give the signed speed of each axle that it completes."""
        if not value.samples or value.rate_hz != self._rate_hz:
            self._end_samples()
        if self._levels is None or value.rate_hz != self._rate_hz:
            self._tune(value.rate_hz)
            self._levels = Levels(self._settings, self._baseline, value.rate_hz)
        if not self._sampling:
            # Time moves on even if a source of steady values leaves their index alone.
            self._next_sample = max(value.first_sample, self._next_sample)
        if value.samples:
            self._sampling = True
            self._take_samples(self._levels.feed(value.samples))
        else:
            self._take_steady(value.rest_a_deg, value.rest_b_deg)
        speeds_mps, self.totals.speeds_mps = self.totals.speeds_mps, []
        return speeds_mps

    def _tune(self, rate_hz: float) -> None:
        if self._rate_hz:
            self._next_sample = round(self._next_sample * rate_hz / self._rate_hz)
        self._rate_hz, spike_s = rate_hz, self._settings.spike_s
        spike_samples = max(2, round(spike_s * rate_hz)) if spike_s else 0
        self._window = 2 * spike_samples + 1
        self.totals.interference.vote_s = self._window / rate_hz
        self._loose_window = max(self._window, round(_LOOSE_WINDOW_S * rate_hz) | 1)

    def _take_samples(self, stretches: Iterable[Stretch]) -> None:
        for stretch in stretches:
            self._take(stretch)
            self._next_sample += len(stretch.high_bytes[0])
            if stretch.ends_period:
                self._learn()

    def _end_samples(self) -> None:
        if self._sampling and self._levels is not None:
            self._take_samples(self._levels.flush())
            self._sampling = False
            self._baseline.stop()

    def _take_steady(self, a_deg: float, b_deg: float) -> None:
        self._has_been_steady = True
        self._baseline.rest.hint((a_deg, b_deg))
        if self._keen:
            self._set_thresholds()
        rest_a_deg, rest_b_deg = self._baseline.rest_deg
        # A steady level lasts long enough to win every vote.
        high_bytes = (
            bytes([high_byte(a_deg - rest_a_deg)]) * self._loose_window,
            bytes([high_byte(b_deg - rest_b_deg)]) * self._loose_window,
        )
        self._take(Stretch(b"", high_bytes, [], False))
        self._next_sample += self._window

    def _learn(self) -> None:
        baseline, was_too_noisy = self._baseline, self._is_too_noisy
        if baseline.learn():
            self.totals.upset("the rest level was not where the head took it to be")
        if self._is_too_noisy and not was_too_noisy:
            self.totals.upset(_TOO_NOISY.words)
        if baseline.floor is not None and not (self._has_been_keen or self._has_been_steady):
            seen = [(coil.edges + 1) // 2 for coil in self._coils]
            if any(baseline.floor.pulses(coil) > seen[coil] for coil in (0, 1)):
                self.totals.upset("a faint wheel passed before the rest level was known")
        self._set_thresholds()

    def _set_thresholds(self) -> None:
        settings, baseline = self._settings, self._baseline
        # A change in the middle of a visit would look like a wheel's move.
        if self.totals.at_rest:
            if not self._keen:
                self._sure_from = self._next_sample + self._window
            self._keen = baseline.locked
            self._has_been_keen |= self._keen
        usual_deg = settings.covered_deg, settings.free_deg
        covered_deg, free_deg = settings.faint_levels_deg if self._keen else usual_deg
        for coil, rest_deg in zip(self._coils, baseline.rest_deg, strict=True):
            loose_deg = round((baseline.rest.loose_deg - rest_deg) / STEP_DEG) * STEP_DEG
            coil.table = grade_table(covered_deg, free_deg, loose_deg)
        watches_dips = self._keen and baseline.rest.known
        self._dip_table = grade_table(90, 90, -_DIP * covered_deg) if watches_dips else b""

    def _take(self, stretch: Stretch) -> None:
        edges: dict[int, int] = {}
        start, levels, grades = len(self._coils[0].history), [], []
        for coil, high_bytes in zip(self._coils, stretch.high_bytes, strict=True):
            level = coil.history + high_bytes
            levels.append(level)
            coil.history = level[-self._loose_window :]
            grades.append(level.translate(coil.table))
            flips = coil.covered.flips(grades[-1], start, self._window)
            coil.edges += len(flips)
            for index in flips:
                edges[index - start] = edges.get(index - start, REST) | coil.bit
        axles = len(self.totals.speeds_mps)
        self._follow(edges, stretch, levels)
        if any(abs(speed_mps) > _BRISK_MPS for speed_mps in self.totals.speeds_mps[axles:]):
            self._baseline.rest.confirm()
        for coil, level, graded in zip(self._coils, levels, grades, strict=True):
            if self._dip_table and stretch.raw:
                self._check_for_dips(coil, level, start)
            for _ in self._falls(coil.loose, graded, start):
                self.totals.upset(f"coil {COIL_NAMES[coil.bit]} is loose", "loose_coil")

    def _check_for_dips(self, coil: _Coil, level: bytes, start: int) -> None:
        for index in self._falls(coil.dipped, level.translate(self._dip_table), start):
            time_s = (self._next_sample + index - start) / self._rate_hz
            struck = self.totals.interference.struck(time_s - _LOOSE_WINDOW_S / 2, time_s)
            if not struck & coil.bit:
                self.totals.upset(f"coil {COIL_NAMES[coil.bit]} fell below its rest level")

    def _falls(self, trigger: Trigger, grades: bytes, start: int) -> list[int]:
        """Where it turns on."""
        if not trigger.on and LOOSE not in grades:
            return []
        was_on = trigger.on
        return trigger.flips(grades, start, self._loose_window)[was_on::2]

    def _follow(self, edges: dict[int, int], stretch: Stretch, levels: list[bytes]) -> None:
        """`edges` gives the coils that turn over at each frame. `levels` begin with history."""
        totals, marks = self.totals, stretch.marks[::-1]
        history = len(levels[0]) - len(stretch.high_bytes[0])
        # The first frame since the last edge.
        since = 0
        for index, coils in sorted(edges.items()):
            while marks and marks[-1].at <= index:
                self._mark(marks.pop())
            end = history + index + 1
            is_sure = self._keen and self._next_sample + index >= self._sure_from
            other = levels[coils == A][max(end - self._window, 0) : end] if is_sure else b""
            crept = is_sure and totals.at_rest and self._has_crept(levels[coils == B], end)
            edge = Edge(coils, (self._next_sample + index) / self._rate_hz, crept)
            totals.take(edge, stretch.raw[since * FRAME_BYTES : index * FRAME_BYTES], other)
            since = index
        while marks:
            self._mark(marks.pop())
        totals.watch(stretch.raw, since)

    def _has_crept(self, level: bytes, end: int) -> bool:
        """Whether a coil was halfway to covered as far back as its history goes."""
        earlier = level[max(end - self._loose_window, 0) :][: self._window]
        return median_deg(earlier) > self._settings.faint_levels_deg[0] / 2

    def _mark(self, mark: Mark) -> None:
        at = self._next_sample + mark.at
        from_s, to_s = (at - mark.before) / self._rate_hz, (at + mark.after) / self._rate_hz
        self.totals.interference.mark(self._coils[mark.coil].bit, from_s, to_s, mark.repair)
