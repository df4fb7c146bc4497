"""Opens a layout, whatever form it comes in. Readers are imported only for their own format."""

import re
from pathlib import Path

from wayside.errors import InputError
from wayside.files import limits
from wayside.files.document import Document
from wayside.files.source import glimpse, read_start
from wayside.formats.recognise import FORMATS, is_foreign, is_markup_or_binary, open_document
from wayside.logs import log
from wayside.site.layout import Layout
from wayside.site.model import Site

# No scenario comes near this size, so a larger file is searched only at its start.
_SEARCHED_BYTES = 4 * limits.MEBIBYTE
_SCENARIO_KEY = re.compile(r"""(?:^|[{,])[ \t\u00a0]*["']?wayside_scenario["']?[ \t]*:""", re.M)
_COMMENT = re.compile(r"(?:^|[ \t])#.*", re.M)


def load_layout(path: Path | str) -> Layout:
    """Read and check a site file, or any file that `wayside import` reads.

    A fault in it raises `InputError` with file and line.
    """
    path = Path(path)
    document = open_document(path)
    if document is not None and not is_foreign(document):
        return layout_of(document)

    from wayside.formats.convert import convert

    imported = convert(path, document)
    if warnings := len(imported.notes.lines()):
        log.warning(
            "the layout was adapted; `wayside import` says how", file=str(path), warnings=warnings
        )
    return imported.layout


def holds_scenario(path: Path | str) -> bool:
    """Whether a file has the top key `wayside_scenario`. It parses nothing, so it is quick."""
    start = read_start(Path(path), _SEARCHED_BYTES)
    if is_markup_or_binary(start):
        return False
    text = _COMMENT.sub("", glimpse(start).replace("\r", "\n"))
    return _SCENARIO_KEY.search(text) is not None


def layout_of(document: Document) -> Layout:
    """Check a site file."""
    data = document.data
    if isinstance(data, dict) and "wayside_scenario" in data:
        raise InputError(f"{document.path}: this is a scenario, and a layout is needed here")
    if not isinstance(data, dict) or not data.keys() & {"wayside_site", "tracks", "yards"}:
        cause = f"this is not a layout; give {FORMATS}. A site file starts with `wayside_site: 1`"
        raise InputError(f"{document.path}: {cause}")
    with document.blame():
        site = Site.model_validate(data)
        return _with_drivers(site, document.path.parent) if site.drivers else Layout(site)


def _with_drivers(site: Site, folder: Path) -> Layout:
    """Each driver checks its own entry. Its folder is made absolute, as the site gets copied."""
    from wayside.drivers.registry import make_drivers
    from wayside.wire.wiring import Wiring

    drivers = tuple(
        entry.model_copy(update={"folder": str((folder / (entry.folder or "")).resolve())})
        for entry in site.drivers
    )
    layout = Layout(site.model_copy(update={"drivers": drivers}))
    make_drivers(Wiring(layout))
    return layout
