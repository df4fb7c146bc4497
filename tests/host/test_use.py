"""`--use`: a user's class in place of ours, under every command that runs devices."""

import json
import os
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support import own_devices
from tests.support.command import WAYSIDE, wayside, wayside_json


@pytest.fixture
def folder(tmp_path):
    shutil.copy(own_devices.__file__, tmp_path / "mine.py")
    return tmp_path


@pytest.mark.parametrize("way", [["--bus", "memory"], [], ["--per-device"]], ids=str)
def test_a_wrong_class_fails_the_run_and_the_report_repeats_it(folder, way):
    use = "signal-controller/A=mine:StuckAtProceed"
    arguments = ["run", "junction", *way, "--use", use, "--report", "run.html"]
    outcome = wayside_json(*arguments, status=1, cwd=folder)
    first = outcome["hazards"][0]
    assert (first["kind"], first["subjects"][0]) == ("proceed_into_occupied", "A")
    assert f"--use {use}" in (folder / "run.html").read_text()


def test_a_right_class_passes_with_one_digest_on_both_buses(folder):
    arguments = ["run", "crossover", "--use", "signal-controller=mine:PlainLamp"]
    runs = [wayside_json(*arguments, "--bus", bus, cwd=folder) for bus in ("memory", "mqtt")]
    assert runs[0]["digest"] == runs[1]["digest"]


def test_the_fault_campaign_finds_what_a_plain_run_does_not(folder):
    use = ["--use", "signal-controller=mine:ClearsWhenItsWireDies"]
    assert wayside("run", "junction", "--bus", "memory", *use, cwd=folder).returncode == 0
    campaign = ["campaign", "faults", "--runs", 9, "--jobs", 2, "--site", "junction"]
    failure = wayside_json(*campaign, *use, status=1, cwd=folder)["failures"][0]
    again = wayside_json(*shlex.split(failure["repeat"])[1:], status=1, cwd=folder)
    assert again["failures"][0]["hazards"] == failure["hazards"] != []


@pytest.mark.realtime
def test_a_live_railway_runs_the_class(folder):
    command = [*WAYSIDE, "up", "junction", "--no-panel", "--json"]
    command += ["--use", "signal-controller/A=mine:StuckAtProceed"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, **pipes) as up:
        try:
            # No train runs, so it must be told with no change to prompt it.
            assert any("HAZARD" in line for line in up.stderr)
        finally:
            up.terminate()
        assert json.loads(up.communicate()[0])["hazards"][0]["kind"] == "proceed_into_unlocked"


@pytest.mark.realtime
def test_serve_puts_a_class_before_conform(folder):
    program = "wayside serve signal-controller --use signal-controller=mine:StuckAtProceed"
    arguments = ["conform", "signal-controller", "--exec", program, "--fail-fast"]
    checks = wayside_json(*arguments, status=1, cwd=folder)["checks"]
    assert [check["result"] for check in checks[:2]] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("arguments", "use", "cause"),
    [
        ("run junction", "signal-controler=mine:PlainLamp", "did you mean 'signal-controller'"),
        ("run junction", "signal-controller/a=mine:PlainLamp", "'signal-controller/A'"),
        ("run junction", "signal-controller=mine", "KIND=MODULE:CLASS"),
        ("run junction", "signal-controller=yours:PlainLamp", "No module named 'yours'"),
        ("run junction", "signal-controller=mine:Plain", "no attribute 'Plain'"),
        ("run junction", "signal-controller=mine:NoDevice", "not a subclass of wayside.Device"),
        ("run junction", "signal-controller=mine:NoStep", "has no `step` method"),
        ("run junction", "retarder=mine:PlainLamp", "no retarder runs here"),
        ("run junction --use retarder=mine:NoStep", "retarder=mine:PlainLamp", "two classes"),
        ("up junction", "retarder=mine:PlainLamp", "no retarder runs here"),
        ("run junction --external IX", "interlocking=mine:PlainLamp", "no interlocking runs"),
        ("serve axle-head --site junction", "retarder=mine:PlainLamp", "no retarder runs here"),
        ("campaign faults --runs 2", "retarder=mine:PlainLamp", "no retarder runs here"),
    ],
)
def test_a_class_that_would_not_be_tried_is_refused(folder, arguments, use, cause):
    done = wayside(*arguments.split(), "--use", use, cwd=folder)
    assert done.returncode == 2
    assert cause in done.stderr


def test_a_host_imports_neither_the_command_line_nor_another_device():
    script = """
import sys
from wayside_services import __main__, serve
def serve_devices(wiring, devices, build, *_):
    from wayside import Setup
    build(devices[0], Setup(devices[0].id, wiring.layout))
    print(*sys.modules)
serve.hosting.serve_devices = serve_devices
sys.argv[1:] = ["serve", "signal-controller", "--site", "junction"]
__main__.main()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    modules = done.stdout.split()
    assert not {"typer", "click", "rich", "structlog", "numpy", "wayside_services.cli"} & {*modules}
    devices = [name for name in modules if name.startswith("wayside_s") and ".device" in name]
    assert devices == ["wayside_services.equipment.signals.device"]


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({}, "--site, or in WAYSIDE_SITE"),
        ({"WAYSIDE_SITE": "junction", "WAYSIDE_WAIT": "soon"}, "invalid float value: 'soon'"),
        ({"WAYSIDE_SITE": "junction", "WAYSIDE_WAIT": "-1"}, "must be 0 or more"),
        ({"WAYSIDE_SITE": "junction", "WAYSIDE_REPEAT": "often"}, "WAYSIDE_REPEAT is 'often'"),
        ({"WAYSIDE_SITE": "junction", "WAYSIDE_DEVICE": "H1 H99"}, "'H99'"),
        ({"WAYSIDE_SITE": "junction", "WAYSIDE_LOG_LEVEL": "loud"}, "WAYSIDE_LOG_LEVEL"),
    ],
)
def test_serve_names_a_wrong_variable(variables, cause):
    done = wayside("serve", "axle-head", env=os.environ | variables)
    assert done.returncode == 2
    assert cause in done.stderr
