"""Reads a timetable's CSV file, which has a row for each call."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from wayside.errors import InputError
from wayside.files.spreadsheet import Row, read_rows
from wayside.logs import log


def _folded(heading: str) -> str:
    folded = heading.casefold().replace("m/s", "mps").replace("kph", "kmh")
    # `arrive_s` takes seconds, and `arrives` does not.
    folded = re.sub(r"[\W_](s|secs|seconds)\W*$", "sec", folded)
    return re.sub(r"h?h:mm(:ss)?|[\W_]", "", folded)


_SPEED_UNITS = ("mps", "kmh", "mph")
# Each column, and its other headings, without case, spaces or punctuation.
_HEADINGS = {
    "train": "id trainid trainno trainnumber headcode service",
    "at": "place location platform stop station call",
    "arrive": "arr arrival arrives arrivaltime",
    "depart": "dep departure departs departuretime",
    "pass": "passes passing passtime passingtime",
    "arrive_s": "arrivalsec arrsec",
    "depart_s": "departuresec depsec",
    "pass_s": "",
    "dwell": "dwelltime",
    "dwell_s": "dwelltimesec",
    "dwell_min": "dwellmins dwellminutes dwelltimemin",
    "turn": "turns turnback reverse reverses",
    "stock": "rollingstock",
    "cars": "",
    **{f"top_speed_{unit}": f"maxspeed{unit} speed{unit}" for unit in _SPEED_UNITS},
    **{f"entry_speed_{unit}": "" for unit in _SPEED_UNITS},
    "notes": "note comment comments remark remarks description",
}
_COLUMNS = {
    heading: column
    for column, others in _HEADINGS.items()
    for heading in (_folded(column), *others.split())
}
# What a printed timetable has where there is no time.
_BLANKS = ("", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "..", "...", "\N{HORIZONTAL ELLIPSIS}")


@dataclass(frozen=True)
class Cell:
    text: str
    path: Path
    line: int
    heading: str

    @property
    def where(self) -> str:
        return f"{self.path}:{self.line}: column {self.heading!r}"


# A row's cells that are not blank, by column.
Call = dict[str, Cell]


def read_timetable(path: Path) -> dict[str, list[Call]]:
    """Each train's rows. Raises `InputError` with the file and line."""
    rows = read_rows(path, _count_headings)
    if not rows:
        raise InputError(f"{path}: the file is empty")
    top = max(rows[:20], key=lambda row: _count_headings(row.cells))
    columns = _columns(path, top)
    trains: dict[str, list[Call]] = {}
    train = None
    for row in rows:
        if row.line < top.line or row.cells[0].startswith("#"):
            if row is not top:
                log.warning(f"{path}:{row.line}: this row is taken for a remark, and left out")
        elif row.cells != top.cells and (call := _call(path, row, top, columns)):
            train = call.get("train", train)
            if train is None:
                raise InputError(f"{path}:{row.line}: the first row must name its train")
            calls = trains.setdefault(train.text, [])
            if "at" not in call:
                raise InputError(f"{path}:{row.line}: this row of {train.text!r} names no place")
            calls.append(call)
    if not trains:
        raise InputError(f"{path}:{top.line}: there are no trains below the headings")
    return trains


def _count_headings(cells: list[str]) -> int:
    return len({_COLUMNS.get(_folded(cell)) for cell in cells} - {None})


def _columns(path: Path, top: Row) -> dict[int, str]:
    columns: dict[int, str] = {}
    where, strange = f"{path}:{top.line}", []
    for index, heading in enumerate(top.cells):
        folded = _folded(heading)
        column = _COLUMNS.get(folded)
        if column in columns.values() and column != "notes":
            first = next(top.cells[other] for other in columns if columns[other] == column)
            cause = f"{first!r} and {heading!r} are both the column {column!r}"
            raise InputError(f"{where}: {cause}; keep one, or head the other 'notes'")
        if column is not None:
            columns[index] = column
        elif folded in ("speed", "topspeed", "maxspeed", "entryspeed"):
            raise InputError(f"{where}: give {heading!r} a unit, such as '{heading} (km/h)'")
        elif folded in (
            "attach",
            "detach",
            "join",
            "joins",
            "split",
            "splits",
            "divide",
            "divides",
        ):
            cause = "a timetable cannot split or join trains; list those under `trains`"
            raise InputError(f"{where}: column {heading!r}: {cause}")
        elif near := get_close_matches(folded, _COLUMNS, n=1, cutoff=0.8):
            cause = f"unknown column {heading!r}; did you mean {_COLUMNS[near[0]]!r}?"
            raise InputError(f"{where}: {cause} If it holds only remarks, head it 'notes'")
        elif heading:
            strange.append(heading)
    for needed in ("train", "at"):
        if needed not in columns.values():
            cause = "a timetable's headings are such as train, at, arrive, depart"
            raise InputError(f"{where}: there is no column {needed!r}; {cause}")
    for heading in strange:
        log.warning(f"{where}: the column {heading!r} is unknown, and is left out")
    return columns


def _call(path: Path, row: Row, top: Row, columns: dict[int, str]) -> Call:
    call = {}
    for index, text in enumerate(row.cells):
        heading = top.cells[index] if index < len(top.cells) else ""
        if text and not heading:
            raise InputError(f"{path}:{row.line}: {text[:60]!r} is in a column with no heading")
        if text not in _BLANKS and columns.get(index, "notes") != "notes":
            call[columns[index]] = Cell(text, path, row.line, heading)
    return call
