"""Writes a file whole or not at all."""

import os
from collections.abc import Iterable
from pathlib import Path

from wayside.errors import InputError


def write_whole(path: Path, content: str | bytes) -> None:
    """Write through a temporary file, so that a failure leaves the old file as it was."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            # A pipe or device cannot be replaced, and a folder fails here with a clear cause.
            path.write_bytes(data)
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".wayside-{os.getpid()}.tmp")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | str | None]) -> None:
    """Call it before the work starts, so that a bad path costs no run and spoils no input."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        _check_writable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this command already uses that file; name another")
        taken.add(os.path.realpath(path))


def _check_writable(path: Path) -> None:
    try:
        nearest = next(place for place in (path, *path.absolute().parents) if place.exists())
        if path.is_dir():
            raise InputError(f"{path}: cannot write: it is a folder")
        if nearest != path and not nearest.is_dir():
            raise InputError(f"{path}: cannot write: {nearest} is not a folder")
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: cannot write: Permission denied")
