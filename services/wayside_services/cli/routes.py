"""`wayside routes`: the control table."""

import csv
import sys
import textwrap
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from wayside.errors import InputError
from wayside.routes.table_file import table_report
from wayside_services.cli.common import JsonOption, LayoutArgument, console, print_json
from wayside_services.examples.layouts import open_layout

_LINES = (
    *("points", "sections", "permissive", "overlap", "overlap_points"),
    *("flank", "fouling", "turnback", "level_crossings", "approach", "conflicts"),
)
# New columns go last, since a spreadsheet may find the others by their place.
_COLUMNS = (
    *("id", "entry", "exit", "points", "sections", "overlap", "overlap_points", "flank"),
    *("opposing", "approach", "release_s", "speed_mps", "conflicts"),
    *("fouling", "turnback", "overlap_m", "overlap_release_s", "ceiling_mps"),
)
# These follow only for a site that has some use for them.
_SCHEME_COLUMNS = ("kind", "permissive", "level_crossings", "entry_name", "exit_name")
_KINDS = {"main": "", "shunt": "shunt ", "call_on": "calling on "}
_LABEL_WIDTH = 18


def command(
    layout: LayoutArgument,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print one CSV row a route.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Print the control table: what each route needs before its signal may clear."""
    if as_csv and as_json:
        raise InputError("give only one of --csv and --json")
    opened = open_layout(layout)
    report = table_report(opened)
    names = {one.id: one.name for one in (*opened.site.signals, *opened.site.ends)}
    rows = [
        row | {f"{key}_name": names.get(row[key], "") for key in ("entry", "exit")}
        for row in report["routes"]
    ]
    if as_json:
        print_json(report)
    elif as_csv:
        is_scheme = any(
            row["kind"] != "main" or any(row[key] for key in _SCHEME_COLUMNS[1:]) for row in rows
        )
        columns = (*_COLUMNS, *(_SCHEME_COLUMNS if is_scheme else ()))
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(columns)
        for row in rows:
            writer.writerow(_as_text(_cell(row[key], "; ")) for key in columns)
    else:
        blocks = [_block(row) for row in rows]
        count = f"{len(blocks)} route{'' if len(blocks) == 1 else 's'}"
        sys.stdout.write("\n\n".join([*blocks, f"{report['site']}: {count}\n"]))


def _block(row: Mapping[str, Any]) -> str:
    up_to = f" (up to {row['ceiling_mps']:g})" if row["ceiling_mps"] > row["speed_mps"] else ""
    start, finish = (
        row[key] + (f" ({name})" if (name := row[f"{key}_name"]) else "")
        for key in ("entry", "exit")
    )
    lines = [
        f"{row['id']}: {_KINDS[row['kind']]}from {start} to {finish},"
        f" {row['speed_mps']:g} m/s{up_to}, timed release {row['release_s']:g} s"
    ]
    for key in filter(row.get, _LINES):
        lines += textwrap.wrap(
            _cell(row[key], ", ") + (_overlap_figures(row) if key == "overlap" else ""),
            max(console.width, 3 * _LABEL_WIDTH),
            initial_indent=f"  {key.replace('_', ' ')}".ljust(_LABEL_WIDTH),
            subsequent_indent=" " * _LABEL_WIDTH,
            break_long_words=False,
            break_on_hyphens=False,
        )
    return "\n".join(lines)


def _overlap_figures(row: Mapping[str, Any]) -> str:
    if row["overlap_m"] is None:
        return ""
    return f" ({row['overlap_m']:g} m, timed release {row['overlap_release_s']:g} s)"


def _as_text(cell: str) -> str:
    """A spreadsheet would run a name that begins like a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _cell(value: Any, separator: str) -> str:
    if isinstance(value, dict):
        return separator.join(f"{name} {lie}" for name, lie in value.items())
    if isinstance(value, list):
        return separator.join(value)
    if value is None:
        return ""
    return f"{value:g}" if isinstance(value, float) else str(value)
