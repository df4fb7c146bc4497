"""Sorts the trains' ways into corridors, each with one direction and one distance axis."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from wayside.track.graph import Heading
from wayside_services.reports.ways import Piece, Place, Point, Way, between

# A way that strays from a corridor for good, by more than this share of it, needs its own.
_MOST_SPUR = 0.15


@dataclass
class Fitted:
    """A way on a corridor's axis. A loop beside the corridor is squeezed or stretched to fit."""

    way: Way
    # The way's own distance against the corridor's, over the part that is drawn.
    knots: list[Point]
    against: bool = False

    def shows(self, distance_m: float) -> bool:
        return self.knots[0][0] - 0.01 <= distance_m <= self.knots[-1][0] + 0.01

    def axis_m(self, distance_m: float) -> float:
        return between(self.knots, distance_m)

    def moved(self, place: Place) -> Place:
        return place._replace(from_m=self.axis_m(place.from_m), to_m=self.axis_m(place.to_m))


class Corridor:
    """The way of one train, and all others as far as they share it."""

    def __init__(self, way: Way) -> None:
        self.way = way
        # The trains that run wholly along it, and those that only use part of its track.
        self.own: list[Fitted] = []
        self.others: list[Fitted] = []
        self._pieces: dict[Heading, list[Piece]] = defaultdict(list)
        for piece in way.pieces:
            self._pieces[piece.heading].append(piece)

    @property
    def title(self) -> str:
        names = [place.name for place in self.way.places]
        if len(names) < 2:
            names = [piece.heading.track for piece in self.way.pieces]
        return f"{names[0]} to {names[-1]}"

    def places(self) -> list[Place]:
        """Those of its own way, and of the loops and sidings that its own trains used."""
        found: list[Place] = []
        seen: set[tuple[str, str]] = set()
        for fitted in sorted(self.own, key=lambda fitted: fitted.way is not self.way):
            new = [place for place in fitted.way.places if place[:2] not in seen]
            seen.update(place[:2] for place in new)
            found += map(fitted.moved, new)
        return found

    def whole(self, way: Way) -> Fitted | None:
        """All of a way, if it belongs here."""
        knots = self._shared(way, against=False)
        if not knots:
            return None
        before_m, after_m = knots[0][0] - way.from_m, way.to_m - knots[-1][0]
        if max(before_m, after_m) > _MOST_SPUR * self.way.length_m:
            return None
        if before_m + after_m > way.length_m / 2:
            return None
        first, last = (way.from_m, knots[0][1] - before_m), (way.to_m, knots[-1][1] + after_m)
        return Fitted(way, [first, *knots, last])

    def part(self, way: Way) -> Fitted | None:
        """From where a way first uses this track to where it last does, in either direction."""
        for against in (False, True):
            if knots := self._shared(way, against):
                return Fitted(way, knots, against)
        return None

    def _shared(self, way: Way, against: bool) -> list[Point]:
        knots: list[Point] = []
        sign = -1 if against else 1
        for piece in way.pieces:
            ours = self._pieces.get(piece.heading.reversed() if against else piece.heading, [])
            length_m = way.layout.graph.tracks[piece.heading.track].length_m
            for our in ours[::sign]:
                # On this track, the axis is at `offset_m + sign * distance`.
                offset_m = our.start_m + against * length_m - sign * piece.start_m
                low_m, high_m = sorted(sign * (at_m - offset_m) for at_m in (our.from_m, our.to_m))
                low_m, high_m = max(low_m, piece.from_m), min(high_m, piece.to_m)
                new = [(at_m, offset_m + sign * at_m - self.way.from_m) for at_m in (low_m, high_m)]
                # Round a ring, the same track comes again further along the axis.
                if high_m > low_m and (not knots or sign * (new[0][1] - knots[-1][1]) > -1):
                    knots += new
                    break
        return sorted(knots)


def corridors_of(ways: Sequence[Way], most: int) -> list[Corridor]:
    """The busiest corridors, busiest first. The commonest way of each is its axis."""

    def tracks(way: Way) -> tuple[Heading, ...]:
        return tuple(piece.heading for piece in way.pieces)

    counts = Counter(map(tracks, ways))
    found: list[Corridor] = []
    for way in sorted(ways, key=lambda way: (-counts[tracks(way)], -way.length_m)):
        if not any(corridor.whole(way) for corridor in found):
            new = Corridor(way)
            found = [corridor for corridor in found if not new.whole(corridor.way)] + [new]
    for way in ways:
        for corridor in sorted(found, key=lambda corridor: corridor.way is not way):
            if fitted := corridor.whole(way):
                corridor.own.append(fitted)
                break
        else:
            found.append(Corridor(way))
            found[-1].own += filter(None, [found[-1].whole(way)])
    found = sorted(found, key=lambda each: (-len(each.own), -each.way.length_m))[:most]
    for corridor in found:
        own = {fitted.way for fitted in corridor.own}
        corridor.others += filter(None, (corridor.part(way) for way in ways if way not in own))
    return found
