"""Where a train that turns at a buffer stop runs with no route, up to the next signal."""

from collections.abc import Iterator

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.vehicles import LONGEST_TRAIN_M

# The longest train, and room for it to stop short and for a signal to stand before its head.
_NOSE_WITHIN_M = LONGEST_TRAIN_M + 400.0


def unsignalled_runs(layout: Layout) -> dict[str, list[str]]:
    """For each section that such a train can run into, those that it can come from."""
    found: dict[str, list[str]] = {}
    for inward, end in layout.graph.end_ahead.items():
        for block in () if end.open else _blocks(layout, inward.reversed()):
            for index, section in enumerate(block[1:], 1):
                found.setdefault(section, []).extend(block[:index])
    return found


def _blocks(layout: Layout, outward: Heading) -> Iterator[list[str]]:
    """The sections up to each signal that a turned train can face, short of any junction.

    A long train has its nose past the first signal, so the next ones count too.
    """
    graph = layout.graph
    block: list[str] = []
    start_m = 0.0
    for heading in graph.plain_line(outward):
        for head in layout.heads_along(heading):
            if (behind := layout.sections.beyond(head.id, heading.reversed())) is not None:
                block.append(behind.id)
            if (head.id, heading) in layout.signal_at:
                yield block
                block = []
                if start_m + graph.along_m(heading, head.at_m) > _NOSE_WITHIN_M:
                    return
        start_m += graph.tracks[heading.track].length_m
