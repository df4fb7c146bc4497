"""Compiles the control table from the track."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from wayside.site.layout import Layout
from wayside.site.protection import Approach, Surroundings, other_lie
from wayside.site.routes import Route, find_routes
from wayside.site.table import OverlapLie, TableRoute
from wayside.site.track import Lie

# However short a route is, its speed command lets a train move.
CRAWL_MPS = 1.0
# Added to each timer, for a driver who is slow to react.
TIMER_MARGIN_S = 3.0


class ControlTable:
    """The site's own table if it has one, else the one that its track calls for.

    Every row has its approach, release time and speed filled in.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._around = Surroundings(layout)
        self._overlap = cache(self._around.overlap)
        self._facing_signals = cache(self._around.facing_signals)
        self.approach = cache(self._around.approach)
        routes = find_routes(layout)
        self._between: dict[tuple[str, str], list[Route]] = defaultdict(list)
        self._ending_at: dict[str, list[str]] = defaultdict(list)
        for route in routes.values():
            self._between[route.entry, route.exit].append(route)
            if not route.to_end:
                self._ending_at[route.exit].append(route.id)
        given = layout.site.table
        rows = [self._compile(route) for route in routes.values()] if given is None else given
        self.rows = {row.id: self._complete(row) for row in rows}

    def track_of(self, row: TableRoute) -> Route | None:
        """The way over the track that a row is most like, if any joins its entry to its exit."""
        return max(
            self._between.get((row.entry, row.exit), ()),
            key=lambda route: len(route.points.items() & row.points.items()),
            default=None,
        )

    def exit_signal(self, row: TableRoute) -> str | None:
        """None for a route to an end, whose name is also that of the signal for coming in."""
        return None if row.exit in self.layout.graph.ends else row.exit

    def guarded_sections(self, row: TableRoute) -> dict[str, str]:
        """For each set of flank points, the last section of the route that it protects."""
        route = self.track_of(row)
        return {} if route is None else {g.points: g.section for g in self._around.guards(route)}

    def arrival_s(self, row: TableRoute) -> float:
        """How long after it enters a route's last section a train is taken to stand."""
        route = self.track_of(row)
        length_m = 0.0
        if route is not None:
            pieces = self.layout.sections.by_id[route.sections[-1]].pieces
            length_m = min(route.length_m, sum(piece.to_m - piece.from_m for piece in pieces))
        braking_mps2 = self.layout.settings.interlocking.braking_mps2
        speed_mps = min(row.speed_mps or CRAWL_MPS, self._stopping_speed_mps(length_m))
        return length_m / speed_mps + speed_mps / braking_mps2 + TIMER_MARGIN_S

    def _compile(self, route: Route) -> TableRoute:
        linked = self.layout.linked_points
        needed = {linked[name]: lie for name, lie in route.points.items()}
        sections: tuple[str, ...] = ()
        beyond: dict[str, OverlapLie] = {}
        opposing: list[str] = []
        if not route.to_end:
            overlap = self._overlap(route.exit)
            sections = tuple(name for name in overlap.sections if name not in route.sections)
            for name, lie in overlap.points.items():
                if name in route.points:
                    continue
                if lie == "either" or needed.setdefault(linked[name], lie) == lie:
                    beyond[name] = lie
            for signal in self._facing_signals(route.exit):
                opposing += self._ending_at.get(signal, ())
        guards = self._around.guards(route)
        called = {(linked[guard.points], guard.lie) for guard in guards} | set(needed.items())
        # Points that are wanted both ways cannot protect; the signals behind them do.
        flank = {
            name: lie
            for name, lie, _ in guards
            if (linked[name], other_lie(lie)) not in called
            and name not in route.points
            and beyond.get(name) != lie
        }
        return TableRoute.model_construct(
            id=route.id,
            entry=route.entry,
            exit=route.exit,
            points=route.points,
            sections=route.sections,
            overlap=sections,
            overlap_points=beyond,
            flank=flank,
            opposing=tuple(name for name in opposing if name != route.id),
        )

    def _complete(self, row: TableRoute) -> TableRoute:
        approach = self.approach(row.entry)
        return row.model_copy(
            update={
                "approach": approach.sections if row.approach is None else row.approach,
                "release_s": row.release_s or self._release_s(approach),
                "speed_mps": row.speed_mps or self._speed_mps(row),
            }
        )

    def _release_s(self, approach: Approach) -> float:
        settings = self.layout.settings
        braking_s = approach.speed_mps / settings.interlocking.braking_mps2
        return float(math.ceil(settings.reaction_s + braking_s + TIMER_MARGIN_S))

    def _speed_mps(self, row: TableRoute) -> float:
        layout, route = self.layout, self.track_of(row)
        if route is None:
            return layout.settings.interlocking.on_sight_speed_mps
        limits_mps = [layout.speed_limit_mps(span.heading.track) for span in route.spans]
        limits_mps += [
            points.reverse_speed_mps
            for points in layout.site.points
            if points.reverse_speed_mps and route.points.get(points.id) == "reverse"
        ]
        if not (route.to_end and layout.graph.ends[route.exit].open):
            spacing_m = route.length_m + self._around.setback_m(route.entry)
            spacing_m -= 0.0 if route.to_end else self._around.setback_m(route.exit)
            limits_mps.append(math.floor(10 * self._stopping_speed_mps(spacing_m)) / 10)
        return min(limits_mps)

    def _stopping_speed_mps(self, distance_m: float) -> float:
        braking_mps2 = self.layout.settings.interlocking.braking_mps2
        return max(CRAWL_MPS, math.sqrt(2 * braking_mps2 * max(distance_m, 0.0)))


def held_lies(row: TableRoute) -> Iterable[tuple[str, Lie]]:
    """Every set of points that a row needs in one lie."""
    yield from row.points.items()
    yield from row.flank.items()
    yield from ((name, lie) for name, lie in row.overlap_points.items() if lie != "either")


def find_conflicts(layout: Layout, rows: Sequence[TableRoute]) -> dict[str, list[str]]:
    """For each route, those that cannot be set with it, in the table's order."""
    over: dict[str, list[TableRoute]] = defaultdict(list)
    calling: dict[tuple[tuple[str, ...], Lie], list[str]] = defaultdict(list)
    for row in rows:
        for section in row.sections:
            over[section].append(row)
        for name, lie in held_lies(row):
            calling[layout.linked_points[name], lie].append(row.id)
    found: dict[str, set[str]] = {row.id: set() for row in rows}
    for row in rows:
        others = {other.id for section in row.sections for other in over[section]}
        others |= {o.id for section in row.overlap for o in over[section] if o.entry != row.exit}
        for name, lie in held_lies(row):
            others.update(calling[layout.linked_points[name], other_lie(lie)])
        for other in (others | (found.keys() & row.opposing)) - {row.id}:
            found[row.id].add(other)
            found[other].add(row.id)
    order = {name: index for index, name in enumerate(found)}
    return {name: sorted(others, key=order.__getitem__) for name, others in found.items()}
