"""Route locking and point locking: which routes lock each section and each set of points.

A section has one route at most. Points are locked with the section that they lie in or protect,
or with the overlap. Every lock is a latch that is on when *free*, so a dead gate leaves it locked.
The gates here decide whether new locks may be taken, so they read the last scan's values.
"""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from wayside.routes.control_table import ControlTable
from wayside.routes.protection import other_lie
from wayside.routes.table import OverlapLie, TableRoute
from wayside.track.plan import Lie

from .field_inputs import FieldInputs, Group
from .hand_logic import HandLogic
from .netlist import Net, Netlist


class PointLock(NamedTuple):
    """A route's lock on points. `free` is the last value of the latch that releases it."""

    row: TableRoute
    lie: OverlapLie
    free: Net


class Locks:
    """The last value of every lock, and the gates that sum them up."""

    def __init__(
        self, netlist: Netlist, table: ControlTable, field: FieldInputs, hand: HandLogic
    ) -> None:
        self._netlist, self._field, self._layout = netlist, field, table.layout
        self._table, self._hand = table, hand
        self._track_locking = cache(table.clearances.track_locking)
        self.free_for_lie = cache(self._free_for_lie)
        # By route: a lock for each section in turn, one for the overlap, and the approach lock.
        self.sections: dict[str, list[Net]] = {}
        self.overlap: dict[str, Net] = {}
        self.approach: dict[str, Net] = {}
        self.idle: dict[str, Net] = {}
        self.called: dict[str, Net] = {}
        self.on_points: dict[Group, list[PointLock]] = defaultdict(list)
        # By section, then by the signal that the route starts at; or for an overlap or a fouling
        # section, the one that it ends at.
        self._routes_over: dict[str, dict[str, list[Net]]] = defaultdict(lambda: defaultdict(list))
        self._overlaps_on: dict[str, dict[str, list[Net]]] = defaultdict(lambda: defaultdict(list))
        for row in table.rows.values():
            self._add(row)

    def free_for_route(self, section: str, entry: str) -> Net:
        """A route may take over the overlap beyond its own signal, and no other."""
        routes = self._all_free(self._routes_over[section], None)
        return self._netlist.both(routes, self._all_free(self._overlaps_on[section], entry))

    def free_for_overlap(self, section: str, beyond: str | None) -> Net:
        """An overlap or a fouling section may be shared with the onward route, and its own kind."""
        return self._all_free(self._routes_over[section], beyond)

    def obtainable(self, group: Group, lie: Lie, entry: str | None) -> Net:
        """The points lie this way, or a route from this signal could move them."""
        netlist = self._netlist
        swinging = [lock for lock in self.on_points[group] if lock.lie == "either"]
        overlaps_free = [self._lock_free(one, group) for one in swinging if one.row.exit != entry]
        clear = [self._field.clear[section] for section in self.sections_under(group)]
        in_position = netlist.all_of(self._field.detected[name, lie] for name in group)
        movable = netlist.all_of([*clear, *overlaps_free])
        unlocked = self.free_for_lie(group, lie)
        settable = netlist.either(*self._hand.held(group, lie), in_position, movable)
        return netlist.both(unlocked, settable, *self._hand.available(group, lie))

    def swinging_routes(self, group: Group, signal: str) -> list[str]:
        """The routes from a signal that may swing the overlap beyond it by moving these points."""
        locks = self.on_points[group]
        return [row.id for row, lie, _ in locks if row.entry == signal and lie != "either"]

    def sections_under(self, group: Group) -> list[str]:
        """Track locking: the sections that must be clear for the points to move."""
        return [section for name in group for section in self._track_locking(name)]

    def _free_for_lie(self, group: Group, lie: Lie) -> Net:
        """Nothing holds these points the other way."""
        against = (lock for lock in self.on_points[group] if lock.lie == other_lie(lie))
        return self._netlist.all_of(self._lock_free(lock, group) for lock in against)

    def _lock_free(self, lock: PointLock, group: Group) -> Net:
        how = "in the overlap of" if lock.lie == "either" else f"{lock.lie} by"
        why_off = f"points {' and '.join(group)} are held {how} route {lock.row.id}"
        return self._netlist.all_of([lock.free], why_off=why_off)

    def _all_free(self, by_signal: dict[str, list[Net]], except_at: str | None) -> Net:
        all_of = self._netlist.all_of
        return all_of(all_of(locks) for signal, locks in by_signal.items() if signal != except_at)

    def _add(self, row: TableRoute) -> None:
        def lock(name: str, why_off: str) -> Net:
            return self._netlist.memory(f"{row.id} {name} free", why_off, on_at_rest=True)

        by_section = {
            name: lock(f"section {name}", f"section {name} is locked by route {row.id}")
            for name in row.sections
        }
        # A row with no sections still has to hold its points.
        route_locks = list(by_section.values()) or [lock("route", f"route {row.id} is locked")]
        overlap = lock("overlap", f"the overlap of route {row.id} is locked")
        self.sections[row.id], self.overlap[row.id] = route_locks, overlap
        self.approach[row.id] = lock("approach", f"route {row.id} is approach locked")
        self.called[row.id] = self._netlist.memory(f"{row.id} called")
        self.idle[row.id] = self._netlist.all_of([*route_locks, overlap])
        for name, free in by_section.items():
            self._routes_over[name][row.entry].append(free)
        for name in row.overlap:
            why_off = f"section {name} is in the overlap of route {row.id}"
            free = self._netlist.all_of([overlap], why_off=why_off)
            self._overlaps_on[name][row.exit].append(free)
        fouled, onward = self._table.fouled_sections(row), self._table.exit_signal(row)
        for name in row.fouling:
            why_off = f"section {name} is kept clear, as it fouls route {row.id}"
            until = by_section.get(fouled.get(name, ""), route_locks[-1])
            free = self._netlist.all_of([until], why_off=why_off)
            self._overlaps_on[name][onward or ""].append(free)
        linked, guarded = self._layout.linked_points, self._table.guarded_sections(row)
        for name, lie in row.points.items():
            free = by_section.get(self.sections_under((name,))[0], route_locks[-1])
            self.on_points[linked[name]].append(PointLock(row, lie, free))
        for name, lie in row.flank.items():
            free = by_section.get(guarded.get(name, ""), route_locks[-1])
            self.on_points[linked[name]].append(PointLock(row, lie, free))
        for name, overlap_lie in row.overlap_points.items():
            self.on_points[linked[name]].append(PointLock(row, overlap_lie, overlap))
