"""What safety demands at a signal, read off the track graph.

Nothing here uses the control table or the code that compiles it. The two are written apart so
that a mistake in either shows up as a failed proof.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from wayside.routes.table import RouteKind
from wayside.site.layout import Layout
from wayside.track.graph import Heading, Node, Passage
from wayside.track.plan import Lie

from .slopes import Pull, Slopes
from .speeds import LineSpeeds, Reach

# Track that lies within rounding of a limit is not demanded.
ROUNDING_M = 1e-6
# With more room than this between a trap and the signal past it, that signal is the protection.
_STANDING_ROOM_M = 50.0


class Needed(NamedTuple):
    """Points, their lie, and the index of the last section of the path that depends on them."""

    points: str
    lie: Lie
    until: int


class Stretch(NamedTuple):
    """Track between two distances along a heading, and the index of its section in the path."""

    heading: Heading
    from_m: float
    to_m: float
    section: int


@dataclass
class Path:
    """Where a train would go from a signal, and what must protect it."""

    signal: str
    # A shunt move stops at any signal. Other trains run past shunt signals.
    kind: RouteKind = "main"
    sections: list[str] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    # Each node, as the way in, the way out and the index of its section.
    crossed: list[tuple[Heading, Heading, int]] = field(default_factory=list)
    points: list[Needed] = field(default_factory=list)
    flank: list[Needed] = field(default_factory=list)
    overlap: list[str] = field(default_factory=list)
    # None for facing points, and those behind them, since an overrun may take either branch.
    overlap_points: dict[str, Lie | None] = field(default_factory=dict)
    next_signal: str | None = None
    leaves_site: bool = False
    # It comes back on itself before it reaches a signal or an end.
    endless: bool = False

    @property
    def length_m(self) -> float:
        return sum(stretch.to_m - stretch.from_m for stretch in self.stretches)


class Rear(NamedTuple):
    """Where a train could be that cannot stop at a signal, and how long it would take to."""

    sections: list[str]
    entry_signals: list[str]
    stopping_s: float
    pull: Pull


class _Mark(NamedTuple):
    """A head, node or end that a walk meets."""

    distance_m: float
    heading: Heading
    head: str | None


class Survey:
    """Walks one layout."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._graph = layout, layout.graph
        self.slopes = Slopes(layout)
        self.line_speeds = LineSpeeds(layout)
        self.turnouts_mps = {
            points.id: points.reverse_speed_mps
            for points in layout.site.points
            if points.reverse_speed_mps is not None
        }
        self._junctions = {
            layout.sections.of_node[node.id].id
            for node in layout.graph.nodes.values()
            if len(node.ports) > 2
        }
        self._signals: dict[str, dict[Heading, str]] = {}
        for signal, (head, heading) in layout.signal_heads.items():
            self._signals.setdefault(head.id, {})[heading] = signal
        # Only a main signal holds back every train, so only its head limits what is demanded.
        self._fences = {
            (head.id, heading.direction)
            for signal, (head, heading) in layout.signal_heads.items()
            if layout.signals[signal].kind == "main"
        }

    def path(self, signal: str, lying: Mapping[str, Lie], kind: RouteKind = "main") -> Path:
        """Follow the blades from a signal to the next one, or to an end."""
        path = Path(signal, kind)
        self._follow(path, lying)
        if path.next_signal is not None and kind == "main":
            self._add_overlap(path, path.next_signal)
        self._add_flank(path)
        return path

    def setback_m(self, signal: str) -> float:
        """How far a signal stands before its head."""
        post, (head, _) = self._layout.signals[signal], self._layout.signal_heads[signal]
        ahead = self._marks(Heading(post.track, post.direction), post.at_m, math.inf)
        return next(mark.distance_m for mark in ahead if mark.head == head.id)

    def lead_in(self, signal: str) -> list[Reach]:
        """The track from a signal to its head."""
        post, left_m = self._layout.signals[signal], self.setback_m(signal)
        heading = Heading(post.track, post.direction)
        from_m, found = self._graph.along_m(heading, post.at_m), []
        while True:
            found.append((heading, from_m, from_m + left_m))
            left_m -= self._graph.tracks[heading.track].length_m - from_m
            if left_m <= ROUNDING_M:
                return found
            heading, from_m = self._graph.passages(heading)[0].onto, 0.0

    def rear(self, signal: str) -> Rear:
        layout, settings = self._layout, self._layout.settings
        head, heading = layout.signal_heads[signal]
        # A train's nose is ahead of the axle that shows where it is.
        gap_m = self.setback_m(signal) + settings.interlocking.overhang_m
        along_m, highest_mps, pull = self._graph.along_m(heading, head.at_m), 0.0, Pull()
        while pull.mps2 < settings.interlocking.braking_mps2:
            speed_mps, allowed_for = highest_mps, pull
            braking_s = speed_mps / (settings.interlocking.braking_mps2 - pull.mps2)
            seconds = settings.reaction_s + max(braking_s / 2, settings.interlocking.point_throw_s)
            reach_m = gap_m + speed_mps * seconds
            marks = list(self._marks(heading.reversed(), head.at_m, reach_m))
            # With no overhang and no speed yet, there must still be some track to look at.
            found_mps = self.line_speeds.highest_before_mps(heading, along_m, reach_m or 0.001)
            highest_mps = max(speed_mps, found_mps)
            pull = self.slopes.before(heading, along_m, reach_m)
            if highest_mps == speed_mps and pull.mps2 <= allowed_for.mps2 + 1e-12:
                ends = [self._graph.end_ahead.get(m.heading) for m in marks if m.head is None]
                let_in_by = layout.entry_signals
                entries = [let_in_by[end.id] for end in ends if end and end.id in let_in_by]
                return Rear(self._entered(marks), entries, settings.reaction_s + braking_s, pull)
        return Rear([], [signal], math.inf, pull)

    def _follow(self, path: Path, lying: Mapping[str, Lie]) -> None:
        start, heading = self._layout.signal_heads[path.signal]
        from_m = self._graph.along_m(heading, start.at_m)
        while len(path.crossed) <= 2 * len(self._graph.tracks):
            for head in self._layout.heads_along(heading):
                along_m = self._graph.along_m(heading, head.at_m)
                if along_m < from_m:
                    continue
                section = self._layout.sections.beyond(head.id, heading)
                if section is None:
                    break
                if path.sections:
                    path.stretches.append(Stretch(heading, from_m, along_m, len(path.sections) - 1))
                    from_m = along_m
                    met = self._signals.get(head.id, {}).get(heading)
                    if met and (path.kind == "shunt" or self._layout.signals[met].kind == "main"):
                        path.next_signal = met
                        return
                if section.id not in path.sections:
                    path.sections.append(section.id)
            here, length_m = len(path.sections) - 1, self._graph.tracks[heading.track].length_m
            path.stretches.append(Stretch(heading, from_m, length_m, here))
            ways = self._graph.passages(heading)
            if not ways:
                path.leaves_site = self._graph.end_ahead[heading].open
                return
            # Trailing points leave no choice, whichever way they lie.
            way = max(ways, key=lambda way: sum(lying[name] == lie for name, lie in way.lies))
            path.points += [Needed(name, lie, here) for name, lie in way.lies]
            path.crossed.append((heading, way.onto, here))
            heading, from_m = way.onto, 0.0
        path.endless, path.crossed = True, []

    def _add_overlap(self, path: Path, signal: str) -> None:
        start, heading = self._layout.signal_heads[signal]

        def is_fence(head: str, way: Heading, forked: bool) -> bool:
            """Another main signal, or once the way has forked, track that another line shares."""
            ahead = self._layout.sections.beyond(head, way)
            shared = forked and ahead is not None and ahead.id in self._junctions
            return shared or (self._has_main_signal(head) and head != start.id)

        reach_m = self._layout.signals[signal].overlap_m
        if reach_m is None:
            reach_m = self._layout.settings.interlocking.overlap_m
        marks = list(self._marks(heading, start.at_m, reach_m, is_fence))
        path.overlap = [name for name in self._entered(marks) if name not in path.sections]
        own = {needed.points for needed in path.points}
        linked = self._layout.linked_points
        settled = {linked[needed.points]: needed.lie for needed in path.points}
        single_way = True
        for mark in marks:
            ways = [] if mark.head else self._graph.passages(mark.heading)
            if ways and self._can_derail(mark.heading):
                single_way = False
            for name, lies in _lies_of(ways).items():
                if name in own or name in path.overlap_points:
                    continue
                if not single_way or len(lies) > 1:
                    path.overlap_points[name] = None
                elif settled.setdefault(linked[name], lies[0]) == lies[0]:
                    path.overlap_points[name] = lies[0]
            single_way = single_way and len(ways) < 2

    def _add_flank(self, path: Path) -> None:
        wanted = [
            Needed(name, lie, index)
            for way_in, way_out, index in path.crossed
            for leg in self._graph.node_ahead[way_in].ports.values()
            if leg not in (way_in, way_out.reversed())
            for name, lie in self._turning_away(leg.reversed())
        ]
        fixed = [(name, lie) for name, lie, _ in path.points]
        fixed += [(name, lie) for name, lie in path.overlap_points.items() if lie]
        lies: dict[tuple[str, ...], set[Lie]] = {}
        for name, lie in (*fixed, *(needed[:2] for needed in wanted)):
            lies.setdefault(self._layout.linked_points[name], set()).add(lie)
        # The track allows no protection from points that are needed both ways.
        path.flank = [
            needed
            for needed in wanted
            if len(lies[self._layout.linked_points[needed.points]]) == 1 and needed[:2] not in fixed
        ]

    def _turning_away(self, outward: Heading) -> Iterator[tuple[str, Lie]]:
        """The first points, with no signal between, that could keep a vehicle off this track."""
        headings = [outward]
        for heading in headings:
            node = self._graph.node_ahead.get(heading)
            heads = self._layout.heads_on[heading.track]
            if node is None:
                continue
            if any(self._has_main_signal(head.id) for head in heads):
                yield from self._trap_past_signals(heading)
                continue
            choice = _choice_of_leg(node, heading)
            if choice is not None:
                yield choice
            else:
                ways = self._graph.passages(heading)
                headings += [way.onto for way in ways if way.onto not in headings]

    def _trap_past_signals(self, heading: Heading) -> Iterator[tuple[str, Lie]]:
        """A trap is there for the vehicle that a signal fails to hold, so no signal stands in."""
        room_m: float | None = None
        for _ in self._graph.tracks:
            length_m = self._graph.tracks[heading.track].length_m
            if room_m is not None:
                room_m += length_m
            for head in self._layout.heads_along(heading):
                if room_m is None and (head.id, heading.reversed().direction) in self._fences:
                    room_m = length_m - self._graph.along_m(heading, head.at_m)
            node = self._graph.node_ahead.get(heading)
            if node is None or (room_m or 0.0) > _STANDING_ROOM_M - ROUNDING_M:
                return
            if node.kind != "joint":
                if node.ports.get("heel") == heading:
                    yield node.id, "normal"
                return
            heading = self._graph.passages(heading)[0].onto

    def _has_main_signal(self, head: str) -> bool:
        return (head, "up") in self._fences or (head, "down") in self._fences

    def _can_derail(self, heading: Heading) -> bool:
        """A facing trap is a fork, with one branch that leads off the rails."""
        node = self._graph.node_ahead.get(heading)
        return node is not None and node.kind == "trap" and node.ports["toe"] == heading

    def _marks(
        self,
        heading: Heading,
        at_m: float,
        reach_m: float,
        is_fence: Callable[[str, Heading, bool], bool] = lambda head, heading, forked: False,
    ) -> Iterator[_Mark]:
        """All that lies within reach of a spot by any branch, short of heads that are fences."""
        nearest_m: dict[Heading, float] = {}
        stack = [(heading, -self._graph.along_m(heading, at_m), False)]
        while stack:
            heading, offset_m, forked = stack.pop()
            spots: list[tuple[float, str | None]] = [
                (self._graph.along_m(heading, head.at_m), head.id)
                for head in self._layout.heads_along(heading)
            ]
            for along_m, head in (*spots, (self._graph.tracks[heading.track].length_m, None)):
                distance_m = offset_m + along_m
                if distance_m < 0:
                    continue
                if distance_m >= reach_m - ROUNDING_M or (head and is_fence(head, heading, forked)):
                    break
                yield _Mark(distance_m, heading, head)
            else:
                ways = self._graph.passages(heading)
                forks = len(ways) > 1 or self._can_derail(heading)
                for way in ways:
                    if distance_m < nearest_m.get(way.onto, reach_m):
                        nearest_m[way.onto] = distance_m
                        stack.append((way.onto, distance_m, forked or forks))

    def _entered(self, marks: list[_Mark]) -> list[str]:
        beyond = (self._layout.sections.beyond(head, way) for _, way, head in marks if head)
        return list(dict.fromkeys(section.id for section in beyond if section))


def _lies_of(ways: list[Passage]) -> dict[str, list[Lie]]:
    lies: dict[str, list[Lie]] = {}
    for name, lie in dict.fromkeys(lie for way in ways for lie in way.lies):
        lies.setdefault(name, []).append(lie)
    return lies


def _choice_of_leg(node: Node, arriving: Heading) -> tuple[str, Lie] | None:
    """The points and lie that lead to another leg than this one; None at a toe or a diamond."""
    leg = next(name for name, port in node.ports.items() if port == arriving)
    if not node.points or leg == "toe":
        return None
    if node.kind == "trap":
        return node.id, "normal"
    if node.kind == "points":
        return node.id, "reverse" if leg == "normal" else "normal"
    return f"{node.id}.{leg[0]}", "reverse" if leg[1] == "1" else "normal"
