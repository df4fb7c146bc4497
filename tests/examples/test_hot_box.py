"""The example family, installed apart from Wayside and used as its page says."""

import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

from tests.support.command import WAYSIDE, wayside, wayside_json
from tests.support.containers import running_stack
from tests.support.panel import TOKEN, call, chromium, click, command_sent, tab, thing
from tests.support.processes import wait_for
from wayside_services.launch.broker import free_port

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples/hot_box"
SITE, SCENARIO = EXAMPLE / "wayside_hot_box/site.yaml", EXAMPLE / "scenario.yaml"
WRONG_DEVICES = """
from wayside_hot_box.device import HotBoxDetector

class SeesOnlyTheLastAxle(HotBoxDetector):
    def _take(self, scan):
        super()._take(scan)
        self._hottest_c = max(scan.rises_c, default=0.0)

class OverlooksGaps(HotBoxDetector):
    def _take(self, scan):
        super()._take(scan)
        self._has_missed = False
"""


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--target", folder, EXAMPLE], check=True)
    (folder / "wrong.py").write_text(WRONG_DEVICES)
    return folder


@pytest.fixture(autouse=True)
def with_the_package(packages, monkeypatch, tmp_path):
    """Only the commands that a test starts can see it."""
    monkeypatch.setenv("PYTHONPATH", str(packages))
    monkeypatch.chdir(tmp_path)


def variant(site=None, **changes):
    Path("site.json").write_text(json.dumps(yaml.safe_load(SITE.read_text()) | (site or {})))
    scenario = yaml.safe_load(SCENARIO.read_text()) | {"site": "site.json"} | changes
    Path("scenario.json").write_text(json.dumps(scenario))
    return "scenario.json"


def one_hot_train():
    """The alarm comes early, and the run goes on for long after."""
    return variant(
        trains=[{"id": "T1", "from": "West", "to": "East", "entry_speed_mps": 20}],
        hot_bearings=[{"train": "T1", "axle": 1, "rise_c": 95}],
        requests=[],
        faults=[],
        expect=[{"detector": "HB1", "is": "hot", "at_s": 10_000}],
    )


def test_it_is_listed_with_its_wires_and_keys():
    family = wayside_json("equipment")["families"][-1]
    assert (family["name"], family["devices"]) == ("hot-box", ["hot-box-detector"])
    assert "hot-box-detector/HB1/alarm" in wayside("wiring", SITE).stdout
    assert "hot_box_detectors" in wayside("schema", "site").stdout
    assert "blind_scanner" in wayside("schema", "scenario").stdout


def test_its_sheet_holds_its_wires_and_its_own_setting():
    variant({"settings": {"hot_box": {"alarm_rise_c": 45}}})
    sheet = wayside_json("wiring", "site.json", "--device", "HB1", "--sheet")
    assert sheet["data"] == {"alarm_rise_c": 45}
    assert sheet["outputs"][0]["restrictive"]["state"] == "failed"


def test_it_runs_over_mqtt_as_in_memory_and_is_told_reported_and_replayed():
    done = wayside("run", SCENARIO, "--json", "--events", "--record=r.mcap", "--report=r.html")
    outcome = json.loads(done.stdout)
    assert (outcome["verdict"], len(outcome["checks"])) == ("pass", 4)
    assert "hot-box-detector" in [host["name"] for host in outcome["hosts"]]
    assert outcome["digest"] == wayside_json("run", SCENARIO, "--bus", "memory")["digest"]
    assert re.search(r"detector HB1 finds a bearing \d+ °C", done.stderr)
    assert "<title>HB1: hot</title>" in Path("r.html").read_text()
    assert wayside_json("replay", "r.mcap", "--device", "HB1")["differences"] == 0


def test_its_hazard_fails_a_wrong_setting_and_a_wrong_device():
    lax = variant({"settings": {"hot_box": {"alarm_rise_c": 130}}}, expect=[])
    (hazard,) = wayside_json("run", lax, "--bus", "memory", status=1)["hazards"]
    assert (hazard["kind"], hazard["subjects"]) == ("missed_hot_box", ["HB1", "T2"])
    use = ["--use", "hot-box-detector=wrong:OverlooksGaps"]
    (failure,) = wayside_json("run", SCENARIO, "--bus", "memory", *use, status=1)["failures"]
    assert "expected detector HB1 is failed" in failure


def test_its_fault_joins_the_campaign():
    figures = wayside_json("campaign", "faults", "--site", SCENARIO, "--runs", 6, "--jobs", 1)
    assert figures["injected"]["blind_scanner"] > 0


@pytest.mark.parametrize(
    ("site", "changes", "cause"),
    [
        ({"hot_box_detectors": [{"id": "HB1", "track": "line", "at_m": 900}]}, {}, "past the end"),
        ({"hot_box_detectors": [{"id": "X", "track": "line", "at_m": 9}] * 2}, {}, "used twice"),
        ({"settings": {"hot_box": {"alarm_rise": 1}}}, {}, "alarm_rise_c"),
        ({}, {"hot_bearings": [{"train": "T9", "axle": 1, "rise_c": 90}]}, "named 'T9'"),
        ({}, {"hot_bearings": [{"train": "T1", "axle": 9, "rise_c": 90}]}, "T1 has 8 axles"),
        ({}, {"faults": [{"at_s": 1, "fault": "blind_scanner", "target": "H1"}]}, "detector 'H1'"),
        ({}, {"expect": [{"detector": "HB1", "is": "warm"}]}, "detector state 'warm'"),
    ],
)
def test_its_keys_are_checked(site, changes, cause):
    done = wayside("check", variant(site, **changes))
    assert done.returncode == 2
    assert cause in done.stderr


def test_other_sites_are_as_without_it_and_its_own_need_it(monkeypatch):
    digest = wayside_json("run", "junction", "--bus", "memory", "--record", "r.mcap")["digest"]
    wayside_json("run", SCENARIO, "--bus", "memory", "--record", "own.mcap")
    monkeypatch.delenv("PYTHONPATH")
    assert "unknown key 'hot_b" in wayside("replay", "own.mcap").stderr
    assert wayside_json("run", "junction", "--bus", "memory")["digest"] == digest
    assert wayside_json("replay", "r.mcap")["differences"] == 0
    done = wayside("check", SITE)
    assert done.returncode == 2
    assert "hot_box" in done.stderr


def test_its_lines_can_be_bound_to_hardware():
    pins = {"hot-box-detector/HB1/alarm": {"normal": "coil 0", "warm": "coil 1"}}
    settings = {"host": "127.0.0.1", "watchdog": "none"}
    driver = {"id": "io", "use": "modbus", "settings": settings, "outputs": pins}
    assert "unknown line 'warm'" in wayside("check", variant({"drivers": [driver]})).stderr
    del pins["hot-box-detector/HB1/alarm"]["warm"]
    assert wayside("check", variant({"drivers": [driver]})).returncode == 0


@pytest.mark.slow
@pytest.mark.realtime
@pytest.mark.parametrize(
    ("use", "failed"),
    [
        ("", []),
        (
            "--use hot-box-detector=wrong:SeesOnlyTheLastAxle",
            ["holds its alarm at a hot bearing until that is acknowledged"],
        ),
    ],
    ids=["right", "wrong"],
)
def test_conform_holds_it_to_its_contract(use, failed):
    arguments = ["--exec", f"wayside serve hot-box-detector {use}", "--fail-fast"]
    checks = wayside_json("conform", "hot-box-detector", *arguments, status=len(failed))["checks"]
    assert [check["clause"] for check in checks if check["result"] == "fail"] == failed


@contextmanager
def shown_on_the_panel(scenario):
    port = free_port()
    command = [*WAYSIDE, "run", scenario, "--panel", "--speed=5", f"--listen=127.0.0.1:{port}"]
    variables = os.environ | {"WAYSIDE_PANEL_TOKEN": TOKEN}
    with subprocess.Popen(command, env=variables, stderr=subprocess.PIPE, text=True) as run:
        try:
            assert any(line.startswith("Panel:") for line in run.stderr)
            yield f"http://127.0.0.1:{port}/#token={TOKEN}"
        finally:
            run.terminate()


@pytest.mark.realtime
def test_the_panel_shows_it_and_works_it():
    from playwright.sync_api import expect

    with (
        chromium() as browser,
        shown_on_the_panel(one_hot_train()) as link,
        tab(browser, link) as page,
    ):
        marker, inspector = thing(page, "detector", "HB1"), page.locator("#inspector")
        expect(marker).to_have_attribute("data-tone", "alarm")
        expect(page.locator("#list")).to_contain_text("Detector HB1 finds a bearing")
        click(page, "detector", "HB1")
        expect(inspector).to_contain_text("Shows hot.")
        expect(inspector.get_by_role("button", name="Bearings")).to_be_visible()
        for label, tone in (("acknowledge", "usual"), ("Break: blind scanner", "unknown")):
            with command_sent(page):
                inspector.get_by_role("button", name=label).click()
            expect(marker).to_have_attribute("data-tone", tone)


def test_a_deployment_gives_it_a_login_of_its_own():
    assert "hot-box-detector" in wayside_json("deploy", SCENARIO, "-o", "railway")["services"]
    logins = Path("railway/settings/acl").read_text().split("\n\n")
    (own,) = (login for login in logins if login.startswith("user hot-box-detector"))
    assert "topic write wayside/hot-box/hot-box-detector/HB1/alarm" in own
    assert "topic read wayside/hot-box/field/HB1/hot-box-scan" in own
    assert "truth" not in own


@pytest.mark.containers
@pytest.mark.timeout(1500)
def test_it_deploys(tmp_path):
    wayside_json("deploy", one_hot_train(), "-o", "railway")
    with running_stack(tmp_path / "railway") as stack:

        def is_hot():
            wires = call(f"http://127.0.0.1:{stack.panel_port}/api/state")[1]["wires"]
            return any((wire["id"], wire["state"]) == ("HB1", "hot") for wire in wires)

        wait_for(is_hot, 300)
        assert "hot-box-detector" in stack.containers()
        assert b'"hazard"' not in stack.containers()["simulator"].logs()
