"""The package works away from the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_wheel_holds_everything_that_the_tour_and_the_panel_need(tmp_path):
    """It is built and installed with what is here already, so that no test needs a registry."""
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    target = tmp_path / "installed"
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "-t", target, wheel)
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    where = run(sys.executable, "-c", "import wayside_services as s; print(s.__file__)", **away)
    assert where.startswith(str(target))
    source = ROOT / "services"
    data_files = [
        path.relative_to(source)
        for path in source.rglob("*.*")
        if path.suffix in (".yaml", ".js", ".css", ".html")
    ]
    assert [path for path in data_files if not (target / path).is_file()] == []
    command = [sys.executable, target / "bin" / "wayside", "run", "tour", "--bus", "memory"]
    assert json.loads(run(*command, "--json", **away))["verdict"] == "pass"
