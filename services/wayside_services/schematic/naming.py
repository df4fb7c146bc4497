"""Writes names beside the symbols, in the order of their use to a signaller."""

import math
from collections.abc import Iterable, Iterator

from wayside.site.layout import Layout
from wayside_services.schematic.labels import TEXT_HEIGHT, Board, Shape, text_width
from wayside_services.schematic.lines import Lines, Point, way_of
from wayside_services.schematic.names import Captions


class Naming:
    """One set of names, at the board's size of type."""

    def __init__(self, layout: Layout, lines: Lines, captions: Captions, board: Board) -> None:
        self._layout, self._lines, self._captions, self._board = layout, lines, captions, board
        self._height = TEXT_HEIGHT * board.size
        # From a line to the middle of a name beside it.
        self._beside = self._height / 2 + 7

    def name_all(self, shapes: Shape) -> list[Shape]:
        for deck in shapes["platforms"]:
            self._platform(deck)
        for end in shapes["ends"]:
            self._end(end)
        for road in shapes["level_crossings"]:
            self._road(road)
        for marker in shapes["equipment"]:
            self._marker(marker)
        named_ends = {label["id"] for label in self._board.labels if label["kind"] == "end"}
        signals = self._layout.all_signals
        for signal in sorted(shapes["signals"], key=lambda one: signals[one["id"]].generated):
            if not (signals[signal["id"]].generated and signal["id"] in named_ends):
                self._signal(signal)
        for points in shapes["points"]:
            self._points(points)
        for track in self._captions.names["track"]:
            self._along("track", track, [(track, -math.inf, math.inf)])
        for section in shapes["sections"] if self._board.size == 1 else ():
            self._along("section", section["id"], section["pieces"])
        return self._board.labels

    def _reach(self, kind: str, name: str) -> float:
        return text_width(self._captions.of(kind, name)) * self._board.size / 2

    def _write(self, kind: str, name: str, centres: Iterable[Point]) -> None:
        self._board.write(kind, name, centres, self._captions.of(kind, name))

    def _platform(self, deck: Shape) -> None:
        x, y = deck["x"] + deck["width"] / 2, deck["y"] + deck["height"] / 2
        self._write("platform", deck["id"], [(x, y + dy) for dy in (0, 6, -6)])
        # Only now, as its own name lies on it.
        self._board.take_around(x, y, deck["width"], deck["height"])

    def _end(self, end: Shape) -> None:
        x, y, way, reach = end["x"], end["y"], end["way"], self._reach("end", end["id"])
        beside = [(x + way * (reach + 5), y + side * (self._beside + 3)) for side in (-1, 1)]
        self._write("end", end["id"], [(x + way * (reach + 23), y), *beside])

    def _road(self, road: Shape) -> None:
        reach = self._reach("level-crossing", road["id"])
        top, bottom = road["y"] + road["top"], road["y"] + road["bottom"]
        ys = (top - self._height / 2 - 1, bottom + self._height / 2 + 1)
        centres = [(road["x"] + dx, y) for dx in (0, reach, -reach) for y in ys]
        self._write("level-crossing", road["id"], centres)

    def _marker(self, marker: Shape) -> None:
        reach, y = self._reach(marker["kind"], marker["id"]) + 10, marker["y"] + marker["beside"]
        self._write(marker["kind"], marker["id"], [(marker["x"] + dx, y) for dx in (reach, -reach)])

    def _signal(self, signal: Shape) -> None:
        x, y, way = signal["x"], signal["y"], signal["way"]
        reach, near = self._reach("signal", signal["id"]), self._beside + 2
        centres = [(x + way * dx, y - way * near) for dx in (-reach - 7, reach + 29)]
        for offset in (-24 - self._height / 2, near):
            centres += [(x + way * dx, y + way * offset) for dx in (12, reach, 24 - reach)]
        self._write("signal", signal["id"], centres)

    def _points(self, points: Shape) -> None:
        legs = [math.radians(points[leg]) for leg in ("normal", "reverse")]
        away = -1 if sum(map(math.sin, legs)) > 0 else 1
        way, reach = way_of(legs[0]), self._reach("points", points["id"])
        near, far = self._beside + 1, self._beside + self._height + 3
        # In large type, a name a row away could be taken for other points'.
        rows = (near, -near, far, -far, -far - 4) if self._board.size == 1 else (near, -near)
        centres = [
            (points["x"] + way * dx, points["y"] + away * dy)
            for dy in rows
            for dx in (4, reach, -reach - 2, reach + 24, -reach - 16)
        ]
        self._write("points", points["id"], centres)

    def _along(self, kind: str, name: str, pieces: Iterable[tuple[str, float, float]]) -> None:
        width = 2 * self._reach(kind, name)
        centres = [
            (x + share * max(span - width, 0) / 2, y + side * self._beside)
            for span, x, y in sorted(self._level_runs(pieces), reverse=True)
            if span > width * 0.6
            for share in (0, -0.5, 0.5, -1, 1)
            for side in (1, -1)
        ]
        self._write(kind, name, centres)

    def _level_runs(
        self, pieces: Iterable[tuple[str, float, float]]
    ) -> Iterator[tuple[float, float, float]]:
        """The width and the middle of each."""
        for track, from_m, to_m in pieces:
            for line in self._lines[track]:
                for y in dict.fromkeys(knot.y for knot in line):
                    if xs := [k.x for k in line if k.y == y and from_m <= k.at_m <= to_m]:
                        yield max(xs) - min(xs), (max(xs) + min(xs)) / 2, y
