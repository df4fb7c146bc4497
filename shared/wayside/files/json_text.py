"""JSON text as plain data. Line numbers are worked out only when something is wrong."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wayside.errors import InputError, Place
from wayside.files import limits

_SPACE = re.compile(r"[\s,:]*")
_DECODER = json.JSONDecoder(parse_int=str)


class _Repeated(dict[str, Any]):
    """An object in which `key` stood twice."""

    key: str


def parse_json(path: Path, text: str) -> Any:
    """Raises `json.JSONDecodeError` for bad syntax, and `InputError` past a limit."""
    # Every value but the first follows one of these, so the count needs no parsing.
    if text.count(",") + text.count("[") + text.count("{") > limits.MOST_VALUES:
        raise InputError(f"{path}: {limits.too_many(limits.MOST_VALUES, 'values')}")
    try:
        data = json.loads(text, object_pairs_hook=_object, parse_int=_integer)
    except RecursionError:
        raise InputError(f"{path}: {limits.too_deep()}") from None
    if isinstance(data, dict | list):
        _check(path, text, data, ())
    return data


def _integer(digits: str) -> int | float:
    # Python refuses to convert thousands of digits; as a float the models refuse it by name.
    return int(digits) if len(digits) < 100 else float(digits)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) == len(pairs):
        return found
    repeated = _Repeated()
    for key, value in pairs:
        if key in repeated:
            repeated.key = key
        repeated[key] = value
    return repeated


def _check(path: Path, text: str, value: dict[str, Any] | list[Any], place: Place) -> None:
    if len(place) >= limits.MOST_DEPTH:
        raise InputError(f"{path}: {limits.too_deep()}")
    if isinstance(value, _Repeated):
        line = line_in_json(text, (*place, value.key))
        raise InputError(f"{path}:{line}: the key {value.key!r} is given twice")
    for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(inner, dict | list):
            _check(path, text, inner, (*place, step))


def line_in_json(text: str, place: Place) -> int:
    """The line of the value at a place, or of the nearest one round it that exists."""
    offset = _skip(text, 0)
    for step in place:
        offset = dict(_members(text, offset)).get(step, offset)
    return text.count("\n", 0, offset) + 1


def _skip(text: str, offset: int) -> int:
    space = _SPACE.match(text, offset)
    return space.end() if space else offset


def _members(text: str, offset: int) -> Iterator[tuple[str | int, int]]:
    """The key or index of each value in the object or array at an offset, and where it starts."""
    opener = text[offset]
    if opener not in "{[":
        return
    offset, index = _skip(text, offset + 1), 0
    while text[offset] not in "}]":
        step: str | int = index
        if opener == "{":
            step, offset = _DECODER.raw_decode(text, offset)
            offset = _skip(text, offset)
        yield step, offset
        offset, index = _skip(text, _DECODER.raw_decode(text, offset)[1]), index + 1
