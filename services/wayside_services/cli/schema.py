"""`wayside schema`: the JSON Schema of a site, scenario or stock file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from wayside.errors import InputError, unknown
from wayside.files.output import write_whole
from wayside.files.record import Record
from wayside.files.schema import schema_text
from wayside.scenario.model import Scenario
from wayside.site.model import Site
from wayside.stock.own_file import StockFile
from wayside_services.cli.common import JsonOption, console, print_json

MODELS: dict[str, type[Record]] = {"site": Site, "scenario": Scenario, "stock": StockFile}


def command(
    kind: Annotated[
        str | None,
        typer.Argument(metavar="[KIND]", help="site, scenario or stock.", show_default=False),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write KIND.schema.json, or all."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Print the JSON Schema of a site, scenario or stock file, for an editor to check it with."""
    if kind is not None and kind not in MODELS:
        raise InputError(unknown("kind of file", kind, MODELS))
    if folder is None:
        if kind is None:
            raise InputError(f"say which schema: {', '.join(MODELS)}")
        sys.stdout.write(schema_text(MODELS[kind]))
        return
    paths = {name: folder / f"{name}.schema.json" for name in ([kind] if kind else MODELS)}
    for name, path in paths.items():
        write_whole(path, schema_text(MODELS[name]))
    if as_json:
        print_json({"written": [str(path) for path in paths.values()]})
    else:
        console.print("\n".join(f"Wrote {path}" for path in paths.values()))
