"""Turns another tool's layout into a site."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from wayside.errors import InputError, PlacedError
from wayside.files import limits, xml_text
from wayside.files.document import Document
from wayside.files.explain import explain
from wayside.files.source import read_start
from wayside.formats import osm_extract
from wayside.formats.box import Box
from wayside.formats.draft import LONGEST_ID, Draft
from wayside.formats.equip import finish
from wayside.formats.notes import Notes
from wayside.formats.osm import read_osm
from wayside.formats.railjson import read_railjson
from wayside.formats.railml2 import read_railml2
from wayside.formats.railml3 import read_railml3
from wayside.formats.recognise import FORMATS, is_pbf, is_running_path
from wayside.formats.running_path import read_running_path
from wayside.site.layout import Layout

# OpenStreetMap's `railway=` values for track that trains run on.
RAILWAYS = ("rail", "light_rail", "narrow_gauge", "subway", "preserved", "tram", "miniature")
DEFAULT_RAILWAYS = RAILWAYS[:5]


@dataclass(frozen=True)
class Options:
    """`generate` turns the placing rules on or off; None leaves it to what the source holds."""

    box: Box | None = None
    generate: bool | None = None
    railways: tuple[str, ...] = DEFAULT_RAILWAYS
    # The id of one of a file's running paths.
    choice: str | None = None


@dataclass(frozen=True)
class Imported:
    """A layout, with the format that it came in and what was changed on the way."""

    layout: Layout
    format_name: str
    notes: Notes


def convert(path: Path, document: Document | None, options: Options | None = None) -> Imported:
    """`document` is the file's content if it is JSON or YAML, and None if it is XML or PBF."""
    options = options or Options()
    if options.choice is not None and not (document and is_running_path(document)):
        raise InputError(f"{path}: only a file of running paths takes #{options.choice}")
    try:
        draft = _read_stream(path, options) if document is None else _read_json(document, options)
        stem = path.name.partition(".")[0][:LONGEST_ID]
        name = "".join(filter(str.isprintable, stem)) or "imported"
        layout = Layout(finish(draft, name, options.generate))
    except (ValidationError, PlacedError) as error:
        raise InputError(f"{path}: cannot be made into a site: {explain(error)}") from None
    return Imported(layout, draft.format_name, draft.notes)


def _read_json(document: Document, options: Options) -> Draft:
    if "track_sections" in document.data:
        return read_railjson(document, options.box)
    if is_running_path(document):
        if options.box:
            raise InputError(f"{document.path}: a running path has no coordinates for --bbox")
        return read_running_path(document, options.choice).draft
    return read_osm(osm_extract.read_overpass(document, options.railways), options.box)


def _read_stream(path: Path, options: Options) -> Draft:
    if is_pbf(read_start(path)):
        return read_osm(osm_extract.read_pbf(path, options.railways), options.box)
    tag = xml_text.root_tag(path)
    if tag == "osm":
        return read_osm(osm_extract.read_xml(path, options.railways), options.box)
    if tag.lower() not in ("railml", "infrastructure"):
        raise InputError(f"{path}: XML that starts with <{tag}> is not a layout; give {FORMATS}")
    if options.box:
        raise InputError(f"{path}: --bbox cuts OpenStreetMap and RailJSON, and this is railML")
    xml_text.check_count(path, limits.MOST_RAILML_ELEMENTS)
    root = xml_text.read_tree(path, skipped=("timetable", "rollingstock"))
    # The version attribute is optional, and the two generations share no track element.
    if root.first("netElement"):
        return read_railml3(root)
    if root.first("track"):
        return read_railml2(root)
    raise InputError(f"{path}: this railML file holds no infrastructure with tracks")
