"""Tells what a file holds by its content. It imports none of the readers."""

import os
from pathlib import Path

from wayside.errors import InputError
from wayside.files.document import Document, read_document
from wayside.files.source import glimpse, read_start

FORMATS = (
    "a site file, RailJSON, railML 2 or 3, OpenStreetMap (XML, PBF or Overpass JSON),"
    " or a railtoolkit running path"
)

_FOREIGN_KEYS = ("track_sections", "elements")


def open_document(path: Path) -> Document | None:
    """The content of a YAML or JSON file; None for XML and PBF, which are streamed."""
    start = read_start(path)
    if is_pbf(start) or glimpse(start).startswith("<"):
        return None
    if is_markup_or_binary(start):
        raise InputError(f"{path}: this is not a layout; give {FORMATS}")
    return read_document(path)


def split_choice(name: str, folder: Path = Path()) -> tuple[Path, str | None]:
    """`FILE#ID` chooses one of several things in a file, unless a file has that whole name."""
    file, mark, choice = name.rpartition("#")
    if file and mark and not os.path.exists(folder / name):  # noqa: PTH110 - it never raises
        return folder / file, choice
    return folder / name, None


def is_pbf(start: bytes) -> bool:
    return start[4:15] == b"\x0a\x09OSMHeader"


def is_foreign(document: Document) -> bool:
    """Whether a document is another tool's layout."""
    data = document.data
    return (
        isinstance(data, dict)
        and "wayside_site" not in data
        and (any(key in data for key in _FOREIGN_KEYS) or is_running_path(document))
    )


def is_running_path(document: Document) -> bool:
    data = document.data
    if not isinstance(data, dict) or "wayside_site" in data:
        return False
    is_listed = isinstance(data.get("paths"), list) and "tracks" not in data
    return is_listed or "running-path" in str(data.get("schema", ""))[:200]


def is_markup_or_binary(start: bytes) -> bool:
    text = glimpse(start)
    return text.startswith("<") or "\0" in text
