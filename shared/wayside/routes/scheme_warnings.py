"""What `wayside check` warns of in a scheme plan: equipment that cannot do what it is there for."""

from collections.abc import Iterator
from typing import NamedTuple

from wayside.routes.control_table import ControlTable, held_lies
from wayside.routes.protection import Surroundings
from wayside.routes.strike_in import crossing_plans, lag_s
from wayside.site.layout import Layout
from wayside.track.graph import Heading, TrackGraph

# On a longer line from a trap to its junction, a train can wait clear of both.
LONGEST_TRAP_LEAD_M = 200.0
# A section that closes a road is remarked on if it is longer than this many warnings' runs.
LONGEST_STRIKE_INS = 2.0


class _Line(NamedTuple):
    """Plain line, and the junction where it joins another."""

    ways: list[Heading]
    length_m: float
    junction: str | None


def scheme_warnings(table: ControlTable) -> Iterator[str]:
    yield from _against_the_traffic(table)
    yield from _near_distants(table.layout)
    yield from _traps(table.layout)
    yield from _linked_traps(table)
    yield from _long_closures(table.layout)


def _against_the_traffic(table: ControlTable) -> Iterator[str]:
    layout, graph = table.layout, table.layout.graph
    for node in graph.nodes.values():
        if node.kind in ("joint", "trap"):
            one, other = node.ports.values()
            if all(graph.tracks[way.track].direction for way in (one, other)) and (
                graph.is_against(one) == graph.is_against(other)
            ):
                yield (
                    f"the directions of tracks {one.track} and {other.track} are opposed where they"
                    " join, so no main route runs from one to the other; up is from begin to end"
                )
    is_restricted = any(track.direction for track in graph.tracks.values())
    is_restricted |= any(end.use != "both" for end in graph.ends.values())
    if layout.site.table is not None:
        return
    entries = {row.entry for row in table.rows.values()}
    exits = {row.exit for row in table.rows.values()}
    for signal in (one for one in layout.signals.values() if one.id not in entries):
        if signal.kind == "shunt":
            # One at which moves end is a limit of shunt.
            if signal.id not in exits:
                yield f"no route begins or ends at shunt signal {signal.id}"
        elif is_restricted:
            faces_against = graph.is_against(Heading(signal.track, signal.direction))
            cause = (
                f"it faces against the traffic on {signal.track}"
                if faces_against
                else "every way on runs against the traffic, or to an end that is for entry only"
            )
            yield f"signal {signal.id} has no route, so it never clears: {cause}"


def _near_distants(layout: Layout) -> Iterator[str]:
    graph, around = layout.graph, Surroundings(layout)
    for name, distant in layout.distants.items():
        main = layout.signals[layout.repeats[name]]
        heading, last = (Heading(one.track, one.direction) for one in (distant, main))
        from_m = graph.along_m(heading, distant.at_m)
        speed_mps = layout.speeds_between(heading, from_m, from_m)[0][2]
        distance_m = graph.along_m(last, main.at_m) - from_m
        while heading != last or distance_m <= 0:
            distance_m += graph.tracks[heading.track].length_m
            heading = graph.passages(heading)[0].onto
        braking_mps2 = around.braking_mps2(around.falls.leading_to(last, main.at_m, distance_m))
        needed_m = speed_mps**2 / (2 * braking_mps2)
        if distance_m < needed_m:
            yield (
                f"distant {name} is {distance_m:.0f} m before signal {main.id}, and a train needs"
                f" {needed_m:.0f} m to stop from {speed_mps:.3g} m/s, so it warns too late"
            )


def _traps(layout: Layout) -> Iterator[str]:
    for trap in layout.site.traps:
        toe, heel = (_line_from(layout.graph, trap.id, leg) for leg in trap.leg_names)
        if heel.junction is None or (toe.junction and toe.length_m < heel.length_m):
            missed = f"does not protect {toe.junction}" if toe.junction else "protects no junction"
            yield (
                f"trap {trap.id} {missed}: it catches what comes from its toe, so its heel must"
                " lead to the junction"
            )
            continue
        clearance_m = layout.clearance_m(heel.junction)
        if heel.length_m < clearance_m:
            yield (
                f"trap {trap.id} is {heel.length_m:.0f} m from {heel.junction}, inside its"
                f" clearance of {clearance_m:g} m, so a vehicle that it derails fouls the next line"
            )
        for signal in (signal for way in heel.ways for signal in layout.signals_on[way]):
            if heel.length_m <= LONGEST_TRAP_LEAD_M:
                yield (
                    f"signal {signal.id} stands past trap {trap.id}, so a train that waits there"
                    f" stands over the trap, and can hold up routes past {heel.junction}"
                )


def _linked_traps(table: ControlTable) -> Iterator[str]:
    """A trap is closed whenever the points that it is linked to lie reverse, for any reason."""
    for trap in table.layout.site.traps:
        others = set(table.layout.linked_points[trap.id]) - {trap.id}
        for row in table.rows.values() if others else ():
            closing = [name for name, lie in held_lies(row) if name in others and lie == "reverse"]
            if closing and trap.id not in (*row.points, *row.overlap_points):
                yield (
                    f"route {row.id} holds points {closing[0]} reverse, which closes trap {trap.id}"
                    " though the route does not run over it; the trap then protects nothing"
                )
                break


def _long_closures(layout: Layout) -> Iterator[str]:
    for name, plan in crossing_plans(layout).items():
        road = layout.level_crossings[name]
        for section in (*plan.island, *plan.strike_in) if road.worked_by == "trains" else ():
            for track, from_m, to_m in layout.sections.by_id[section].pieces:
                fastest_mps = max(limit[2] for limit in layout.speeds_along(Heading(track, "up")))
                needed_m = fastest_mps * (road.warning_s + lag_s(layout))
                if to_m - from_m > LONGEST_STRIKE_INS * needed_m:
                    yield (
                        f"a train anywhere in the {to_m - from_m:.0f} m of section {section} closes"
                        f" level crossing {name}, whose warning needs only {needed_m:.0f} m; heads"
                        " at that distance and beside the road would open it for longer"
                    )


def _line_from(graph: TrackGraph, trap: str, leg: str) -> _Line:
    ways = list(graph.plain_line(graph.nodes[trap].ports[leg].reversed()))
    node = graph.node_ahead.get(ways[-1])
    joins = node is not None and node.kind != "trap" and node.ports.get("toe") != ways[-1]
    length_m = sum(graph.tracks[way.track].length_m for way in ways)
    return _Line(ways, length_m, node.id if node and joins else None)
