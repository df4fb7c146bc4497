"""`wayside conform`, on our own devices, on the example, and on programs that are wrong."""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support.command import WAYSIDE, wayside
from wayside.runtime.connection import site_key
from wayside_services.harness.conformance.run import CONTRACTS

ROOT = Path(__file__).parents[3]
EXAMPLE = [sys.executable, str(ROOT / "examples/axle_head.py")]
WRONG = {
    ("counts backwards", "axle-head"): "counts A then B as forward",
    ("wraps at 256", "axle-evaluator"): "does not wrap at 256 axles",
    ("reads long", "distance-sensor"): "reads an axle at 459 m on dry ballast",
    ("is a crossing out", "cable-receiver"): "measures from the cable's first crossing",
    ("ignores stop", "stop-profile"): "brakes for a speed command of zero",
    ("assumes detection", "interlocking"): "goes to stop when the points lose detection",
    ("checks no key", "point-controller"): "ignores frames under another key",
    ("never times out", "signal-controller"): "is restrictive once an input falls silent",
}

pytestmark = pytest.mark.realtime


def conform(kind, command, *flags):
    done = wayside("conform", kind, "--exec", shlex.join(command), "--json", *flags)
    report = json.loads(done.stdout)
    assert done.returncode == (report["verdict"] == "fail"), done.stderr
    return {one["clause"]: one["seen"] for one in report["checks"] if one["result"] == "fail"}


def several(run, cases):
    """They mostly wait, so a few can run at once."""
    with ThreadPoolExecutor(3) as pool:
        return dict(zip(cases, pool.map(run, cases), strict=True))


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_each_of_our_devices_passes():
    failures = several(lambda kind: conform(kind, ["wayside", "serve", kind]), list(CONTRACTS))
    assert failures == {kind: {} for kind in CONTRACTS}


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_a_wrong_device_of_each_kind_fails_the_clause_that_it_breaks():
    program = [sys.executable, str(ROOT / "tests/support/wrong_program.py")]
    failures = several(lambda case: list(conform(case[1], [*program, *case], "--fail-fast")), WRONG)
    assert failures == {case: [clause] for case, clause in WRONG.items()}


def test_a_program_that_says_nothing_or_ends_fails_and_is_told_why():
    (seen,) = conform("axle-head", ["sleep", "100"], "--wait", 1).values()
    assert seen == "nothing was heard on axle-head/H2/count in 1 s"
    (seen,) = conform("interlocking", ["sh", "-c", "echo no licence >&2; exit 7"]).values()
    assert seen == "the program ended with status 7, having said: no licence"


@pytest.mark.slow
def test_the_example_passes_and_uses_nothing_of_ours():
    assert not re.search(r"^\s*(from|import) wayside", Path(EXAMPLE[1]).read_text(), re.M)
    assert conform("axle-head", EXAMPLE) == {}


@pytest.mark.slow
def test_the_junction_passes_with_the_example_in_place_of_our_head():
    command = [*WAYSIDE, "run", "junction", "--external", "H3", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as run:
        assert "Waiting for axle-head/H3" in run.stderr.readline()
        told = dict(run.stderr.readline().strip().split("=", 1) for _ in range(4))
        variables = os.environ | told | {"WAYSIDE_KEY": site_key().decode()}
        with subprocess.Popen(EXAMPLE, env=variables) as head:
            try:
                report = json.loads(run.communicate()[0])
            finally:
                head.kill()
    assert (report["verdict"], report["failures"]) == ("pass", [])
