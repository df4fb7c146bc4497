"""`wayside conform` on a real broker: one of our devices, the example, and wrong programs."""

import json
import os
import re
import shlex
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support.command import WAYSIDE, wayside
from tests.support.programs import OLD_HEAD, ROOT, ours, wrong
from tests.support.wrong_devices import WRONG_DEVICES
from wayside.runtime.connection import site_key

EXAMPLE = shlex.split(OLD_HEAD)
SIGNAL = "signal-controller"
WRONG = "signal-controller: checks no key"
# Flaws of a client, a clock or a boot, none of which lockstep can see.
WRONG_ON_A_BROKER = (
    "signal-controller: never reconnects",
    "signal-controller: repeats too slowly",
    "signal-controller: keeps its boot id",
    "signal-controller: times out from a frame's arrival",
)

pytestmark = pytest.mark.realtime


def conform(kind, command, *flags):
    """The clock that was used, and what was seen in each clause that failed."""
    done = wayside("conform", kind, "--exec", command, "--json", *flags, cwd=ROOT)
    report = json.loads(done.stdout)
    assert done.returncode == (report["verdict"] == "fail"), done.stderr
    checks = report["checks"]
    return report["clock"], {
        one["clause"]: one["seen"] for one in checks if one["result"] == "fail"
    }


def run_the_junction_with_the_example():
    command = [*WAYSIDE, "run", "junction", "--external", "H3", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as run:
        assert "Waiting for axle-head/H3" in run.stderr.readline()
        told = dict(run.stderr.readline().strip().split("=", 1) for _ in range(6))
        assert list(told)[4:] == ["WAYSIDE_SHEET", "WAYSIDE_STATE"]
        assert json.loads(Path(told["WAYSIDE_SHEET"]).read_text())["source"] == "axle-head/H3"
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
    jobs["example"] = conform, "axle-head", OLD_HEAD
    jobs["realtime"] = conform, SIGNAL, ours(SIGNAL), "--clock", "realtime"
    jobs["both"] = conform, "point-controller", ours("point-controller")
    jobs[WRONG] = conform, SIGNAL, wrong(WRONG), "--clock", "realtime", "--fail-fast"
    for name in WRONG_ON_A_BROKER:
        jobs[name] = conform, SIGNAL, wrong(name, "--only-on-a-broker"), "--fail-fast"
    with ThreadPoolExecutor(len(jobs)) as pool:
        started = {}
        for name, job in jobs.items():
            started[name] = pool.submit(*job)
            time.sleep(5)
        yield started


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_our_device_passes_under_either_clock(runs):
    assert runs["realtime"].result() == ("realtime", {})
    assert runs["both"].result() == ("lockstep", {})


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_a_wrong_program_fails_the_clause_that_it_breaks(runs):
    clock, failures = runs[WRONG].result()
    assert (clock, list(failures)) == ("realtime", [WRONG_DEVICES[WRONG].clause])


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.parametrize("name", WRONG_ON_A_BROKER)
def test_a_program_that_is_right_only_in_lockstep_fails(name, runs):
    clock, failures = runs[name].result()
    clause = f"in real time, {WRONG_DEVICES[name].clause}"
    assert (clock, list(failures)) == ("lockstep", [clause]), failures


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_the_example_passes_and_uses_nothing_of_ours(runs):
    assert not re.search(r"^\s*(from|import) wayside", Path(EXAMPLE[1]).read_text(), re.M)
    assert runs["example"].result() == ("realtime", {})


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_the_junction_passes_with_the_example_in_place_of_our_head(runs):
    report = runs["junction"].result()
    assert (report["verdict"], report["failures"]) == ("pass", [])


def test_a_program_that_says_nothing_or_ends_fails_and_is_told_why():
    (seen,) = conform("axle-head", "sleep 100", "--wait", 1)[1].values()
    assert seen == "nothing was heard on axle-head/H2/count in 1 s"
    (seen,) = conform("interlocking", "echo no licence >&2; exit 7")[1].values()
    assert seen == "the program ended with status 7, having said: no licence"
