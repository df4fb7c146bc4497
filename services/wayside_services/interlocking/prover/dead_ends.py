"""Where a train can run with no route once it has turned at a buffer stop."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.vehicles import LONGEST_TRAIN_M

# The most that a train stands off a buffer stop.
_STOPS_SHORT_M = 10.0
# A section, and how far from the buffer stop the signal stands that leads out of it, if one does.
_Mark = tuple[str, float | None]


class DeadEnds:
    """Walks the plain line from each buffer stop."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._graph = layout, layout.graph
        self._dead_ends: dict[str, list[tuple[str, list[_Mark]]]] = defaultdict(list)
        for inward, end in layout.graph.end_ahead.items():
            if not end.open:
                self._survey_dead_end(end.id, inward.reversed())

    def turning_toward(self, section: str) -> Iterator[tuple[str, str]]:
        """Each section from which a turned train can reach this one, and its buffer stop."""
        for end, marks in self._dead_ends.get(section, ()):
            here = next(index for index, mark in enumerate(marks) if mark[0] == section)
            # It does not turn unless a signal is ahead of it, and needs a route to pass one.
            if any(signal_m is not None for _, signal_m in marks[here:]):
                behind = list(takewhile(lambda mark: mark[1] is None, marks[:here][::-1]))
                passed_m = marks[here - len(behind) - 1][1] if len(behind) < here else 0.0
                if (passed_m or 0.0) < LONGEST_TRAIN_M + _STOPS_SHORT_M:
                    yield from ((name, end) for name, _ in behind)

    def _survey_dead_end(self, end: str, heading: Heading) -> None:
        marks: list[_Mark] = []
        posts_m: dict[str, float] = {}
        offset_m = 0.0
        while True:
            for post in self._layout.signals_on[heading]:
                head, _ = self._layout.signal_heads[post.id]
                posts_m[head.id] = offset_m + self._graph.along_m(heading, post.at_m)
            for head in self._layout.heads_along(heading):
                if section := self._layout.sections.beyond(head.id, heading.reversed()):
                    marks.append((section.id, posts_m.get(head.id)))
            offset_m += self._graph.tracks[heading.track].length_m
            node = self._graph.node_ahead.get(heading)
            if node is None or node.kind != "joint":
                break
            heading = self._graph.passages(heading)[0].onto
        for name, _ in marks:
            self._dead_ends[name].append((end, marks))
