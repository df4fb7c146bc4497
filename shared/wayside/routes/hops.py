"""The track as hops from head to head, each with the most that any signalled move runs at there."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from wayside.routes.turnbacks import unsignalled_runs
from wayside.site.layout import Layout
from wayside.track.graph import Heading


class Hop(NamedTuple):
    """One section's piece of one track, in distances along a heading."""

    heading: Heading
    from_m: float
    to_m: float
    # None outside the head at an open end.
    section: str | None
    # The signal whose routes begin at its far end.
    signal: str | None


class Hops:
    """A hop that no move can run along is not in `most_mps`. Infinity is the line's own speed."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.along = {heading: list(self._cut(heading)) for heading in layout.graph.headings()}
        self.after: dict[Hop, list[Hop]] = defaultdict(list)
        self.before: dict[Hop, list[Hop]] = defaultdict(list)
        for heading, hops in self.along.items():
            onward = ((hops[-1], self.along[way.onto][0]) for way in layout.graph.passages(heading))
            for hop, following in (*pairwise(hops), *onward):
                self.after[hop].append(following)
                self.before[following].append(hop)
        self.most_mps: dict[Hop, float] = {}
        self._add_moves()

    def run_s(self, hop: Hop, to_m: float) -> float:
        """The least time from the start of a hop to a distance along its heading."""
        stretches = self._layout.speeds_between(hop.heading, hop.from_m, to_m)
        return sum(
            max(min(high_m, to_m) - max(low_m, hop.from_m), 0.0) / min(limit, self.most_mps[hop])
            for low_m, high_m, limit in stretches
        )

    def _cut(self, heading: Heading) -> Iterator[Hop]:
        layout, graph, from_m = self._layout, self._layout.graph, 0.0
        last = (
            layout.sections.at(heading.track, 0.0) if not layout.heads_on[heading.track] else None
        )
        for head in layout.heads_along(heading):
            to_m = graph.along_m(heading, head.at_m)
            behind = layout.sections.beyond(head.id, heading.reversed())
            signal = layout.signal_at.get((head.id, heading))
            yield Hop(heading, from_m, to_m, behind.id if behind else None, signal)
            from_m, last = to_m, layout.sections.beyond(head.id, heading)
        to_m = graph.tracks[heading.track].length_m
        yield Hop(heading, from_m, to_m, last.id if last else None, None)

    def _add_moves(self) -> None:
        layout, settings = self._layout, self._layout.settings.interlocking
        berths = {
            hop: layout.signals[hop.signal]
            for hops in self.along.values()
            for hop in hops
            if hop.signal is not None
        }
        shunting = [hop for hop, signal in berths.items() if signal.shunt or signal.kind == "shunt"]
        shunt_mps = max(settings.shunt_speed_mps, settings.on_sight_speed_mps)
        self.most_mps |= dict.fromkeys(self._routed(shunting, is_main=False), shunt_mps)
        main = [hop for hop, signal in berths.items() if signal.kind == "main"]
        self.most_mps |= dict.fromkeys(self._routed(main, is_main=True), math.inf)
        self.most_mps |= dict.fromkeys(self._unrouted(list(berths)), math.inf)

    def _routed(self, berths: list[Hop], is_main: bool) -> Iterator[Hop]:
        """Every hop from these signals to the next that binds such a move, or to an end."""
        layout, reached, last = self._layout, set(), []
        waiting = [hop for berth in berths for hop in self.after[berth]]
        while waiting:
            hop = waiting.pop()
            if hop in reached or (is_main and layout.graph.is_against(hop.heading)):
                continue
            reached.add(hop)
            if hop.signal is not None and (
                not is_main or layout.signals[hop.signal].kind == "main"
            ):
                last.append(hop)
            elif self.after[hop]:
                waiting += self.after[hop]
            elif self._may_end_at(hop.heading):
                last.append(hop)
        while last:
            if (hop := last.pop()) in reached:
                reached.remove(hop)
                yield hop
                last += self.before[hop]

    def _may_end_at(self, heading: Heading) -> bool:
        end = self._layout.graph.end_ahead[heading]
        return not end.open or not (end.use == "entry" or self._layout.graph.is_against(heading))

    def _unrouted(self, berths: list[Hop]) -> Iterator[Hop]:
        """Where a train that has turned, or has been put on, draws up to its first signal."""
        layout, seen = self._layout, set()
        while berths:
            if (hop := berths.pop()) not in seen:
                seen.add(hop)
                yield hop
                berths += [one for one in self.before[hop] if one.section == hop.section]
        runs = unsignalled_runs(layout)
        sections = set(runs).union(*runs.values())
        for inward, end in layout.graph.end_ahead.items():
            for heading in () if end.open else layout.graph.plain_line(inward.reversed()):
                yield from (hop for hop in self.along[heading] if hop.section in sections)
