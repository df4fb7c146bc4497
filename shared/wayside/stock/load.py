"""Finds a train by path or by a bundled one's name, and tells its format by its content."""

import re
from pathlib import Path

from wayside.errors import InputError, unknown
from wayside.files.document import Document, read_document
from wayside.files.source import glimpse, read_start
from wayside.formats.recognise import is_markup_or_binary, split_choice
from wayside.stock.model import Stock
from wayside.stock.osrd import read_osrd
from wayside.stock.own_file import StockFile
from wayside.stock.railtoolkit import read_railtoolkit

FORMATS = "a stock file, railtoolkit rolling stock or OSRD rolling stock"

_BUNDLED = Path(__file__).parent / "bundled"
_STOCK_KEY = re.compile(
    r"""^[^#\n]*?(\b(wayside_stock|effort_curves|tractive_effort)["']? *:|schema/rolling-stock)""",
    re.M,
)
_BARE_NAME = re.compile(r"[\w -]{0,60}")


def bundled_names() -> list[str]:
    return sorted(path.stem for path in _BUNDLED.glob("*.yaml"))


def holds_stock(path: Path) -> bool:
    """Whether a file starts like rolling stock. It parses nothing, so it is quick."""
    return path.is_file() and _STOCK_KEY.search(glimpse(read_start(path))) is not None


def stock_path(name: str, folder: Path = Path()) -> tuple[Path, str | None]:
    """The file that a name stands for, and the train that `FILE#ID` chooses in it."""
    path, choice = split_choice(name, folder)
    if not _BARE_NAME.fullmatch(name) or path.is_file():
        return path, choice
    if name not in bundled_names():
        raise InputError(f"no such file, and {unknown('bundled train', name, bundled_names())}")
    return _BUNDLED / f"{name}.yaml", None


def open_stock(name: str, folder: Path = Path()) -> Stock:
    """The stock with its vehicles. A fault raises `InputError`."""
    path, choice = stock_path(name, folder)
    if is_markup_or_binary(read_start(path)):
        raise InputError(f"{path}: this is not rolling stock; give {FORMATS}")
    document = read_document(path)
    with document.blame():
        return _read(document, choice)


def _read(document: Document, choice: str | None) -> Stock:
    path, data = document.path, document.data
    keys = data.keys() if isinstance(data, dict) else set()
    name = path.name.partition(".")[0] or "stock"
    if "wayside_stock" not in keys and ("schema" in keys or keys >= {"trains", "vehicles"}):
        if "paths" in keys:
            raise InputError(f"{path}: this is a running path, and rolling stock is needed here")
        return read_railtoolkit(data, choice)
    if keys & {"wayside_stock", "vehicles"}:
        stock = StockFile.model_validate(data).stock(name)
    elif keys & {"effort_curves", "rolling_resistance"}:
        stock = read_osrd(data, name)
    else:
        hint = "A stock file starts with `wayside_stock: 1`"
        raise InputError(f"{path}: this is not rolling stock; give {FORMATS}. {hint}")
    if choice is not None:
        raise InputError(f"{path}: this file holds one train, so leave out #{choice}")
    return stock
