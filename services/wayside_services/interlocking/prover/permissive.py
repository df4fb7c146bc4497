"""Moves into a section where vehicles may stand: shunting onto them, and calling on."""

from collections.abc import Iterator, Sequence

from wayside.site.layout import Layout

from ..logic import Logic
from ..netlist import Netlist
from .monitor import Monitor
from .survey import Path
from .tasks import Check

_NAME = "permissive"


def permissive_checks(
    net: Netlist, logic: Logic, monitor: Monitor, onward: Sequence[Monitor]
) -> Iterator[Check]:
    """`onward` watch the routes from the signal at the path's end.

    A call-on is kept from those altogether, by `Claims.keep_apart`.
    """
    path, route, inputs = monitor.path, monitor.route, logic.inputs
    is_off = f"signal {path.signal} is off for route {monitor.name}, but"
    if path.kind == "call_on" and not (
        monitor.meets_vehicles and _has_platform(logic.layout, path)
    ):
        yield Check(
            _NAME, monitor.off, f"{is_off} it does not end in a platform of its own section"
        )
    if not monitor.meets_vehicles:
        return
    last = path.sections[-1]
    clear, occupied = inputs.clear[last], inputs.occupied[last]
    if path.kind == "call_on":
        empty = net.both(route.clear, net.invert(occupied))
        yield Check(_NAME, empty, f"{is_off} no train is seen to stand in section {last}")
        return
    unknown = net.both(route.clear, net.invert(clear), net.invert(occupied))
    yield Check(_NAME, unknown, f"{is_off} section {last} is disturbed")
    for other in onward:
        if other.path.kind == "main" and other.was_reserved:
            leaving = net.both(route.clear, occupied, other.was_reserved[0])
            words = f"{is_off} the train in section {last} has route {other.name} to leave by"
            yield Check(_NAME, leaving, words)


def _has_platform(layout: Layout, path: Path) -> bool:
    return any(
        max(min(ends_m), platform.from_m) < min(max(ends_m), platform.to_m)
        for heading, from_m, to_m, section in path.stretches
        for ends_m in [[layout.graph.along_m(heading, along_m) for along_m in (from_m, to_m)]]
        for platform in layout.site.platforms
        if section == len(path.sections) - 1 and platform.track == heading.track
    )
