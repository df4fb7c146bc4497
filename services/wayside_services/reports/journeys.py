"""Where each train went and how fast, in few enough fixes to keep."""

from dataclasses import dataclass, field
from typing import NamedTuple

from wayside.track.graph import Heading
from wayside.wire.terminals.truth import TrainTruth

MOST_FIXES = 1_000
# The longest between two fixes of a train that moves at a steady speed.
_EVERY_S = 20.0


class Fix(NamedTuple):
    """`distance_m` is how far the nose has run since the journey began."""

    time_s: float
    distance_m: float
    speed_mps: float


class Visit(NamedTuple):
    """A track that a train ran on. Its position 0 lies at `zero_m` of the train's distance."""

    heading: Heading
    zero_m: float


@dataclass
class Leg:
    """A journey, or its part between two turns. A fix is kept where the speed has changed."""

    train: str
    length_m: float
    visits: list[Visit] = field(default_factory=list)
    fixes: list[Fix] = field(default_factory=list)
    # Doubled whenever there are too many fixes.
    coarseness: int = 1
    top_mps: float = 0.0

    def add(self, fix: Fix) -> None:
        self.top_mps = max(self.top_mps, fix.speed_mps)
        self._keep(fix)
        if len(self.fixes) > MOST_FIXES:
            self.coarseness *= 2
            # A train that stops very often has fixes that no coarseness would drop.
            fixes, self.fixes = self.fixes[:: 2 if self.coarseness > 64 else 1], []
            for each in fixes:
                self._keep(each)

    def _keep(self, fix: Fix) -> None:
        """The newest fix is always kept, in place of one that told nothing new."""
        if len(self.fixes) > 1:
            before, last = self.fixes[-2:]
            stands = {not each.speed_mps for each in (before, last, fix)}
            steady = abs(fix.speed_mps - before.speed_mps) < self.top_mps * self.coarseness / 60
            soon = fix.time_s - before.time_s < _EVERY_S * self.coarseness
            if stands == {True} or (stands == {False} and steady and soon):
                self.fixes.pop()
        self.fixes.append(fix)


@dataclass
class Journey:
    train: str
    legs: list[Leg] = field(default_factory=list)

    def see(self, now_s: float, truth: TrainTruth) -> None:
        under = _visits_under(truth)
        if not under:
            return
        onward = _after(self.legs[-1].visits[-1], under) if self.legs else None
        if onward is None:
            self.legs.append(Leg(self.train, truth.whole_length_m))
        self.legs[-1].visits += under if onward is None else onward
        self.legs[-1].add(Fix(now_s, truth.distance_m, truth.speed_mps))


def _visits_under(truth: TrainTruth) -> list[Visit]:
    visits, distance_m = [], truth.distance_m - truth.nose_outside_m
    for track, from_m, to_m in reversed(truth.spans):
        if to_m > from_m:
            visits.append(Visit(Heading(track, "up"), distance_m - to_m))
        elif to_m < from_m:
            visits.append(Visit(Heading(track, "down"), distance_m + to_m))
        distance_m -= abs(to_m - from_m)
    return visits[::-1]


def _after(last: Visit, under: list[Visit]) -> list[Visit] | None:
    """The tracks that the train has come onto since it was on `last`. None if it has turned."""
    for index, visit in enumerate(under):
        if visit.heading == last.heading and abs(visit.zero_m - last.zero_m) < 0.5:
            return under[index + 1 :]
    return None
