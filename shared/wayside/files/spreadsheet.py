"""The rows of a CSV file, as a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from wayside.errors import InputError
from wayside.files import limits
from wayside.files.source import read_start, read_text

# A zip archive, as `.xlsx` and `.ods` are, and the older `.xls`.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(path: Path, count_headings: Callable[[list[str]], int]) -> list[Row]:
    """The rows that are not blank. The separator is the one that shows most known headings."""
    if path.suffix.lower() in (".xlsx", ".ods") or read_start(path).startswith(_WORKBOOKS):
        raise InputError(f"{path}: this is a workbook; save the sheet as CSV")
    text = read_text(path, limits.MOST_YAML_BYTES, "CSV", code_page="cp1252")
    separators = ",;\t"
    if stated := re.match(r'"?sep=(.)"?[,;\t]*$', text, re.IGNORECASE | re.MULTILINE):
        separators, text = stated[1], text[stated.end() :]

    def most_headings(separator: str) -> int:
        lines = text[:20_000].split("\n")
        return max(map(count_headings, csv.reader(lines, delimiter=separator)), default=0)

    rows, line = [], 1
    try:
        separator = max(separators, key=most_headings)
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            rows.append(Row(line, [cell.strip() for cell in cells]))
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}:{line}: not valid CSV: {error}") from None
    # A quote that is never closed takes in all the rows below it.
    if rows and text.count('"') % 2 and reader.line_num > rows[-1].line:
        raise InputError(f"{path}:{rows[-1].line}: a quote opens here and is never closed")
    return [row for row in rows if any(row.cells)]
