"""The three kinds of graph that a timetable planner reads, for each corridor."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from wayside_services.judge.answers import BlockingTime
from wayside_services.reports.axis import TimeAxis
from wayside_services.reports.chainage import Chainage
from wayside_services.reports.corridors import Corridor, corridors_of
from wayside_services.reports.distance_axis import DistanceAxis
from wayside_services.reports.markup import Markup, folded, legend, note, tag
from wayside_services.reports.paths import Path
from wayside_services.reports.platform_graph import platform_graph
from wayside_services.reports.speed_graph import speed_graph
from wayside_services.reports.stairs import stairs, steps_of
from wayside_services.reports.traffic import Traffic
from wayside_services.reports.train_graph import TrainGraph
from wayside_services.reports.ways import Place, Way

MOST_CORRIDORS = 12
MOST_PARTS = 4
# A longer run is drawn an hour at a time, or its stairs would be too thin to read.
LONGEST_GRAPH_S = 5400
HOUR_S = 3600
STRIPS = 10

_PATHS = {
    "train": "as it ran",
    "planned": "as planned",
    "booked": "a booked time",
    "held": "held",
    "against": "a train the other way, on this track",
}
_STAIRS = {
    "blocked": "blocked",
    "under": "occupied",
    "clash": "needed by two trains at once, so one is slowed",
    "blocked beside": "blocked, on a loop or siding beside this way",
    "against": "a train the other way",
}
_SPEEDS = {"train": "speed", "limit": "limit of the track and turnouts, until the tail is clear"}


class Graphs:
    def __init__(self, traffic: Traffic, chainage: Chainage, times: TimeAxis) -> None:
        self._traffic, self._chainage, self._times = traffic, chainage, times
        self._ways = [way for way in traffic.ways if way.to_s > times.from_s]
        self._corridors = corridors_of(self._ways, MOST_CORRIDORS)

    def paths(self) -> list[str]:
        drawn = {}
        for corridor in self._corridors:
            title, paths = f"Time and distance, {corridor.title}", _paths(corridor)
            graphs = self._graphs(paths, _axis(corridor))
            drawn[corridor] = _paged(
                {g.times.start: g.booked_and_run(title, paths) for g in graphs}
            )
        parts = self._by_corridor(_PATHS, drawn)
        if len(self._corridors) > 1:
            about = note("Parallel tracks and branches share this distance axis.")
            parts.append(folded("All trains together", about, self._together()))
        if left_out := len(self._ways) - sum(len(corridor.own) for corridor in self._corridors):
            parts.append(note(f"{left_out} less usual ways have no graphs of their own."))
        return parts

    def stairs(self, blocking: Sequence[BlockingTime]) -> list[str]:
        steps, drawn = steps_of(self._ways, blocking), {}
        for corridor in self._corridors if steps else ():
            paths = _paths(corridor)
            graphs = self._graphs(paths, _axis(corridor))
            drawn[corridor] = _paged(
                {g.times.start: stairs(g, corridor, paths, steps) for g in graphs}
            )
        return self._by_corridor(_STAIRS, drawn)

    def platforms(self) -> list[str]:
        ways = [way for way in self._ways if any(p.kind == "platform" for p in way.places)]
        colours = self._traffic.colours
        return _paged(
            {t.start: platform_graph(ways, colours, t) for t in self._hours(ways) if ways}
        )

    def speeds(self) -> list[str]:
        drawn: dict[Corridor, list[str]] = defaultdict(list)
        for corridor in self._corridors:
            for first in range(0, len(corridor.own), STRIPS):
                trains = corridor.own[first : first + STRIPS]
                graph = speed_graph(corridor, trains, _axis(corridor), self._traffic.colours)
                title = f"Trains {trains[0].way.train} to {trains[-1].way.train}"
                drawn[corridor].append(folded(title, graph) if first else graph)
        return self._by_corridor(_SPEEDS, drawn)

    def _by_corridor(self, looks: dict[str, str], drawn: dict[Corridor, list[str]]) -> list[str]:
        """Two corridors lie open, the busiest of each direction first. The rest are folded."""
        busiest: dict[bool, Corridor] = {}
        for corridor in drawn:
            way = corridor.way
            rightward = self._chainage_m(way, way.to_m) > self._chainage_m(way, way.from_m)
            busiest.setdefault(rightward, corridor)
        shown = list(dict.fromkeys([*busiest.values(), *drawn]))
        parts: list[str] = [legend(looks)] if drawn else []
        for corridor in shown:
            count = len(corridor.own)
            title = f"{corridor.title}: {count} {'train' if count == 1 else 'trains'}"
            if corridor in shown[:2]:
                parts += [tag("h3", title), *drawn[corridor]]
            else:
                parts.append(folded(title, drawn[corridor]))
        return parts

    def _chainage_m(self, way: Way, distance_m: float) -> float:
        return self._chainage.of(*way.spot(distance_m))

    def _together(self) -> Iterator[str]:
        """One graph for each connected part of the site that had trains, the busiest first."""
        parts: dict[int, list[Path]] = defaultdict(list)
        for way in self._ways:
            path = Path(way, partial(self._chainage_m, way), way.from_m, way.to_m)
            parts[self._chainage.part_of[way.pieces[0].heading.track]].append(path)
        for paths in sorted(parts.values(), key=len, reverse=True)[:MOST_PARTS]:
            places = {
                place[:2]: Place(*place[:2], *sorted(map(path.axis_m, place[2:])))
                for path in paths
                for place in path.way.places
            }
            reach_m = [at_m for path in paths for _, at_m in path.ran()]
            reach_m += [at_m for place in places.values() for at_m in place[2:]]
            named = [place for place in places.values() if place.kind != "signal"]
            axis = DistanceAxis(min(reach_m), max(reach_m), named or list(places.values()))
            graphs, title = self._graphs(paths, axis), "Time and distance, all trains"
            yield from _paged({g.times.start: g.booked_and_run(title, paths) for g in graphs})

    def _graphs(self, paths: Sequence[Path], distances: DistanceAxis) -> list[TrainGraph]:
        hours = self._hours([path.way for path in paths])
        return [TrainGraph(self._traffic, times, distances) for times in hours]

    def _hours(self, ways: Sequence[Way]) -> list[TimeAxis]:
        """The whole run; or of a long one, each hour of the clock in which a train moves."""
        whole = self._times
        if whole.to_s - whole.from_s <= LONGEST_GRAPH_S:
            return [whole]
        past_s = whole.start_s % HOUR_S
        moving_s = (fix.time_s for way in ways for fix in way.leg.fixes if fix.speed_mps)
        hours = {(time_s + past_s) // HOUR_S for time_s in moving_s if time_s >= whole.from_s}
        starts_s = [hour * HOUR_S - past_s for hour in sorted(hours)]
        return [replace(whole, from_s=from_s, to_s=from_s + HOUR_S) for from_s in starts_s]


def _paths(corridor: Corridor) -> list[Path]:
    return [
        Path(fitted.way, fitted.axis_m, fitted.knots[0][0], fitted.knots[-1][0], fitted.against)
        for fitted in (*corridor.others, *corridor.own)
    ]


def _axis(corridor: Corridor) -> DistanceAxis:
    reach_m = [at_m for fitted in corridor.own for _, at_m in fitted.knots]
    return DistanceAxis(min(reach_m), max(reach_m), corridor.places())


def _paged(figures: dict[str, Markup]) -> list[str]:
    """The first hour lies open."""
    return [
        folded(f"From {start}", drawn) if index else drawn
        for index, (start, drawn) in enumerate(figures.items())
    ]
