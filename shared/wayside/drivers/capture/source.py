"""A capture file, how to read it, and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, NamedTuple

from wayside.errors import InputError
from wayside.wire.terminal import M

_MOST_WARNINGS = 20


class Timed(NamedTuple, Generic[M]):
    """A message, and when it is complete, counted from the capture's start."""

    time_s: float
    message: M


@dataclass(frozen=True)
class Capture:
    """The mappings are by role, such as `time` or `a`. A value is `(raw − offset) × scale`."""

    path: Path
    # A column's name, or its number from 1. In a WAV file, a channel's number.
    columns: Mapping[str, str] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    offsets: Mapping[str, float] = field(default_factory=dict)
    # In place of the file's own times.
    rate_hz: float | None = None
    # What the reader had to assume. It fills as the file is read.
    warnings: list[str] = field(default_factory=list)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}{'' if line is None else f':{line}'}: {cause}")

    def warn(self, text: str) -> None:
        if text not in self.warnings and len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(text)
