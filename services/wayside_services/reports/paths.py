"""Each train's path through time and distance, as it ran and as it was booked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wayside_services.judge.answers import Hold
from wayside_services.judge.outcome import TrainResult
from wayside_services.reports.ways import Point, Way, between


class Booking(NamedTuple):
    time_s: float
    distance_m: float
    words: str


@dataclass
class Path:
    """Distances are the train's own. `axis_m` puts one on the axis of a graph."""

    way: Way
    axis_m: Callable[[float], float]
    # The part that the graph shows.
    from_m: float
    to_m: float
    against: bool = False

    def ran(self) -> list[Point]:
        """Times, and places on the axis."""
        return self.placed(self.way.distances)

    def placed(self, points: Sequence[Point]) -> list[Point]:
        """The shown part of a line through times and distances. It bends where the axis may."""
        edges_m = [self.from_m, *(piece.from_m for piece in self.way.pieces), self.to_m]
        found = list(points[:1])
        for time_s, distance_m in points[1:]:
            span = [found[-1][::-1], (distance_m, time_s)]
            crossed_m = sorted(m for m in edges_m if span[0][0] < m < distance_m)
            found += [(between(span, at_m), at_m) for at_m in crossed_m] + [(time_s, distance_m)]
        return [(time_s, self.axis_m(at_m)) for time_s, at_m in found if self.shows(at_m)]

    def shows(self, distance_m: float) -> bool:
        return self.from_m - 0.01 <= distance_m <= self.to_m + 0.01


def holds_on(way: Way, train: TrainResult, first: bool) -> Iterator[tuple[Hold, float]]:
    """Each hold, and where. A train that waited to enter was held at the start of its way."""
    for hold in train.held:
        middle_s = hold.from_s + hold.for_s / 2
        if (first or way.from_s <= middle_s) and middle_s <= way.to_s:
            yield hold, between(way.distances, middle_s)


def bookings(ways: Sequence[Way], train: TrainResult) -> dict[Way, list[Booking]]:
    """A journey's booked times, each at the spot where the train made that call."""
    found: dict[Way, list[Booking]] = {way: [] for way in ways}

    def book(booked_s: float | None, actual_s: float | None, place: str, words: str) -> None:
        if booked_s is None:
            return
        if actual_s is not None:
            way = next((way for way in ways if actual_s <= way.to_s), ways[-1])
            found[way].append(
                Booking(booked_s, min(between(way.distances, actual_s), way.to_m), words)
            )
        elif ahead := [each for each in ways[-1].places if each.name == place]:
            found[ways[-1]].append(Booking(booked_s, ahead[-1].at_m, words))

    book(train.booked_start_s, ways[0].from_s, "", "start")
    for call in train.calls:
        came_s = call.departed_s if call.arrived_s is None else call.arrived_s
        if call.stops:
            book(call.booked_arrival_s, came_s, call.at, f"arrive at {call.at}")
        left_s = came_s if call.departed_s is None else call.departed_s
        verb = "depart from" if call.stops else "pass"
        passing_s = None if call.stops else call.booked_arrival_s
        booked_s = passing_s if call.booked_departure_s is None else call.booked_departure_s
        book(booked_s, left_s, call.at, f"{verb} {call.at}")
    book(train.booked_end_s, train.ended_s if train.arrived else None, "", "end")
    return found
