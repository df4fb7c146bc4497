"""Reads the rows of a CSV file, one at a time."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from wayside.drivers.capture.header import Role, find_header, split
from wayside.drivers.capture.source import Capture
from wayside.drivers.capture.text import decimal_mark, is_number, number, read_lines, readable, tidy
from wayside.errors import InputError

# The header must be among this many lines, which also settle the decimal mark.
_LOOK_AHEAD_LINES = 400

SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "usec", "microseconds"), 1e-6),
    "ns": 1e-9,
}


class Row(NamedTuple):
    """`numbers` follows the order of the roles that the file has. `label` is the one text role."""

    line: int
    numbers: list[float]
    label: str


class Table:
    """A file's columns, by role, with units, scales and offsets applied."""

    def __init__(self, capture: Capture, roles: Sequence[Role]) -> None:
        self._capture = capture
        lines = read_lines(capture)
        start = list(islice(lines, _LOOK_AHEAD_LINES))
        self._header = header = find_header(capture, start, roles)
        self._lines = chain(start[header.first_row :], lines)
        self.roles = [role for role in roles if role.key in header.places]
        self._numeric = [role for role in self.roles if role.units]
        self._places = [header.places[role.key] for role in self._numeric]
        self._label = next((header.places[role.key] for role in self.roles if not role.units), None)
        self._width = max(header.places.values()) + 1
        rows = [split(line, header.delimiter) for line in start[header.first_row :]]
        self._mark = decimal_mark(
            (row[place] for row in rows for place in self._places if place < len(row)),
            header.delimiter,
        )

    def __iter__(self) -> Iterator[Row]:
        capture, header = self._capture, self._header
        columns = [
            (place, capture.offsets.get(role.key, 0.0), header.factors[role.key])
            for role, place in zip(self._numeric, self._places, strict=True)
        ]
        # A line of words is a footer if no row follows it, and an error if one does.
        footer: tuple[int, InputError] | None = None
        for line, text in enumerate(self._lines, header.first_row + 1):
            cells = split(text, header.delimiter)
            numbers = [
                (value - offset) * factor
                for place, offset, factor in columns
                if place < len(cells) and (value := number(cells[place], self._mark)) is not None
            ]
            if len(numbers) == len(columns) and len(cells) >= self._width and text[:2] != "# ":
                if footer is not None:
                    raise footer[1]
                if header.cells and len(cells) > len(header.cells):
                    self._refuse_spare_numbers(cells, line)
                yield Row(line, numbers, "" if self._label is None else tidy(cells[self._label]))
            elif not self._means_nothing(cells, bool(numbers)):
                error = self._explain(cells, line, finished=text.endswith("\n"))
                if numbers or not self._is_remark(cells, text):
                    raise footer[1] if footer else error
                footer = footer or (line, error)
        if footer is not None:
            capture.warn(f"the text from line {footer[0]} on was taken as a footer")

    def _means_nothing(self, cells: list[str], has_numbers: bool) -> bool:
        """A blank row, a comment, or the header again, as in files that were joined."""
        shown = [readable(cell) for cell in cells]
        if not any(shown) or shown == self._header.cells:
            return True
        # A spreadsheet's error, such as #REF!, begins like a comment but stands among numbers.
        return shown[0].startswith(("# ", "```") if has_numbers else ("#", "```"))

    def _is_remark(self, cells: list[str], text: str) -> bool:
        # A row that was cut off just after its label looks like a one-word footer.
        cut_off = self._label is not None and not text.endswith("\n") and len(text.split()) == 1
        return not cut_off and any(map(str.isalpha, text)) and not is_number(cells[0])

    def _refuse_spare_numbers(self, cells: list[str], line: int) -> None:
        expected = len(self._header.cells)
        if any(map(is_number, cells[expected:])):
            cause = f"the row has {len(cells)} cells and the header has {expected}"
            if self._header.delimiter == ",":
                cause += "; with decimal commas, save the file with semicolons or tabs"
            raise self._capture.error(cause, line)

    def _explain(self, cells: list[str], line: int, finished: bool) -> InputError:
        if not finished and (len(cells) < self._width or tidy(cells[-1]) in ("", "-", "+")):
            return self._capture.error(
                "the file is truncated: it ends in the middle of a row", line
            )
        for role, place in zip(self._numeric, self._places, strict=True):
            cell = readable(cells[place]) if place < len(cells) else ""
            if not cell:
                return self._capture.error(f"the row has no value for {role.heading}", line)
            if number(cell, self._mark) is None:
                cause = f"{role.heading} is {cell[:40]!r}, which is not a number"
                if is_number(cell):
                    cause += f" in a file whose decimal mark is {self._mark!r}"
                return self._capture.error(cause, line)
        return self._capture.error("the row has too few cells", line)
