"""All that the graphs know of a run's trains."""

from collections.abc import Iterable

from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside_services.judge.answers import Hold
from wayside_services.judge.outcome import Outcome
from wayside_services.reports.journeys import Journey
from wayside_services.reports.paths import Booking, bookings, holds_on, stops_on
from wayside_services.reports.planned import Fastest, planned_paths
from wayside_services.reports.plots import COLOURS
from wayside_services.reports.ways import Point, Way


class Traffic:
    def __init__(
        self,
        layout: Layout,
        scenario: Scenario,
        outcome: Outcome,
        journeys: Iterable[Journey],
        fastest: Fastest,
    ) -> None:
        self.layout = layout
        self.ways: list[Way] = []
        self.colours: dict[str, str] = {}
        self.bookings: dict[Way, list[Booking]] = {}
        self.planned: dict[Way, list[Point]] = {}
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
        runs = {run.id: run for run in scenario.trains}
        for train in outcome.trains:
            if ways := latest.get(train.id, []):
                stops = stops_on(ways, train)
                for way, booking in bookings(ways, stops, train):
                    self.bookings.setdefault(way, []).append(booking)
                self.holds |= {way: list(holds_on(way, train, way is ways[0])) for way in ways}
                self.delays_s[ways[-1]] = train.delay_s or 0.0
                if train.id in runs:
                    self.planned |= planned_paths(runs[train.id], train, stops, ways, fastest)

    def first_s(self, way: Way) -> float:
        return min([way.from_s, *(time_s for time_s, _ in self.planned.get(way, ()))])
