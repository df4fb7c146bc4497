"""The panel as users start it: its own process, beside the others, on a real broker."""

import json
import os
import re
import signal
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.support.command import WAYSIDE, wayside, wayside_json
from tests.support.panel import call, chromium, click, scrape, tab, thing
from tests.support.processes import descendants, still_running, wait_for
from wayside.runtime.connection import Connection
from wayside.runtime.observer import Observer
from wayside_services.examples.layouts import open_layout
from wayside_services.panel.server import serve_panel


def scenario_file(folder, **parts):
    path = folder / "scenario.json"
    path.write_text(json.dumps({"wayside_scenario": 1, "name": "t", "site": "junction", **parts}))
    return path


@contextmanager
def railway(folder, *arguments):
    """Yields the command's process and the link that it printed."""
    log = folder / "stderr"
    command = [*WAYSIDE, *map(str, arguments), "--listen", "127.0.0.1:0"]
    with (
        log.open("w") as stderr,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True) as process,
    ):
        try:
            wait_for(lambda: "Panel: " in log.read_text() or process.poll() is not None, 180)
            found = re.search(r"Panel: (http://127\.0\.0\.1:\d+/#token=\S+)", log.read_text())
            assert found, log.read_text()
            yield process, found[1]
        finally:
            process.terminate()


def child(process, words):
    return next(pid for pid, line in descendants(process.pid).items() if words in line)


def shows(page, kind, name, state):
    expect(thing(page, kind, name)).to_have_attribute("data-state", state)


@pytest.mark.slow
def test_a_route_a_pulled_wire_and_a_frozen_railway_are_seen_in_chromium(tmp_path):
    train = {"id": "T", "from": "West", "to": "Main", "dispatched": False}
    # Without it the run, and so the panel, would end as soon as the first train has left.
    later = {**train, "id": "Later", "at_s": 1500}
    scenario = scenario_file(tmp_path, trains=[train, later])
    with (
        chromium() as browser,
        railway(tmp_path, "run", scenario, "--panel", "--speed", 3) as (process, link),
        tab(browser, link) as page,
    ):
        shows(page, "section", "Z1", "clear")
        expect(page.locator("#tabs")).to_contain_text(re.compile(r"Processes (\d)/\1"))
        click(page, "signal", "West")
        click(page, "signal", "A")
        shows(page, "section", "Z2", "occupied")
        expect(thing(page, "train", "T")).to_contain_text(" 0 km/h")
        click(page, "signal", "A")
        page.get_by_role("button", name="Set A-Branch").click()
        shows(page, "points", "P1", "reverse")
        shows(page, "section", "Z5", "occupied")

        page.keyboard.press("Escape")
        shows(page, "section", "Z2", "clear")
        shows(page, "section", "Z3", "clear")
        click(page, "signal", "West")
        click(page, "signal", "A")
        shows(page, "signal", "West", "caution")
        page.locator('[data-wire="interlocking/IX/West"]').get_by_role("button").click()
        shows(page, "signal", "West", "stop")
        expect(page.locator("#inspector")).to_contain_text("command wire")

        process.send_signal(signal.SIGSTOP)
        try:
            expect(page.locator("#stale")).to_contain_text("nothing is heard on the bus")
        finally:
            process.send_signal(signal.SIGCONT)


@pytest.mark.slow
def test_stuck_browsers_and_a_frozen_then_dead_panel_leave_the_run_as_it_was(tmp_path):
    scenario = scenario_file(tmp_path, trains=[{"id": "T", "from": "West", "to": "Main"}])
    arguments = ("run", scenario, "--panel", "--speed", 3, "--json", "--events")
    with railway(tmp_path, *arguments) as (process, link), ExitStack() as stack:
        url, children = urlsplit(link), descendants(process.pid)

        def time_s():
            return call(f"http://{url.netloc}/api/state")[1]["time_s"]

        # Each asks for far more than its socket holds and reads none of it, or stops mid-request.
        for asked in [b"GET /api/site HTTP/1.1\r\nHost: localhost\r\n\r\n" * 300, b"GET /"] * 3:
            stuck = stack.enter_context(socket.socket())
            stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            stuck.connect((url.hostname, url.port))
            stuck.sendall(asked)
        wait_for(lambda: time_s() > 5)
        panel, log = child(process, "serve panel"), tmp_path / "stderr"
        os.kill(panel, signal.SIGSTOP)
        try:
            wait_for(lambda: "T arrives" in log.read_text() or process.poll() is not None, 200)
        finally:
            with suppress(ProcessLookupError):
                os.kill(panel, signal.SIGKILL)
        report = json.loads(process.communicate()[0])
    assert report["verdict"] == "pass"
    assert report["digest"] == wayside_json("run", scenario, "--bus", "memory")["digest"]
    assert not still_running(children)


@pytest.mark.realtime
@pytest.mark.parametrize("clock", [("--clock", "realtime"), ("--speed", 1)], ids=str)
def test_the_hazard_of_a_wrong_device_reaches_the_metrics(tmp_path, clock):
    trains = [{"id": "T", "from": "West", "to": "Main", "at_s": 600}]
    wrong = ("--use", "signal-controller=tests.support.own_devices:StuckAtProceed")
    arguments = ("run", scenario_file(tmp_path, trains=trains), "--panel", *clock, *wrong)
    with railway(tmp_path, *arguments) as (_, link):
        url = link.partition("#")[0]
        wait_for(lambda: any(scrape(url).get("wayside_hazards_total", {}).values()))
        wait_for(lambda: all(scrape(url)["wayside_device_up"].values()))
        assert scrape(url)["wayside_referee_up"] == {(): 1}


def test_a_port_that_is_taken_and_a_bus_with_no_broker_are_refused_in_words():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = wayside("serve", "panel", "--site", "junction", "--listen", taken.getsockname()[1])
    assert done.returncode == 3 and "the panel cannot listen on 127.0.0.1" in done.stderr
    done = wayside("run", "tour", "--panel", "--bus", "memory")
    assert done.returncode == 2 and "--bus memory" in done.stderr


@pytest.mark.parametrize("drawable", [True, False])
def test_the_diagram_is_drawn_before_the_bus_is_joined_and_may_fail(monkeypatch, drawable):
    order = []

    def draw(layout, type_sizes):
        order.append("draw")
        if not drawable:
            raise RuntimeError("the diagram could not be laid out")

    monkeypatch.setattr("wayside_services.panel.desk.draw", draw)
    monkeypatch.setattr(Observer, "connect", lambda _: order.append("connect"))
    monkeypatch.setattr("wayside_services.host.shift.Shift.goes_on", lambda *_: False)
    connection = Connection("127.0.0.1", 0, b"unused")
    serve_panel(open_layout("junction"), connection, "127.0.0.1", 0, "token")
    assert order == ["draw", "connect"]
