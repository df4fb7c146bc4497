"""Writes a file whole or not at all."""

import os
from pathlib import Path

from wayside.errors import InputError


def write_whole(path: Path, text: str) -> None:
    """Write UTF-8 through a temporary file, so that a failure leaves the old file as it was."""
    try:
        if path.exists() and not path.is_file():
            # A pipe or device cannot be replaced, and a folder fails here with a clear cause.
            path.write_text(text, encoding="utf-8")
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".wayside-{os.getpid()}.tmp")
        try:
            draft.write_text(text, encoding="utf-8", newline="\n")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
