"""However a run ends, it says why and leaves no process behind."""

import os
import signal
import socket
import subprocess

import pytest

from tests.support.command import WAYSIDE, wayside
from tests.support.fork import ONE_TRAIN, write_fork
from tests.support.processes import descendants, still_running, wait_for


@pytest.fixture
def running(tmp_path):
    """A run that is under way, and the processes that it started."""
    command = [*WAYSIDE, "run", str(write_fork(tmp_path, trains=ONE_TRAIN)), "--speed", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as harness:
        try:
            assert any("signal" in line for line in harness.stderr)
            children = descendants(harness.pid)
            assert len(children) >= 8
            yield harness, children
            wait_for(lambda: not still_running(children))
        finally:
            harness.kill()


def test_ctrl_c_ends_every_process_quietly(running):
    harness, children = running
    harness.send_signal(signal.SIGINT)
    assert harness.wait(30) == 130
    assert not still_running(children)
    assert "Traceback" not in harness.stderr.read()


def test_a_harness_that_is_killed_outright_leaves_nothing_behind(running):
    harness, children = running
    harness.kill()
    assert wait_for(lambda: not still_running(children))


def test_a_dead_service_is_named(running):
    harness, children = running
    (victim,) = [pid for pid, line in children.items() if "serve interlocking" in line]
    os.kill(victim, signal.SIGKILL)
    assert harness.wait(30) == 3
    assert "error: the interlocking process was killed by signal 9" in harness.stderr.read()


def test_a_broker_that_cannot_be_reached_is_named():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        url = f"mqtt://127.0.0.1:{reserved.getsockname()[1]}"
        done = wayside("run", "yard", "--broker", url)
    assert done.returncode == 3
    assert done.stderr == f"error: cannot use the broker at {url}: Connection refused\n"


def test_variables_meant_for_a_serve_by_hand_do_not_reach_a_runs_processes(tmp_path, monkeypatch):
    monkeypatch.setenv("WAYSIDE_TAKE_OVER", "1")
    monkeypatch.setenv("WAYSIDE_STAY", "1")
    done = wayside("run", write_fork(tmp_path, trains=ONE_TRAIN))
    assert done.returncode == 0, done.stderr
