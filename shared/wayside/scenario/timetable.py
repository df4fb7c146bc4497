"""Puts the trains of a timetable's CSV file into the scenario that names it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from wayside.errors import InputError, Place, PlacedError
from wayside.files.document import Document
from wayside.files.explain import explain
from wayside.logs import log
from wayside.scenario.timetable_file import Call, Cell, read_timetable

_TIMES = ("arrive", "arrive_s", "pass", "pass_s", "depart", "depart_s")
_DWELLS = ("dwell", "dwell_s", "dwell_min")
# In the arrival's place, these mark the departure as a passing time.
_PASS_MARKS = ("pass", "|", "/")
_UNIT = re.compile(r"_(s|min|mps|kmh|mph)$")
# A dwell that is shorter than this, and has no unit, was more likely meant as minutes.
_LEAST_BARE_DWELL_S = 10


@dataclass(frozen=True)
class _Timetabled(Document):
    """A scenario whose faults are laid at the CSV's cell, where they came from one."""

    cells: dict[Place, Cell] = field(default_factory=dict)

    @contextmanager
    def blame(self, within: Place = ()) -> Iterator[None]:
        with super().blame(within):
            try:
                yield
            except (ValidationError, PlacedError) as error:
                fault = explain(error, within, self.data)
                place = tuple(map(_stem, fault.place))
                for length in range(len(place), 0, -1):
                    if cell := self.cells.get(place[:length]):
                        raise InputError(f"{cell.where}: {fault.cause}") from None
                raise


def with_timetable(document: Document, folder: Path) -> Document:
    """The scenario with its `timetable` turned into `trains`. The file is relative to `folder`."""
    if not isinstance(document.data, dict) or document.data.get("timetable") is None:
        return document
    data = dict(document.data)
    name, listed = data.pop("timetable"), data.get("trains") or []
    with document.blame():
        if not isinstance(name, str | Path):
            raise PlacedError(("timetable",), "expected the name of a CSV file")
        if not isinstance(listed, list | tuple):
            raise PlacedError(("trains",), "expected a list")
        path = folder / str(name).replace("\\", "/")
        if not path.exists():
            raise PlacedError(("timetable",), f"{path}: no such file")
    trains, cells = list(listed), dict[Place, Cell]()
    indexes = {str(t.get("id")): index for index, t in enumerate(trains) if isinstance(t, dict)}
    for train, calls in read_timetable(path).items():
        index = indexes.get(train, len(trains))
        if train not in indexes:
            trains.append({"id": train})
            cells["trains", index] = calls[0]["train"]
        keys = _keys_of(train, calls)
        stated = {_stem(key): key for key in trains[index]}
        for key in keys:
            if _stem(key) in stated:
                cause = f"{path} gives this for {train!r} too; leave it out of one of them"
                with document.blame():
                    raise PlacedError(("trains", index, stated[_stem(key)]), cause)
        trains[index] = trains[index] | _values(keys, ("trains", index), cells)
    return _Timetabled(document.path, data | {"trains": trains}, document.line_of, cells)


def _stem(key: str | int) -> str | int:
    """One name for all the spellings of a key."""
    return _UNIT.sub("", key) if isinstance(key, str) else key


def _keys_of(train: str, calls: list[Call]) -> dict[str, Any]:
    """A train as the scenario would state it, with a cell for each value."""
    first, last = calls[0], calls[-1]
    if first is last:
        cause = f"{train!r} has only this row; it needs one for its origin and its destination"
        raise InputError(f"{first['at'].where}: {cause}")
    for call in (first, last):
        if "turn" in call and call["turn"].text.casefold() not in ("no", "n", "false", "0"):
            raise InputError(
                f"{call['turn'].where}: a train turns only between its first and last rows"
            )
    keys: dict[str, Any] = {"from": first["at"], "to": last["at"]}
    keys |= _end_time(first, "at", _TIMES[::-1]) | _end_time(last, "arrive", _TIMES)
    if via := [_waypoint(call) for call in calls[1:-1]]:
        keys["via"] = via
    for call in calls:
        for column, cell in call.items():
            if column in ("train", "at", "turn", *_TIMES, *_DWELLS):
                continue
            earlier = keys.setdefault(column, cell)
            if earlier.text != cell.text:
                cause = f"{train!r} has {earlier.text!r} on line {earlier.line}, and cannot change"
                raise InputError(f"{cell.where}: {cause} to {cell.text!r} on its way")
    return keys


def _end_time(call: Call, key: str, choices: tuple[str, ...]) -> Call:
    """A train has one time at its origin, and one at its destination."""
    given = [c for c in choices if c in call and call[c].text.casefold() not in _PASS_MARKS]
    for column in (*given[1:], *_DWELLS):
        if column in call and (not given or call[column].text not in (call[given[0]].text, "0")):
            end = "starts" if key == "at" else "ends"
            log.warning(f"{call[column].where}: the train {end} here, so this is left out")
    if not given:
        return {}
    return {f"{key}_s" if given[0].endswith("_s") else key: call[given[0]]}


def _waypoint(call: Call) -> Call:
    waypoint = {column: call[column] for column in ("at", "turn", *_TIMES) if column in call}
    for unit in ("", "_s"):
        if (mark := call.get(f"arrive{unit}")) and mark.text.casefold() in _PASS_MARKS:
            del waypoint[f"arrive{unit}"]
            if f"depart{unit}" in waypoint:
                waypoint[f"pass{unit}"] = waypoint.pop(f"depart{unit}")
    dwells = [column for column in _DWELLS if column in call]
    if len(dwells) > 1:
        raise InputError(f"{call[dwells[1]].where}: this row has a dwell already")
    return waypoint | {column: call[column] for column in dwells}


def _values(keys: dict[str, Any], place: Place, cells: dict[Place, Cell]) -> dict[str, Any]:
    """The cells' values. Where each came from is noted in `cells`."""
    values: dict[str, Any] = {}
    for key, cell in keys.items():
        if key == "via":
            cells[*place, key] = cell[0]["at"]
            cells |= {(*place, key, number): call["at"] for number, call in enumerate(cell)}
            values[key] = [_values(call, (*place, key, n), cells) for n, call in enumerate(cell)]
        else:
            cells[*place, _stem(key)] = cell
            values["dwell_s" if key in _DWELLS else key] = _value(key, cell)
    return values


def _value(key: str, cell: Cell) -> str | float:
    if key == "stock":
        file = cell.path.parent / cell.text.replace("\\", "/")
        return str(file.absolute()) if len(cell.text) < 250 and file.is_file() else cell.text
    if ":" in cell.text or not (key in _DWELLS or _UNIT.search(key)):
        return cell.text
    if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", cell.text):
        cause = f"{cell.text} could be a decimal or a thousand; write it with no separator"
        raise InputError(f"{cell.where}: {cause}, or with fewer decimals")
    text = cell.text.replace(",", ".")
    if not re.fullmatch(r"[0-9]*\.?[0-9]+", text):
        return cell.text
    if key == "dwell" and 0 < float(text) < _LEAST_BARE_DWELL_S:
        cause = "could be seconds or minutes; head the column 'dwell (s)' or 'dwell (min)'"
        raise InputError(f"{cell.where}: {cell.text} {cause}")
    return 60 * float(text) if key == "dwell_min" else text
