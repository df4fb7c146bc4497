"""`wayside import`: another tool's layout as a site file."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from wayside.errors import InputError, unknown
from wayside.files.output import write_whole
from wayside.formats.box import parse_box
from wayside.formats.convert import DEFAULT_RAILWAYS, RAILWAYS, Imported, Options, convert
from wayside.formats.notes import Notes
from wayside.formats.recognise import is_foreign, open_document, split_choice
from wayside.routes.finding import find_routes
from wayside.site.load import layout_of
from wayside.site.writer import site_text
from wayside_services.cli.common import JsonOption, console, print_json

_COUNTED = ("tracks", "points", "crossings", "ends", "heads", "signals")
_OSM_CREDIT = "Map data © OpenStreetMap contributors, under the Open Database Licence."


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="RailJSON, railML 2 or 3, OpenStreetMap (XML, PBF, Overpass), or a running path.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="SITE",
            help="The site file to write. Without it, only report.",
        ),
    ] = None,
    bbox: Annotated[
        str | None,
        typer.Option(metavar="WEST,SOUTH,EAST,NORTH", help="Keep only the track in this box."),
    ] = None,
    generate: Annotated[
        bool | None,
        typer.Option(
            "--generate/--no-generate",
            help="Always, or never, add heads and signals by rule. Default: where lacking.",
            show_default=False,
        ),
    ] = None,
    railway: Annotated[
        str, typer.Option(metavar="KINDS", help="The OpenStreetMap `railway=` values to read.")
    ] = ",".join(DEFAULT_RAILWAYS),
    all_ids: Annotated[
        bool, typer.Option("--all-ids", help="List every id in each warning.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Convert a layout into a site file that you can read and edit."""
    file, choice = split_choice(str(file))
    box = None if bbox is None else parse_box(bbox)
    options = Options(box, generate, _railways(railway), choice)
    imported = _read(file, options)
    report = _report(imported, all_ids)
    if output is not None:
        report |= _write(imported, file, output)
    if as_json:
        print_json(report)
    else:
        _print(report, file)


def _railways(text: str) -> tuple[str, ...]:
    kinds = tuple(kind.strip() for kind in text.split(","))
    known = (*RAILWAYS, "monorail", "funicular", "disused", "abandoned", "construction")
    for kind in kinds:
        if kind not in known:
            raise InputError(f"--railway: {unknown('kind', kind, known)}")
    return kinds


def _read(file: Path, options: Options) -> Imported:
    document = open_document(file)
    if document is None or is_foreign(document):
        return convert(file, document, options)
    layout = layout_of(document)
    if options != Options():
        raise InputError(f"{file}: this is a site file already, so the options do not apply")
    return Imported(layout, "site file", Notes())


def _report(imported: Imported, all_ids: bool) -> dict[str, Any]:
    site = imported.layout.site
    return {
        "name": site.name,
        "format": imported.format_name,
        **{group: len(getattr(site, group)) for group in _COUNTED},
        "routes": len(find_routes(imported.layout)),
        "length_m": round(sum(track.length_m for track in site.tracks), 1),
        "generated": {
            "heads": sum(head.generated for head in site.heads),
            "signals": sum(signal.generated for signal in site.signals),
        },
        "warnings": imported.notes.lines(all_ids),
    }


def _write(imported: Imported, file: Path, output: Path) -> dict[str, str]:
    site = imported.layout.site
    if output.suffix.lower() == ".json":
        text = site.model_dump_json(indent=1, by_alias=True, exclude_defaults=True) + "\n"
    else:
        comments = [f"Written by `wayside import` from {file.name} ({imported.format_name})."]
        comments += [_OSM_CREDIT] if imported.format_name == "OpenStreetMap" else []
        comments += (f"Warning: {line}" for line in imported.notes.lines())
        text = site_text(site, comments)
    written = {"output": str(output)}
    if output.is_file():
        if output.samefile(file):
            raise InputError(f"{output}: this is the file being read; give another name to -o")
        written |= _back_up(output, text)
    write_whole(output, text)
    return written


def _back_up(output: Path, text: str) -> dict[str, str]:
    """The old file may hold someone's edits."""
    backup = output.with_name(f"{output.name}.bak")
    try:
        old = output.read_bytes()
        if old in (b"", text.encode()):
            return {}
        backup.write_bytes(old)
    except OSError as error:
        raise InputError(f"{output}: cannot keep a copy as {backup}: {error.strerror}") from None
    return {"backup": str(backup)}


def _print(report: dict[str, Any], file: Path) -> None:
    console.print(f"{file}: {report['format']}, {report['length_m'] / 1000:,.1f} km of track")
    for group in (*_COUNTED, "routes"):
        generated = report["generated"].get(group)
        remark = f" ({generated} generated)" if generated else ""
        console.print(f"  {group:<10}{report[group]:>6}{remark}")
    for warning in report["warnings"]:
        console.print(f"warning: {warning}")
    if "backup" in report:
        console.print(f"The old file is kept as {report['backup']}")
    if "output" not in report:
        console.print("Nothing was written; give -o SITE to write a site file.")
        return
    name = shlex.quote(report["output"])
    console.print(f"Wrote {name}. Next: wayside prove {name}, then wayside run {name} --traffic 4")
