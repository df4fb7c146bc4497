"""The routes of a layout as a network: what leads where, and where a train can turn back."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary, ref

from wayside.routes.control_table import ControlTable, held_lies
from wayside.routes.finding import Route, Span
from wayside.routes.platforms import platforms_along, platforms_by_name
from wayside.routes.protection import other_lie
from wayside.routes.table import TableRoute
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.plan import Lie

# The sections behind a spot, farthest first, each with how far before the spot it is left.
Trail = tuple[tuple[str, float], ...]

# The most that a standing train's nose is short of its signal or buffer stop.
STAND_OFF_M = 10.0

# Costs are in metres. These make a train keep straight on, turn back only when it must, and
# prefer the line that is signalled for its direction, which is the one with the shorter blocks.
REVERSE_POINTS_COST_M = 40.0
TURN_COST_M = 2_000.0
BLOCK_THAT_COSTS_DOUBLE_M = 15_000.0
# More than any way by main routes, so that a train shunts only where it must.
SHUNT_COST_M = 1_000_000.0
# How long a level crossing takes to close and be proved, beyond its least warning.
PROVING_S = 10.0


class Starter(NamedTuple):
    """A signal that leads back from a spot, with only plain line between the two."""

    signal: str
    room_m: float
    trail: Trail
    # Those that lie between the two.
    platforms: tuple[str, ...] = ()


@dataclass(frozen=True)
class Link:
    """A route, measured from signal to signal."""

    route: Route
    row: TableRoute
    # The sections that must be vacant to set it; and all that a standing train must not hold.
    clear: frozenset[str]
    needs: frozenset[str]
    length_m: float
    cost_m: float
    trail: Trail
    # Those that a train on it passes, in order.
    platforms: tuple[str, ...]
    # How long its signal waits for the level crossings that close with it.
    closing_s: float = 0.0


class Network:
    """Make one with `network_of`, which shares it among all who use the same layout."""

    def __init__(self, layout: Layout) -> None:
        table = ControlTable(layout)
        self.links, self.shared_sections = _LinkMaker(table).links(), table.shared_sections
        self.links_from: dict[str, list[Link]] = {signal: [] for signal in layout.signals}
        self.entry_signals = layout.entry_signals
        self.starters = {
            end.id: starters_from(layout, heading)
            for heading, end in layout.graph.end_ahead.items()
            if not end.open
        }
        self.platforms = frozenset(platforms_by_name(layout))
        self._leading_to: dict[str, list[tuple[str, float]]] = {}
        self._ending_at: dict[str, list[tuple[str, float]]] = {}
        self.costs_to_m = cache(self._costs_to_m)
        for link in self.links.values():
            self._add(link)
        self.ends = frozenset(layout.graph.ends)
        self.automatic = frozenset(one.id for one in layout.signals.values() if one.automatic)
        self.automatic_routes = frozenset(
            name for name, link in self.links.items() if link.route.entry in self.automatic
        )
        # Weakly, or the layout would be kept for ever by its own network.
        self._layout = ref(layout)
        self.starters_behind = cache(self._starters_behind)

    def _starters_behind(self, stop: str) -> list[Starter]:
        """Those that a train could face if it turned at a signal or buffer stop."""
        layout = self._layout()
        return [] if layout is None else starters_behind(layout, *_spot_of(layout, stop))

    def closing_s(self, signal: str | None) -> float:
        """The longest that a route from a signal waits for level crossings."""
        return max((one.closing_s for one in self.links_from.get(signal or "", ())), default=0.0)

    def starter(self, end: str, length_m: float) -> Starter | None:
        """The signal that a train faces once it has turned at a buffer stop, if it fits there."""
        return first_with_room(self.starters.get(end, ()), length_m)

    def _costs_to_m(self, target: str) -> dict[str, float]:
        """From each signal, the least that it can cost to reach an end or a signal."""
        starts = self._ending_at.get(target, []) if target in self.ends else [(target, 0.0)]
        queue = sorted((cost_m, signal) for signal, cost_m in starts)
        costs_m = {}
        while queue:
            cost_m, signal = heapq.heappop(queue)
            if signal not in costs_m:
                costs_m[signal] = cost_m
                for before, more_m in self._leading_to.get(signal, ()):
                    heapq.heappush(queue, (cost_m + more_m, before))
        return costs_m

    def least_cost_m(self, waypoint: str, target: str) -> float:
        """The least that it can cost to go on from a signal, or back from a buffer stop."""
        turned = self.starters.get(waypoint)
        signals = [waypoint] if turned is None else [starter.signal for starter in turned]
        costs_m = self.costs_to_m(target)
        return min((costs_m.get(signal, math.inf) for signal in signals), default=math.inf)

    def _add(self, link: Link) -> None:
        route = link.route
        self.links_from[route.entry].append(link)
        into = self._ending_at if route.to_end else self._leading_to
        into.setdefault(route.exit, []).append((route.entry, link.cost_m))
        for starter in self.starters.get(route.exit, ()) if route.to_end else ():
            turn = (route.entry, link.cost_m + TURN_COST_M)
            self._leading_to.setdefault(starter.signal, []).append(turn)


_NETWORKS: WeakKeyDictionary[Layout, Network] = WeakKeyDictionary()


def network_of(layout: Layout) -> Network:
    if layout not in _NETWORKS:
        _NETWORKS[layout] = Network(layout)
    return _NETWORKS[layout]


def first_with_room(starters: Iterable[Starter], length_m: float) -> Starter | None:
    return next((one for one in starters if one.room_m >= length_m + STAND_OFF_M), None)


def starters_from(layout: Layout, toward_end: Heading) -> list[Starter]:
    """The signals that a train meets as it leaves a buffer stop, up to the first points."""
    return starters_behind(layout, toward_end, layout.graph.along_m(toward_end.reversed(), 0.0))


def starters_behind(layout: Layout, heading: Heading, at_m: float) -> list[Starter]:
    """The signals that a train meets as it runs back from a spot, up to the first points."""
    found, along_m = [], layout.graph.along_m
    spans: list[Span] = []
    for span in _spans_back(layout, heading, at_m):
        for signal in layout.signals_on[span.heading]:
            if along_m(span.heading, signal.at_m) < along_m(span.heading, span.from_m):
                continue
            way = [*spans, span._replace(to_m=signal.at_m)]
            trail = trail_along(layout, way, section_before(layout, signal.id))
            found.append(Starter(signal.id, _length_m(way), trail, platforms_along(layout, way)))
        spans.append(span)
    return found


def berth_behind(layout: Layout, stop: str) -> Starter:
    """The plain line that leads up to a signal or buffer stop, where a train can stand."""
    back = spans_behind(layout, stop)
    way = [Span(span.heading.reversed(), span.to_m, span.from_m) for span in reversed(back)]
    if stop in layout.signals:
        last = section_before(layout, stop)
    else:
        last = layout.sections.at(back[0].heading.track, back[0].from_m).id
    return Starter(stop, _length_m(way), trail_along(layout, way, last))


def spans_behind(layout: Layout, stop: str) -> list[Span]:
    """The plain line that runs back from a signal or buffer stop."""
    return _spans_back(layout, *_spot_of(layout, stop))


def _spot_of(layout: Layout, stop: str) -> tuple[Heading, float]:
    if signal := layout.signals.get(stop):
        return Heading(signal.track, signal.direction), signal.at_m
    heading = next(way for way, end in layout.graph.end_ahead.items() if end.id == stop)
    return heading, layout.graph.along_m(heading.reversed(), 0.0)


def section_before(layout: Layout, signal: str) -> str | None:
    """The section that a train stands in at a signal. None outside an open end."""
    head, heading = layout.signal_heads[signal]
    section = layout.sections.beyond(head.id, heading.reversed())
    return None if section is None else section.id


def trail_along(layout: Layout, spans: Iterable[Span], last: str | None) -> Trail:
    """The sections along a way whose end lies in the section `last`."""
    left_at_m: list[tuple[str, float]] = []
    run_m = 0.0
    for heading, from_m, to_m in spans:
        for head in layout.heads_along(heading):
            if min(from_m, to_m) <= head.at_m <= max(from_m, to_m):
                behind = layout.sections.beyond(head.id, heading.reversed())
                if behind is not None:
                    left_at_m.append((behind.id, run_m + abs(head.at_m - from_m)))
        run_m += abs(to_m - from_m)
    trail = [(section, round(run_m - at_m, 1)) for section, at_m in left_at_m if at_m > 0]
    if last is not None and (last, 0.0) not in trail:
        trail.append((last, 0.0))
    return tuple(trail)


def _spans_back(layout: Layout, heading: Heading, at_m: float) -> list[Span]:
    along_m, ways = layout.graph.along_m, layout.graph.plain_line(heading.reversed())
    first, *rest = (Span(way, along_m(way, 0.0), along_m(way.reversed(), 0.0)) for way in ways)
    return [first._replace(from_m=at_m), *rest]


def _length_m(spans: Iterable[Span]) -> float:
    return sum(abs(span.to_m - span.from_m) for span in spans)


class _LinkMaker:
    """Reads the control table, so that plans ask only for what the interlocking can give."""

    def __init__(self, table: ControlTable) -> None:
        self._layout = layout = table.layout
        self._table = table
        self._track_locking = cache(self._table.clearances.track_locking)
        self._setback_m = self._table.timings.setback_m
        # Where a standing train holds each group of points in each lie, to protect its flank.
        self._guarded: dict[tuple[tuple[str, ...], Lie], set[str]] = defaultdict(set)
        # A route that ends in one of these is freed by a timer, though its train stays.
        shared = table.shared_sections
        for row in self._table.rows.values():
            guarded = self._table.guarded_sections(row) if row.flank else {}
            for points, lie in row.flank.items():
                held_from = [guarded[points]] if points in guarded else row.sections
                self._guarded[layout.linked_points[points], lie].update(set(held_from) - shared)

    def links(self) -> dict[str, Link]:
        routes = ((row, self._table.track_of(row)) for row in self._table.rows.values())
        return {row.id: self._link(row, route) for row, route in routes if route is not None}

    def _link(self, row: TableRoute, route: Route) -> Link:
        short_m = 0.0 if route.to_end else self._setback_m(route.exit)
        length_m = route.length_m + self._setback_m(route.entry) - short_m
        trail = tuple(
            (section, max(left_m - short_m, 0.0))
            for section, left_m in trail_along(self._layout, route.spans, route.sections[-1])
        )
        cost_m = max(length_m, 1.0) * (1 + length_m / BLOCK_THAT_COSTS_DOUBLE_M)
        cost_m += REVERSE_POINTS_COST_M * sum(lie == "reverse" for lie in route.points.values())
        cost_m += SHUNT_COST_M * (row.kind == "shunt")
        clear = frozenset(
            (*route.sections, *row.sections, *row.overlap, *row.fouling, *row.turnback)
        )
        needs = clear.union(self._would_hold_it(row))
        named, platforms = replace(route, id=row.id), platforms_along(self._layout, route.spans)
        roads = (self._layout.level_crossings[name] for name in row.level_crossings)
        waits_s = (road.warning_s + PROVING_S for road in roads if road.worked_by == "route")
        closing_s = max(waits_s, default=0.0)
        return Link(named, row, clear, needs, length_m, cost_m, trail, platforms, closing_s)

    def _would_hold_it(self, row: TableRoute) -> Iterator[str]:
        layout = self._layout
        for points, lie in held_lies(row):
            group = layout.linked_points[points]
            yield from self._guarded.get((group, other_lie(lie)), ())
            for each in group:
                yield from self._track_locking(each)
        for name in row.opposing:
            if name in self._table.rows:
                yield place_at(self._table.rows[name].exit)


def place_at(signal: str) -> str:
    """What a train that stands at a signal holds besides sections. No section has such a name."""
    return f"\0{signal}"
