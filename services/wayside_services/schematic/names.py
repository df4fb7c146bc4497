"""What people call things, and what the diagram writes beside them."""

import re
from collections import Counter
from collections.abc import Iterable

from wayside.site.layout import Layout
from wayside.track.plan import Named

# By kind, and then by id.
Names = dict[str, dict[str, str]]

# A map's or a database's serial number, which tells a person nothing but by its last digits.
_SERIAL = re.compile(r"[A-Za-z]?(\d{7,})")
FEWEST_DIGITS = 4


def display_names(layout: Layout) -> Names:
    """Only what has a name of its own is listed."""
    site = layout.site
    groups: dict[str, Iterable[Named]] = {
        "signal": layout.all_signals.values(),
        "points": (*site.points, *site.traps),
        "end": layout.graph.ends.values(),
        "section": site.sections,
        "head": site.heads,
        "platform": site.platforms,
        "level-crossing": site.level_crossings,
        "track": site.tracks,
    }
    names = {
        kind: {one.id: one.name for one in group if one.name} for kind, group in groups.items()
    }
    for slip in site.crossings:
        for points in layout.graph.nodes[slip.id].points if slip.name else ():
            names["points"][points] = slip.name + points.removeprefix(slip.id)
    for end, signal in layout.entry_signals.items():
        if layout.signals[signal].generated and end in names["end"]:
            names["signal"].setdefault(signal, names["end"][end])
    return names


class Captions:
    """A thing's name, or else its id, with a serial number cut to the digits that tell it apart."""

    def __init__(self, layout: Layout) -> None:
        self.names = display_names(layout)
        graph = layout.graph
        ids = (*layout.all_signals, *graph.node_of_points, *graph.ends, *layout.sections.by_id)
        serials = {found[1] for name in ids for found in _SERIAL.finditer(name)}
        sizes = range(FEWEST_DIGITS, max(map(len, serials), default=0))
        self._endings = Counter(
            one[-size:] for one in serials for size in sizes if size <= len(one)
        )

    def of(self, kind: str, name: str) -> str:
        return self.names.get(kind, {}).get(name) or _SERIAL.sub(self._cut, name)

    def _cut(self, found: re.Match[str]) -> str:
        endings = (found[1][-size:] for size in range(FEWEST_DIGITS, len(found[1])))
        return next((f"…{ending}" for ending in endings if self._endings[ending] == 1), found[0])
