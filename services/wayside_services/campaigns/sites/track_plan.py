"""Draws the track of a small station, from west to east."""

from collections.abc import Callable
from random import Random
from typing import Any, NamedTuple

Entry = dict[str, Any]


class Line(NamedTuple):
    """A track by its two ends, since either may be its `begin`."""

    west: str
    east: str


class TrackPlan:
    """The site file's lists. `legs` has, for each track end at a junction, the name of its leg.

    Unless it `is_plain`, it may have traps, and points that join directly.
    """

    def __init__(self, draws: Random, is_plain: bool) -> None:
        self.tracks: list[Entry] = []
        self.joints: list[Entry] = []
        self.points: list[Entry] = []
        self.traps: list[Entry] = []
        self.crossings: list[Entry] = []
        self.ends: list[Entry] = []
        self.legs: dict[str, str] = {}
        # By track: whether its `up` is eastward.
        self.runs_east: dict[str, bool] = {}
        self._draws, self._is_plain = draws, is_plain
        starts = [self._track(150, 1400) for _ in range(draws.choice((1, 2, 2)))]
        for line in starts:
            self._end(line.west, is_open=True)
        # The east end of each line so far, from north to south.
        self._fronts = [line.east for line in starts]
        for _ in range(draws.randint(1, 4)):
            self._add_feature()
        for front in self._fronts:
            if draws.random() < 0.8:
                front = self._lengthen(front, 60, 400)
            self._end(front, is_open=draws.random() < 0.75)

    def _add_feature(self) -> None:
        draws, fronts = self._draws, self._fronts
        features: list[Callable[[int], None]] = [self._loop, self._siding, self._plain_line]
        features += [self._fork] * (2 if len(fronts) < 3 else 0)
        features += [] if self._is_plain else [self._joined_points]
        features += [self._merge, self._crossover, self._crossing] * (2 if len(fronts) > 1 else 0)
        feature = draws.choice(features)
        takes_two = feature in (self._merge, self._crossover, self._crossing)
        feature(draws.randrange(len(fronts) - takes_two))

    def _plain_line(self, index: int) -> None:
        self._fronts[index] = self._lengthen(self._fronts[index], 40, 600)

    def _fork(self, index: int) -> None:
        one, other = self._onward(), self._onward()
        self._points(self._fronts[index], one.west, other.west)
        self._fronts[index : index + 1] = one.east, other.east

    def _merge(self, index: int) -> None:
        onward = self._onward()
        self._points(onward.west, self._fronts[index], self._fronts[index + 1])
        self._fronts[index : index + 2] = [onward.east]

    def _loop(self, index: int) -> None:
        one, other, onward = self._track(70, 400), self._track(70, 400), self._onward()
        self._points(self._fronts[index], one.west, self._trapped(other.west))
        self._points(onward.west, one.east, self._trapped(other.east))
        self._fronts[index] = onward.east

    def _joined_points(self, index: int) -> None:
        """A siding's points, with the toe or a leg of a second set right against them."""
        first, second, onward = self._track(40, 300), self._track(40, 300), self._onward()
        west, east = f"P{len(self.points) + 1}", f"P{len(self.points) + 2}"
        leg = self._draws.choice(("toe", "normal"))
        for siding, line, joined, other in (
            (first, self._fronts[index], leg, f"{east}.toe"),
            (second, onward.west, "toe", f"{west}.{leg}"),
        ):
            toe, normal = (other, line) if joined == "toe" else (line, other)
            self._points(toe, normal, self._trapped(siding.west), either_way=False)
            self._end(siding.east, is_open=False)
        self._fronts[index] = onward.east

    def _trapped(self, toe: str) -> str:
        """Perhaps puts a trap and a short lead on a track's end. Gives the end now free."""
        if self._is_plain or self._draws.random() < 0.5:
            return toe
        lead, name = self._track(10, 70), f"D{len(self.traps) + 1}"
        track, _, side = toe.rpartition(".")
        free, heel = lead if (side == "begin") == self.runs_east[track] else reversed(lead)
        kind = self._draws.choice(("trap_points", "derailer"))
        self.traps.append({"id": name, "kind": kind, "toe": toe, "heel": heel})
        self.legs |= {toe: "toe", heel: "heel"}
        return free

    def _siding(self, index: int) -> None:
        siding, onward = self._track(40, 400), self._onward()
        if self._draws.random() < 0.5:
            self._points(self._fronts[index], onward.west, self._trapped(siding.west))
        else:
            self._points(onward.west, self._fronts[index], self._trapped(siding.west))
        self._end(siding.east, is_open=False)
        self._fronts[index] = onward.east

    def _crossover(self, index: int) -> None:
        leaves, joins = self._draws.sample((index, index + 1), 2)
        link, first, second = self._track(15, 90), self._onward(), self._onward()
        facing = self._points(self._fronts[leaves], first.west, link.west, either_way=False)
        trailing = self._points(second.west, self._fronts[joins], link.east, either_way=False)
        if self._draws.random() < 0.5:
            trailing["linked_to"] = facing["id"]
        self._fronts[leaves], self._fronts[joins] = first.east, second.east

    def _crossing(self, index: int) -> None:
        one, other = self._onward(), self._onward()
        legs = {"a1": self._fronts[index], "a2": self._fronts[index + 1]}
        legs |= {"b1": one.west, "b2": other.west}
        kind = self._draws.choice(("diamond", "diamond", "single_slip", "double_slip"))
        self.crossings.append(self._junction(f"X{len(self.crossings) + 1}", legs) | {"kind": kind})
        self._fronts[index : index + 2] = other.east, one.east

    def _points(self, toe: str, normal: str, reverse: str, either_way: bool = True) -> Entry:
        if either_way and self._draws.random() < 0.5:
            normal, reverse = reverse, normal
        legs = {"toe": toe, "normal": normal, "reverse": reverse}
        self.points.append(self._junction(f"P{len(self.points) + 1}", legs))
        if self._draws.random() < 0.4:
            self.points[-1]["reverse_speed_mps"] = self._draws.choice((4, 7, 11, 17))
        return self.points[-1]

    def _junction(self, name: str, legs: dict[str, str]) -> Entry:
        self.legs |= {end: leg for leg, end in legs.items()}
        junction: Entry = {"id": name, **legs}
        if self._draws.random() < 0.15:
            junction["clearance_m"] = self._draws.choice((3, 10, 30, 45))
        return junction

    def _onward(self) -> Line:
        return self._track(10, 70) if self._draws.random() < 0.25 else self._track(70, 450)

    def _lengthen(self, front: str, least_m: float, most_m: float) -> str:
        line = self._track(least_m, most_m)
        self.joints.append({"a": front, "b": line.west})
        return line.east

    def _track(self, least_m: float, most_m: float) -> Line:
        name = f"t{len(self.tracks) + 1}"
        self.tracks.append({"id": name, "length_m": round(self._draws.uniform(least_m, most_m))})
        ends = [f"{name}.begin", f"{name}.end"]
        self.runs_east[name] = self._draws.random() < 0.7
        return Line(*(ends if self.runs_east[name] else reversed(ends)))

    def _end(self, at: str, is_open: bool) -> None:
        self.ends.append({"id": f"End{len(self.ends) + 1}", "at": at, "open": is_open})
