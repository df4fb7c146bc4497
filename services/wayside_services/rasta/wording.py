"""An SCI message in railway words, whichever of the known layouts it has."""

from string import ascii_uppercase
from typing import Any

from wayside.sci.catalogue import NOT_APPLICABLE, UNUSED
from wayside.sci.dialect import Dialect
from wayside.sci.telegram import HEADER_BYTES, BadTelegramError, Telegram, decode, read_header

_SHORT_ASPECT_BYTES = 7
_BASIC = {
    0x01: "stop",
    0x02: "shunting",
    0x04: "clear",
    0x05: "flashing clear",
    0x06: "flashing clear",
    0x07: "caution",
    0x08: "expect stop",
    0x09: "shunting",
    0x0A: "ignore",
    0xA0: "stop, Hp0",
    0xA1: "clear, Hp1",
    0xA2: "slow, Hp2",
    0xB0: "expect stop, Vr0",
    0xB1: "expect clear, Vr1",
    0xB2: "expect slow, Vr2",
    UNUSED: "dark",
}
_EXTENSIONS = {1: "substitution", 2: "on sight", 3: "opposite track", 4: "opposite track"}
# These are said with no label.
_MAIN_FIELDS = ("position", "state", "mode", "reason", "result", "ability", "luminosity")


def describe(message: bytes, dialect: Dialect) -> dict[str, Any] | None:
    """None if it is no SCI telegram. One that cannot be read whole has an `error`."""
    dialect = _fitted(message, dialect)
    try:
        header = read_header(message, dialect)
    except BadTelegramError:
        return None
    told: dict[str, Any] = {
        "protocol": f"SCI-{header.protocol}",
        "type": header.type,
        "sender": header.sender,
        "receiver": header.receiver,
    }
    try:
        telegram = decode(message, dialect)
    except BadTelegramError as error:
        words = f"not understood ({error}): {message[HEADER_BYTES:].hex()}".removesuffix(": ")
        return told | {"name": None, "fields": {}, "words": words, "error": str(error)}
    fields = {name: value for name, value in telegram.fields.items() if name != "national"}
    if "national" in telegram.fields:
        fields["national"] = message[-9:].hex()
    if telegram.tail:
        fields["checksum"] = telegram.tail.hex()
    details = ", ".join(_details(telegram, dialect))
    words = f"{telegram.name}: {details}" if details else telegram.name
    return told | {"name": telegram.name, "fields": fields, "words": words}


def is_high_first(message: bytes) -> bool:
    """Every known type fits in one byte, so the other byte shows the order."""
    return len(message) >= HEADER_BYTES and message[1] == 0 != message[2]


def _fitted(message: bytes, dialect: Dialect) -> Dialect:
    """With what the message itself shows, where the user has not said."""
    shown: dict[str, Any] = {}
    if is_high_first(message):
        shown["type_order"] = "high_first"
    if len(message) == HEADER_BYTES + _SHORT_ASPECT_BYTES:
        shown["aspect_bytes"] = _SHORT_ASPECT_BYTES
    unsaid = {key: value for key, value in shown.items() if key not in dialect.model_fields_set}
    return dialect.model_copy(update=unsaid) if unsaid else dialect


def _details(telegram: Telegram, dialect: Dialect) -> list[str]:
    if "basic" in telegram.fields:
        return _aspect({name: int(value) for name, value in telegram.fields.items()}, dialect)
    details = []
    for name, value in telegram.fields.items():
        if value == NOT_APPLICABLE or (name, value) == ("filling_level", 0xFFFF):
            continue
        if name in _MAIN_FIELDS or value in ("not degraded", "reference direction"):
            details.append(str(value))
        elif name == "checksum_bytes":
            details += [f"checksum {telegram.tail.hex()}"] * bool(value)
        elif name == "can_be_forced":
            details.append(f"{'can' if value == 'yes' else 'cannot'} be forced clear")
        elif telegram.name == "additional information" and dialect.additional == "bcd":
            details.append(f"{name.replace('_', ' ')} {int(value):x}")
        else:
            details.append(f"{name.replace('_', ' ')} {value}")
    return details


def _aspect(fields: dict[str, int], dialect: Dialect) -> list[str]:
    """The basic code is given too, since its meaning is national."""
    details = [f"{_BASIC.get(fields['basic'], 'aspect')} ({fields['basic']:#04x})"]
    for name, value in fields.items():
        if name in ("basic", "national") or (name, value) == ("dark", 1):
            continue
        if name == "dark":
            details += ["switched dark"] * (value == dialect.dark)
        elif value == UNUSED:
            continue
        elif name == "extension":
            details.append(_EXTENSIONS.get(value, f"extension {value:#04x}"))
        elif name.startswith("speed"):
            details.append(f"{'expect ' * name.endswith('announced')}{10 * value} km/h")
        elif name.startswith("direction") and 1 <= value <= len(ascii_uppercase):
            details.append(f"{name.replace('_', ' ')} {ascii_uppercase[value - 1]}")
        else:
            details.append(f"{name.replace('_', ' ')} {value:#04x}")
    return details
