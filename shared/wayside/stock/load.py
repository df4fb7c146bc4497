"""Finds a train by path or by a bundled one's name."""

from pathlib import Path

from wayside.files.document import read_document
from wayside.stock.model import Stock


def open_stock(name: str, folder: Path = Path()) -> Stock:
    """The stock with its vehicles. A fault raises `InputError`."""
    document = read_document(folder / name)
    with document.blame():
        return Stock.model_validate(document.data)
