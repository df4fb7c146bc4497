"""The ways that a train can take from each signal to the next."""

import heapq
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from wayside.routes.table import RouteKind
from wayside.routes.turnbacks import unsignalled_runs
from wayside.site.layout import Layout
from wayside.track.graph import Heading, Passage
from wayside.track.plan import End, Lie

# A ladder of points has exponentially many ways through it, so only the shortest are kept.
MOST_WAYS_ONTO_A_TRACK = 4


class Span(NamedTuple):
    """Part of a track in the order travelled: `from_m` is the greater when going down."""

    heading: Heading
    from_m: float
    to_m: float


@dataclass(frozen=True)
class Route:
    """The track from a signal's head to the next signal's head, or to an end."""

    id: str
    entry: str
    exit: str
    # True when `exit` names an end of the track and not a signal.
    to_end: bool
    points: dict[str, Lie]
    sections: tuple[str, ...]
    spans: tuple[Span, ...]
    length_m: float
    kind: RouteKind = "main"


def find_routes(layout: Layout) -> dict[str, Route]:
    """Every route, named `ENTRY-EXIT`. Longer ways between the same pair add `~2`, `~3`...

    A main signal's shunt and calling-on routes are `ENTRY-EXIT.shunt` and `ENTRY-EXIT.call`.
    """
    routes: dict[str, Route] = {}
    for signal in layout.signals:
        for route in sorted(_routes_from(layout, signal), key=lambda way: way.length_m):
            names = (route.id if number == 1 else f"{route.id}~{number}" for number in count(1))
            name = next(name for name in names if name not in routes)
            routes[name] = replace(route, id=name)
    return routes


def can_end_on_vehicles(layout: Layout, route: Route) -> bool:
    """Whether a move on sight may find vehicles in the route's last section.

    That must be plain line, with a section before it to show the move going in. A train that
    turns in it must also meet a signal before it leaves it, or it would run into the move.
    """
    nodes = layout.sections.by_id[route.sections[-1]].nodes
    is_plain = all(layout.graph.nodes[node].kind == "joint" for node in nodes)
    leaves = route.to_end and layout.graph.ends[route.exit].open
    return is_plain and len(route.sections) > 1 and not leaves and not is_open_behind(layout, route)


def is_open_behind(layout: Layout, route: Route) -> bool:
    """Whether a train that turns in a route's last section can run back along it, unsignalled."""
    turned_from = unsignalled_runs(layout)
    return any(route.sections[-1] in turned_from.get(one, ()) for one in route.sections[-2:-1])


def _routes_from(layout: Layout, name: str) -> Iterator[Route]:
    signal = layout.signals[name]
    if signal.kind == "shunt":
        yield from _Search(layout, name, "shunt").run()
        return
    for route in _Search(layout, name, "main").run():
        yield route
        if signal.calling_on and _ends_in_a_platform(layout, route):
            yield replace(route, id=f"{route.id}.call", kind="call_on")
    for route in _Search(layout, name, "shunt").run() if signal.shunt else ():
        yield replace(route, id=f"{route.id}.shunt")


def _ends_in_a_platform(layout: Layout, route: Route) -> bool:
    return can_end_on_vehicles(layout, route) and any(
        piece.track == platform.track
        and piece.from_m < platform.to_m
        and platform.from_m < piece.to_m
        for piece in layout.sections.by_id[route.sections[-1]].pieces
        for platform in layout.site.platforms
    )


class _Search:
    """Shortest ways first, outward from one signal. A main route runs past shunt signals."""

    def __init__(self, layout: Layout, entry: str, kind: RouteKind) -> None:
        self._layout = layout
        self._entry = entry
        self._kind = kind
        self._found: list[Route] = []
        self._queue: list[tuple[float, int, Heading, Route]] = []
        self._order = count()

    def run(self) -> list[Route]:
        head, heading = self._layout.signal_heads[self._entry]
        first = self._layout.sections.beyond(head.id, heading)
        if first is None:
            return []
        start = Route("", self._entry, "", False, {}, (first.id,), (), 0.0, self._kind)
        self._follow(start, heading, head.at_m, skip_head=head.id)
        visits: Counter[Heading] = Counter()
        while self._queue:
            _, _, heading, so_far = heapq.heappop(self._queue)
            visits[heading] += 1
            if visits[heading] <= MOST_WAYS_ONTO_A_TRACK:
                self._follow(so_far, heading, self._layout.graph.along_m(heading, 0.0))
        return self._found

    def _follow(self, route: Route, heading: Heading, from_m: float, skip_head: str = "") -> None:
        """Run along one track, and either finish the route or queue the ways on."""
        graph = self._layout.graph
        if self._kind == "main" and graph.is_against(heading):
            return
        start_m = graph.along_m(heading, from_m)
        for head in self._layout.heads_along(heading):
            if head.id == skip_head or graph.along_m(heading, head.at_m) < start_m:
                continue
            section = self._layout.sections.beyond(head.id, heading)
            if section is None:
                break
            signal = self._layout.signal_at.get((head.id, heading))
            if signal and (self._kind == "shunt" or self._layout.signals[signal].kind == "main"):
                whole = _extended(route, Span(heading, from_m, head.at_m))
                self._finish(whole, signal, to_end=False)
                return
            if section.id in route.sections[:-1]:
                return
            if section.id != route.sections[-1]:
                route = replace(route, sections=(*route.sections, section.id))
        far_m = graph.along_m(heading.reversed(), 0.0)
        route = _extended(route, Span(heading, from_m, far_m))
        if (end := graph.end_ahead.get(heading)) and (not end.open or self._may_leave(route, end)):
            self._finish(route, end.id, to_end=True)
        for passage in graph.passages(heading):
            if self._may_take(route, passage):
                onward = replace(route, points={**route.points, **dict(passage.lies)})
                heapq.heappush(
                    self._queue, (route.length_m, next(self._order), passage.onto, onward)
                )

    def _may_leave(self, route: Route, end: End) -> bool:
        """A shunt move that has gone against the traffic must stop within the site."""
        against = (self._layout.graph.is_against(span.heading) for span in route.spans)
        return end.use != "entry" and not any(against)

    def _may_take(self, route: Route, passage: Passage) -> bool:
        """A route crosses no node twice, and never needs linked points to lie apart."""
        node_ahead = self._layout.graph.node_ahead
        if any(node_ahead[span.heading].id == passage.node for span in route.spans[:-1]):
            return False
        return all(
            route.points.get(linked, lie) == lie
            for points, lie in passage.lies
            for linked in self._layout.linked_points[points]
        )

    def _finish(self, route: Route, exit_id: str, to_end: bool) -> None:
        name = f"{self._entry}-{exit_id}"
        self._found.append(replace(route, id=name, exit=exit_id, to_end=to_end))


def _extended(route: Route, span: Span) -> Route:
    length_m = route.length_m + abs(span.to_m - span.from_m)
    return replace(route, spans=(*route.spans, span), length_m=length_m)
