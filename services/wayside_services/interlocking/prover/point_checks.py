"""When the blades of points may be moved, by their motor or by hand."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, get_args

from wayside.wire.terminals.hand_working import HandOrder

from ..field_inputs import LIES, Group
from ..logic import Logic
from ..netlist import Net, Netlist
from .fouling import FoulingSurvey
from .monitor import Monitor
from .tasks import Check, Task


class _Mover(NamedTuple):
    """One way in which blades are moved, with the property that governs it."""

    property: str
    is_on: Net
    verb: str


def point_tasks(
    net: Netlist,
    logic: Logic,
    fouling: FoulingSurvey,
    monitors: Sequence[Monitor],
    holding: Mapping[str, list[Net]],
) -> list[Task]:
    """`holding` has each route's lemmas."""
    linked = logic.layout.linked_points
    tasks = {group: Task(within_a_scan=True) for group in linked.values()}
    movers = {group: _movers(net, logic, group) for group in tasks}
    for name, group in linked.items():
        for mover in movers[group]:
            tasks[group].checks += _blade_checks(net, logic, fouling, name, mover)
        tasks[group].checks += _motor_checks(net, logic, name, movers[group])
    for monitor in monitors:
        for name, held, may_swing, place in _holds(net, logic, monitor):
            task = tasks[linked[name]]
            for kind, is_on, verb in movers[linked[name]]:
                words = f"points {name} {place} of route {monitor.name} are {verb} while locked"
                locked = net.both(held, net.invert(may_swing)) if kind == "points" else held
                task.checks.append(Check(kind, net.both(locked, is_on), words))
            task.needs += holding[monitor.name]
    return list(tasks.values())


def _movers(net: Netlist, logic: Logic, group: Group) -> tuple[_Mover, _Mover]:
    driven = net.any_of(logic.move[group, lie] for lie in LIES)
    by_hand = net.any_of(logic.hand.orders[group, order] for order in get_args(HandOrder))
    return _Mover("points", driven, "commanded"), _Mover("hand_working", by_hand, "worked by hand")


def _holds(net: Netlist, logic: Logic, monitor: Monitor) -> Iterator[tuple[str, Net, Net, str]]:
    """Each set of points, when the route holds it, and when the onward route may yet swing it."""
    path, never = monitor.path, net.any_of([])
    for place, needed in (("on the path", path.points), ("on the flank", path.flank)):
        yield from ((one.points, monitor.reserved[one.until], never, place) for one in needed)
    for name, lie in path.overlap_points.items():
        onward = logic.routes_from[path.next_signal or ""] if lie is None else []
        swung = net.any_of(route.called for route in onward)
        yield name, monitor.overlap_reserved, swung, "in the overlap"


def _blade_checks(
    net: Netlist, logic: Logic, fouling: FoulingSurvey, points: str, mover: _Mover
) -> Iterator[Check]:
    layout, clear, (kind, moving, verb) = logic.layout, logic.inputs.clear, mover
    own = layout.sections.of_node[layout.graph.node_of_points[points].id].id
    moved = f"points {points} are {verb} while"
    under = net.both(moving, net.invert(clear[own]))
    yield Check(kind, under, f"{moved} section {own} is not clear")
    near = {fouling.place_of(piece): piece.section for piece in fouling.over_blades(points)}
    for place, section in near.items():
        if section != own:
            over = moving if section is None else net.both(moving, net.invert(clear[section]))
            yield Check(kind, over, f"{moved} a vehicle with its axles {place} could be over them")


def _motor_checks(
    net: Netlist, logic: Logic, points: str, movers: tuple[_Mover, _Mover]
) -> Iterator[Check]:
    driven, by_hand = (mover.is_on for mover in movers)
    words = f"points {points} are commanded while"
    yield Check("hand_working", net.both(driven, by_hand), f"{words} someone is working on them")
    clipped = net.any_of(logic.hand.clipped[points, lie] for lie in LIES)
    yield Check("hand_working", net.both(driven, clipped), f"{words} they are clipped")
