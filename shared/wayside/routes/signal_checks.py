"""Whether the track gives each signal the routes that its keys ask for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from wayside.errors import PlacedError
from wayside.routes.control_table import ControlTable, find_conflicts, held_lies
from wayside.routes.finding import Route, can_end_on_vehicles, find_routes, is_open_behind
from wayside.routes.table import TableRoute
from wayside.site.layout import Layout

_NO_WAY_ON = "every way on comes back on itself, or leaves the site where it may not"


def check_signals(layout: Layout) -> None:
    """Raise `PlacedError` at the first key that can have no effect, or would starve a route."""
    leaving: dict[str, list[Route]] = defaultdict(list)
    for route in find_routes(layout).values():
        leaving[route.entry].append(route)
    for index, signal in enumerate(layout.site.signals):
        routes = leaving[signal.id]
        kinds = {route.kind for route in routes}
        if signal.calling_on and "call_on" not in kinds:
            cause = f"{signal.id!r} has no calling-on route: {_why_not_called_on(layout, routes)}"
            raise PlacedError(("signals", index, "calling_on"), cause)
        if signal.shunt and "shunt" not in kinds:
            cause = f"{signal.id!r} has no shunt route: {_NO_WAY_ON}"
            raise PlacedError(("signals", index, "shunt"), cause)
    if any(signal.automatic for signal in layout.site.signals):
        _check_automatic(layout)


def _why_not_called_on(layout: Layout, routes: Sequence[Route]) -> str:
    mains = [route for route in routes if route.kind == "main"]
    for route in mains:
        passed = [
            platform.id
            for heading, *ends_m in route.spans
            for platform in layout.site.platforms
            if platform.track == heading.track and min(ends_m) < platform.centre_m < max(ends_m)
        ]
        if not passed:
            continue
        last = f"the last section of {route.id}, {route.sections[-1]},"
        if route.to_end and layout.graph.ends[route.exit].open:
            return f"{route.id} leaves the site; put a signal beyond platform {passed[-1]!r}"
        if len(route.sections) == 1:
            return f"{route.id} has one section; put a head before platform {passed[-1]!r}"
        if is_open_behind(layout, route):
            return f"a train that turns in {route.sections[-1]} meets no signal before it leaves it"
        if not can_end_on_vehicles(layout, route):
            return f"{last} holds points; put a head between them and platform {passed[-1]!r}"
        return f"{last} holds no part of platform {passed[-1]!r}"
    return "none of its routes ends at a platform" if mains else "it has no main route"


def _check_automatic(layout: Layout) -> None:
    rows = list(ControlTable(layout).rows.values())
    conflicts = find_conflicts(layout, rows)
    for index, signal in enumerate(layout.site.signals):
        own = [row for row in rows if row.entry == signal.id] if signal.automatic else None
        if own is not None and (cause := next(_objections(layout, own, rows, conflicts), None)):
            place = ("signals", index, "automatic")
            raise PlacedError(place, f"{signal.id!r} cannot be automatic: {cause}")


def _objections(
    layout: Layout, own: list[TableRoute], rows: list[TableRoute], conflicts: dict[str, list[str]]
) -> Iterator[str]:
    """An automatic route is set nearly all the time, so whatever it shuts out would starve."""
    if len(own) != 1:
        names = ", ".join(row.id for row in own)
        yield (
            f"it has {len(own)} routes ({names}), and needs just one" if own else "it has no route"
        )
        return
    (row,) = own
    route = f"its route {row.id}"
    if row.points:
        yield f"{route} runs over points {next(iter(row.points))}"
    for name in row.level_crossings:
        if layout.level_crossings[name].worked_by == "route":
            yield f"{route} would keep level crossing {name} closed; use `worked_by: trains`"
    by_id = {other.id: other for other in rows}
    for other in (by_id[name] for name in conflicts[row.id]):
        blocked = f"would always shut out route {other.id}"
        if set(row.sections) & set(other.sections):
            yield f"{route} {blocked}, which shares its track; a one-way track needs a `direction`"
        elif set(row.overlap) & set(other.sections) or row.overlap_points:
            yield f"the overlap of {route}, beyond {row.exit}, {blocked}"
        else:
            yield f"{route} {blocked}"
    locked = {linked for name in row.overlap_points for linked in layout.linked_points[name]}
    for other in rows:
        for name, lie in held_lies(other) if other.entry != row.exit else ():
            if name in locked and (name, lie) not in held_lies(row):
                yield f"the overlap of {route} would always lock {name}, which {other.id} needs"
