"""A panel on a railway whose time moves only when the test says so, and a real Chromium."""

import json
import re
import shutil
import threading
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest
import uvicorn
from prometheus_client.parser import text_string_to_metric_families

from wayside.runtime.connection import Connection
from wayside.runtime.observer import Observer
from wayside_services.examples.scenario_files import scenario_on
from wayside_services.launch.run import memory_railway
from wayside_services.panel.address import link, listen_on
from wayside_services.panel.desk import Desk
from wayside_services.panel.web import make_app

TOKEN = "let-me-in"
# No proxy, whatever the environment says: every request is for loopback.
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class MemoryObserver(Observer):
    """Hears the memory bus in place of a broker."""

    live = True

    def __init__(self, bus):
        super().__init__(bus.wiring, Connection("127.0.0.1", 0, b"unused"))
        self.bus = bus
        self.sent = []
        bus.watchers.append(self._hear)

    def send(self, terminal, subject, value):
        self.sent.append(value)
        self.bus.drive(terminal, subject, value)

    def _hear(self, now_s, changes):
        self.now_s = now_s
        for wire, value in changes:
            self._tell(wire, value)


def call(url, body=None, **headers):
    """The status, the answer (parsed if it is JSON) and its headers."""
    data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
    try:
        answer = _OPENER.open(urllib.request.Request(url, data, headers), timeout=60)
    except urllib.error.HTTPError as error:
        answer = error
    with answer:
        text = answer.read().decode()
    is_json = answer.headers.get_content_type() == "application/json"
    return answer.status, json.loads(text) if is_json else text, answer.headers


def scrape(url):
    """Each metric's values, by their labels' values in the order of the labels' names."""
    status, text, _ = call(url + "metrics")
    assert status == 200, text
    found = {}
    for family in text_string_to_metric_families(text):
        for sample in family.samples:
            labels = tuple(value for _, value in sorted(sample.labels.items()))
            found.setdefault(sample.name, {})[labels] = sample.value
    return found


class Bench:
    def __init__(self, layout, scenario, listener):
        self.bus = memory_railway(scenario or scenario_on(layout), layout)
        self.observer = MemoryObserver(self.bus)
        self.desk = Desk(self.observer)
        self.port = listener.getsockname()[1]
        self.url, self.link = (link("127.0.0.1", self.port, token) for token in (None, TOKEN))
        app = make_app(self.desk, TOKEN, loopback_only=True)
        self._server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="off"))
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()
        self.bus.run_for(3)

    def get(self, path):
        status, answer, _ = call(self.url + path)
        assert status == 200, answer
        return answer

    def post(self, path, body, **headers):
        return call(self.url + path, body, **{"Authorization": f"Bearer {TOKEN}", **headers})[:2]

    def stop(self):
        self._server.should_exit = True
        self._thread.join()


@contextmanager
def panel_bench(layout, scenario=None):
    with listen_on("127.0.0.1", 0) as listener:
        bench = Bench(layout, scenario, listener)
        try:
            yield bench
        finally:
            bench.stop()


@contextmanager
def chromium():
    """Skips the test where the system has none."""
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("no chromium on PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def tab(browser, url):
    """A laptop's window. A script error, or a dialog that a script opens, fails the test."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(30_000)
    troubles = []
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    try:
        page.goto(url)
        yield page
    finally:
        page.close()
    assert not troubles


def thing(page, kind, name):
    """A piece of equipment on the diagram."""
    return page.locator(f"#diagram g[data-kind={kind}][data-id={json.dumps(name)}]")


def click(page, kind, name):
    thing(page, kind, name).locator(".halo").click()


@contextmanager
def command_sent(page):
    """Waits until the server has taken the command that is given inside."""
    with page.expect_response(lambda answer: answer.request.method == "POST") as sent:
        yield
    assert sent.value.status == 202, sent.value.text()


def shows(page, kind, name, state):
    from playwright.sync_api import expect

    expect(thing(page, kind, name)).to_have_attribute("data-state", re.compile(f"^({state})$"))


def set_route(page, entry, exit_kind, exit_name, kind=None):
    """Two clicks, and one more between them to choose a `kind` of route."""
    page.keyboard.press("Escape")
    click(page, "signal", entry)
    if kind:
        page.locator("#kinds").get_by_role("button", name=kind).click()
    assert "exit" in thing(page, exit_kind, exit_name).get_attribute("class").split()
    with command_sent(page):
        click(page, exit_kind, exit_name)


def press(page, label, within="#inspector"):
    with command_sent(page):
        page.locator(within).get_by_role("button", name=label, exact=True).click()
