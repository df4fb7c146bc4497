"""What each kind of signal may show, and which way it may send a train."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from wayside.site.layout import Layout
from wayside.track.graph import Heading

from ..logic import Logic
from ..netlist import Net, Netlist
from .monitor import Monitor
from .survey import Path
from .tasks import Check, Task

_ASPECTS = {"main": "main", "shunt": "shunt", "call_on": "calling-on"}


def aspect_tasks(net: Netlist, logic: Logic, monitors: Sequence[Monitor]) -> list[Task]:
    """Each follows from one scan, and they are grouped by the signal that they look ahead to."""
    layout = logic.layout
    tasks: dict[str | None, Task] = defaultdict(lambda: Task(within_a_scan=True))
    is_one_way = any(track.direction for track in layout.graph.tracks.values()) or any(
        end.use != "both" for end in layout.graph.ends.values()
    )
    for monitor in monitors:
        path = monitor.path
        checks = tasks[path.next_signal].checks
        checks += _sequence_checks(net, logic, monitor)
        is_off = f"signal {path.signal} is off for route {monitor.name}, but"
        if not _has_aspect(layout, path):
            words = f"{is_off} it has no {_ASPECTS[path.kind]} aspect"
            checks.append(Check("aspect", monitor.off, words))
        if is_one_way:
            wrong = _against_the_traffic(layout, path)
            broken = monitor.off if wrong else net.any_of([])
            checks.append(Check("direction", broken, f"{is_off} {' and '.join(wrong)}"))
        if layout.signals[path.signal].automatic:
            moves = monitor.off if path.points else net.any_of([])
            words = f"{is_off} it is automatic, and has points on its path"
            checks.append(Check("automatic", moves, words))
    for distant, proceed in logic.aspects.distant_proceed.items():
        main = _main_ahead(layout, distant)
        words = f"distant {distant} shows proceed toward signal {main} at stop"
        broken = net.both(proceed, net.invert(_main_aspect(net, logic, main)))
        tasks[main].checks.append(Check("aspect", broken, words))
    return list(tasks.values())


def _sequence_checks(net: Netlist, logic: Logic, monitor: Monitor) -> Iterator[Check]:
    path, proceed = monitor.path, logic.proceed[monitor.name]
    if path.leaves_site:
        return
    shows, ahead = f"signal {path.signal} shows proceed toward", path.next_signal
    stops = net.invert(_main_aspect(net, logic, ahead))
    mark = f"signal {ahead} at stop" if ahead else "a dead end"
    yield Check("aspect", net.both(proceed, stops), f"{shows} {mark}")
    if ahead and logic.layout.signals[path.signal].aspects == 4:
        green = logic.aspects.full_proceed.get(monitor.name, proceed)
        better = net.any_of(logic.proceed[route.row.id] for route in logic.routes_from[ahead])
        words = f"{shows} signal {ahead} at caution, though it has four aspects"
        yield Check("aspect", net.both(green, net.invert(better)), words)


def _main_aspect(net: Netlist, logic: Logic, signal: str | None) -> Net:
    routes = logic.routes_from[signal] if signal else []
    return net.any_of(route.clear for route in routes if route.row.kind == "main")


def _has_aspect(layout: Layout, path: Path) -> bool:
    signal = layout.signals[path.signal]
    if signal.kind == "shunt":
        return path.kind == "shunt"
    return {"main": True, "shunt": signal.shunt, "call_on": signal.calling_on}[path.kind]


def _against_the_traffic(layout: Layout, path: Path) -> list[str]:
    """It is empty if the path keeps to the direction of running, or has no need to."""
    graph, found = layout.graph, []
    headings = list(dict.fromkeys(stretch.heading for stretch in path.stretches))
    if path.kind != "shunt" or path.leaves_site:
        for track, direction in headings:
            if (usual := graph.tracks[track].direction) not in (None, direction):
                found.append(f"it leads {direction} track {track}, where trains run {usual}")
    if path.leaves_site and (end := graph.end_ahead[headings[-1]]).use == "entry":
        found.append(f"it leads out at {end.id}, where trains only come in")
    return found


def _main_ahead(layout: Layout, distant: str) -> str | None:
    """The first main signal that a train meets past a distant, if that is certain."""
    graph, post = layout.graph, layout.distants[distant]
    heading, passed = Heading(post.track, post.direction), set()
    behind_m = graph.along_m(heading, post.at_m)
    while (heading, behind_m) not in passed:
        passed.add((heading, behind_m))
        for signal in layout.signals_on[heading]:
            if signal.kind == "main" and graph.along_m(heading, signal.at_m) > behind_m:
                return signal.id
        ways = graph.passages(heading)
        if len(ways) != 1:
            break
        heading, behind_m = ways[0].onto, -1.0
    return None
