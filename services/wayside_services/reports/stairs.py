"""Blocking-time stairs: a box for the time that each train needs each section to itself."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from wayside_services.judge.answers import BlockingTime
from wayside_services.reports.axis import RIGHT
from wayside_services.reports.corridors import Corridor, Fitted
from wayside_services.reports.markup import Markup, tag
from wayside_services.reports.paths import Path
from wayside_services.reports.train_graph import TrainGraph
from wayside_services.reports.ways import Place, Way

# A blocking time, and where that section lies on the way of its train.
Steps = dict[Way, list[tuple[BlockingTime, Place]]]


def steps_of(ways: Sequence[Way], blocking: Sequence[BlockingTime]) -> Steps:
    """Give each blocking time to the leg of its train that ran over the section just then."""
    visits: dict[tuple[str, str], list[tuple[Way, Place]]] = defaultdict(list)
    for way in ways:
        for place in way.sections:
            visits[way.train, place.name].append((way, place))
    steps: Steps = defaultdict(list)
    for row in blocking:
        if row.use == "route" and (choices := visits.get((row.train, row.section))):
            way, place = min(choices, key=lambda choice: _misfit(row, *choice))
            steps[way].append((row, place))
    return steps


def _misfit(row: BlockingTime, way: Way, place: Place) -> tuple[float, float]:
    time_s = row.from_s if row.occupied_s is None else row.occupied_s
    apart_m = 0.0 if row.to_m is None else abs(row.to_m - place.to_m)
    return max(way.from_s - time_s - 1, time_s - way.to_s - 1, 0.0), apart_m


def stairs(graph: TrainGraph, corridor: Corridor, paths: Sequence[Path], steps: Steps) -> Markup:
    axis = next(fitted for fitted in corridor.own if fitted.way is corridor.way)
    sections = [axis.moved(place) for place in corridor.way.sections]
    names = {place.name for place in sections}
    paths = graph.in_sight(paths)
    drawn = [
        box
        for fitted in (*corridor.others, *corridor.own)
        for row, place in steps.get(fitted.way, ())
        if place.name in names or (fitted.shows(place.at_m) and not fitted.against)
        for box in _boxes(graph, fitted, row, fitted.moved(place), place.name in names)
    ]
    rows = [
        row for fitted in (*corridor.others, *corridor.own) for row, _ in steps.get(fitted.way, ())
    ]
    drawn += _clashes(graph, rows, {place.name: place for place in sections})
    drawn += [graph.line(path, "train thin") for path in paths]
    # The names of a throat's many short sections would push all others out of place.
    y = graph.distances.y
    named = [place for place in sections if y(place.to_m) - y(place.from_m) >= 3.5]
    right = graph.distances.names(named, RIGHT, 1)
    return graph.figure(f"Blocking times, {corridor.title}", drawn, paths, right)


def _clashes(
    graph: TrainGraph, rows: list[BlockingTime], sections: dict[str, Place]
) -> Iterator[Markup]:
    """Where one train's stair cuts into another's."""
    times = graph.times
    # For each section, the train that needs it longest so far, and until when.
    needed: dict[str, tuple[float, str]] = {}
    for row in sorted(rows, key=lambda row: row.from_s):
        to_s = times.to_s if row.to_s is None else row.to_s
        until_s, other = needed.get(row.section, (row.from_s, row.train))
        needed[row.section] = max((until_s, other), (to_s, row.train))
        left, right = times.x(row.from_s), times.x(min(until_s, to_s))
        if right > left and other != row.train and (place := sections.get(row.section)):
            top, bottom = map(graph.distances.y, (place.from_m, place.to_m))
            for_s = min(until_s, to_s) - row.from_s
            words = f"{other} and {row.train} both need {row.section} for {for_s:.0f} s"
            box = {"x": left, "y": top, "width": right - left, "height": bottom - top}
            yield tag("rect", tag("title", words), class_="clash", **box)


def _boxes(
    graph: TrainGraph, fitted: Fitted, row: BlockingTime, place: Place, on_axis: bool
) -> Iterator[Markup]:
    times = graph.times
    top, bottom = sorted(map(graph.distances.y, (place.from_m, place.to_m)))
    colour = "#77869a" if fitted.against else graph.traffic.colours[row.train]
    until = "the end" if row.to_s is None else times.words(row.to_s)
    title = tag("title", f"{row.train} blocks {row.section}, {times.words(row.from_s)} to {until}")
    spans = [("blocked" if on_axis else "blocked beside", row.from_s, row.to_s)]
    if row.occupied_s is not None and on_axis:
        spans.append(("under", row.occupied_s, row.cleared_s))
    for look, from_s, to_s in spans:
        left, right = times.x(from_s), times.x(times.to_s if to_s is None else to_s)
        if right > left:
            box = {"x": left, "y": top, "width": right - left, "height": bottom - top}
            yield tag("rect", title, class_=look, fill=colour, stroke=colour, **box)
