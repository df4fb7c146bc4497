"""Where a train that passed a signal would really go, by the true lie of the points."""

from collections.abc import Mapping
from dataclasses import dataclass

from wayside.site.graph import Heading
from wayside.site.layout import Layout
from wayside.site.track import Lie


@dataclass(frozen=True)
class Path:
    """From a signal's head to the next signal's. `broken_at` names points that lead nowhere."""

    sections: tuple[str, ...]
    points: tuple[str, ...]
    broken_at: str | None = None


class PathFinder:
    """Follows the rails, and knows nothing of routes or the control table."""

    def __init__(self, layout: Layout, lies: Mapping[str, Lie | None]) -> None:
        self._layout = layout
        self._lies = lies
        self._signalled = {(head.id, way) for head, way in layout.signal_heads.values()}

    def beyond(self, signal: str) -> Path:
        layout = self._layout
        first_head, heading = layout.signal_heads[signal]
        heads = layout.heads_along(heading)
        heads = heads[heads.index(first_head) :]
        sections: list[str] = []
        points: list[str] = []
        seen: set[Heading] = set()
        while True:
            for head in heads:
                section = layout.sections.beyond(head.id, heading)
                if section is None or (sections and (head.id, heading) in self._signalled):
                    return Path(tuple(sections), tuple(points))
                sections.append(section.id)
            node = layout.graph.node_ahead.get(heading)
            if node is None or heading in seen:
                return Path(tuple(sections), tuple(points))
            seen.add(heading)
            points += node.points
            ways = [
                passage.onto
                for passage in layout.graph.passages(heading)
                if all(self._lies.get(name) == lie for name, lie in passage.lies)
            ]
            if not ways:
                return Path(tuple(sections), tuple(points), broken_at=node.id)
            heading = ways[0]
            heads = layout.heads_along(heading)
