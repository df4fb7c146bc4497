"""Tells another tool's layout by its content, and turns it into a site."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from wayside.errors import InputError, PlacedError
from wayside.files.document import Document
from wayside.files.explain import explain
from wayside.site.formats.box import Box
from wayside.site.formats.draft import LONGEST_ID, Draft
from wayside.site.formats.equip import finish
from wayside.site.formats.notes import Notes
from wayside.site.layout import Layout


@dataclass(frozen=True)
class Imported:
    """A layout, with the format that it came in and what was changed on the way."""

    layout: Layout
    format_name: str
    notes: Notes


def convert(
    path: Path, document: Document | None, box: Box | None = None, complete: bool | None = None
) -> Imported:
    """`document` is the file's content if it is JSON, and None if it is XML or PBF."""
    try:
        draft = _read(path, document, box)
        name = path.name.partition(".")[0][:LONGEST_ID] or "imported"
        layout = Layout(finish(draft, name, complete))
    except (ValidationError, PlacedError) as error:
        fault = explain(error) if isinstance(error, ValidationError) else error
        raise InputError(f"{path}: cannot be made into a site: {fault}") from None
    return Imported(layout, draft.format_name, draft.notes)


def _read(path: Path, document: Document | None, box: Box | None) -> Draft:
    from wayside.site.formats.railjson import read_railjson

    if document is None:
        raise PlacedError((), "not a layout")
    return read_railjson(document, box)
