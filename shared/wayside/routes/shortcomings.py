"""What `wayside check` warns of: places where a valid site is tighter than its trains need."""

from collections.abc import Iterator

from wayside.routes.clearance import Nearby
from wayside.routes.control_table import ControlTable
from wayside.routes.network import section_before
from wayside.routes.scheme_warnings import scheme_warnings
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.vehicles import AXLE_GAP_M, OVERHANG_M

# A fall that takes less of the braking than this is ordinary, and is allowed for without a word.
NOTABLE_SHARE = 0.2
_UNSEEN = "no head sees a vehicle past that open end, so the site cannot be proved"


def find_shortcomings(layout: Layout) -> list[str]:
    table = ControlTable(layout)
    kinds = (
        _assumptions,
        scheme_warnings,
        _heads_near_junctions,
        _short_sections,
        _falls,
        _short_overlaps,
    )
    return list(dict.fromkeys(line for kind in kinds for line in kind(table)))


def _assumptions(table: ControlTable) -> Iterator[str]:
    settings = table.layout.settings.interlocking
    for key, ours_m in (("overhang_m", OVERHANG_M), ("axle_gap_m", AXLE_GAP_M)):
        if getattr(settings, key) < ours_m:
            yield (
                f"settings.interlocking.{key} is less than the simulated car's {ours_m:g} m,"
                " so a proof does not cover simulated trains"
            )


def _heads_near_junctions(table: ControlTable) -> Iterator[str]:
    layout, clearances = table.layout, table.clearances
    taken_in = {section for row in table.rows.values() for section in row.fouling}
    overhang_m = layout.settings.interlocking.overhang_m
    for (junction, leg), zone in clearances.zones.items():
        for near in zone.nearby:
            # Flank protection usually shuts vehicles out of what lies toward other points.
            if not near.only_with or near.section in taken_in:
                yield (
                    f"head {near.head} is {near.distance_m:.3g} m from {junction} on its {leg} leg,"
                    f" inside the {zone.reach_m:g} m that a clearance of"
                    f" {layout.clearance_m(junction):g} m and an overhang of {overhang_m:g} m need:"
                    f" {_so(near, 'routes on the leg beside must take in section')}"
                )
    berths = {name: signal for signal in layout.signals if (name := section_before(layout, signal))}
    for node in dict.fromkeys(node.id for node in layout.graph.node_of_points.values()):
        for near in clearances.over_the_blades(layout.graph.nodes[node]):
            signal = berths.get(near.section or "")
            yield (
                f"head {near.head} is only {near.distance_m:.3g} m from points {node}, so a vehicle"
                f" can be over them unseen: {_so(near, 'to move, they also need section')}"
                + (f", where a train that waits at signal {signal} holds them" if signal else "")
            )


def _so(near: Nearby, takes_in: str) -> str:
    return _UNSEEN if near.section is None else f"{takes_in} {near.section}"


def _short_sections(table: ControlTable) -> Iterator[str]:
    layout = table.layout
    gap_m = layout.settings.interlocking.axle_gap_m
    shortest_m: dict[str, float] = {}
    for head in layout.heads.values():
        for heading in (Heading(head.track, "up"), Heading(head.track, "down")):
            section = layout.sections.beyond(head.id, heading)
            along_m = layout.graph.along_m(heading, head.at_m)
            for near in table.clearances.within(heading, gap_m, along_m):
                if section is not None and near.head != head.id:
                    shortest_m[section.id] = min(near.distance_m, shortest_m.get(section.id, gap_m))
    for name, length_m in shortest_m.items():
        yield (
            f"section {name} is {length_m:.3g} m long, less than the {gap_m:g} m between two axles,"
            " so it reads clear while a vehicle stands across it"
        )
    for row in table.rows.values():
        route = table.track_of(row)
        for near in table.clearances.beyond_short(route) if route else ():
            yield (
                f"route {row.id} is so short that a vehicle can stand across it:"
                f" {_so(near, 'it must take in section')}"
            )


def _falls(table: ControlTable) -> Iterator[str]:
    layout = table.layout
    braking_mps2 = layout.settings.interlocking.braking_mps2
    for track in layout.site.tracks:
        fall = table.timings.steepest_of(track.id)
        words = f"track {track.id} has a gradient of {fall.permille:.3g} ‰"
        if fall.pull_mps2 >= braking_mps2:
            yield (
                f"{words}, on which a train that brakes at {braking_mps2:g} m/s² runs away,"
                " so no route down it can be proved"
            )
        elif fall.pull_mps2 > NOTABLE_SHARE * braking_mps2:
            yield (
                f"{words}, which leaves {braking_mps2 - fall.pull_mps2:.2g} of the"
                f" {braking_mps2:g} m/s² of braking: routes down it need lower speeds, longer"
                " approach locking and longer timers"
            )


def _short_overlaps(table: ControlTable) -> Iterator[str]:
    for row in table.rows.values():
        held = table.overlap_held(row)
        if held is not None and held.length_m < (asked_m := table.layout.overlap_m(row.exit)):
            yield (
                f"the overlap beyond signal {row.exit} is {held.length_m:g} m, short of the"
                f" {asked_m:g} m asked: it ends at {held.ends_at}"
            )
