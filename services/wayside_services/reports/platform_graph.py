"""Which train is at each platform, and when."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from wayside_services.reports.axis import LEFT, RIGHT, TimeAxis, figure
from wayside_services.reports.markup import Markup, tag
from wayside_services.reports.ways import Place, Way, between
from wayside_services.schematic.labels import shortened, text_width

_TOP, _ROW = 22, 30
MOST_PLATFORMS = 60


def platform_graph(ways: Sequence[Way], colours: Mapping[str, str], times: TimeAxis) -> Markup:
    """A bar from when a train's nose reaches a platform until its tail has left."""
    rows: dict[str, list[tuple[float, float, str]]] = defaultdict(list)
    for way in ways:
        for place in way.places:
            if place.kind == "platform":
                rows[place.name] += _beside(way, place)
    names = [each.id for each in ways[0].layout.site.platforms if rows[each.id]][:MOST_PLATFORMS]
    bottom, drawn = _TOP + _ROW * len(names) + 4, []
    for index, name in enumerate(names):
        y = _TOP + _ROW * index + 22
        label = {"x": LEFT - 12, "y": y}
        drawn.append(tag("text", shortened(name), class_="of-platform", text_anchor="end", **label))
        drawn.append(tag("path", class_="rule", d=f"M{LEFT} {y}H{RIGHT}"))
        drawn += _bars(_merged(rows[name]), y, colours, times)
    return figure(
        "Platforms", bottom + 24, times.grid(_TOP, bottom), drawn, times.marks(_TOP, bottom)
    )


def _beside(way: Way, platform: Place) -> Iterator[tuple[float, float, str]]:
    times_s = [(distance_m, time_s) for time_s, distance_m in way.distances]
    if times_s[-1][0] > platform.from_m:
        from_s = between(times_s, platform.from_m)
        yield from_s, between(times_s, platform.to_m + way.leg.length_m), way.train


def _merged(stays: list[tuple[float, float, str]]) -> list[tuple[float, float, str]]:
    """A train that turns in a platform stays there once."""
    merged: list[tuple[float, float, str]] = []
    for from_s, to_s, train in sorted(stays):
        turns = merged and merged[-1][2] == train and from_s - merged[-1][1] < 2
        merged.append((merged.pop()[0] if turns else from_s, to_s, train))
    return merged


def _bars(
    stays: list[tuple[float, float, str]], y: float, colours: Mapping[str, str], times: TimeAxis
) -> Iterator[Markup]:
    written_x = 0.0
    for from_s, to_s, train in stays:
        if to_s < times.from_s or from_s > times.to_s:
            continue
        left, width = times.x(from_s), max(times.x(to_s) - times.x(from_s), 2)
        title = tag("title", f"{train}, {times.words(from_s)} to {times.words(to_s)}")
        yield tag("rect", title, x=left, y=y - 5, width=width, height=10, fill=colours[train])
        x, reach = left + width / 2, text_width(train) / 2 + 3
        if x - reach > written_x:
            written_x, style = x + reach, f"fill:{colours[train]}"
            yield tag("text", shortened(train), class_="tag", x=x, y=y - 13, style=style)
