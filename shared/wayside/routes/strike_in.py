"""Which sections close a level crossing, worked out backward from its road."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count
from weakref import WeakKeyDictionary

from wayside.routes.hops import Hop, Hops
from wayside.routes.level_crossings import reach_m, sections_under
from wayside.routes.turnbacks import unsignalled_runs
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.level_crossings import LevelCrossing

# From a wheel to the lights: coils, count, section and drive. Each may be a time-out late.
_WIRES = 4


@dataclass(frozen=True)
class Exit:
    """A section of the strike-in where no train can turn, so that one which is leaving stays so."""

    # Its neighbours toward the road, and all its others.
    inner: tuple[str, ...]
    outer: tuple[str, ...]


@dataclass(frozen=True)
class Berth:
    """The section behind a signal that is too near the road to give a starting train's warning."""

    signal: str
    beyond: str
    # A train that was struck in comes from one of these. None if the berth is itself long enough.
    behind: tuple[str, ...] | None


@dataclass(frozen=True)
class Notice:
    """A section just outside the strike-in, whose train strikes in after `run_s` at the soonest."""

    run_s: float
    # The sections from which a train comes into it on its way out.
    left_by: tuple[str, ...]


@dataclass(frozen=True)
class CrossingPlan:
    """All that a controller knows of the track. One that routes work has only an island."""

    # A vehicle in any of these can be on the road, or run onto it past no signal.
    island: tuple[str, ...]
    strike_in: tuple[str, ...] = ()
    exits: dict[str, Exit] = field(default_factory=dict)
    berths: dict[str, tuple[Berth, ...]] = field(default_factory=dict)
    notices: dict[str, Notice] = field(default_factory=dict)
    # Each open end that lets trains in too near the road, and their least time to it.
    near_ends: dict[str, float] = field(default_factory=dict)

    @property
    def sections(self) -> tuple[str, ...]:
        """Every section that the controller reads."""
        beside = (name for each in self.exits.values() for name in each.outer)
        beyond = (berth.beyond for berths in self.berths.values() for berth in berths)
        return tuple(sorted({*self.island, *self.strike_in, *self.notices, *beside, *beyond}))


_PLANS: WeakKeyDictionary[Layout, dict[str, CrossingPlan]] = WeakKeyDictionary()


def crossing_plans(layout: Layout) -> dict[str, CrossingPlan]:
    if layout.level_crossings and layout not in _PLANS:
        hops, roads = Hops(layout), layout.level_crossings.values()
        _PLANS[layout] = {road.id: _Planner(layout, hops, road).plan() for road in roads}
    return _PLANS.get(layout, {})


def lag_s(layout: Layout) -> float:
    """The longest from an axle's passing a head to the lights' showing."""
    return max(layout.settings.reaction_s, _WIRES * layout.settings.wires.timeout_s)


def wait_to_put_on_s(layout: Layout, sections: set[str]) -> float:
    """How long a train's sections must have been disturbed for the road under it to be closed."""
    return max(
        (
            layout.level_crossings[name].warning_s + lag_s(layout)
            for name, plan in crossing_plans(layout).items()
            if sections.intersection(plan.island)
        ),
        default=0.0,
    )


class _Planner:
    def __init__(self, layout: Layout, hops: Hops, road: LevelCrossing) -> None:
        self._layout, self._hops, self._road = layout, hops, road
        self._needed_s = road.warning_s + lag_s(layout)
        self._unsignalled = unsignalled_runs(layout)
        self._to_road_s = self._least_times_s()

    def plan(self) -> CrossingPlan:
        under = sections_under(self._layout, self._road.id)
        island = _names(
            [*under, *(one for name in under for one in self._unsignalled.get(name, ()))]
        )
        if self._road.worked_by == "route":
            return CrossingPlan(island)
        # With less than is needed from its far end, a train must be seen before it gets there.
        too_near = [hop for hop, left_s in self._left_s() if left_s < self._needed_s]
        given = self._road.strike_in
        found = (hop.section for hop in too_near) if given is None else given
        strike_in = _names(name for name in found if name not in island)
        watched = {*island, *strike_in}
        ends = {signal: end for end, signal in self._layout.entry_signals.items()}
        return CrossingPlan(
            island,
            strike_in,
            self._exits(strike_in, watched),
            self._berths(too_near, watched),
            self._notices(watched),
            {
                ends[hop.signal]: left_s
                for hop, left_s in self._left_s()
                if hop.section is None and hop.signal in ends and left_s < self._needed_s
            },
        )

    def _last_hops(self) -> Iterator[tuple[Hop, float]]:
        """Each in which an axle brings its vehicle onto the road, and at what distance along."""
        layout = self._layout
        for spot in self._road.spots:
            for heading in (Heading(spot.track, "up"), Heading(spot.track, "down")):
                middle_m = layout.graph.along_m(heading, spot.at_m)
                at_m = middle_m - reach_m(layout, self._road.id)
                hops = self._hops.along[heading]
                yield from (
                    (hop, at_m) for hop in hops if at_m < hop.to_m and hop.from_m < middle_m
                )

    def _least_times_s(self) -> dict[Hop, float]:
        """To the road from the start of each hop from which a train can get there."""
        hops, order, found = self._hops, count(), {}
        queue = [
            (hops.run_s(hop, at_m), next(order), hop)
            for hop, at_m in self._last_hops()
            if hop in hops.most_mps
        ]
        heapq.heapify(queue)
        while queue:
            time_s, _, hop = heapq.heappop(queue)
            if hop not in found:
                found[hop] = time_s
                for one in hops.before[hop]:
                    if one in hops.most_mps and hop.section is not None:
                        run_s = hops.run_s(one, one.to_m)
                        heapq.heappush(queue, (time_s + run_s, next(order), one))
        return found

    def _left_s(self) -> Iterator[tuple[Hop, float]]:
        """The least time from the far end of each hop that leads on to the road."""
        for hop in self._to_road_s:
            onward = (one for one in self._hops.after[hop] if one in self._to_road_s)
            if times_s := [self._to_road_s[one] for one in onward]:
                yield hop, min(times_s)

    def _entries(self, last: Hop) -> list[Hop]:
        """Those by which a train comes into a section, on its way to one hop of it."""
        found, entries = [last], []
        for hop in found:
            before = [one for one in self._hops.before[hop] if one in self._to_road_s]
            inside = [one for one in before if one.section == last.section]
            found += [one for one in inside if one not in found]
            entries += [] if inside else [hop]
        return entries

    def _entered_s(self, last: Hop) -> float:
        return min((self._to_road_s[hop] for hop in self._entries(last)), default=0.0)

    def _steps(self, watched: set[str]) -> Iterator[tuple[Hop, Hop]]:
        """Each pair of hops at a head, by which a train in the strike-in goes on to the road."""
        for hop, time_s in self._to_road_s.items():
            if hop.section in watched and time_s < self._needed_s:
                before = (one for one in self._hops.before[hop] if one in self._to_road_s)
                yield from ((one, hop) for one in before if one.section != hop.section)

    def _exits(self, strike_in: tuple[str, ...], watched: set[str]) -> dict[str, Exit]:
        inner: dict[str, set[str]] = {name: set() for name in strike_in}
        turning = set(self._unsignalled).union(*self._unsignalled.values())
        for hop, onto in self._steps(watched):
            if hop.section in inner and onto.section is not None:
                inner[hop.section].add(onto.section)
        # A train that came from the road could go round, or turn at any signal, and come back.
        turning |= {
            name for name in inner if any(name in inner.get(one, ()) for one in inner[name])
        }
        turning |= {hop.section for hop in self._to_road_s if hop.signal and hop.section}
        barred = {name for name in inner if name in turning or self._hides_entry(name, inner[name])}
        # It is no use to open the road behind a train that will close it again further out.
        while more := {one for name in barred for one in inner[name] if one in inner} - barred:
            barred |= more
        return {
            name: Exit(_names(inner[name]), _names(self._beside(name) - inner[name]))
            for name in strike_in
            if name not in barred and inner[name] and self._can_leave(name, inner[name])
        }

    def _beside(self, section: str) -> set[str | None]:
        sections = self._layout.sections
        sides = (
            side for head, _ in sections.by_id[section].heads for side in sections.beside[head]
        )
        return {side.id if side else None for side in sides} - {section}

    def _hides_entry(self, section: str, inner: set[str]) -> bool:
        """Whether a train could come in at an open end while an inner section holds another."""
        layout = self._layout
        for name in layout.entry_signals.values():
            (head, heading), signal = layout.signal_heads[name], layout.signals[name]
            first = layout.sections.beyond(head.id, heading)
            is_plain = signal.kind == "main" and not signal.shunt and not signal.calling_on
            if first is not None and first.id == section and (len(inner) > 1 or not is_plain):
                return True
        return False

    def _can_leave(self, section: str, inner: set[str]) -> bool:
        return not inner.isdisjoint(self._entered_from(section))

    def _entered_from(self, section: str) -> set[str | None]:
        hops = self._hops
        inside = (hop for hop in hops.most_mps if hop.section == section)
        return {one.section for hop in inside for one in hops.before[hop] if one in hops.most_mps}

    def _berths(self, too_near: list[Hop], watched: set[str]) -> dict[str, tuple[Berth, ...]]:
        found: dict[str, tuple[Berth, ...]] = {}
        for hop in too_near:
            if hop.signal is not None and hop.section in watched:
                beyond = self._hops.after[hop][0].section or ""
                hops = (one for first in self._entries(hop) for one in self._hops.before[first])
                before = {one.section for one in hops if one in self._to_road_s}
                is_long = self._entered_s(hop) >= self._needed_s
                berth = Berth(hop.signal, beyond, None if is_long else _names(before & watched))
                found[hop.section] = (*found.get(hop.section, ()), berth)
        return found

    def _notices(self, watched: set[str]) -> dict[str, Notice]:
        hops, run_s = self._hops, dict[str, float]()
        for last, last_s in self._left_s():
            if last.section is None or last.section in watched:
                continue
            if not any(
                one.section in watched and one in self._to_road_s for one in hops.after[last]
            ):
                continue
            least_s = max(self._entered_s(last) - last_s, 0.0)
            run_s[last.section] = min(least_s, run_s.get(last.section, math.inf))
        return {
            name: Notice(run_s[name], _names(self._entered_from(name) & watched))
            for name in sorted(run_s)
        }


def _names(sections: Iterable[str | None]) -> tuple[str, ...]:
    return tuple(sorted({name for name in sections if name is not None}))
