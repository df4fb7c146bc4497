"""Shell commands for `--exec`."""

import shlex
import sys
from pathlib import Path

from tests.support.command import WAYSIDE

ROOT = Path(__file__).parents[2]


def ours(kind, *flags):
    return shlex.join([*WAYSIDE, "serve", kind, *flags])


def wrong(name, *flags):
    """Run it from `ROOT`."""
    return shlex.join([sys.executable, "-m", "tests.support.wrong_program", name, *flags])


def lamp(flaw=""):
    return shlex.join([sys.executable, str(ROOT / "tests/support/lamp_program.py"), flaw])


OLD_HEAD = shlex.join([sys.executable, str(ROOT / "examples/axle_head.py")])
