"""All that the graphs know of a run's trains."""

from collections.abc import Iterable

from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside_services.judge.answers import CallResult, Hold
from wayside_services.judge.outcome import Outcome, TrainResult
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
        # How much later than its planned path each train ended its journey.
        self.lost_s: dict[str, float] = {}
        # The platform that a train stood in for a call that names something else.
        self.platforms: dict[tuple[str, CallResult], str] = {}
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
        self.runs = {run.id: run for run in scenario.trains}
        for train in outcome.trains:
            if ways := latest.get(train.id, []):
                self._add(train, ways, fastest)

    def first_s(self, way: Way) -> float:
        return min([way.from_s, *(time_s for time_s, _ in self.planned.get(way, ()))])

    def _add(self, train: TrainResult, ways: list[Way], fastest: Fastest) -> None:
        stops = stops_on(ways, train)
        for way, booking in bookings(ways, stops, train):
            self.bookings.setdefault(way, []).append(booking)
        self.holds |= {way: list(holds_on(way, train, way is ways[0])) for way in ways}
        self.delays_s[ways[-1]] = train.delay_s or 0.0
        for call, way, nose_m in stops:
            beside = [
                place.name
                for place in way.places
                if place.kind == "platform"
                and place.from_m < nose_m < place.to_m + way.leg.length_m
            ]
            if call.stops and beside and call.at not in beside:
                self.platforms[train.id, call] = beside[-1]
        # Seeded traffic has no timetable.
        if run := self.runs.get(train.id):
            self.planned |= planned_paths(run, train, stops, ways, fastest)
            if train.arrived and train.ended_s is not None:
                # A journey ends as the train stops for the last time, and not after its dwell.
                path = self.planned[ways[-1]]
                due_s = next(time_s for time_s, at_m in path if at_m > path[-1][1] - 0.01)
                due_s = due_s if train.booked_end_s is None else train.booked_end_s
                self.lost_s[train.id] = train.ended_s - due_s
