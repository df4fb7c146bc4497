"""What protects a route from outside its own track: overlap, flank, approach and single line."""

import heapq
import math
from collections.abc import Iterator, Set
from itertools import count, pairwise
from typing import NamedTuple

from wayside.routes.finding import Route
from wayside.routes.gradients import Fall, Falls
from wayside.routes.table import OverlapLie
from wayside.site.layout import Layout
from wayside.track.graph import Heading, Passage
from wayside.track.plan import Head, Lie
from wayside.track.sections import Section

# Where a fall is too steep for the brakes, no figure is safe and the proof fails. The table then
# takes this rate, so that the site still runs.
TOKEN_BRAKING_MPS2 = 0.05
# A trap this near behind a signal stands beside it, as no train could wait between the two.
TRAP_BESIDE_SIGNAL_M = 50.0


class Overlap(NamedTuple):
    """The track beyond a signal that a train could slide into, by every branch."""

    sections: tuple[str, ...]
    points: dict[str, OverlapLie]


class OverlapHeld(NamedTuple):
    """How much track an overlap holds past its signal's head, by its shortest branch."""

    length_m: float
    ends_at: str


class Approach(NamedTuple):
    """Where a train may be too near a signal to stop at it."""

    sections: tuple[str, ...]
    # Entry signals so near that a train let in by one is already too close.
    entries: tuple[str, ...]
    speed_mps: float
    fall: Fall


class Guard(NamedTuple):
    """Flank points, the lie that protects, and the section of the route that they protect."""

    points: str
    lie: Lie
    section: str


def other_lie(lie: Lie) -> Lie:
    return "reverse" if lie == "normal" else "normal"


class Surroundings:
    """Walks the track around signals and routes."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._graph = layout.graph
        self.falls = Falls(layout)
        # A shunt signal binds no train on a main route, so it neither ends an overlap nor
        # protects a flank.
        self._mains = {
            spot: name
            for spot, name in layout.signal_at.items()
            if layout.signals[name].kind == "main"
        }
        self._signalled = {head for head, _ in self._mains}

    def overlap(self, signal: str) -> Overlap:
        """It stops short at the next main signal either way, where a train may have to stand.

        Past facing points it takes in only plain sections, so it never blocks a parallel line.
        A facing trap counts as such points, since any route on the line beyond holds it open.
        """
        reach_m = self._layout.overlap_m(signal)
        start, heading = self._layout.signal_heads[signal]
        sections: dict[str, None] = {}
        points: dict[str, OverlapLie] = {}
        queue = [(-self._graph.along_m(heading, start.at_m), heading, False)]
        done: set[Heading] = set()
        while queue:
            begin_m, heading, branched = heapq.heappop(queue)
            if heading in done:
                continue
            # A loop may lead back to the near part of the signal's own track.
            if begin_m >= 0:
                done.add(heading)
            for head, at_m in self._heads(heading, begin_m):
                section = self._layout.sections.beyond(head.id, heading)
                at_signal = head is not start and head.id in self._signalled
                if section is None or at_m >= reach_m or at_signal:
                    break
                if branched and self._is_shared(section):
                    break
                sections[section.id] = None
            else:
                end_m = begin_m + self._graph.tracks[heading.track].length_m
                passages = self._graph.passages(heading) if end_m < reach_m else []
                branched |= self._graph.trap_ahead(heading, "toe") is not None
                fixed = {} if branched else shared_lies(passages)
                for passage in passages:
                    for name, _ in passage.lies:
                        points.setdefault(name, fixed.get(name, "either"))
                    heapq.heappush(queue, (end_m, passage.onto, branched or len(passages) > 1))
        return Overlap(tuple(sections), points)

    def overlap_held(self, signal: str, sections: Set[str]) -> OverlapHeld:
        """How far a train can run past a signal, by the shortest branch, within these sections."""
        start, heading = self._layout.signal_heads[signal]
        found = []
        queue = [(-self._graph.along_m(heading, start.at_m), heading)]
        done: set[Heading] = set()
        while queue:
            begin_m, heading = heapq.heappop(queue)
            if heading in done:
                continue
            if begin_m >= 0:
                done.add(heading)
            end_m = begin_m + self._graph.tracks[heading.track].length_m
            for head, at_m in self._heads(heading, begin_m):
                section = self._layout.sections.beyond(head.id, heading)
                if section is not None and section.id not in sections:
                    found.append(OverlapHeld(round(at_m, 1), self._limit_at(head, start, section)))
                    break
            else:
                if end := self._graph.end_ahead.get(heading):
                    kind = "the open end" if end.open else "the buffer stop"
                    found.append(OverlapHeld(round(end_m, 1), f"{kind} {end.id}"))
                if trap := self._graph.trap_ahead(heading, "toe"):
                    found.append(OverlapHeld(round(end_m, 1), f"the trap {trap}"))
                for passage in self._graph.passages(heading):
                    heapq.heappush(queue, (end_m, passage.onto))
        # With nothing found, it leads round a ring and back to the signal.
        return min(found, default=OverlapHeld(round(end_m, 1), "the end of the ring"))

    def guards(self, route: Route) -> list[Guard]:
        """The nearest points that can turn a movement away from each leg that a route passes."""
        found: list[Guard] = []
        for before, after in pairwise(route.spans):
            node = self._graph.node_ahead[before.heading]
            used = (before.heading, after.heading.reversed())
            waiting = [port.reversed() for port in node.ports.values() if port not in used]
            section = self._layout.sections.of_node[node.id].id
            done: set[Heading] = set()
            while waiting:
                heading = waiting.pop()
                if heading in done:
                    continue
                done.add(heading)
                if any(head.id in self._signalled for head in self._layout.heads_on[heading.track]):
                    if trap := self._trap_among_signals(heading):
                        found.append(Guard(trap, "normal", section))
                    continue
                passages = self._graph.passages(heading)
                toward_us = shared_lies(passages)
                if not toward_us or self._graph.trap_ahead(heading, "toe"):
                    waiting += [passage.onto for passage in passages]
                    continue
                # A slip has a set of points for each side, and the one on ours decides.
                name = self._points_of_leg(heading)
                found.append(Guard(name, other_lie(toward_us[name]), section))
        return found

    def approach(self, signal: str) -> Approach:
        """Far enough back that a train outside it can stop, and cannot arrive while points move."""
        speed_mps, braking_mps2 = 0.0, self.braking_mps2(Fall())
        while True:
            found = self._approach_at(signal, speed_mps, braking_mps2)
            if found.speed_mps <= speed_mps and self.braking_mps2(found.fall) >= braking_mps2:
                return found
            speed_mps, braking_mps2 = found.speed_mps, self.braking_mps2(found.fall)

    def braking_mps2(self, fall: Fall) -> float:
        """What a fall leaves of the least that any train brakes at."""
        left_mps2 = self._layout.settings.interlocking.braking_mps2 - fall.pull_mps2
        return left_mps2 if left_mps2 > 0 else TOKEN_BRAKING_MPS2

    def facing_signals(self, signal: str) -> list[str]:
        """Signals for the other direction on the plain line ahead, where no train can pass."""
        start, heading = self._layout.signal_heads[signal]
        begin_m = -self._graph.along_m(heading, start.at_m)
        found = []
        done: set[Heading] = set()
        while heading not in done:
            done.add(heading)
            for head, _ in self._heads(heading, begin_m):
                if facing := self._layout.signal_at.get((head.id, heading.reversed())):
                    found.append(facing)
            passages = self._graph.passages(heading)
            if not passages or len(self._graph.node_ahead[heading].ports) > 2:
                break
            heading, begin_m = passages[0].onto, 0.0
        return found

    def setback_m(self, signal: str) -> float:
        """How far a signal stands before its head."""
        post = self._layout.signals[signal]
        head, way = self._layout.signal_heads[signal]
        heading = Heading(post.track, post.direction)
        distance_m = -self._graph.along_m(heading, post.at_m)
        while heading != way:
            distance_m += self._graph.tracks[heading.track].length_m
            heading = self._graph.passages(heading)[0].onto
        return distance_m + self._graph.along_m(way, head.at_m)

    def _approach_at(self, signal: str, speed_mps: float, braking_mps2: float) -> Approach:
        layout, settings = self._layout, self._layout.settings.interlocking
        stopping_m = max(speed_mps**2 / (2 * braking_mps2), speed_mps * settings.point_throw_s)
        reach_m = self.setback_m(signal) + speed_mps * layout.settings.reaction_s + stopping_m
        reach_m += settings.overhang_m
        start, heading = layout.signal_heads[signal]
        sections: dict[str, None] = {}
        entries: dict[str, None] = {}
        order = count()
        queue = [(-self._graph.along_m(heading.reversed(), start.at_m), -1, heading.reversed())]
        done: set[Heading] = set()
        while queue:
            begin_m, _, heading = heapq.heappop(queue)
            if heading in done:
                continue
            # A loop may lead back to the far part of the signal's own track.
            if begin_m >= 0:
                done.add(heading)
            end_m = begin_m + self._graph.tracks[heading.track].length_m
            # The walk runs against the trains, whose distances along this track count from `end_m`.
            limits = layout.speeds_between(heading.reversed(), end_m - reach_m, end_m)
            speed_mps = max(speed_mps, *(limit_mps for *_, limit_mps in limits))
            for head, at_m in self._heads(heading, begin_m):
                if at_m < reach_m and (section := layout.sections.beyond(head.id, heading)):
                    sections[section.id] = None
            if end_m >= reach_m:
                continue
            end = self._graph.end_ahead.get(heading)
            if end is not None and end.id in layout.entry_signals:
                entries[layout.entry_signals[end.id]] = None
            for passage in self._graph.passages(heading):
                heapq.heappush(queue, (end_m, next(order), passage.onto))
        fall = self.falls.leading_to(layout.signal_heads[signal][1], start.at_m, reach_m)
        return Approach(tuple(sections), tuple(entries), speed_mps, fall)

    def _trap_among_signals(self, outward: Heading) -> str | None:
        """The trap at the end of this plain line, unless a train can wait at a signal before it."""
        begin_m, signal_m = 0.0, math.inf
        for heading in self._graph.plain_line(outward):
            for head, at_m in self._heads(heading, begin_m):
                if (head.id, heading.reversed()) in self._mains:
                    signal_m = min(signal_m, at_m)
            begin_m += self._graph.tracks[heading.track].length_m
        is_beside = begin_m - signal_m <= TRAP_BESIDE_SIGNAL_M
        return self._graph.trap_ahead(heading, "heel") if is_beside else None

    def _is_shared(self, section: Section) -> bool:
        return any(len(self._graph.nodes[node].ports) > 2 for node in section.nodes)

    def _limit_at(self, head: Head, start: Head, beyond: Section) -> str:
        for direction in ("up", "down") if head is not start else ():
            if signal := self._mains.get((head.id, Heading(head.track, direction))):
                return f"signal {signal}"
        shared = self._is_shared(beyond)
        return f"section {beyond.id}" + (", which another line shares" if shared else "")

    def _heads(self, heading: Heading, begin_m: float) -> Iterator[tuple[Head, float]]:
        """Heads at or past the start of a walk, on a track that begins `begin_m` into it."""
        for head in self._layout.heads_along(heading):
            at_m = begin_m + self._graph.along_m(heading, head.at_m)
            if at_m >= 0:
                yield head, at_m

    def _points_of_leg(self, heading: Heading) -> str:
        node = self._graph.node_ahead[heading]
        leg = next(leg for leg, port in node.ports.items() if port == heading)
        return node.points[-1] if leg.startswith("b") else node.points[0]


def shared_lies(passages: list[Passage]) -> dict[str, Lie]:
    """The lies that every way on needs, which are those of points that trail."""
    if not passages:
        return {}
    return dict(lie for lie in passages[0].lies if all(lie in way.lies for way in passages))
