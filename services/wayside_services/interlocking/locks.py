"""Who can hold each section and each set of points.

Every lock is a latch that is on when *free*, so a dead gate leaves things locked. The gates here
read the locks as they were after the last scan, since they decide whether new ones may be taken.
"""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from wayside.routes.control_table import ControlTable
from wayside.routes.protection import other_lie
from wayside.routes.table import OverlapLie, TableRoute
from wayside.track.plan import Lie
from wayside_services.interlocking.field_inputs import FieldInputs, Group
from wayside_services.interlocking.netlist import Net, Netlist


class Holder(NamedTuple):
    """A route's hold on points, which lasts as long as the lock whose last value is `free`."""

    row: TableRoute
    lie: OverlapLie
    free: Net


class Locks:
    """The last value of every lock, and the gates that sum them up."""

    def __init__(self, netlist: Netlist, table: ControlTable, field: FieldInputs) -> None:
        self._netlist, self._field, self._layout = netlist, field, table.layout
        self._table = table
        self._track_locking = cache(table.clearances.track_locking)
        # By route: a lock for each section in turn, one for the overlap, and the approach lock.
        self.sections: dict[str, list[Net]] = {}
        self.overlap: dict[str, Net] = {}
        self.approach: dict[str, Net] = {}
        self.idle: dict[str, Net] = {}
        self.called: dict[str, Net] = {}
        self.holders: dict[Group, list[Holder]] = defaultdict(list)
        # By section, then by the signal that the route starts at; or for an overlap or a fouling
        # section, the one that it ends at.
        self._routes_over: dict[str, dict[str, list[Net]]] = defaultdict(lambda: defaultdict(list))
        self._overlaps_on: dict[str, dict[str, list[Net]]] = defaultdict(lambda: defaultdict(list))
        self._free_for: dict[tuple[Group, Lie], Net] = {}
        for row in table.rows.values():
            self._add(row)

    def free_for_route(self, section: str, entry: str) -> Net:
        """A route may take over the overlap beyond its own signal, and no other."""
        routes = self._all_free(self._routes_over[section], None)
        return self._netlist.both(routes, self._all_free(self._overlaps_on[section], entry))

    def free_for_overlap(self, section: str, beyond: str | None) -> Net:
        """An overlap or a fouling section may be shared with the onward route, and its own kind."""
        return self._all_free(self._routes_over[section], beyond)

    def free_for_lie(self, group: Group, lie: Lie) -> Net:
        """Nothing holds these points the other way."""
        if (group, lie) not in self._free_for:
            self._free_for[group, lie] = self._netlist.all_of(
                self._freed(holder, group)
                for holder in self.holders[group]
                if holder.lie == other_lie(lie)
            )
        return self._free_for[group, lie]

    def obtainable(self, group: Group, lie: Lie, entry: str | None) -> Net:
        """The points lie this way, or a route from this signal could move them."""
        netlist = self._netlist
        swinging = [
            self._freed(holder, group)
            for holder in self.holders[group]
            if holder.lie == "either" and holder.row.exit != entry
        ]
        clear = [self._field.clear[section] for section in self.sections_under(group)]
        there = netlist.all_of(self._field.detected[name, lie] for name in group)
        movable = netlist.all_of([*clear, *swinging])
        return netlist.both(self.free_for_lie(group, lie), netlist.either(there, movable))

    def swinging(self, group: Group, signal: str) -> list[str]:
        """The routes from a signal that may move these points in its overlap."""
        holders = self.holders[group]
        return [row.id for row, lie, _ in holders if row.entry == signal and lie != "either"]

    def sections_under(self, group: Group) -> list[str]:
        """Those that must be clear for the points to move."""
        return [section for name in group for section in self._track_locking(name)]

    def _freed(self, holder: Holder, group: Group) -> Net:
        how = "in the overlap of" if holder.lie == "either" else f"{holder.lie} by"
        why_off = f"points {' and '.join(group)} are held {how} route {holder.row.id}"
        return self._netlist.all_of([holder.free], why_off=why_off)

    def _all_free(self, by_signal: dict[str, list[Net]], but: str | None) -> Net:
        all_of = self._netlist.all_of
        return all_of(all_of(locks) for signal, locks in by_signal.items() if signal != but)

    def _add(self, row: TableRoute) -> None:
        def lock(name: str, why_off: str) -> Net:
            return self._netlist.memory(f"{row.id} {name} free", why_off, on_at_rest=True)

        by_section = {
            name: lock(f"section {name}", f"section {name} is locked by route {row.id}")
            for name in row.sections
        }
        # A row with no sections still has to hold its points.
        stages = list(by_section.values()) or [lock("route", f"route {row.id} is locked")]
        overlap = lock("overlap", f"the overlap of route {row.id} is locked")
        self.sections[row.id], self.overlap[row.id] = stages, overlap
        self.approach[row.id] = lock("approach", f"route {row.id} is approach locked")
        self.called[row.id] = self._netlist.memory(f"{row.id} called")
        self.idle[row.id] = self._netlist.all_of([*stages, overlap])
        for name, free in by_section.items():
            self._routes_over[name][row.entry].append(free)
        for name in row.overlap:
            why_off = f"section {name} is in the overlap of route {row.id}"
            free = self._netlist.all_of([overlap], why_off=why_off)
            self._overlaps_on[name][row.exit].append(free)
        fouled, onward = self._table.fouled_sections(row), self._table.exit_signal(row)
        for name in row.fouling:
            why_off = f"section {name} is kept clear, as it fouls route {row.id}"
            free = by_section.get(fouled.get(name, ""), stages[-1])
            self._overlaps_on[name][onward or ""].append(
                self._netlist.all_of([free], why_off=why_off)
            )
        linked, guarded = self._layout.linked_points, self._table.guarded_sections(row)
        for name, lie in row.points.items():
            free = by_section.get(self.sections_under((name,))[0], stages[-1])
            self.holders[linked[name]].append(Holder(row, lie, free))
        for name, lie in row.flank.items():
            free = by_section.get(guarded.get(name, ""), stages[-1])
            self.holders[linked[name]].append(Holder(row, lie, free))
        for name, overlap_lie in row.overlap_points.items():
            self.holders[linked[name]].append(Holder(row, overlap_lie, overlap))
