"""XML as a stream of elements. Entities are refused, and nothing outside the file is opened."""

import codecs
import math
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from wayside.errors import InputError
from wayside.files import limits
from wayside.files.source import glimpse, marked_encoding, read_chunks, read_start, undecodable

# The tag without its prefix, the attributes, the depth (0 for the root) and the line.
OnElement = Callable[[str, dict[str, str], int, int], None]

_DECLARED = re.compile(r"""<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")


@dataclass(slots=True)
class Element:
    """An element without its text or namespace."""

    path: Path
    line: int
    tag: str
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)

    def get(self, name: str) -> str:
        return self.attributes.get(name, "").strip()

    @property
    def label(self) -> str:
        """Its id, or failing that where it stands."""
        return self.get("id") or f"{self.tag}@{self.line}"

    def find(self, *tags: str) -> Iterator["Element"]:
        """The elements with one of these tags at any depth below, in the file's order."""
        for child in self.children:
            if child.tag in tags:
                yield child
            elif child.children:
                yield from child.find(*tags)

    def first(self, *tags: str) -> "Element | None":
        return next(self.find(*tags), None)

    def number(self, name: str) -> float | None:
        """An attribute as a number; None if it is absent."""
        text = self.get(name)
        if not text:
            return None
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.fault(f"has {name}={text[:60]!r}, which is not a number")
        return value

    def fault(self, cause: str) -> InputError:
        name = f" {self.get('id')!r}" if self.get("id") else ""
        return InputError(f"{self.path}:{self.line}: <{self.tag}>{name} {cause}")


class _Found(Exception):
    """Ends a scan early."""


def root_tag(path: Path) -> str:
    def on_element(tag: str, attributes: dict[str, str], depth: int, line: int) -> None:
        raise _Found(tag)

    try:
        scan(path, on_element)
    except _Found as found:
        return str(found)
    raise InputError(f"{path}: the file holds no XML element")


def check_count(path: Path, most_elements: int) -> None:
    """Refuse a flood of elements by counting brackets, before any is parsed."""
    elements = 0
    for text in _decoded(path):
        elements += text.count("<") - text.count("</")
        if elements > most_elements:
            raise InputError(f"{path}: {limits.too_many(most_elements, 'elements')}")


def read_tree(path: Path, skipped: Collection[str] = ()) -> Element:
    """The root element, without the children of the root that are `skipped`."""
    open_elements: list[Element] = []

    def on_element(tag: str, attributes: dict[str, str], depth: int, line: int) -> None:
        del open_elements[depth:]
        if depth > len(open_elements) or (depth == 1 and tag in skipped):
            return
        element = Element(path, line, tag, attributes)
        if open_elements:
            open_elements[-1].children.append(element)
        open_elements.append(element)

    scan(path, on_element)
    return open_elements[0]


def scan(path: Path, on_element: OnElement) -> None:
    """Call back at the start of each element."""
    parser = expat.ParserCreate()
    depth = lines_skipped = unparsed = 0
    begun = False

    def fault(cause: str, line: int = 0) -> InputError:
        return InputError(f"{path}:{(line or parser.CurrentLineNumber) + lines_skipped}: {cause}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, unparsed
        if depth >= limits.MOST_DEPTH:
            raise fault(limits.too_deep())
        line = parser.CurrentLineNumber + lines_skipped
        on_element(tag.rpartition(":")[2], attributes, depth, line)
        depth, unparsed = depth + 1, 0

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1

    def doctype(name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if has_subset or system or public:
            raise fault("a DOCTYPE that can define XML entities is not allowed; remove it")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.StartDoctypeDeclHandler = doctype
    try:
        for text in _decoded(path):
            unparsed += len(text)
            if unparsed > limits.MOST_TOKEN_BYTES:
                size = limits.MOST_TOKEN_BYTES // limits.MEBIBYTE
                raise fault(f"one tag or text is longer than the limit of {size} MiB")
            if not begun:
                # Blanks before the declaration are not XML, but real files have them.
                kept = text.lstrip("\ufeff \t\r\n")
                lines_skipped += text.count("\n", 0, len(text) - len(kept))
                text, begun = kept, bool(kept)
            parser.Parse(text.removesuffix("\x1a"), False)
        parser.Parse("", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            cause = "the file is cut short"
        raise fault(f"not valid XML at column {error.offset + 1}: {cause}", error.lineno) from None


def _encoding(path: Path) -> str:
    start = read_start(path)
    declared = _DECLARED.match(glimpse(start))
    # A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    if marked_encoding(start) or not declared or declared[1].lower().startswith("utf"):
        return marked_encoding(start) or "utf-8"
    try:
        if "<?xml".encode(declared[1]) == b"<?xml":
            return declared[1]
    except (LookupError, ValueError):
        pass
    raise InputError(f"{path}:1: cannot read the encoding {declared[1]!r}; save the file as UTF-8")


def _decoded(path: Path) -> Iterator[str]:
    encoding = _encoding(path)
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for chunk in read_chunks(path, limits.MOST_STREAMED_BYTES, "XML"):
        try:
            text = decoder.decode(chunk)
        except UnicodeDecodeError as error:
            line += error.object.count(b"\n", 0, error.start)
            raise undecodable(path, line, error, encoding) from None
        line += text.count("\n")
        yield text
