"""The distance axis of a graph, with the names of the places along it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from wayside_services.reports.axis import LEFT, RIGHT
from wayside_services.reports.markup import tag
from wayside_services.reports.plots import ticks
from wayside_services.reports.ways import Place
from wayside_services.schematic.labels import MOST_LETTERS, shortened

TOP = 22
_LINE = 12.0
_LEAST_HEIGHT, _MOST_HEIGHT = 300, 900


@dataclass(frozen=True)
class DistanceAxis:
    """It runs down the page."""

    from_m: float
    to_m: float
    places: Sequence[Place]

    @property
    def bottom(self) -> float:
        return TOP + min(max(_LEAST_HEIGHT, 34 * len(self.places)), _MOST_HEIGHT)

    def y(self, at_m: float) -> float:
        share = (at_m - self.from_m) / max(self.to_m - self.from_m, 1e-9)
        return TOP + 8 + (self.bottom - TOP - 16) * share

    def rules(self) -> Iterator[str]:
        """A band for each platform and a line for each other place, named on the left."""
        for place in self.places:
            top, bottom = self.y(place.from_m), self.y(place.to_m)
            if place.kind == "platform":
                size = {"width": RIGHT - LEFT, "height": max(bottom - top, 2)}
                yield tag("rect", class_="platform", x=LEFT, y=top, **size)
        for place in self.places:
            if place.kind != "platform":
                yield tag("path", class_="rule", d=f"M{LEFT} {self.y(place.at_m):.1f}H{RIGHT}")
        yield from self.names(self.places, LEFT, -1)

    def kilometres(self) -> Iterator[str]:
        for at_km, words in ticks(self.from_m / 1000, self.to_m / 1000, 10):
            y = self.y(at_km * 1000)
            yield tag("path", class_="post", d=f"M{RIGHT} {y:.1f}h4")
            yield tag("text", f"{words} km", x=RIGHT + 7, y=y)

    def names(self, places: Sequence[Place], x: float, side: int) -> Iterator[str]:
        """Names that crowd are moved apart, and a short line leads to each one's place."""
        labels = joined(places, (self.to_m - self.from_m) * 3 / (self.bottom - TOP))
        room = int((self.bottom - TOP) / _LINE)
        labels.sort(key=lambda place: (place.kind == "signal", place.from_m - place.to_m))
        labels = sorted(labels[:room], key=lambda place: place.at_m)
        wanted = [self.y(place.at_m) for place in labels]
        anchor = "start" if side > 0 else "end"
        for place, at, y in zip(
            labels, wanted, spread(wanted, _LINE, TOP, self.bottom), strict=True
        ):
            yield tag("path", class_="lead", d=f"M{x} {at:.1f}l{10 * side} {y - at:.1f}")
            words = (shortened(place.name), tag("title", f"{place.kind} {place.name}"))
            look = f"of-{place.kind}"
            yield tag("text", words, class_=look, x=x + 12 * side, y=y, text_anchor=anchor)


def joined(places: Sequence[Place], within_m: float) -> list[Place]:
    """Places of one kind that lie side by side share a label, while their names fit."""
    labels: list[Place] = []
    for place in sorted(places, key=lambda place: (place.kind, round(place.at_m), place.name)):
        if labels and (last := labels[-1]).kind == place.kind:
            name = ", ".join(sorted([*last.name.split(", "), place.name]))
            if place.at_m - last.at_m < within_m and len(name) <= MOST_LETTERS:
                labels[-1] = last._replace(name=name)
                continue
        labels.append(place)
    return labels


def spread(wanted: Sequence[float], gap: float, low: float, high: float) -> list[float]:
    """Positions in the same order and `gap` apart, each crowd centred on where it wanted to be."""
    # The mean start that each crowd wants, and its size.
    crowds: list[tuple[float, int]] = []

    def start(crowd: tuple[float, int]) -> float:
        return max(min(crowd[0], high - gap * (crowd[1] - 1)), low)

    for at in wanted:
        crowd = (at, 1)
        while crowds and start(crowds[-1]) + gap * crowds[-1][1] > start(crowd):
            first, size = crowds.pop()
            total = size + crowd[1]
            crowd = ((first * size + (crowd[0] - gap * size) * crowd[1]) / total, total)
        crowds.append(crowd)
    return [start(crowd) + gap * index for crowd in crowds for index in range(crowd[1])]
