"""A device's objects as plain data, and back. Unlike pickle, it keeps to given packages.

None, booleans, floats, strings, bytes and 64-bit integers stand for themselves. Anything else is a
list of a tag, a number and a body. An object that is met again is `["same", number, None]`.
"""

import dis
import sys
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Callable, Collection, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from pkgutil import resolve_name
from types import FunctionType
from typing import Any

from pydantic import BaseModel

from wayside.errors import StateError

_PLAIN = frozenset({type(None), bool, float, str, bytes})
_SEQUENCES: dict[str, Any] = {one.__name__: one for one in (list, tuple, set, frozenset, bytearray)}
_MAPPINGS: dict[str, Any] = {one.__name__: one for one in (dict, Counter, OrderedDict, defaultdict)}
_FACTORIES: dict[str, Any] = {one.__name__: one for one in (list, set, dict, int, float, deque)}
_TAGS = {one: name for name, one in (_SEQUENCES | _MAPPINGS).items()}


@cache
def attribute_names(kind: type) -> list[str]:
    """What a class's code assigns. If two releases differ in these, they differ in its state."""
    names = {*getattr(kind, "_fields", ())}
    names.update(field.name for field in (fields(kind) if is_dataclass(kind) else ()))
    for base in kind.__mro__:
        for member in vars(base).values():
            if isinstance(member, FunctionType):
                stores = (one for one in dis.get_instructions(member) if one.opname == "STORE_ATTR")
                names.update(one.argval for one in stores)
    return sorted(names)


def class_name(kind: type) -> str:
    return f"{kind.__module__}:{kind.__qualname__}"


class Writer:
    """`fixtures` are objects that the reader has too, by name. Classes must be from `packages`."""

    def __init__(self, fixtures: Mapping[str, object], packages: Collection[str]) -> None:
        # The attributes of each class that was met.
        self.shapes: dict[str, list[str]] = {}
        self._fixtures = {id(one): name for name, one in fixtures.items()}
        self._packages = packages
        # It holds each object, so that no other can come to have its id.
        self._numbers: dict[int, tuple[int, object]] = {}

    def write(self, value: Any) -> Any:
        kind = type(value)
        if kind in _PLAIN or (kind is int and -(2**63) <= value < 2**64):
            return value
        if id(value) in self._fixtures:
            return ["fixture", 0, self._fixtures[id(value)]]
        if id(value) in self._numbers:
            return ["same", self._numbers[id(value)][0], None]
        number = len(self._numbers) + 1
        self._numbers[id(value)] = number, value
        tag, body = self._describe(value, kind)
        return [tag, number, body]

    def _describe(self, value: Any, kind: type) -> tuple[str, Any]:
        write, tag = self.write, _TAGS.get(kind)
        if tag in _SEQUENCES:
            return tag, [item if type(item) in _PLAIN else write(item) for item in value]
        if tag in _MAPPINGS:
            factory = getattr(value, "default_factory", None)
            if factory is not None and factory not in _FACTORIES.values():
                raise StateError(f"it holds a defaultdict of {factory!r}")
            pairs = [[write(key), write(item)] for key, item in value.items()]
            return tag, [factory and factory.__name__, pairs]
        if kind is deque:
            return "deque", [value.maxlen, [write(item) for item in value]]
        if kind in (int, complex):
            return kind.__name__, repr(value)
        if kind.__module__ == "numpy" and hasattr(value, "shape") and value.dtype.kind in "biufc":
            tag = "array" if kind.__name__ == "ndarray" else "scalar"
            return tag, [value.dtype.str, list(value.shape), value.tobytes()]
        if not _is_ours(kind, self._packages) or "<" in kind.__qualname__:
            raise StateError(f"it holds a {kind.__module__}.{kind.__qualname__}")
        return self._describe_object(value, kind)

    def _describe_object(self, value: Any, kind: type) -> tuple[str, Any]:
        name, write = class_name(kind), self.write
        if isinstance(value, Enum):
            return "member", [name, write(value.value)]
        if isinstance(value, BaseModel):
            return "model", [name, {key: write(item) for key, item in value}]
        self.shapes[name] = attribute_names(kind)
        if isinstance(value, tuple) and hasattr(kind, "_fields"):
            return "named", [name, [write(item) for item in value]]
        if any(base.__module__ in ("builtins", "collections") for base in kind.__mro__[:-1]):
            raise StateError(f"it holds a {name}, which extends a built-in type")
        state = value.__getstate__() or {}
        if isinstance(state, tuple):
            state = (state[0] or {}) | state[1]
        elif not isinstance(state, dict):
            # A frozen dataclass with slots gives a list.
            state = {field.name: getattr(value, field.name) for field in fields(kind)}
        return "object", [name, {key: write(item) for key, item in state.items()}]


class Reader:
    """Given the writer's `shapes`, it refuses a class whose attributes have changed since."""

    def __init__(
        self,
        fixtures: Mapping[str, object],
        packages: Collection[str],
        shapes: Mapping[str, list[str]] | None,
    ) -> None:
        self._fixtures, self._packages, self._shapes = fixtures, packages, shapes
        self._objects: dict[int, Any] = {}

    def read(self, node: Any) -> Any:
        if type(node) is not list:
            return node
        tag, number, body = node
        if tag == "fixture":
            return self._fixtures[body]
        if tag != "same":
            self._objects[number] = self._build(tag, body, self._keeper(number))
        return self._objects[number]

    def _keeper(self, number: int) -> Callable[[Any], Any]:
        """Notes an object while it is still empty, as what it holds may lead back to it."""
        return lambda empty: self._objects.setdefault(number, empty)

    def _build(self, tag: str, body: Any, keep: Callable[[Any], Any]) -> Any:
        read = self.read
        if tag in ("list", "deque"):
            most, items = (None, body) if tag == "list" else body
            sequence = keep([] if tag == "list" else deque(maxlen=most))
            sequence.extend(map(read, items))
            return sequence
        if tag in _SEQUENCES:
            return _SEQUENCES[tag](map(read, body))
        if tag in _MAPPINGS:
            mapping = keep(defaultdict(_FACTORIES[body[0]]) if body[0] else _MAPPINGS[tag]())
            for pair in body[1]:
                key, item = map(read, pair)
                mapping[key] = item
            return mapping
        if tag in ("int", "complex"):
            return int(body) if tag == "int" else complex(body)
        if tag in ("array", "scalar"):
            import numpy as np

            array = np.frombuffer(body[2], np.dtype(body[0])).reshape(body[1]).copy()
            return array if tag == "array" else array[()]
        return self._build_object(tag, self._class(body[0]), body[1], keep)

    def _build_object(self, tag: str, kind: Any, body: Any, keep: Callable[[Any], Any]) -> Any:
        if tag == "member" and issubclass(kind, Enum):
            return kind(self.read(body))
        if tag == "model" and issubclass(kind, BaseModel):
            needed = {name for name, field in kind.model_fields.items() if field.is_required()}
            if missing := needed - body.keys():
                raise StateError(f"its {kind.__name__} lacks {', '.join(sorted(missing))}")
            return kind.model_construct(**{key: self.read(item) for key, item in body.items()})
        if self._shapes is not None:
            check_shape(kind, self._shapes[class_name(kind)])
        if tag == "named" and issubclass(kind, tuple):
            return tuple.__new__(kind, map(self.read, body))
        made = keep(object.__new__(kind))
        state = {key: self.read(item) for key, item in body.items()}
        if hasattr(kind, "__setstate__") and not is_dataclass(kind):
            made.__setstate__(state)
        else:
            for key, item in state.items():
                object.__setattr__(made, key, item)
        return made

    def _class(self, name: str) -> type:
        if name.partition(":")[0].partition(".")[0] in self._packages:
            try:
                kind = resolve_name(name)
            except (ImportError, AttributeError):
                kind = None
            if isinstance(kind, type) and class_name(kind) == name:
                return kind
        raise StateError(f"it holds a {name}, which this program does not have")


def check_shape(kind: type, theirs: list[str]) -> None:
    if changed := set(theirs) ^ set(attribute_names(kind)):
        raise StateError(
            f"{kind.__name__} differs in {', '.join(sorted(changed)[:4])}, "
            "and the device's `state_version` does not say so"
        )


def _is_ours(kind: type, packages: Collection[str]) -> bool:
    package = kind.__module__.partition(".")[0]
    return package in packages and package not in sys.stdlib_module_names
