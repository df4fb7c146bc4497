"""Finds a table among a file's first lines: its delimiter, its columns and their units."""

import csv
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from wayside.drivers.capture.source import Capture
from wayside.drivers.capture.text import is_number, readable, tidy

# A comma comes late because it may be a decimal mark. A space stands for any run of them.
_DELIMITERS = "\t;|, "


@dataclass(frozen=True)
class Role:
    """A column that a reader wants. Its heading is one of `names`, then perhaps one of `units`."""

    key: str
    heading: str
    names: tuple[str, ...]
    # What to multiply by. A role with no units holds text.
    units: Mapping[str, float] = field(default_factory=dict)
    required: bool = True


@dataclass(frozen=True)
class Header:
    """`places` and `factors` are by role. The rows begin at index `first_row` of the lines."""

    delimiter: str
    first_row: int
    cells: list[str]
    places: dict[str, int]
    factors: dict[str, float]


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split() if delimiter == " " else line.rstrip("\n").split(delimiter)
    try:
        return next(csv.reader([line.strip(" \n")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def find_header(capture: Capture, lines: Sequence[str], roles: Sequence[Role]) -> Header:
    """The last line that names every column, ahead of the numbers; or else the numbers alone."""
    wanted = [role for role in roles if role.required or role.key in capture.columns]
    found = None
    for index, line in enumerate(lines):
        if found is not None and _is_row(split(line, found.delimiter), found.places, roles):
            return found
        if any(map(str.isalpha, line)):
            found = _named_header(capture, lines, index, roles, wanted) or found
    return found or _unnamed_header(capture, lines, roles, wanted)


def _named_header(
    capture: Capture, lines: Sequence[str], index: int, roles: Sequence[Role], wanted: list[Role]
) -> Header | None:
    # Some programs write the header as a comment.
    line = lines[index].lstrip("\ufeff#% ")
    for delimiter in _DELIMITERS:
        cells = [readable(cell) for cell in split(line, delimiter)]
        matches = {role.key: _matches(capture, role, cells) for role in roles}
        by_name = any(matches[role.key] and _given_place(capture, role) is None for role in wanted)
        if by_name and all(matches[role.key] for role in wanted):
            for key, places in matches.items():
                if len(places) > 1:
                    numbers = " and ".join(str(place + 1) for place in places)
                    cause = f"columns {numbers} could each be {key}; say which with --column"
                    raise capture.error(f"{cause} {key}=NUMBER", index + 1)
            chosen = {key: places[0] for key, places in matches.items() if places}
            header = Header(delimiter, index + 1, cells, chosen, {})
            return _with_units(capture, lines, header, roles)
    return None


def _unnamed_header(
    capture: Capture, lines: Sequence[str], roles: Sequence[Role], wanted: list[Role]
) -> Header:
    given = {role.key: _given_place(capture, role) for role in wanted}
    places = {key: at if place is None else place for at, (key, place) in enumerate(given.items())}
    numbered = None not in given.values()
    index, delimiter = _first_numbers(capture, lines, roles, places if numbered else None)
    row = split(lines[index], delimiter)
    above = index
    while above and index - above < 3 and _could_head(lines[above - 1], delimiter, row):
        above -= 1
    while above < index and not tidy(lines[above]):
        above += 1
    cells = [readable(cell) for cell in split(lines[above], delimiter)] if above < index else []
    if numbered:
        header = Header(delimiter, above + 1 if cells else index, cells, places, {})
        return _with_units(capture, lines, header, roles)
    if not cells and not capture.columns:
        for usual in (wanted, [role for role in roles if role.required or not role.units]):
            places = {role.key: place for place, role in enumerate(usual)}
            if len(row) == len(usual) and _is_row(row, places, roles):
                names = ", ".join(role.heading for role in usual)
                capture.warn(f"the file has no header, so its columns were taken as {names}")
                return _with_units(capture, lines, Header(delimiter, index, [], places, {}), roles)
    missing = [role for role in wanted if not _matches(capture, role, cells)] or wanted
    names = ", ".join(repr(capture.columns.get(role.key, role.heading)) for role in missing)
    has = f"the columns are {', '.join(map(repr, cells))}" if cells else "there is no header"
    fix = " ".join(f"--column {role.key}={'NAME' if cells else 'NUMBER'}" for role in missing)
    if any(role.key == "time" for role in missing):
        fix += " (or --rate HZ, if there are no times)"
    raise capture.error(f"no column {names}; {has}. Say which with {fix}", above + 1)


def _first_numbers(
    capture: Capture, lines: Sequence[str], roles: Sequence[Role], places: dict[str, int] | None
) -> tuple[int, str]:
    for index, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            cells = [cell for cell in split(line, delimiter) if tidy(cell)]
            if places is not None:
                if _is_row(split(line, delimiter), places, roles):
                    return index, delimiter
            elif sum(map(is_number, cells)) >= max(len(cells) - 1, 2):
                return index, delimiter
    if not any(map(tidy, lines)):
        raise capture.error("the file is empty")
    if places is not None:
        numbers = ", ".join(str(place + 1) for place in places.values())
        raise capture.error(f"no row has numbers in columns {numbers}")
    names = ", ".join(role.heading for role in roles if role.required)
    raise capture.error(f"no table found; expected a WAV file, or text with the columns {names}")


def _could_head(line: str, delimiter: str, row: list[str]) -> bool:
    filled = sum(bool(tidy(cell)) for cell in split(line, delimiter))
    return filled == 0 or filled >= sum(bool(tidy(cell)) for cell in row)


def _is_row(cells: list[str], places: Mapping[str, int], roles: Sequence[Role]) -> bool:
    numeric = (places[role.key] for role in roles if role.units and role.key in places)
    return all(place < len(cells) and is_number(cells[place]) for place in numeric)


def _with_units(
    capture: Capture, lines: Sequence[str], header: Header, roles: Sequence[Role]
) -> Header:
    """Oscilloscopes put the units in the heading, or in a row of their own beneath it."""
    first_row, beneath = header.first_row, []
    if header.cells and first_row < len(lines):
        cells = split(lines[first_row], header.delimiter)
        if not any(map(is_number, cells)):
            first_row, beneath = first_row + 1, cells
    factors = {}
    for role in roles:
        if (place := header.places.get(role.key)) is not None:
            said = [*header.cells[place : place + 1], *beneath[place : place + 1]]
            words = [word for cell in said for word in _words(readable(cell))]
            factor = next((role.units[word] for word in words[::-1] if word in role.units), 1.0)
            factors[role.key] = capture.scales.get(role.key, factor)
    if len(set(header.places.values())) < len(header.places):
        raise capture.error("two roles were given the same column", header.first_row or None)
    return Header(header.delimiter, first_row, header.cells, header.places, factors)


def _given_place(capture: Capture, role: Role) -> int | None:
    given = capture.columns.get(role.key, "")
    return int(given) - 1 if given.isdecimal() and len(given) < 9 and int(given) else None


def _matches(capture: Capture, role: Role, cells: list[str]) -> list[int]:
    if (place := _given_place(capture, role)) is not None:
        return [place] if place < len(cells) else []
    spelt = ["".join(_words(cell)) for cell in cells]
    if role.key in capture.columns:
        given = "".join(_words(capture.columns[role.key]))
        bare = ["".join(_words(re.split(r"[(\[]", cell)[0])) for cell in cells]
        choices = [({given}, spelt), ({given}, bare)]
    else:
        # The usual name wins over a short one, such as `a`, that a spare column might bear.
        choices = [({name + unit for unit in ("", *role.units)}, spelt) for name in role.names]
    for names, among in choices:
        if places := [place for place, name in enumerate(among) if name and name in names]:
            return places
    return []


def _words(heading: str) -> list[str]:
    folded = unicodedata.normalize("NFKC", heading).casefold()
    for sign, word in (("°", " deg"), ("ω", "ohm"), ("μ", "u")):
        folded = folded.replace(sign, word)
    return re.findall(r"[^\W_]+", folded)
