"""Writes a site as YAML for a person to read and edit: one line to an entry, and no defaults."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from wayside.files.record import Record

_PLAIN = re.compile(r"[^\W\d][\w.+/=~-]*")
# Wayside would read these as text, but other YAML tools would not.
_KEYWORDS = frozenset(("null", "true", "false", "yes", "no", "on", "off", "y", "n"))
_LINE_WIDTH = 100
_FEW_GRADIENTS = 20

_HEADINGS = {
    "tracks": "Plain line. Positions run from a track's begin (0) to its end.",
    "joints": "Tracks that run straight into each other.",
    "crossings": "Lines a1-b1 and a2-b2 cross. A single slip adds a1-b2, a double slip a2-b1 too.",
    "ends": "Trains enter and leave here. Each gets a head and an entry signal by itself.",
    "heads": "Axle-counter heads. `generated` marks what the source did not have.",
    "signals": "Main signals. Up is toward a track's end.",
}


def site_text(record: Record, comments: Sequence[str] = ()) -> str:
    """The file's text, opened by the comments. A scenario can be written the same way."""
    lines = [
        f"# {''.join(c if c.isprintable() else ' ' for c in text)}".rstrip() for text in comments
    ]
    for key, value in record.model_dump(mode="json", by_alias=True, exclude_defaults=True).items():
        if isinstance(value, list) and value:
            lines += ["", *([f"# {_HEADINGS[key]}"] if key in _HEADINGS else []), f"{key}:"]
            lines += (line for entry in value for line in _entry(entry))
        else:
            lines.append(f"{key}: {_flow(value)}")
    return "\n".join(lines) + "\n"


def _entry(entry: Any) -> Iterator[str]:
    """Coordinates and long lists go on lines of their own, so that they hide nothing."""
    keys = ["geometry"] if isinstance(entry, dict) else []
    if keys and (entry.get("speeds") or len(entry.get("gradients", ())) > _FEW_GRADIENTS):
        keys = ["speeds", "gradients", *keys]
    lists = [(key, items) for key in keys if (items := entry.pop(key, None))]
    yield f"  - {_flow(entry)[:-1]}," if lists else f"  - {_flow(entry)}"
    for number, (key, items) in enumerate(lists, 1):
        yield from _wrapped(key, items, "]," if number < len(lists) else "]}")


def _wrapped(key: str, items: list[Any], closing: str) -> Iterator[str]:
    line = f"     {key}: ["
    for number, item in enumerate(items, 1):
        text = _flow(item) + (", " if number < len(items) else closing)
        if len(line) + len(text) > _LINE_WIDTH:
            yield line.rstrip()
            line = " " * 7
        line += text
    yield line


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str):
        if _PLAIN.fullmatch(value) and value.lower() not in _KEYWORDS:
            return value
        return '"' + "".join(map(_escaped, value)) + '"'
    return json.dumps(value).removesuffix(".0")


def _escaped(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    return character if character.isprintable() else f"\\U{ord(character):08x}"
