"""YAML text as plain data, built from the parser's events so that limits apply while it reads.

Every scalar stays text, so the versions of YAML do not differ here: `NO` and `01` are themselves.
"""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from wayside.errors import InputError, Place
from wayside.files import limits

# The C parser is some twenty times faster, and every PyYAML wheel has it.
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NOTHING = ("", "~", "null")
_MERGE_KEY = "<<"
_SPACING = re.compile(r"(?:^|(?<=[:,-]))[ \u00a0\u202f]+", re.MULTILINE)


class _Anchored(NamedTuple):
    value: Any
    size: int
    depth: int


def parse_yaml(path: Path, text: str) -> Any:
    """The file's one document."""
    # Counting list separators first refuses a flood of values before any is built.
    if text.count(",") + text.count("- ") > limits.MOST_VALUES:
        raise InputError(f"{path}: {limits.too_many(limits.MOST_VALUES, 'values')}")
    try:
        return _Builder(path, _events(text)).document()
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{path}:{_syntax_fault(text, error)}") from None
    except yaml.reader.ReaderError as error:
        character = chr(error.character) if isinstance(error.character, int) else error.character
        line = text.count("\n", 0, max(text.find(character), 0)) + 1
        cause = f"the control character {character!r} cannot stand in a text file"
        raise InputError(f"{path}:{line}: {cause}") from None


def line_in_yaml(text: str, place: Place) -> int:
    """The line of the value at a place, or of the nearest one round it that exists."""
    events = _events(text)
    event = next((event for event in events if isinstance(event, yaml.NodeEvent)), None)
    if event is None:
        return 1
    line = _line(event)
    for step in place:
        if not isinstance(event, yaml.CollectionStartEvent):
            break
        found = _member(events, step, isinstance(event, yaml.MappingStartEvent))
        if found is None:
            break
        line, event = found
    return line


def _events(text: str) -> Iterator[Any]:
    # Text pasted from a web page or word processor is often spaced with no-break spaces.
    if "\u00a0" in text or "\u202f" in text:
        text = _SPACING.sub(lambda spaces: " " * len(spaces[0]), text)
    yield from yaml.parse(text, Loader=_LOADER)


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _members(events: Iterator[Any]) -> Iterator[Any]:
    return takewhile(lambda event: not isinstance(event, yaml.CollectionEndEvent), events)


def _member(events: Iterator[Any], step: str | int, keyed: bool) -> tuple[int, Any] | None:
    """Read on to one member of the open collection: its line, and its value's first event."""
    for index, event in enumerate(_members(events)):
        value = next(events) if keyed else event
        if step == (getattr(event, "value", None) if keyed else index):
            return _line(event), value
        depth = int(isinstance(value, yaml.CollectionStartEvent))
        while depth:
            inner = next(events)
            depth += isinstance(inner, yaml.CollectionStartEvent)
            depth -= isinstance(inner, yaml.CollectionEndEvent)
    return None


def _syntax_fault(text: str, error: Any) -> str:
    mark = error.problem_mark or error.context_mark
    lines = text.split("\n")
    number = min(mark.line, len(lines) - 1)
    written = lines[number]
    if "\t" in written[: len(written) - len(written.lstrip())]:
        return f"{number + 1}: this line is indented with a tab; YAML needs spaces"
    cause = f"{number + 1}: not valid YAML: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line != number:
        cause += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    return cause


class _Builder:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path = path
        self._events = events
        self._anchors: dict[str, _Anchored] = {}
        self._values = 0
        self._aliased = 0
        self._deepest = 0

    def document(self) -> Any:
        data = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 0)
                if data is not None and value is not None:
                    raise self._fault(event, "a second document starts here; a file holds one")
                data = data if value is None else value
        if data is None:
            raise InputError(f"{self._path}: the file is empty")
        return data

    def _fault(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._path}:{_line(event)}: {cause}")

    def _count(self, event: Any, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if depth > limits.MOST_DEPTH:
            raise self._fault(event, limits.too_deep())
        if self._values > limits.MOST_VALUES:
            raise self._fault(event, limits.too_many(limits.MOST_VALUES, "values"))

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)
        before, deepest_outside, self._deepest = self._values, self._deepest, depth
        self._count(event, 1, depth)
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.implicit[0] and event.value in _NOTHING else event.value
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(depth + 1)
        else:
            value = [self._value(item, depth + 1) for item in _members(self._events)]
        if event.anchor:
            size = self._values - before
            self._anchors[event.anchor] = _Anchored(value, size, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_outside)
        return value

    def _alias(self, event: Any, depth: int) -> Any:
        anchored = self._anchors.get(event.anchor)
        if anchored is None:
            name = event.anchor
            cause = f"the alias *{name} has no finished &{name} before it; if it is text, quote it"
            raise self._fault(event, cause)
        self._aliased += anchored.size
        if self._aliased > limits.MOST_ALIASED_VALUES:
            cause = limits.too_many(limits.MOST_ALIASED_VALUES, "values copied by aliases")
            raise self._fault(event, cause)
        self._count(event, anchored.size, depth + anchored.depth)
        return anchored.value

    def _mapping(self, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        first_lines: dict[str, int] = {}
        for event in _members(self._events):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._fault(event, "a key must be plain text")
            key = event.value
            if key in first_lines:
                cause = f"the key {key!r} is given twice; the first is on line {first_lines[key]}"
                raise self._fault(event, cause)
            first_lines[key] = _line(event)
            value = self._value(next(self._events), depth)
            if key != _MERGE_KEY:
                own[key] = value
                continue
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise self._fault(event, "`<<` merges keys, so it needs a mapping")
                merged = source | merged
        return merged | own if merged else own
