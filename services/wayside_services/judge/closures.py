"""For how long each level crossing kept the road closed."""

from collections import deque
from dataclasses import dataclass

from wayside.runtime.rack import Change
from wayside.site.layout import Layout
from wayside.wire.terminals.level_crossings import CROSSING_TRUTH, CrossingTruth

# The count, the total and the longest are of all closures, however many are listed.
MOST_LISTED = 1000


@dataclass(frozen=True)
class Closure:
    """From the first of the lights until they are out and the barriers are up."""

    from_s: float
    for_s: float


@dataclass(frozen=True)
class RoadClosed:
    """`closed_at_end` says that the last closure was cut short by the end of the run."""

    id: str
    name: str
    closures: int
    total_s: float
    longest_s: float
    closed_at_end: bool
    each: list[Closure]


class Closures:
    """A watcher. Every road starts closed, which counts only if it lasts as long as a warning."""

    def __init__(self, layout: Layout) -> None:
        self._roads = layout.level_crossings
        self._since_s = dict.fromkeys(self._roads, 0.0)
        self._tallies = {name: _Tally() for name in self._roads}

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        for wire, value in changes if self._roads else ():
            if type(value) is CrossingTruth and value != CROSSING_TRUTH.restrictive:
                name = wire.port[1]
                self._tallies[name].is_simulated = True
                if value.warning_since_s is not None or value.barriers != "up":
                    self._since_s.setdefault(name, now_s)
                else:
                    self._tallies[name].add(self._closure(name, now_s))
                    self._since_s.pop(name, None)

    def results(self, end_s: float) -> list[RoadClosed]:
        return [self._result(name, end_s) for name, of in self._tallies.items() if of.is_simulated]

    def _closure(self, name: str, now_s: float) -> list[Closure]:
        """The one that is under way, if there is one."""
        since_s = self._since_s.get(name)
        if since_s is None or (since_s == 0 and now_s < self._roads[name].warning_s):
            return []
        return [Closure(round(since_s, 3), round(now_s - since_s, 3))]

    def _result(self, name: str, end_s: float) -> RoadClosed:
        tally, last = self._tallies[name], self._closure(name, end_s)
        last_s = sum(closure.for_s for closure in last)
        return RoadClosed(
            id=name,
            name=self._roads[name].name or name,
            closures=tally.count + len(last),
            total_s=round(tally.total_s + last_s, 3),
            longest_s=max(tally.longest_s, last_s),
            closed_at_end=bool(last),
            each=[*tally.listed, *last],
        )


class _Tally:
    def __init__(self) -> None:
        # With no simulator there is no truth, and nothing to report.
        self.is_simulated = False
        self.count, self.total_s, self.longest_s = 0, 0.0, 0.0
        self.listed: deque[Closure] = deque(maxlen=MOST_LISTED)

    def add(self, closures: list[Closure]) -> None:
        for closure in closures:
            self.count += 1
            self.total_s += closure.for_s
            self.longest_s = max(self.longest_s, closure.for_s)
            self.listed.append(closure)
