"""`wayside conform` with real processes: our own devices, the example, and wrong programs."""

import json
import os
import re
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support.command import WAYSIDE, wayside
from tests.support.wrong_devices import WRONG_DEVICES
from wayside.runtime.connection import site_key
from wayside_services.conformance.run import CONTRACTS

ROOT = Path(__file__).parents[2]
EXAMPLE = [sys.executable, str(ROOT / "examples/axle_head.py")]
WRONG = (
    "signal-controller: checks no key",
    "point-controller: never times interlocking/IX/P1 out",
    "axle-evaluator: is vacant as soon as the count is zero",
    "interlocking: turns every caution into proceed at 60 m/s",
)
# The longest runs start first.
KINDS = sorted(
    CONTRACTS, key=lambda kind: kind not in ("stop-profile", "interlocking", "axle-evaluator")
)

pytestmark = pytest.mark.realtime


def conform(kind, command, *flags):
    done = wayside("conform", kind, "--exec", shlex.join(command), "--json", *flags, cwd=ROOT)
    report = json.loads(done.stdout)
    assert done.returncode == (report["verdict"] == "fail"), done.stderr
    return {one["clause"]: one["seen"] for one in report["checks"] if one["result"] == "fail"}


def run_the_junction_with_the_example():
    command = [*WAYSIDE, "run", "junction", "--external", "H3", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as run:
        assert "Waiting for axle-head/H3" in run.stderr.readline()
        told = dict(run.stderr.readline().strip().split("=", 1) for _ in range(4))
        variables = os.environ | told | {"WAYSIDE_KEY": site_key().decode()}
        with subprocess.Popen(EXAMPLE, env=variables) as head:
            try:
                return json.loads(run.communicate()[0])
            finally:
                head.kill()


@pytest.fixture(scope="module")
def runs():
    """They mostly wait, so all go at once. Starting is what costs, so they start a little apart."""
    jobs = {"junction": (run_the_junction_with_the_example,)}
    jobs |= {kind: (conform, kind, ["wayside", "serve", kind]) for kind in KINDS}
    jobs["example"] = conform, "axle-head", EXAMPLE
    for name in WRONG:
        program = [sys.executable, "-m", "tests.support.wrong_program", name]
        jobs[name] = conform, WRONG_DEVICES[name].kind, program, "--fail-fast"
    with ThreadPoolExecutor(len(jobs)) as pool:
        started = {}
        for name, job in jobs.items():
            started[name] = pool.submit(*job)
            time.sleep(5)
        yield started


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.parametrize("kind", KINDS)
def test_our_device_passes(kind, runs):
    assert runs[kind].result() == {}


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_program_fails_the_clause_that_it_breaks(name, runs):
    assert list(runs[name].result()) == [WRONG_DEVICES[name].clause]


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_the_example_passes_and_uses_nothing_of_ours(runs):
    assert not re.search(r"^\s*(from|import) wayside", Path(EXAMPLE[1]).read_text(), re.M)
    assert runs["example"].result() == {}


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_the_junction_passes_with_the_example_in_place_of_our_head(runs):
    report = runs["junction"].result()
    assert (report["verdict"], report["failures"]) == ("pass", [])


def test_a_program_that_says_nothing_or_ends_fails_and_is_told_why():
    (seen,) = conform("axle-head", ["sleep", "100"], "--wait", 1).values()
    assert seen == "nothing was heard on axle-head/H2/count in 1 s"
    (seen,) = conform("interlocking", ["sh", "-c", "echo no licence >&2; exit 7"]).values()
    assert seen == "the program ended with status 7, having said: no licence"
