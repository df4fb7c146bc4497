"""Finds a layout by path or by a bundled site's name."""

from pathlib import Path

from wayside.errors import InputError, unknown
from wayside.site.layout import Layout
from wayside.site.load import load_layout
from wayside_services.examples import SITES


def open_layout(name: str, folder: Path = Path()) -> Layout:
    """A file in `folder` wins over a bundled site of the same name."""
    path = folder / name
    if path.is_file():
        return load_layout(path)
    if name in SITES:
        return load_layout(SITES[name])
    if path.suffix or len(Path(name).parts) > 1:
        raise InputError(f"{path}: no such file")
    raise InputError(unknown("site", name, SITES))
