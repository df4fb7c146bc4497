"""Compiles the control table from the track."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from wayside.routes.clearance import Clearances
from wayside.routes.finding import Route, can_end_on_vehicles, find_routes
from wayside.routes.level_crossings import crossings_along
from wayside.routes.protection import OverlapHeld, Surroundings, other_lie
from wayside.routes.table import OverlapLie, RouteKind, TableRoute
from wayside.routes.timings import Timings
from wayside.routes.turnbacks import unsignalled_runs
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.plan import Lie


class ControlTable:
    """The site's own table if it has one, else the one that its track calls for.

    Every row has its approach, timers and speed filled in.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._around = Surroundings(layout)
        self._overlap = cache(self._around.overlap)
        self._overlap_held = cache(self._around.overlap_held)
        self._facing_signals = cache(self._around.facing_signals)
        self.approach = cache(self._around.approach)
        self.clearances = Clearances(layout)
        self.timings = Timings(layout, self._around)
        self._turned_from = unsignalled_runs(layout)
        routes = find_routes(layout)
        self._between: dict[tuple[str, str, RouteKind], list[Route]] = defaultdict(list)
        self._starting_at: dict[str, list[str]] = defaultdict(list)
        self._ending_at: dict[str, list[str]] = defaultdict(list)
        for route in routes.values():
            self._between[route.entry, route.exit, route.kind].append(route)
            self._starting_at[route.entry].append(route.id)
            if not route.to_end:
                self._ending_at[route.exit].append(route.id)
        given = layout.site.table
        rows = [self._compile(route) for route in routes.values()] if given is None else given
        self.rows = {row.id: self._complete(row) for row in rows}
        # A move may be let into these while vehicles are there, so a timer frees them.
        self.shared_sections = frozenset(name for row in rows for name in row.permissive)

    def track_of(self, row: TableRoute) -> Route | None:
        """The way over the track that a row is most like, if any joins its entry to its exit."""
        return max(
            self._between.get((row.entry, row.exit, row.kind), ()),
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

    def overlap_held(self, row: TableRoute) -> OverlapHeld | None:
        """None for a route to an end, and for a move on sight, which has no overlap."""
        signal = self.exit_signal(row) if row.kind == "main" else None
        held = frozenset((*row.sections, *row.overlap))
        return None if signal is None else self._overlap_held(signal, held)

    def fouled_sections(self, row: TableRoute) -> dict[str, str]:
        """For each section under `fouling`, the last section of the route that it can foul."""
        route = self.track_of(row) if row.fouling else None
        return {} if route is None else self.clearances.fouling(route, set())

    def emergency_release_s(self, row: TableRoute) -> float:
        """Never so short that a train which keeps to its speed has not reached the last section."""
        route, least_s = self.track_of(row), row.release_s or 0.0
        if route is not None and row.speed_mps:
            least_s += self.timings.running_s(route, row.speed_mps)
        return max(least_s, self.layout.settings.interlocking.emergency_release_s)

    def _compile(self, route: Route) -> TableRoute:
        linked = self.layout.linked_points
        needed = {linked[name]: lie for name, lie in route.points.items()}
        sections: tuple[str, ...] = ()
        beyond: dict[str, OverlapLie] = {}
        opposing: list[str] = []
        if not route.to_end and route.kind == "main":
            overlap = self._overlap(route.exit)
            sections = tuple(name for name in overlap.sections if name not in route.sections)
            for name, lie in overlap.points.items():
                if name in route.points:
                    continue
                if lie == "either" or needed.setdefault(linked[name], lie) == lie:
                    beyond[name] = lie
        if not route.to_end:
            for signal in self._facing_signals(route.exit):
                if not (self._faces_the_traffic(signal) or self._faces_the_traffic(route.exit)):
                    opposing += self._ending_at.get(signal, ())
            if route.kind == "call_on":
                # A driver who is called on could take the signal beyond for their own.
                opposing += self._starting_at.get(route.exit, ())
        is_permissive = route.kind != "main" and can_end_on_vehicles(self.layout, route)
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
        row = TableRoute.model_construct(
            id=route.id,
            entry=route.entry,
            exit=route.exit,
            kind=route.kind,
            points=route.points,
            sections=route.sections,
            permissive=route.sections[-1:] if is_permissive else (),
            level_crossings=crossings_along(self.layout, route.spans),
            overlap=sections,
            overlap_points=beyond,
            flank=flank,
            opposing=tuple(name for name in opposing if name != route.id),
        )
        fouling = tuple(self.clearances.fouling(route, set(held_lies(row))))
        taken = (*route.sections, *fouling)
        behind = (name for section in taken for name in self._turned_from.get(section, ()))
        turnback = tuple(name for name in dict.fromkeys(behind) if name not in taken)
        return row.model_copy(update={"fouling": fouling, "turnback": turnback})

    def _faces_the_traffic(self, signal: str) -> bool:
        """A shunt move that stops at such a signal must come back, so it blocks no single line."""
        post = self.layout.signals[signal]
        return self.layout.graph.is_against(Heading(post.track, post.direction))

    def _complete(self, row: TableRoute) -> TableRoute:
        approach, route, timings = self.approach(row.entry), self.track_of(row), self.timings
        speed_mps, ceiling_mps = self._speeds_mps(row, route)
        return row.model_copy(
            update={
                "approach": approach.sections if row.approach is None else row.approach,
                "release_s": row.release_s or timings.release_s(approach),
                "speed_mps": speed_mps,
                "ceiling_mps": ceiling_mps,
                "overlap_release_s": row.overlap_release_s or timings.arrival_s(route, speed_mps),
            }
        )

    def _speeds_mps(self, row: TableRoute, route: Route | None) -> tuple[float, float]:
        """A row's speed and ceiling. Whoever lowers either means it for the whole route."""
        safe_mps = self.timings.speed_mps(route)
        ceiling_mps = row.ceiling_mps or row.speed_mps or self.timings.ceiling_mps(route)
        speed_mps = row.speed_mps or safe_mps
        if speed_mps > safe_mps:
            # It is for the proof to refuse this.
            return speed_mps, max(speed_mps, ceiling_mps)
        if speed_mps < safe_mps:
            ceiling_mps = min(ceiling_mps, speed_mps)
        return min(speed_mps, ceiling_mps), ceiling_mps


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
        onward = None if row.exit in layout.graph.ends else row.exit
        beside = (*row.overlap, *row.fouling)
        others |= {o.id for section in beside for o in over[section] if o.entry != onward}
        for name, lie in held_lies(row):
            others.update(calling[layout.linked_points[name], other_lie(lie)])
        for other in (others | (found.keys() & row.opposing)) - {row.id}:
            found[row.id].add(other)
            found[other].add(row.id)
    order = {name: index for index, name in enumerate(found)}
    return {name: sorted(others, key=order.__getitem__) for name, others in found.items()}
