"""Public layouts and captures that lie beside the repository and are never copied into it."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("WAYSIDE_REFERENCE", Path(__file__).parents[3] / "shared"))


def reference(relative):
    """The path of a reference file. Skips the test when it is absent."""
    path = FOLDER / relative
    if not path.exists():
        pytest.skip(f"reference file {relative} is not beside the repository")
    return path
