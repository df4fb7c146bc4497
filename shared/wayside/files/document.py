"""A YAML file as plain data that remembers its line numbers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from wayside.errors import InputError, Place, PlacedError


@dataclass(frozen=True)
class Document:
    """Every scalar is text, so ids like `01` and `NO` survive; the models make the numbers."""

    path: Path
    data: Any
    lines: dict[Place, int]

    @contextmanager
    def blame(self, within: Place = ()) -> Iterator[None]:
        """Turn a validation failure in the block into an error with file and line."""
        try:
            yield
        except ValidationError as error:
            first = error.errors()[0]
            raise self._at(PlacedError((*within, *first["loc"]), first["msg"])) from None
        except PlacedError as error:
            raise self._at(PlacedError((*within, *error.place), error.cause)) from None

    def _at(self, error: PlacedError) -> InputError:
        place = error.place
        while place and place not in self.lines:
            place = place[:-1]
        return InputError(f"{self.path}:{self.lines.get(place, 1)}: {error}")


def read_document(path: Path) -> Document:
    """Read a YAML or JSON file."""
    from ruamel.yaml import YAML, MappingNode, SequenceNode
    from ruamel.yaml.error import YAMLError

    lines: dict[Place, int] = {}

    def plain(node: Any, place: Place) -> Any:
        lines[place] = node.start_mark.line + 1
        if isinstance(node, MappingNode):
            return {key.value: plain(value, (*place, key.value)) for key, value in node.value}
        if isinstance(node, SequenceNode):
            return [plain(item, (*place, index)) for index, item in enumerate(node.value)]
        return None if node.tag.endswith(":null") else node.value

    try:
        root = YAML(typ="safe", pure=True).compose(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {error}") from None
    if root is None:
        raise InputError(f"{path}: the file is empty")
    return Document(path, plain(root, ()), lines)
