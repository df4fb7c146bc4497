"""The time–distance graph: a line for each train, level where it stands."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from wayside.site.layout import Layout
from wayside_services.reports.axis import LEFT, RIGHT, TimeAxis, figure
from wayside_services.reports.chainage import Chainage
from wayside_services.reports.history import Journey
from wayside_services.reports.markup import Markup, tag
from wayside_services.reports.plots import COLOURS
from wayside_services.schematic.labels import Board, around, shortened, text_width

TOP, BOTTOM = 20, 380
MOST_GRAPHS = 4

# A name, and where it is: a track and a position on it.
Place = tuple[str, str, float]


def train_graphs(
    layout: Layout, chainage: Chainage, journeys: Sequence[Journey], axis: TimeAxis
) -> list[Markup]:
    """One graph for each connected part that had trains, the busiest first."""
    parts: dict[int, list[Journey]] = defaultdict(list)
    for journey in journeys:
        if journey.fixes and journey.fixes[-1].time_s > axis.from_s:
            parts[chainage.part_of[journey.fixes[0].track]].append(journey)
    graphs = []
    for part in sorted(parts, key=lambda part: -len(parts[part]))[:MOST_GRAPHS]:
        places = [
            (name, chainage.of(track, at_m))
            for name, track, at_m in _places(layout)
            if chainage.part_of[track] == part
        ]
        graphs.append(_graph(chainage, parts[part], places, axis))
    return graphs


def _places(layout: Layout) -> Iterator[Place]:
    """What to rule a line for, the most telling first."""
    graph = layout.graph
    for platform in layout.site.platforms:
        yield platform.id, platform.track, (platform.from_m + platform.to_m) / 2
    legs = [(end.id, heading) for heading, end in graph.end_ahead.items()]
    legs += [(n.id, next(iter(n.ports.values()))) for n in graph.nodes.values() if n.points]
    for name, heading in legs:
        yield name, heading.track, graph.along_m(heading.reversed(), 0.0)
    yield from ((signal.id, signal.track, signal.at_m) for signal in layout.site.signals)


def _graph(
    chainage: Chainage, journeys: list[Journey], places: list[tuple[str, float]], axis: TimeAxis
) -> Markup:
    runs = [
        [(f.time_s, chainage.of(f.track, f.at_m)) for f in journey.fixes if f.time_s >= axis.from_s]
        for journey in journeys
    ]
    low_m, high_m = (pick(at_m for run in runs for _, at_m in run) for pick in (min, max))
    margin_m = max((high_m - low_m) / 30, 5.0)
    low_m, high_m = low_m - margin_m, high_m + margin_m

    def y(at_m: float) -> float:
        return TOP + (BOTTOM - TOP) * (at_m - low_m) / (high_m - low_m)

    rules: list[str] = []
    ruled_at: list[float] = []
    for name, at_m in places:
        level = y(at_m)
        if low_m < at_m < high_m and all(abs(level - other) > 15 for other in ruled_at):
            ruled_at.append(level)
            rules += [
                tag("path", class_="grid", d=f"M{LEFT} {level:.1f}H{RIGHT}"),
                tag("text", shortened(name), x=LEFT - 6, y=level, text_anchor="end"),
                tag("text", f"{at_m / 1000:.2f} km", x=RIGHT + 6, y=level),
            ]
    lines, tags, board = [], [], Board()
    colours: dict[str, str] = {}
    for journey, run in zip(journeys, runs, strict=True):
        name = journey.train
        colour = colours.setdefault(name, COLOURS[len(colours) % len(COLOURS)])
        spots = [(axis.x(time_s), y(at_m)) for time_s, at_m in run]
        path = "M" + "L".join(f"{across:.1f} {down:.1f}" for across, down in spots)
        lines.append(tag("path", tag("title", name), class_="train", stroke=colour, d=path))
        for share in (0.3, 0.5, 0.7, 0.15, 0.85):
            box = around(*spots[int(share * len(spots))], text_width(name) + 8, 14)
            if board.is_free(box):
                board.take(box)
                x, level, style = box.left + 4, box.top + 7, f"fill:{colour}"
                tags.append(tag("text", shortened(name), class_="tag", x=x, y=level, style=style))
                break
    drawn = (rules, axis.grid(TOP, BOTTOM), lines, tags, axis.marks(TOP, BOTTOM))
    return figure("Time–distance graph", BOTTOM + 24, *drawn)
