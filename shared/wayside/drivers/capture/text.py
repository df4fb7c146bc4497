"""The lines and numbers of a text file, however an instrument or a spreadsheet wrote them."""

import codecs
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain

from wayside.drivers.capture.source import Capture
from wayside.files.source import marked_encoding, stream_chunks

_LONGEST_LINE = 100_000
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_GROUPING_SPACE = re.compile(r"(?<=\d)[ '’](?=\d{3}(\D|$))")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


def read_lines(capture: Capture) -> Iterator[str]:
    """A byte that is not UTF-8 comes through as a surrogate, since in a title it does no harm."""
    chunks = stream_chunks(capture.path)
    start = next(chunks, b"")
    encoding = marked_encoding(start) or "utf-8"
    errors = "surrogateescape" if encoding.startswith("utf-8") else "strict"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    unfinished = ""
    for chunk in chain([start], chunks, [b""]):
        try:
            text = unfinished + decoder.decode(chunk, final=not chunk)
        except UnicodeError:
            cause = "damaged" if chunk else "truncated in the middle of a character"
            raise capture.error(f"the {encoding.upper()} text is {cause}") from None
        *lines, unfinished = text.split("\n")
        if "\0" in text or len(unfinished) > _LONGEST_LINE:
            raise capture.error("this is neither a WAV file nor a table of text; save it as one")
        for line in lines:
            yield line + "\n"
    if unfinished:
        yield unfinished


def tidy(cell: str) -> str:
    """A cell without its padding and invisible marks."""
    return cell.translate(_INVISIBLE).strip()


def readable(cell: str) -> str:
    """A heading fit to match and to show. Stray bytes are read as Windows writes ° and µ."""
    try:
        cell.encode()
    except UnicodeEncodeError:
        cell = cell.encode(errors="surrogateescape").decode("cp1252", errors="replace")
    return tidy(cell)


def number(cell: str, decimal_mark: str) -> float | None:
    """A cell's finite value, if it has one."""
    plain = decimal_mark == "." or "." not in cell
    value = _float(cell.replace(decimal_mark, ".")) if plain else None
    if value is None:
        text = _GROUPING_SPACE.sub("", unicodedata.normalize("NFKC", tidy(cell)))
        text = text.replace("−", "-").replace("–", "-").removeprefix("'")
        if _GROUPED[decimal_mark].fullmatch(text):
            text = text.replace("," if decimal_mark == "." else ".", "")
        value = _float(text.replace(decimal_mark, "."))
    return value


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """The mark that most cells prove. `1,234` and `1.234` prove nothing, so they count for less."""
    votes = {".": 0.0, ",": 0.0}
    for cell in map(tidy, cells):
        last = max(".,", key=cell.rfind)
        if last in cell:
            could_group = _GROUPED["," if last == "." else "."].fullmatch(cell)
            usual = (last == ",") == (delimiter == ";")
            votes[last] += 1 if not could_group else 1e-6 * (usual or delimiter != ",")
    return "," if votes[","] > votes["."] else "."


def _float(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) and "_" not in text else None
