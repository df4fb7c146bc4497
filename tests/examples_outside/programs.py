"""The commands that start the examples."""

import shutil
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
EVALUATOR = [sys.executable, str(EXAMPLES / "axle_evaluator")]
POINT_CONTROLLER = ["micropython", str(EXAMPLES / "micropython/main.py")]

needs_micropython = pytest.mark.skipif(
    not shutil.which("micropython"), reason="micropython is not on the PATH; conda-forge has it"
)
