"""Takes spikes and bursts out of the samples, and leaves the wheel that lies under them.

At 450 km/h a wheel's pulse is no longer than a burst, so no vote can part them. But a wheel's
signal is smooth, and interference comes and goes in steps. Steps close together are dealt with as
one run, in the first of these ways that fits:

    all around them is straight         no quick wheel is there, so the run is bridged
    some of them add up to nothing      that is a burst, and what it adds is taken off
    a step is left over                 it stays, since an on/off sensor gives those

The result may be wrong, so a mark tells the counter where each burst lay.
"""

from dataclasses import dataclass, field
from enum import IntFlag
from typing import NamedTuple

import numpy as np

from .burst_shapes import added_by, closed_length, is_straight, pair_off
from .spikes import SpikeFilter
from .steps import FLANK, FULL_SCALE, Step, StepFinder
from .trigger import COUNTS_PER_DEG, Frames

# Levels and heights this close are the same, with noise and then with room to spare.
_FLAT, _SAME, _ALIKE = 3.5 * COUNTS_PER_DEG, 4.5 * COUNTS_PER_DEG, 9.0 * COUNTS_PER_DEG
# The faintest wheel stands this far above its own flanks, on one coil at least.
_WHEEL = 12.0 * COUNTS_PER_DEG
# Bursts that follow each other may last this many times as long as one.
_MOST_IN_A_ROW = 5
_MOST_PAIRED = 8
_NOISY_STEPS = 4
# For so long after a burst, a step that is left over is taken to be interference too.
WARY_S = 10.0
_CONTEXT = 3 * FLANK


class Repair(IntFlag):
    """What is known of the samples that took a burst's place."""

    ROUGH = 0
    # They are right to within a few degrees.
    SURE = 1
    # No strong trace of a wheel was seen among them, or on either side.
    CALM = 2
    # No trace at all was seen.
    FLAT = 4


class Mark(NamedTuple):
    """A coil may be wrong from so many frames before one to so many after it."""

    at: int
    before: int
    after: int
    coil: int
    repair: Repair = Repair.ROUGH

    def moved(self, frames: int) -> "Mark":
        return Mark(self.at + frames, self.before, self.after, self.coil, self.repair)


class Cleaned(NamedTuple):
    """The marks count frames from the first of these."""

    raw: Frames
    clean: Frames
    marks: list[Mark]


@dataclass
class _Coil:
    # Where its next step may begin. All before that is clean.
    done: int = _CONTEXT
    # The height of the last step that was left, if it went up, and the level after it.
    left: tuple[float, float] | None = None
    wary_until: int = 0
    marks: list[Mark] = field(default_factory=list)


class BurstFilter:
    """It holds back the last frame, and any run of steps that may not have ended."""

    def __init__(self, rate_hz: float, burst_s: float) -> None:
        self._longest, self._wary = round(burst_s * rate_hz), round(WARY_S * rate_hz)
        self._finder = StepFinder(rate_hz)
        self._spikes = SpikeFilter()
        self._begin()

    def _begin(self) -> None:
        # Both start with frames that are given out already, and kept as a flank.
        self._raw = self._clean = np.empty((0, 2), np.float32)
        self._coils = (_Coil(), _Coil())

    def feed(self, frames: Frames) -> Cleaned:
        if not self._longest:
            return Cleaned(frames, frames, [])
        self._add(self._spikes.feed(frames))
        if len(self._raw) > _CONTEXT:
            found, known = self._finder.find(self._raw, [coil.done for coil in self._coils])
            for number, steps in enumerate(found):
                self._scan(number, steps, known)
        return self._give(min(coil.done for coil in self._coils))

    def flush(self) -> Cleaned:
        """The samples have ended. What is held comes out as it is."""
        self._add(self._spikes.flush())
        last = self._give(len(self._raw))
        self._begin()
        return last

    def _add(self, frames: Frames) -> None:
        if not len(self._raw):
            self._raw = self._clean = frames[:1].repeat(_CONTEXT, axis=0)
        self._raw = np.concatenate((self._raw, frames))
        self._clean = np.concatenate((self._clean, frames))

    def _give(self, end: int) -> Cleaned:
        given = Cleaned(self._raw[_CONTEXT:end], self._clean[_CONTEXT:end], [])
        dropped = len(given.raw)
        self._raw, self._clean = self._raw[dropped:], self._clean[dropped:]
        for coil in self._coils:
            coil.done -= dropped
            coil.wary_until -= dropped
            if coil.marks:
                given.marks.extend(mark.moved(-_CONTEXT) for mark in coil.marks if mark.at < end)
                coil.marks = [mark.moved(-dropped) for mark in coil.marks if mark.at >= end]
        given.marks.sort()
        return given

    def _scan(self, number: int, steps: list[Step], known: int) -> None:
        coil = self._coils[number]
        while steps:
            if self._ends_a_pulse(number, steps[0]):
                del steps[0]
            elif count := self._run_length(coil, steps, known):
                self._settle(number, steps[:count])
                del steps[:count]
            else:
                known = steps[0].first
                break
        coil.done = max(coil.done, known)

    def _ends_a_pulse(self, number: int, step: Step) -> bool:
        """Whether a step undoes the one that was left, as an on/off sensor's does."""
        coil = self._coils[number]
        if coil.left is None or step.first < coil.wary_until:
            return False
        height, level = coil.left
        if max(abs(step.height + height), abs(self._raw[step.first - 1, number] - level)) > _ALIKE:
            return False
        coil.left = None
        return True

    def _run_length(self, coil: _Coil, steps: list[Step], known: int) -> int:
        """How many steps follow each other closely, or 0 if it is too soon to say."""
        limit = deadline = steps[0].first + _MOST_IN_A_ROW * self._longest
        height = 0.0
        for count, step in enumerate(steps):
            if step.first > deadline:
                return count
            height += step.height
            # Two bursts end to end may show no step between them.
            is_open = abs(height) > 2 * _ALIKE and step.first < coil.wary_until
            deadline = min(step.end - 1 + self._longest * (1 + is_open), limit)
        return len(steps) if known > deadline else 0

    def _settle(self, number: int, run: list[Step]) -> None:
        small = sum(abs(step.height) < _WHEEL for step in run)
        if small == len(run) or small >= max(_NOISY_STEPS, len(run) / 2):
            # This is noise. Taking its steps off would turn it into pulses.
            for step in run:
                self._leave(number, step)
            return
        while run:
            raw = self._raw[run[0].first - 1 : run[-1].end, number]
            can_pair = len(run) % 2 == 0 and len(run) <= _MOST_PAIRED and raw.max() < FULL_SCALE
            bursts = pair_off(run, self._longest)[1] if can_pair else []
            is_level = len(run) > 1 and self._is_level(number, run)
            count = len(run) if bursts or is_level else closed_length(raw, run)
            if count:
                self._take_out(number, run[:count], bursts, is_level)
            else:
                self._leave(number, run[0])
            run = run[count or 1 :]

    def _take_out(
        self, number: int, steps: list[Step], bursts: list[list[Step]], is_level: bool
    ) -> None:
        """`bursts` are the same steps in pairs, if they pair off."""
        coil, first, end = self._coils[number], steps[0].first, steps[-1].end
        for burst in bursts or [steps]:
            place = slice(burst[0].first - 1, burst[-1].end), number
            self._clean[place] -= added_by(self._raw[place], burst)
        repair = Repair.SURE if len(bursts) == 1 else Repair.ROUGH
        if is_level:
            raw, clean = self._raw[first - 1 : end, number], self._clean[first - 1 : end, number]
            # A whole wheel may lie under several bursts, and then their steps show it.
            line = _line(raw)
            bulge = float(np.sort(np.abs(clean - line))[-FLANK:][0])
            if bulge < _FLAT or (not bursts and is_straight(raw, steps)):
                clean[:] = line
            repair = Repair.SURE | Repair.FLAT if bulge < _FLAT else Repair.ROUGH
            repair |= Repair.CALM if bulge < _WHEEL else Repair.ROUGH
            if len(bursts) == 1 and end - first > 2 * FLANK and abs(steps[0].height) > 2 * _ALIKE:
                coil.wary_until = end + self._wary
        coil.left = None
        if first < coil.wary_until:
            coil.marks.append(Mark(first, 0, end - first, number, repair))

    def _is_level(self, number: int, run: list[Step]) -> bool:
        """Whether the level is flat, and the same, before and after."""
        raw, first, last = self._raw[:, number], run[0].first, run[-1].end - 1
        reach = max(min(_CONTEXT, self._longest), FLANK)
        before, after = raw[first - reach : first].tolist(), raw[last : last + reach].tolist()
        near, far = before[-FLANK:] + after[:FLANK], before[:FLANK] + after[-FLANK:]
        # The top of a wheel is the same on both sides too, but falls away further out.
        return bool(max(near) - min(near) < _SAME and abs(sum(near) - sum(far)) < FLANK * _FLAT)

    def _leave(self, number: int, step: Step) -> None:
        coil, height = self._coils[number], step.height
        if abs(height) > _ALIKE:
            coil.left = (height, float(self._raw[step.end - 1, number])) if height > 0 else None
            if step.first < coil.wary_until:
                # Its other edge was too blunt to find, and may lie on either side.
                coil.marks.append(Mark(step.first, self._longest, self._longest, number))


def _line(samples: Frames) -> Frames:
    """From the first to the last."""
    first, last = float(samples[0]), float(samples[-1])
    return first + np.arange(len(samples), dtype=np.float32) * ((last - first) / (len(samples) - 1))
