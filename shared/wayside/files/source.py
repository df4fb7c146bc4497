"""The one place where a user's file is opened, unpacked and decoded."""

import codecs
import stat
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing
from io import BufferedIOBase
from pathlib import Path

from wayside.errors import InputError
from wayside.files.limits import too_large

CHUNK_BYTES = 1 << 16

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _open(path: Path) -> BufferedIOBase:
    mode = path.stat().st_mode
    if not stat.S_ISREG(mode):
        what = "a folder" if stat.S_ISDIR(mode) else "a pipe or device"
        raise InputError(f"{path}: this is {what}, not a file")
    with path.open("rb") as file:
        magic = file.read(4)
    if magic.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.open(path)
    if magic.startswith(b"BZh") and magic[3:].isdigit():
        import bz2

        return bz2.open(path)
    if magic == b"PK\x03\x04":
        raise InputError(f"{path}: this is a zip archive; unpack it and give the file inside")
    return path.open("rb")


def stream_chunks(path: Path, size_bytes: int = CHUNK_BYTES) -> Generator[bytes, None, None]:
    """A file's bytes, unpacked, with no limit: for a reader that keeps none of them."""
    try:
        with _open(path) as file:
            while chunk := file.read(size_bytes):
                yield chunk
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or f"the compressed data is damaged: {error}"
        raise InputError(f"{path}: {cause}") from None


def read_start(path: Path, size_bytes: int = CHUNK_BYTES) -> bytes:
    """The first bytes of a file, unpacked."""
    with closing(stream_chunks(path, size_bytes)) as chunks:
        return next(chunks, b"")


def read_chunks(path: Path, limit_bytes: int, kind: str) -> Iterator[bytes]:
    """A file's bytes, unpacked, up to a limit."""
    total = 0
    for chunk in stream_chunks(path):
        total += len(chunk)
        if max(total, path.stat().st_size) > limit_bytes:
            raise InputError(f"{path}: {too_large(limit_bytes, kind)}")
        yield chunk


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, gives away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if len(start) >= 4 and start[0] and start[2] and not start[1] and not start[3]:
        return "utf-16-le"
    if len(start) >= 4 and start[1] and start[3] and not start[0] and not start[2]:
        return "utf-16-be"
    return None


def glimpse(start: bytes) -> str:
    """The start of a file as text, good enough to recognise its format by."""
    return start.decode(marked_encoding(start) or "utf-8", errors="replace").lstrip("\ufeff \t\r\n")


def read_text(path: Path, limit_bytes: int, kind: str, code_page: str | None = None) -> str:
    """A whole text file with plain line ends. What is not Unicode is refused, or is `code_page`."""
    # The first pass keeps nothing, so that a file that unpacks past the limit costs no memory.
    for _ in read_chunks(path, limit_bytes, kind):
        pass
    raw = b"".join(read_chunks(path, limit_bytes, kind))
    encoding = marked_encoding(raw) or "utf-8"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if code_page is None or marked_encoding(raw):
            line = error.object.count(b"\n", 0, error.start) + 1
            raise undecodable(path, line, error, encoding) from None
        text = raw.decode(code_page, errors="replace")
    # Old Windows tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def undecodable(path: Path, line: int, error: UnicodeDecodeError, encoding: str) -> InputError:
    name = encoding.removesuffix("-sig").upper()
    cause = f"byte 0x{error.object[error.start]:02X} is not {name}; save the file as UTF-8"
    return InputError(f"{path}:{line}: {cause}")
