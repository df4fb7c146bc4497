"""Puts a model's complaint into the words of someone who typed the file."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from wayside.errors import InputError, Place, PlacedError, unknown
from wayside.files.other_keys import not_supported
from wayside.files.record import UNKNOWN_KEY
from wayside.files.speed_units import as_typed, mps_per_unit

_WANTED = {
    "float_parsing": "a number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text",
    "tuple_type": "a list",
    "list_type": "a list",
    "dict_type": "keys with values",
    "model_type": "keys with values",
    "model_attributes_type": "keys with values",
}
_BOUNDS = {"gt": "greater than", "ge": "at least", "lt": "less than", "le": "at most"}
_LONGEST_QUOTE = 60


def explain(
    error: ValidationError | PlacedError, within: Place = (), data: Any = None
) -> PlacedError:
    """The most telling fault: a misspelt key, if there is one, since it causes others.

    With the document's `data`, a speed is named in the unit that it was typed in.
    """
    if isinstance(error, PlacedError):
        typed = as_typed((*within, *error.place), data)
        return PlacedError(typed[0] if typed else (*within, *error.place), error.cause)
    faults = error.errors(include_url=False)
    fault = next((fault for fault in faults if fault["type"] == UNKNOWN_KEY), faults[0])
    place: Place = (*within, *fault["loc"])
    if fault["type"] == UNKNOWN_KEY:
        return PlacedError((*place, fault["ctx"]["key"]), fault["msg"])
    if fault["type"] == "missing" and fault["loc"] and isinstance(place[-1], str):
        return PlacedError(place[:-1], f"the key {place[-1]!r} is missing")
    if typed := as_typed(place, data):
        return PlacedError(typed[0], _speed_cause(fault, str(typed[0][-1]), typed[1]))
    return PlacedError(place, _cause(fault))


@contextmanager
def placed_at(*place: str | int) -> Iterator[None]:
    """Give an `InputError` in the block its place in the document."""
    try:
        yield
    except InputError as error:
        raise PlacedError(place, str(error)) from None


def _cause(fault: Mapping[str, Any]) -> str:
    kind, given = fault["type"], fault["input"]
    if kind == "value_error":
        return str(fault["ctx"]["error"])
    if kind in ("literal_error", "enum") and isinstance(given, str):
        expected = fault["ctx"]["expected"]
        choices = re.findall(r"'([^']*)'", expected)
        if choices:
            word = given[:_LONGEST_QUOTE]
            return not_supported(word) or unknown("value", word, choices)
    if kind in _WANTED:
        return f"expected {_WANTED[kind]}, found {_describe(given)}{_advice(kind, given)}"
    message = str(fault["msg"]).removeprefix("Input ")
    found = "" if isinstance(given, dict | list) else f", found {_describe(given)}"
    return message[:1].lower() + message[1:] + found


def _speed_cause(fault: Mapping[str, Any], key: str, typed: object) -> str:
    for name, bound_mps in fault.get("ctx", {}).items():
        if name in _BOUNDS:
            bound = bound_mps / mps_per_unit(key)
            return f"should be {_BOUNDS[name]} {bound:g}, found {_describe(typed)}"
    return _cause({**fault, "input": typed})


def _describe(given: object) -> str:
    if given is None:
        return "nothing"
    if isinstance(given, dict | list):
        return "keys with values" if isinstance(given, dict) else "a list"
    text = repr(given)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def _advice(kind: str, given: object) -> str:
    if kind != "float_parsing" or not isinstance(given, str):
        return ""
    if re.fullmatch(r"-?[\d.]+,[\d.,]+", given):
        return "; write decimals with a point, and no thousands separator"
    if re.fullmatch(r"-?[\d.]+\s*[a-zA-Z/]+", given):
        return "; leave the unit out, since the key names it"
    return ""
