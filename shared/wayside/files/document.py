"""A YAML or JSON file as plain data that can find the line of any value in it."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from wayside.errors import InputError, Place, PlacedError
from wayside.files import limits
from wayside.files.explain import explain
from wayside.files.json_text import line_in_json, parse_json
from wayside.files.source import glimpse, read_start, read_text


@dataclass(frozen=True)
class Document:
    """In YAML every scalar is text, so ids like `01` and `NO` survive; the models make numbers."""

    path: Path
    data: Any
    # Data that came from no file has no lines.
    line_of: Callable[[Place], int] = lambda place: 0

    @contextmanager
    def blame(self, within: Place = ()) -> Iterator[None]:
        """Turn a validation failure in the block into an error with file and line."""
        try:
            yield
        except (ValidationError, PlacedError) as error:
            fault = explain(error, within, self.data)
            line = self.line_of(fault.place)
            where = f"{self.path}:{line}" if line else self.path
            raise InputError(f"{where}: {fault}") from None


def read_document(path: Path) -> Document:
    """Read a YAML or JSON file. JSON is read without importing the YAML library."""
    start = glimpse(read_start(path))
    if not start.startswith(("{", "[")):
        return _yaml_document(path, read_text(path, limits.MOST_YAML_BYTES, "YAML"))
    text = read_text(path, limits.MOST_JSON_BYTES, "JSON")
    try:
        return Document(path, parse_json(path, text), partial(line_in_json, text))
    except json.JSONDecodeError as error:
        # YAML may open with a bracket too, but then its first key is seldom quoted.
        if start.lstrip("{[ \t\r\n").startswith('"') or len(text) > limits.MOST_YAML_BYTES:
            cause = f"not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}"
            raise InputError(f"{path}:{error.lineno}: {cause}") from None
    return _yaml_document(path, text)


def _yaml_document(path: Path, text: str) -> Document:
    from wayside.files.yaml_text import line_in_yaml, parse_yaml

    return Document(path, parse_yaml(path, text), partial(line_in_yaml, text))
