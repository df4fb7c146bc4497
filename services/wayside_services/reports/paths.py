"""Each train's path through time and distance, as it ran and as it was booked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wayside_services.judge.answers import CallResult, Hold
from wayside_services.judge.outcome import TrainResult
from wayside_services.reports.ways import Point, Way, between


class Booking(NamedTuple):
    time_s: float
    distance_m: float
    words: str


class Stop(NamedTuple):
    """A call or a timing point, and where on a way it is."""

    call: CallResult
    way: Way
    distance_m: float

    @property
    def away_s(self) -> float | None:
        """When it is booked to depart or to pass."""
        passes = not self.call.stops and self.call.booked_departure_s is None
        return self.call.booked_arrival_s if passes else self.call.booked_departure_s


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


def stops_on(ways: Sequence[Way], train: TrainResult) -> list[Stop]:
    """Each call that the train came to, at the spot where it made it."""
    stops = []
    for call in train.calls:
        came_s = call.departed_s if call.arrived_s is None else call.arrived_s
        if came_s is not None:
            # A train is not seen in every cycle while it stands.
            way = next((way for way in ways if came_s <= way.to_s + 1), ways[-1])
            stops.append(Stop(call, way, between(way.distances, came_s)))
    return stops


def bookings(
    ways: Sequence[Way], stops: Sequence[Stop], train: TrainResult
) -> Iterator[tuple[Way, Booking]]:
    """A journey's booked times. A call that was never made is put at its place."""
    first, last = ways[0], ways[-1]
    ahead_m = {place.name: place.at_m for place in last.places}
    missed = (call for call in train.calls[len(stops) :] if call.at in ahead_m)
    booked = [(first, train.booked_start_s, first.distances[0][1], "start")]
    for stop in (*stops, *(Stop(call, last, ahead_m[call.at]) for call in missed)):
        call, way, distance_m = stop
        if call.stops:
            booked.append((way, call.booked_arrival_s, distance_m, f"arrive at {call.at}"))
        verb = "depart from" if call.stops else "pass"
        booked.append((way, stop.away_s, distance_m, f"{verb} {call.at}"))
    if train.arrived:
        booked.append((last, train.booked_end_s, min(last.distances[-1][1], last.to_m), "end"))
    for way, time_s, distance_m, words in booked:
        if time_s is not None:
            yield way, Booking(time_s, distance_m, words)
