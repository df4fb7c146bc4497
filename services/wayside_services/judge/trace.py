"""One journey as it was run: its speed each second, and each signal that its nose passed."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.wire.terminals.signalling import Aspect
from wayside.wire.terminals.truth import TrainTruth
from wayside_services.judge.locking import Locking, SectionTimes

SAMPLE_EVERY_S = 1.0
# The odometer and the place on the track are summed apart, so they differ in their last digits.
_SAME_SPOT_M = 1e-4
# A move that needs one of these could have had nothing better.
_LESSER_ASPECTS = ("shunt", "call_on")


class Sample(NamedTuple):
    time_s: float
    at_m: float
    speed_mps: float


@dataclass
class Passing:
    """The nose passes a signal, `at_m` into its journey, and enters a route."""

    time_s: float
    at_m: float
    aspect: Aspect
    locking: Locking
    # Why the next signal was at stop, if it was.
    why: str = ""
    # The train is booked to stop before the next signal or buffer stop, so a caution is its due.
    ends_at_stop: bool = False
    # It is green only with two more signals off.
    has_four_aspects: bool = False


@dataclass(eq=False)
class Trace:
    train: str
    due_s: float
    ended_s: float | None = None
    was_held: bool = False
    # The trains that it was detached from or has joined.
    hosts: set[str] = field(default_factory=set)
    has_split: bool = False
    was_joined: bool = False
    samples: list[Sample] = field(default_factory=list)
    passings: list[Passing] = field(default_factory=list)
    # The sections that it was put on the track in.
    berth: dict[str, SectionTimes] = field(default_factory=dict)
    _standing: TrainTruth | None = None
    _sample_at_s: float = 0.0
    # Where the track was last looked at, and how far it holds no signal.
    _looked_m: float = -_SAME_SPOT_M
    _look_at_m: float = 0.0

    @property
    def origin(self) -> str:
        return self.passings[0].locking.link.row.entry

    @property
    def cautions(self) -> list[Passing]:
        """Each signal that was less than green, but for those that its own moves call for."""
        found: list[Passing] = []
        # Whether the next signal has a lesser aspect for it, and whether a caution is due there.
        is_next_lesser = is_next_due = False
        for one in reversed(self.passings):
            is_due, is_lesser = one.ends_at_stop or is_next_lesser, one.aspect in _LESSER_ASPECTS
            foretells = one.aspect == "preliminary_caution" and is_next_due
            if not (one.aspect == "proceed" or is_due or is_lesser or foretells):
                found.append(one)
            is_next_lesser, is_next_due = is_lesser, is_due
        return found[::-1]

    @property
    def is_tied(self) -> bool:
        """Whether its times hang on another train's, so that it cannot be moved in time alone."""
        return bool(self.hosts) or self.was_joined

    def follow(self, now_s: float, truth: TrainTruth, layout: Layout) -> list[tuple[str, float]]:
        """Gives the signals that have just been passed, each with its place in the journey."""
        if truth.speed_mps == 0:
            if self._standing is None:
                self.samples.append(Sample(now_s, truth.distance_m, 0.0))
            # It may turn back while it stands.
            self._standing, self._look_at_m = truth, 0.0
            return []
        if now_s >= self._sample_at_s or self._standing is not None:
            if self._standing is not None:
                self.samples.append(Sample(now_s, self._standing.distance_m, 0.0))
            else:
                self.samples.append(Sample(now_s, truth.distance_m, truth.speed_mps))
            self._standing, self._sample_at_s = None, now_s + SAMPLE_EVERY_S
        if truth.distance_m < self._look_at_m:
            return []
        marks = sorted(_marks(truth, layout))
        from_m, to_m = self._looked_m - _SAME_SPOT_M, truth.distance_m - _SAME_SPOT_M
        self._looked_m = truth.distance_m
        self._look_at_m = next((at_m for at_m, _ in marks if at_m >= to_m), 0.0)
        return [(signal, at_m) for at_m, signal in marks if signal and from_m <= at_m < to_m]


def _marks(truth: TrainTruth, layout: Layout) -> Iterator[tuple[float, str]]:
    """Where the signals and the far ends of the tracks under a train lie in its journey."""
    left_m = truth.distance_m - truth.nose_outside_m
    for track, from_m, to_m in reversed(truth.spans):
        if from_m != to_m:
            heading = Heading(track, "up" if to_m > from_m else "down")
            begins_m = left_m - layout.graph.along_m(heading, to_m)
            for signal in layout.signals_on[heading]:
                yield begins_m + layout.graph.along_m(heading, signal.at_m), signal.id
            yield begins_m + layout.graph.tracks[track].length_m, ""
            left_m -= abs(to_m - from_m)
