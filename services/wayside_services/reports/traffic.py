"""All that the graphs know of a run's trains."""

from collections.abc import Iterable

from wayside.site.layout import Layout
from wayside_services.judge.answers import Hold
from wayside_services.judge.outcome import Outcome
from wayside_services.reports.journeys import Journey
from wayside_services.reports.paths import Booking, bookings, holds_on
from wayside_services.reports.plots import COLOURS
from wayside_services.reports.ways import Point, Way


class Traffic:
    def __init__(self, layout: Layout, outcome: Outcome, journeys: Iterable[Journey]) -> None:
        self.ways: list[Way] = []
        self.colours: dict[str, str] = {}
        self.bookings: dict[Way, list[Booking]] = {}
        self.holds: dict[Way, list[tuple[Hold, float]]] = {}
        self.delays_s: dict[Way, float] = {}
        # A result is of a train's last journey.
        latest: dict[str, list[Way]] = {}
        for journey in journeys:
            ways = [Way(layout, leg) for leg in journey.legs]
            if ways := [way for way in ways if way.length_m > 0]:
                self.ways += ways
                latest[journey.train] = ways
                self.colours.setdefault(journey.train, COLOURS[len(self.colours) % len(COLOURS)])
        for train in outcome.trains:
            if ways := latest.get(train.id, []):
                self.bookings |= bookings(ways, train)
                self.holds |= {way: list(holds_on(way, train, way is ways[0])) for way in ways}
                self.delays_s[ways[-1]] = train.delay_s or 0.0

    def first_s(self, way: Way) -> float:
        return min([way.from_s, *(booking.time_s for booking in self.bookings.get(way, ()))])

    def planned(self, way: Way) -> list[Point]:
        return [booking[:2] for booking in self.bookings.get(way, ())]
