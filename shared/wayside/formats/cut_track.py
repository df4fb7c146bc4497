"""A source's track, cut wherever a junction sits part of the way along it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from wayside.formats.draft import Coordinates, Draft

# From, to, and the speed in m/s or the slope in per mille.
Stretch = tuple[float, float, float]


@dataclass
class CutTrack:
    """Positions are the source's, from the begin of the whole track."""

    name: str
    length_m: float
    speeds: list[Stretch] = field(default_factory=list)
    slopes: list[Stretch] = field(default_factory=list)
    shape: list[tuple[float, Coordinates]] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)
    _bounds_m: list[float] = field(default_factory=list)

    def add_to(self, draft: Draft, cuts_m: Iterable[float] = ()) -> None:
        """The pieces are named `NAME.1`, `NAME.2`...; a track with no cut keeps its name."""
        inner_m = sorted({cut_m for cut_m in cuts_m if 0 < cut_m < self.length_m})
        self._bounds_m = [0.0, *inner_m, self.length_m]
        self.shape.sort()
        for number, (from_m, to_m) in enumerate(pairwise(self._bounds_m), 1):
            name = f"{self.name}.{number}" if inner_m else self.name
            speeds = {speed for low, high, speed in self.speeds if low < to_m and high > from_m}
            if len(speeds) > 1:
                draft.notes.add("lowest speed limit applied to the whole track", name)
            slopes = [(low - from_m, high - from_m, slope) for low, high, slope in self.slopes]
            speed_mps, geometry = min(speeds, default=None), self._geometry(from_m, to_m)
            self.pieces.append(draft.add_track(name, to_m - from_m, speed_mps, slopes, geometry))

    @property
    def begin(self) -> str:
        return f"{self.pieces[0]}.begin"

    @property
    def end(self) -> str:
        return f"{self.pieces[-1]}.end"

    def beside(self, cut_m: float) -> tuple[str | None, str | None]:
        """The track ends below and above a cut. At the track's own ends one is missing."""
        if cut_m <= 0 or cut_m >= self.length_m:
            return (None, self.begin) if cut_m <= 0 else (self.end, None)
        index = bisect_left(self._bounds_m, cut_m)
        return f"{self.pieces[index - 1]}.end", f"{self.pieces[index]}.begin"

    def spot(self, at_m: float, upward: bool = False) -> tuple[str, float]:
        """The piece and the position on it. On a cut, the piece that a train comes from."""
        search = bisect_left if upward else bisect_right
        index = min(max(search(self._bounds_m, at_m) - 1, 0), len(self.pieces) - 1)
        return self.pieces[index], at_m - self._bounds_m[index]

    def _geometry(self, from_m: float, to_m: float) -> list[Coordinates]:
        if len(self.shape) < 2:
            return []
        first = bisect_right(self.shape, from_m, key=lambda mark: mark[0])
        last = bisect_left(self.shape, to_m, key=lambda mark: mark[0])
        inner = [point for _, point in self.shape[first:last]]
        return [self._point(from_m), *inner, self._point(to_m)]

    def _point(self, at_m: float) -> Coordinates:
        index = bisect_left(self.shape, at_m, key=lambda mark: mark[0])
        if index in (0, len(self.shape)) or self.shape[index][0] == at_m:
            return self.shape[min(index, len(self.shape) - 1)][1]
        (low_m, low), (high_m, high) = self.shape[index - 1 : index + 1]
        share = (at_m - low_m) / (high_m - low_m)
        x, y = (round(a + (b - a) * share, 7) for a, b in zip(low, high, strict=True))
        return x, y
