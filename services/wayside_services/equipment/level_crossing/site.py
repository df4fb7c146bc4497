"""Refuses a level crossing that could not protect its road."""

from collections.abc import Iterator

from wayside.errors import Place, PlacedError, check_known
from wayside.routes.level_crossings import reach_m
from wayside.routes.strike_in import crossing_plans, lag_s
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.level_crossings import LevelCrossing, Spot


def check_crossings(layout: Layout) -> None:
    places = {name: ("level_crossings", index) for index, name in enumerate(layout.level_crossings)}
    for name, road in layout.level_crossings.items():
        for number, spot in enumerate(road.spots):
            place = (*places[name], "also", number - 1) if number else places[name]
            _check_spot(layout, road, spot, place)
        _check_times(road, places[name])
        _check_given_sections(layout, road, (*places[name], "strike_in"))
    for name, plan in crossing_plans(layout).items():
        road = layout.level_crossings[name]
        for end, run_s in plan.near_ends.items() if road.strike_in is None else ():
            raise PlacedError(
                places[name],
                f"a train that comes in at {end!r} reaches level crossing {name!r} in"
                f" {run_s:.1f} s, and must be seen {road.warning_s + lag_s(layout):g} s before:"
                " lengthen that approach, lower its speed, or give the crossing `worked_by: route`",
            )


def _check_spot(layout: Layout, road: LevelCrossing, spot: Spot, place: Place) -> None:
    check_known("track", spot.track, layout.graph.tracks, (*place, "track"))
    low_m, high_m = spot.at_m - road.width_m / 2, spot.at_m + road.width_m / 2
    length_m = layout.graph.tracks[spot.track].length_m
    room_m = reach_m(layout, road.id)
    if not room_m <= spot.at_m <= length_m - room_m:
        raise PlacedError(
            (*place, "at_m"),
            f"the middle of the road must lie at least {room_m:g} m from each end of"
            f" {spot.track!r}, which is {length_m:g} m long, to leave room for its width and a"
            " vehicle's overhang",
        )
    for signal in layout.signals:
        for track, from_m, to_m in _up_to_head(layout, signal):
            if track == spot.track and from_m < high_m and low_m < to_m:
                raise PlacedError(
                    (*place, "at_m"),
                    f"the road lies between signal {signal!r} and its head, where no route of that"
                    " signal protects it: put a head between the signal and the road",
                )


def _up_to_head(layout: Layout, name: str) -> Iterator[tuple[str, float, float]]:
    """The track from a signal to the head where its routes begin, lower position first."""
    graph, signal, (head, last) = layout.graph, layout.signals[name], layout.signal_heads[name]
    first = Heading(signal.track, signal.direction)
    for heading in graph.plain_line(first):
        from_m = signal.at_m if heading == first else graph.along_m(heading, 0.0)
        to_m = head.at_m if heading == last else graph.along_m(heading.reversed(), 0.0)
        yield heading.track, min(from_m, to_m), max(from_m, to_m)
        if heading == last:
            return


def _check_times(road: LevelCrossing, place: Place) -> None:
    closing_s = road.lights_s + road.barrier_s
    if road.warning_s < closing_s:
        raise PlacedError(
            (*place, "warning_s"),
            f"warning_s must be at least {closing_s:g} s, the sum of lights_s and barrier_s",
        )


def _check_given_sections(layout: Layout, road: LevelCrossing, place: Place) -> None:
    if road.strike_in is not None and road.worked_by == "route":
        raise PlacedError(place, "no train strikes in a crossing that is `worked_by: route`")
    for index, section in enumerate(road.strike_in or ()):
        check_known("section", section, layout.sections.by_id, (*place, index))
