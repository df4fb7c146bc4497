"""The overlap and the flank traps of a path, so far as the track certainly allows them."""

import heapq
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from wayside.track.graph import Heading
from wayside.track.plan import Lie
from wayside_services.referee.ground import Ground
from wayside_services.referee.paths import Path

_ROUNDING_M = 1e-3


class _Overrun(NamedTuple):
    """The sections to be kept clear beyond a signal, and all the points within that reach."""

    sections: list[str]
    points: set[str]


class Protection:
    """Where a site leaves it in doubt, nothing is demanded."""

    def __init__(self, ground: Ground, lies: Mapping[str, Lie | None]) -> None:
        self._ground, self._layout, self._lies = ground, ground.layout, lies
        self._signalled = {
            head.id
            for signal, (head, _) in self._layout.signal_heads.items()
            if self._layout.signals[signal].kind == "main"
        }
        self._has_traps = any(node.kind == "trap" for node in self._layout.graph.nodes.values())
        self._overrun = cache(self._measure_overrun)
        self._trap_behind = cache(self._find_trap)

    def overlap(self, path: Path) -> list[str]:
        return self._overrun(path.next_signal).sections if path.next_signal else []

    def flank_traps(self, path: Path) -> Iterator[tuple[str, str]]:
        """Each trap that must be open, and the junction that it guards."""
        for into, out_of in pairwise(path.headings) if self._has_traps else ():
            node = self._layout.graph.node_ahead[into]
            for port in node.ports.values():
                is_side = port not in (into, out_of.reversed())
                trap = self._trap_behind(port.reversed()) if is_side else None
                if trap is not None and self._is_free_to_open(trap, path):
                    yield trap, node.id

    def _is_free_to_open(self, trap: str, path: Path) -> bool:
        """It is not if the path or its overlap may need it closed, or points linked to it."""
        beyond = self._overrun(path.next_signal).points if path.next_signal else set()
        linked = (name for name in self._layout.linked_points[trap] if name != trap)
        agree = all(name in path.points and self._lies.get(name) == "normal" for name in linked)
        return agree and trap not in path.points and trap not in beyond

    def _find_trap(self, outward: Heading) -> str | None:
        """A trap that catches vehicles coming the other way, with only plain line before it."""
        layout = self._layout
        for heading in layout.graph.plain_line(outward):
            if any(head.id in self._signalled for head in layout.heads_on[heading.track]):
                return None
        return layout.graph.trap_ahead(heading, "heel")

    def _measure_overrun(self, signal: str) -> _Overrun:
        """An overlap ends early at a main signal or a trap, and past a fork at a junction."""
        layout, graph, found = self._layout, self._layout.graph, _Overrun([], set())
        start, heading = layout.signal_heads[signal]
        reach_m = layout.overlap_m(signal) - _ROUNDING_M
        queue, seen = [(-graph.along_m(heading, start.at_m), heading, False, False)], set()
        while queue:
            begin_m, heading, forked, ended = heapq.heappop(queue)
            if heading in seen:
                continue
            seen.add(heading)
            for head in layout.heads_along(heading):
                section = layout.sections.beyond(head.id, heading)
                if section and 0 <= begin_m + graph.along_m(heading, head.at_m) < reach_m:
                    ended |= head.id != start.id and head.id in self._signalled
                    ended |= forked and not self._ground.is_plain(section.id)
                    if not ended:
                        found.sections.append(section.id)
            end_m = begin_m + graph.tracks[heading.track].length_m
            ways = graph.passages(heading) if end_m < reach_m + _ROUNDING_M else []
            for way in ways:
                node = graph.nodes[way.node]
                found.points.update(node.points)
                onward = forked or len(ways) > 1, ended or node.kind == "trap"
                heapq.heappush(queue, (end_m, way.onto, *onward))
        return found
