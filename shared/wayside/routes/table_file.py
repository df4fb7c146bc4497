"""The control table as `wayside routes --json` writes it, and as `--table` reads it back."""

from pathlib import Path
from typing import Annotated, Any

from wayside.errors import InputError, PlacedError, check_known
from wayside.files.document import read_document
from wayside.files.record import Id, NotNegative, Record
from wayside.files.version import readable_up_to
from wayside.routes.control_table import ControlTable, find_conflicts
from wayside.routes.finding import find_routes
from wayside.routes.table import TableRoute
from wayside.site.layout import Layout

TABLE_FORMAT = 1
_DERIVED = {"conflicts", "overlap_m"}


class _Row(TableRoute):
    # Follows from the other columns. It is written for the reader, and is checked on the way in.
    conflicts: tuple[Id, ...] = ()
    # The length that `overlap` comes to. It too is only for the reader.
    overlap_m: NotNegative | None = None


class _TableFile(Record):
    wayside_table: Annotated[int, readable_up_to(TABLE_FORMAT)] = TABLE_FORMAT
    site: str = ""
    routes: tuple[_Row, ...]


def table_report(layout: Layout) -> dict[str, Any]:
    """The table that the site's interlocking runs on, as plain data."""
    table = ControlTable(layout)
    conflicts = find_conflicts(layout, list(table.rows.values()))
    routes = []
    for row in table.rows.values():
        held = table.overlap_held(row)
        derived = {"conflicts": conflicts[row.id], "overlap_m": held.length_m if held else None}
        routes.append(row.model_dump(mode="json") | derived)
    return {"wayside_table": TABLE_FORMAT, "site": layout.site.name, "routes": routes}


def with_table(layout: Layout, path: Path) -> Layout:
    """The layout with the user's own table. Nothing is added to a row or put right in it."""
    document = read_document(path)
    if not isinstance(document.data, dict) or "routes" not in document.data:
        raise InputError(f"{path}: this is not a control table; start from `wayside routes --json`")
    with document.blame():
        given = _TableFile.model_validate(document.data).routes
        rows = [TableRoute.model_validate(row.model_dump(exclude=_DERIVED)) for row in given]
        try:
            _tabled(layout, rows)
        except PlacedError as error:
            raise PlacedError(("routes", *error.place[1:]), error.cause) from None
        _check_named_routes(layout, given)
    # A conflict that is listed but follows from nothing is still enforced.
    implied = find_conflicts(layout, rows)
    for index, row in enumerate(given):
        known = {row.id, *implied[row.id]}
        added = [name for name in row.conflicts if name in implied and name not in known]
        rows[index] = rows[index].model_copy(update={"opposing": (*row.opposing, *added)})
    return _tabled(layout, rows)


def _check_named_routes(layout: Layout, rows: tuple[_Row, ...]) -> None:
    """A route whose row was struck out may still be named; a misspelt one may not."""
    known = dict.fromkeys([*(row.id for row in rows), *find_routes(layout)])
    for index, row in enumerate(rows):
        for column in ("opposing", "conflicts"):
            for number, name in enumerate(getattr(row, column)):
                check_known("route", name, known, ("routes", index, column, number))


def _tabled(layout: Layout, rows: list[TableRoute]) -> Layout:
    return Layout(layout.site.model_copy(update={"table": tuple(rows)}))
