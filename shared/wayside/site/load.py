"""Opens a layout, whatever form it comes in. Readers are imported only for their own format."""

import re
from pathlib import Path

from wayside.errors import InputError
from wayside.files import limits
from wayside.files.document import Document, read_document
from wayside.files.source import glimpse, read_start
from wayside.site.layout import Layout
from wayside.site.model import Site

FORMATS = "a site file, RailJSON, railML 2 or 3, or OpenStreetMap (XML, PBF or Overpass JSON)"

# No scenario comes near this size, so a larger file is searched only at its start.
_SEARCHED_BYTES = 4 * limits.MEBIBYTE
_SCENARIO_KEY = re.compile(r"""(?:^|[{,])[ \t\u00a0]*["']?wayside_scenario["']?[ \t]*:""", re.M)
_COMMENT = re.compile(r"(?:^|[ \t])#.*", re.M)
_FOREIGN_KEYS = ("track_sections", "elements")


def load_layout(path: Path | str) -> Layout:
    """Read and check a site file, or any file that `wayside import` reads.

    A fault in it raises `InputError` with file and line.
    """
    path = Path(path)
    document = open_document(path)
    if document is not None and not is_foreign(document):
        return layout_of(document)

    import structlog

    from wayside.site.formats.recognise import convert

    imported = convert(path, document)
    if (warnings := len(imported.notes.lines())) and structlog.is_configured():
        structlog.get_logger().warning(
            "the layout was adapted; `wayside import` says how", file=str(path), warnings=warnings
        )
    return imported.layout


def holds_scenario(path: Path | str) -> bool:
    """Whether a file has the top key `wayside_scenario`. It parses nothing, so it is quick."""
    start = read_start(Path(path), _SEARCHED_BYTES)
    if _is_markup_or_binary(start):
        return False
    text = _COMMENT.sub("", glimpse(start).replace("\r", "\n"))
    return _SCENARIO_KEY.search(text) is not None


def open_document(path: Path) -> Document | None:
    """The content of a YAML or JSON file; None for XML and PBF, which are streamed."""
    start = read_start(path)
    if is_pbf(start) or glimpse(start).startswith("<"):
        return None
    if _is_markup_or_binary(start):
        raise InputError(f"{path}: this is not a layout; give {FORMATS}")
    return read_document(path)


def is_pbf(start: bytes) -> bool:
    return start[4:15] == b"\x0a\x09OSMHeader"


def is_foreign(document: Document) -> bool:
    """Whether a document is another tool's layout."""
    data = document.data
    return (
        isinstance(data, dict)
        and "wayside_site" not in data
        and any(key in data for key in _FOREIGN_KEYS)
    )


def layout_of(document: Document) -> Layout:
    """Check a site file."""
    data = document.data
    if isinstance(data, dict) and "wayside_scenario" in data:
        raise InputError(f"{document.path}: this is a scenario, and a layout is needed here")
    if not isinstance(data, dict) or not data.keys() & {"wayside_site", "tracks", "yards"}:
        cause = f"this is not a layout; give {FORMATS}. A site file starts with `wayside_site: 1`"
        raise InputError(f"{document.path}: {cause}")
    with document.blame():
        return Layout(Site.model_validate(data))


def _is_markup_or_binary(start: bytes) -> bool:
    text = glimpse(start)
    return text.startswith("<") or "\0" in text
