"""Speed against distance: a strip for each train of a corridor, with the limit on its own way."""

import math
from collections.abc import Iterator, Mapping, Sequence

from wayside_services.reports.axis import LEFT, RIGHT, figure, lines
from wayside_services.reports.corridors import Corridor, Fitted
from wayside_services.reports.distance_axis import DistanceAxis, joined, spread
from wayside_services.reports.markup import Markup, tag
from wayside_services.reports.plots import ticks
from wayside_services.schematic.labels import shortened

KMH = 3.6
_TOP, _STRIP, _GAP = 46, 74, 10
_LETTER = 6.4


def speed_graph(
    corridor: Corridor, trains: Sequence[Fitted], axis: DistanceAxis, colours: Mapping[str, str]
) -> Markup:
    limits = [fitted.way.limits() for fitted in trains]
    fastest_mps = max(fitted.way.leg.top_mps for fitted in trains) or math.inf
    highest_mps = max(speed_mps for each in limits for *_, speed_mps in each)
    # A limit that no train comes near would flatten them all.
    top_kmh = 1.1 * KMH * min(highest_mps, 2 * fastest_mps)
    top_kmh = max(top_kmh, *(1.1 * KMH * fitted.way.leg.top_mps for fitted in trains))
    drawn = list(_names(axis))
    for index, (fitted, limit) in enumerate(zip(trains, limits, strict=True)):
        top = _TOP + index * (_STRIP + _GAP)
        drawn += _strip(fitted, limit, axis, top, top_kmh, colours[fitted.way.train])
    bottom = _TOP + len(trains) * (_STRIP + _GAP)
    for at_km, words in ticks(axis.from_m / 1000, axis.to_m / 1000, 10):
        x = _x(axis, at_km * 1000)
        drawn.append(tag("path", class_="post", d=f"M{x:.1f} {bottom - _GAP}v4"))
        drawn.append(tag("text", f"{words} km", x=x, y=bottom + 3, text_anchor="middle"))
    drawn.append(tag("text", "km/h", x=LEFT - 5, y=_TOP - 8, text_anchor="end"))
    return figure(f"Speed and distance, {corridor.title}", bottom + 16, drawn)


def _x(axis: DistanceAxis, at_m: float) -> float:
    return LEFT + (RIGHT - LEFT) * (at_m - axis.from_m) / (axis.to_m - axis.from_m)


def _names(axis: DistanceAxis) -> Iterator[str]:
    """Platforms and ends have the upper row, and signals the lower."""
    labels = joined(axis.places, (axis.to_m - axis.from_m) * 4 / (RIGHT - LEFT))
    for y, kinds in ((10, ("platform", "end")), (28, ("signal",))):
        row = sorted((each for each in labels if each.kind in kinds), key=lambda each: each.at_m)
        gap = 8 + _LETTER * max((len(shortened(each.name)) for each in row), default=0)
        row = row[:: math.ceil(len(row) * gap / (RIGHT - LEFT)) or 1]
        wanted = [_x(axis, each.at_m) for each in row]
        for place, at, x in zip(row, wanted, spread(wanted, gap, LEFT, RIGHT), strict=True):
            yield tag("path", class_="lead", d=f"M{x:.1f} {y + 7}L{at:.1f} {_TOP}")
            look = f"of-{place.kind} halo"
            yield tag("text", shortened(place.name), class_=look, x=x, y=y, text_anchor="middle")


def _strip(
    fitted: Fitted,
    limits: Sequence[tuple[float, float, float]],
    axis: DistanceAxis,
    top: float,
    top_kmh: float,
    colour: str,
) -> Iterator[str]:
    way, bottom = fitted.way, top + _STRIP

    def spot(distance_m: float, speed_mps: float) -> tuple[float, float]:
        share = min(speed_mps * KMH / top_kmh, 1.0)
        return _x(axis, fitted.axis_m(distance_m)), bottom - _STRIP * share

    for place in way.places:
        left, right = (spot(at_m, 0)[0] for at_m in (place.from_m, place.to_m))
        title = tag("title", place.name)
        if place.kind == "platform":
            size = {"width": max(right - left, 2), "height": _STRIP}
            yield tag("rect", title, class_="platform", x=left, y=top, **size)
        else:
            yield tag("path", title, class_="rule", d=f"M{left:.1f} {top}V{bottom}")
    for speed_kmh, words in ticks(0, top_kmh, 4):
        y = spot(0, speed_kmh / KMH)[1]
        yield tag("path", class_="grid", d=f"M{LEFT} {y:.1f}H{RIGHT}")
        yield tag("text", words, class_="small", x=LEFT - 5, y=y, text_anchor="end")
    yield tag("rect", class_="frame", x=LEFT, y=top, width=RIGHT - LEFT, height=_STRIP)
    edges = [spot(at_m, speed_mps) for *ends_m, speed_mps in limits for at_m in ends_m]
    yield tag("path", tag("title", f"The limit for {way.train}"), class_="limit", d=lines(edges))
    run = [spot(fix.distance_m, fix.speed_mps) for fix in way.leg.fixes]
    title = tag("title", f"{way.train} reaches {way.leg.top_mps * KMH:.0f} km/h")
    yield tag("path", title, class_="train", stroke=colour, d=lines(run))
    centre = {"x": (LEFT - 24) / 2, "y": top + _STRIP / 2}
    yield tag("text", shortened(way.train), class_="tag", style=f"fill:{colour}", **centre)
