"""What a level crossing demands of the signals over it, and of the leave to open its road."""

from collections.abc import Iterator, Mapping, Sequence

from wayside.routes.strike_in import crossing_plans
from wayside.site.layout import Layout
from wayside.track.level_crossings import LevelCrossing

from ..logic import Logic
from ..netlist import Net, Netlist
from .dead_ends import DeadEnds
from .monitor import Monitor
from .strike_in import short_warnings
from .survey import ROUNDING_M, Path
from .tasks import Check, Task

_NAME = "level_crossing"


def crossing_tasks(
    net: Netlist,
    logic: Logic,
    dead_ends: DeadEnds,
    monitors: Sequence[Monitor],
    holding: Mapping[str, list[Net]],
) -> Iterator[Task]:
    """`holding` has each route's lemmas."""
    layout, gates = logic.layout, logic.crossings
    flaws = short_warnings(layout, crossing_plans(layout))
    for name, road in layout.level_crossings.items():
        task, may_open = Task(), gates.may_open.get(name, net.all_of([]))
        # A fact of the site, which no input can put right.
        is_short = net.all_of([]) if name in flaws else net.any_of([])
        task.checks.append(Check(_NAME, is_short, flaws.get(name, "")))
        opens = f"level crossing {name} may open while"
        for monitor in monitors:
            over = _sections_on_the_road(layout, road, monitor.path)
            if not over:
                continue
            is_off = f"signal {monitor.path.signal} is off for route {monitor.name}, but"
            unproved = net.both(monitor.off, net.invert(gates.reported[name]))
            words = f"{is_off} level crossing {name} does not protect the road"
            task.checks.append(Check(_NAME, unproved, words))
            if road.worked_by == "route":
                stale = net.both(monitor.off, net.last_of.get(may_open, may_open))
                words = f"{is_off} level crossing {name} has only now been told to close"
                task.checks.append(Check(_NAME, stale, words))
                coming = net.both(may_open, monitor.reserved[max(over)])
                words = f"{opens} a train may still run onto it by route {monitor.name}"
                task.checks.append(Check(_NAME, coming, words))
                task.follows += holding[monitor.name]
        for section in _sections_near(layout, road, dead_ends) if road.worked_by == "route" else ():
            taken = net.both(may_open, net.invert(logic.inputs.clear[section]))
            task.checks.append(Check(_NAME, taken, f"{opens} section {section} is not clear"))
        yield task


def _sections_on_the_road(layout: Layout, road: LevelCrossing, path: Path) -> list[int]:
    """Their indexes in the path."""
    found = []
    for heading, from_m, to_m, section in path.stretches:
        for spot in road.spots:
            if spot.track == heading.track:
                middle_m, half_m = layout.graph.along_m(heading, spot.at_m), road.width_m / 2
                if min(to_m, middle_m + half_m) - max(from_m, middle_m - half_m) > ROUNDING_M:
                    found.append(section)
    return found


def _sections_near(layout: Layout, road: LevelCrossing, dead_ends: DeadEnds) -> list[str]:
    """Where a vehicle can have an axle while it reaches over the road, or turns and runs to it."""
    settings = layout.settings.interlocking
    reach_m = max(road.width_m / 2 + settings.overhang_m, settings.axle_gap_m / 2) - ROUNDING_M
    found = [
        section.id
        for section in layout.sections.by_id.values()
        for piece in section.pieces
        for spot in road.spots
        if piece.track == spot.track and piece.from_m - reach_m < spot.at_m < piece.to_m + reach_m
    ]
    turning = [source for one in found for source, _ in dead_ends.turning_toward(one)]
    return list(dict.fromkeys([*found, *turning]))
