"""Runs the `wayside` command as a user would."""

import json
import subprocess
import sys

WAYSIDE = [sys.executable, "-m", "wayside_services"]


def wayside(*arguments, **options):
    return subprocess.run(
        [*WAYSIDE, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )


def wayside_json(*arguments, status=0, **options):
    done = wayside(*arguments, "--json", **options)
    assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    return json.loads(done.stdout)
