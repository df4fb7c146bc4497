"""A run's wires as rows, for a dataframe."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Any

import msgpack

from wayside.errors import InputError, unknown
from wayside.runtime.rack import Change
from wayside.wire.frame import pack_payload
from wayside.wire.terminals.truth import TRAIN_WIRES
from wayside.wire.wiring import Wire, Wiring

_COLUMNS = ("time_s", "wire", "terminal", "subject")


class WireLog:
    """A watcher that keeps each change of the chosen wires, packed, as a run has very many.

    A wire is chosen by its terminal's name, or by its own name, in which `*` stands for any text.
    """

    def __init__(self, wiring: Wiring, keep: str | Iterable[str] = "*") -> None:
        self._keep = [keep] if isinstance(keep, str) else list(keep)
        # Plain data, so that an outcome can be sent back from a worker process.
        self._known = {wire.name: wire.terminal.name for wire in wiring.wires.values()}
        # These stand for trains that are yet to come.
        self._known |= {terminal.topic: terminal.name for terminal in TRAIN_WIRES}
        self._labels: dict[str, tuple[str, str, str] | None] = {}
        self._changes: list[tuple[float, tuple[str, str, str], bytes]] = []
        for pattern in self._keep:
            if not pattern.startswith("truth/"):
                self._named(pattern)

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        for wire, value in changes:
            if wire.name not in self._labels:
                self._labels[wire.name] = self._label(wire)
            if label := self._labels[wire.name]:
                self._changes.append((now_s, label, pack_payload(value)))

    def rows(self, wires: str = "*") -> list[dict[str, Any]]:
        """One for each change, in order of time: the four columns, then the message's fields."""
        chosen = self._named(wires)
        if not any(self._is_kept(name, self._known[name]) for name in chosen):
            raise InputError(f"no wire of {wires!r} was kept; add it to `wires=`")
        return [
            dict(zip(_COLUMNS, (time_s, *label), strict=True)) | _fields(packed)
            for time_s, label, packed in self._changes
            if label[0] in chosen
        ]

    def _label(self, wire: Wire) -> tuple[str, str, str] | None:
        terminal = self._known[wire.name] = wire.terminal.name
        return (wire.name, terminal, wire.port[1]) if self._is_kept(wire.name, terminal) else None

    def _is_kept(self, name: str, terminal: str) -> bool:
        return any(_matches(pattern, name, terminal) for pattern in self._keep)

    def _named(self, pattern: str) -> set[str]:
        found = {name for name, of in self._known.items() if _matches(pattern, name, of)}
        if not found:
            names = [*dict.fromkeys(self._known.values()), *self._known]
            raise InputError(unknown("wire or terminal", pattern, names))
        return found


def _matches(pattern: str, name: str, terminal: str) -> bool:
    return pattern in (terminal, name) or fnmatchcase(name, pattern)


def _fields(packed: bytes) -> dict[str, Any]:
    """A field that bears a column's name gets `value_` before it."""
    fields = msgpack.unpackb(packed, use_list=False)
    if fields.get("ceiling_mps") == 0:
        # A signal with no ceiling has only the columns that released programs count on.
        del fields["ceiling_mps"]
    return {f"value_{key}" if key in _COLUMNS else key: value for key, value in fields.items()}
