"""Finds room for names. One that fits nowhere is left out; the page still shows it on hover."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

# The page sets names in a 12-pixel fixed-width face, and holds each to the width given here.
LETTER_WIDTH = 7.0
TEXT_HEIGHT = 12.0
MOST_LETTERS = 16
_CELL = 48.0

Shape = dict[str, Any]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right
            and other.left < self.right
            and self.top < other.bottom
            and other.top < self.bottom
        )


def around(x: float, y: float, width: float, height: float) -> Box:
    return Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)


def shortened(name: str) -> str:
    """Long ids mostly differ at their ends, so the middle goes."""
    return name if len(name) <= MOST_LETTERS else f"{name[:5]}…{name[6 - MOST_LETTERS :]}"


def text_width(name: str) -> float:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in shortened(name))
    return (len(shortened(name)) + wide) * LETTER_WIDTH


class Board:
    """What is already drawn, and the names that have found a place."""

    def __init__(self, size: float = 1.0) -> None:
        # How many times larger than usual its type is.
        self.size = size
        self.labels: list[Shape] = []
        self._cells: dict[tuple[int, int], list[Box]] = defaultdict(list)

    def for_type(self, size: float) -> "Board":
        """A copy of what is drawn, to write another set of names on."""
        board = Board(size)
        board._cells.update((cell, list(boxes)) for cell, boxes in self._cells.items())
        return board

    def take_around(self, x: float, y: float, width: float, height: float) -> None:
        self.take(around(x, y, width, height))

    def take(self, box: Box) -> None:
        for cell in _cells_under(box):
            self._cells[cell].append(box)

    def take_line(self, from_x: float, from_y: float, to_x: float, to_y: float) -> None:
        pieces = max(math.ceil(min(abs(to_x - from_x), abs(to_y - from_y)) / 5), 1)
        step_x, step_y = (to_x - from_x) / pieces, (to_y - from_y) / pieces
        for number in range(pieces):
            x, y = from_x + step_x * (number + 0.5), from_y + step_y * (number + 0.5)
            self.take(around(x, y, abs(step_x) + 6, abs(step_y) + 10))

    def is_free(self, box: Box) -> bool:
        return not any(
            box.meets(other) for cell in _cells_under(box) for other in self._cells[cell]
        )

    def write(
        self, kind: str, name: str, centres: Iterable[tuple[float, float]], caption: str = ""
    ) -> None:
        """Put a name, or its caption, at the first of these centres that has room."""
        text = shortened(caption or name)
        width = round(text_width(text) * self.size, 1)
        for x, y in centres:
            box = around(x, y, width + 4, TEXT_HEIGHT * self.size)
            if self.is_free(box):
                self.take(box)
                place = {"x": round(x, 1), "y": round(y, 1), "width": width}
                self.labels.append({"kind": kind, "id": name, "text": text, **place})
                return

    def bounds(self) -> Box:
        boxes = [box for cell in self._cells.values() for box in cell] or [Box(0, 0, 1, 1)]
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms))


def _cells_under(box: Box) -> Iterator[tuple[int, int]]:
    for column in range(int(box.left // _CELL), int(box.right // _CELL) + 1):
        for row in range(int(box.top // _CELL), int(box.bottom // _CELL) + 1):
            yield column, row
