"""SCI telegrams as bytes: a header of 43, and the payload that the catalogue lays out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from wayside.sci.catalogue import OTHER_PROTOCOLS, PROTOCOL_CODES, Layout, layouts
from wayside.sci.dialect import Dialect

NAME_BYTES = 20
HEADER_BYTES = 3 + 2 * NAME_BYTES
_PADDING = "_"
PROTOCOLS: dict[int, str] = {code: name for name, code in PROTOCOL_CODES.items()} | OTHER_PROTOCOLS
_CODES = {name: code for code, name in PROTOCOLS.items()}

Fields = Mapping[str, int | str]
Fault = Literal["protocol error", "formal error", "content error"]


@dataclass(frozen=True)
class Telegram:
    """A field is a number, or the word for its value. `tail` is what follows the fields."""

    protocol: str
    name: str
    sender: str
    receiver: str
    fields: Fields = field(default_factory=dict)
    tail: bytes = b""
    is_command: bool = field(default=False, compare=False)


class BadTelegramError(ValueError):
    def __init__(self, fault: Fault, cause: str) -> None:
        super().__init__(cause)
        self.fault = fault


@dataclass(frozen=True)
class Header:
    protocol: str
    type: int
    sender: str
    receiver: str


def why_not_a_name(name: str) -> str:
    """Empty for a name that a header can carry."""
    if len(name) > NAME_BYTES:
        return f"is longer than {NAME_BYTES} characters"
    if name.endswith(_PADDING):
        return f"ends in {_PADDING!r}, which is the padding"
    return "" if name.isprintable() and max(name) <= "\xff" else "is not printable Latin-1"


@lru_cache(maxsize=64)
def _layouts(protocol: str, dialect: Dialect) -> dict[int, Layout]:
    return layouts(protocol, dialect)


def _type_order(dialect: Dialect) -> Literal["little", "big"]:
    return "little" if dialect.type_order == "low_first" else "big"


def encode(telegram: Telegram, dialect: Dialect) -> bytes:
    known = _layouts(telegram.protocol, dialect)
    code = {layout.name: code for code, layout in known.items()}[telegram.name]
    layout, payload = known[code], b""
    for one in layout.fields:
        value = telegram.fields.get(one.name, one.default)
        if isinstance(value, str):
            value = {word: number for number, word in (one.words or {}).items()}[value]
        if value is None:
            raise KeyError(f"{telegram.name} needs its {one.name}")
        payload += value.to_bytes(one.size, one.order)
    names = "".join(
        name.ljust(NAME_BYTES, _PADDING) for name in (telegram.sender, telegram.receiver)
    )
    start = bytes([_CODES[telegram.protocol]]) + code.to_bytes(2, _type_order(dialect))
    return start + names.encode("latin-1") + payload[: layout.sent_bytes] + telegram.tail


def read_header(data: bytes, dialect: Dialect) -> Header:
    if len(data) < HEADER_BYTES or data[0] not in PROTOCOLS:
        raise BadTelegramError("formal error", "it is no SCI telegram")
    names = data[3:HEADER_BYTES].decode("latin-1")
    sender, receiver = (name.rstrip(_PADDING) for name in (names[:NAME_BYTES], names[NAME_BYTES:]))
    code = int.from_bytes(data[1:3], _type_order(dialect))
    return Header(PROTOCOLS[data[0]], code, sender, receiver)


def decode(data: bytes, dialect: Dialect) -> Telegram:
    """Raises `BadTelegramError`. It takes the shorter payloads of older layouts too."""
    header = read_header(data, dialect)
    layout = _layouts(header.protocol, dialect).get(header.type)
    if layout is None:
        raise BadTelegramError("formal error", f"type {header.type:#06x} is unknown")
    rest = payload = data[HEADER_BYTES:]
    wrong_size = BadTelegramError("formal error", f"{layout.name} with {len(payload)} bytes")
    fields: dict[str, int | str] = {}
    for one in layout.fields:
        if not rest and one.default is not None:
            break
        if len(rest) < one.size:
            raise wrong_size
        value, rest = int.from_bytes(rest[: one.size], one.order), rest[one.size :]
        if one.words is not None and value not in one.words:
            raise BadTelegramError("content error", f"{layout.name} with {one.name} {value:#04x}")
        fields[one.name] = value if one.words is None else one.words[value]
    if len(rest) != (fields["checksum_bytes"] if layout.has_tail else 0):
        raise wrong_size
    # An aspect that ends before its last field might be a dark one.
    if "basic" in fields and "dark" not in fields:
        raise wrong_size
    names = header.sender, header.receiver
    return Telegram(header.protocol, layout.name, *names, fields, rest, layout.is_command)
