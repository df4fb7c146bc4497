"""Where platforms lie among the routes and signals."""

from collections.abc import Iterable, Iterator
from weakref import WeakKeyDictionary

from wayside.routes.finding import Span
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.platforms import Platform

# A signal this near beyond a platform is the one that trains start from it by.
STARTER_WITHIN_M = 300.0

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


def stops_beyond(layout: Layout, platform: Platform) -> dict[str, float]:
    """Each way from a platform's centre, the signals up to a main one, or the end, on plain line.

    With each goes how far it is past the platform's end.
    """
    ways = (Heading(platform.track, "up"), Heading(platform.track, "down"))
    return dict(stop for way in ways for stop in _stops_on(layout, platform, way))


def starters_of(layout: Layout, platform: Platform) -> list[str]:
    """The signals that lead out of a platform."""
    beyond = stops_beyond(layout, platform).items()
    return [name for name, m in beyond if name not in layout.graph.ends and m <= STARTER_WITHIN_M]


def _stops_on(layout: Layout, platform: Platform, first: Heading) -> Iterator[tuple[str, float]]:
    graph, half_m = layout.graph, platform.length_m / 2
    start_m = -graph.along_m(first, platform.centre_m)
    for heading in graph.plain_line(first):
        for signal in layout.signals_on[heading]:
            if (ahead_m := start_m + graph.along_m(heading, signal.at_m)) > 0:
                yield signal.id, ahead_m - half_m
                if signal.kind == "main":
                    return
        start_m += graph.tracks[heading.track].length_m
        if heading in graph.end_ahead:
            yield graph.end_ahead[heading].id, start_m - half_m
