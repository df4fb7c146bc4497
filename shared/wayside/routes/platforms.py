"""Where platforms lie among the routes and signals."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

from wayside.routes.finding import Span
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.platforms import Platform

_BY_NAME: WeakKeyDictionary[Layout, dict[str, Platform]] = WeakKeyDictionary()


def platforms_by_name(layout: Layout) -> dict[str, Platform]:
    """Those that a journey can name. A signal or an end of the same name comes first."""
    if layout not in _BY_NAME:
        _BY_NAME[layout] = {
            platform.id: platform
            for platform in layout.site.platforms
            if platform.id not in layout.signals and platform.id not in layout.graph.ends
        }
    return _BY_NAME[layout]


def platforms_along(layout: Layout, spans: Iterable[Span]) -> tuple[str, ...]:
    """Those whose centre a way passes, in order."""
    platforms, along_m = platforms_by_name(layout).values(), layout.graph.along_m
    found: list[str] = []
    for heading, from_m, to_m in spans if platforms else ():
        met = sorted(
            (along_m(heading, platform.centre_m), platform.id)
            for platform in platforms
            if platform.track == heading.track
        )
        low_m, high_m = along_m(heading, from_m), along_m(heading, to_m)
        found += [name for centre_m, name in met if low_m < centre_m <= high_m]
    return tuple(found)


def stops_beyond(layout: Layout, platform: Platform) -> list[str]:
    """Each way from a platform's centre, the first signal or end that comes before any junction."""
    graph, found = layout.graph, []
    for first in (Heading(platform.track, "up"), Heading(platform.track, "down")):
        line, centre_m = list(graph.plain_line(first)), graph.along_m(first, platform.centre_m)
        names = [
            signal.id
            for heading in line
            for signal in layout.signals_on[heading]
            if heading != first or graph.along_m(first, signal.at_m) > centre_m
        ]
        if line[-1] in graph.end_ahead:
            names.append(graph.end_ahead[line[-1]].id)
        found += names[:1]
    return found
