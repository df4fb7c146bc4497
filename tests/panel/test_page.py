"""The page in a real Chromium, on a railway of real devices."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.panel import chromium, click, panel_bench, press, set_route, shows, tab, thing
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.operator import REQUESTS, Request, Requests
from wayside_services.examples.layouts import open_layout

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def bench():
    with panel_bench(open_layout("junction")) as bench:
        yield bench


@pytest.fixture
def page(browser, bench):
    with tab(browser, bench.link) as page:
        shows(page, "section", "Z1", "clear")
        yield page


def test_a_signaller_adds_a_train_and_routes_it_to_the_branch(bench, page):
    page.get_by_role("button", name="Add train").click()
    page.select_option("[name=origin]", "West")
    page.select_option("[name=destination]", "Branch")
    page.select_option("[name=routes]", "signaller")
    page.fill("[name=train]", "2B45")
    press(page, "Add", "#new-train")
    bench.bus.run_for(10)
    shows(page, "signal", "West", "stop")

    set_route(page, "West", "signal", "A")
    bench.bus.run_for(1)
    shows(page, "section", "Z2", "locked")
    shows(page, "signal", "West", "caution")
    assert bench.bus.run_for(60, lambda: not bench.bus.read(SECTION, "Z2").clear)
    expect(thing(page, "train", "2B45")).to_contain_text("km/h")

    set_route(page, "A", "end", "Branch")
    assert bench.bus.run_for(90, lambda: not bench.bus.read(SECTION, "Z5").clear)
    shows(page, "points", "P1", "reverse")
    shows(page, "section", "Z5", "occupied")
    shows(page, "section", "Z4", "clear")
    nose, branch = thing(page, "train", "2B45").locator(".nose"), thing(page, "section", "Z5")
    nose_box, branch_box = nose.bounding_box(), branch.bounding_box()
    assert (
        nose_box["y"]
        < branch_box["y"] + branch_box["height"] / 2
        < nose_box["y"] + nose_box["height"]
    )

    click(page, "head", "H3")
    expect(page.locator("#inspector")).to_contain_text("8 axles forward")
    expect(page.locator("#inspector .chart polyline")).to_have_count(2)
    bench.bus.run_for(60)
    expect(thing(page, "train", "2B45")).to_have_count(0)
    expect(page.locator("#list")).to_contain_text("2B45 arrives after")


def test_pulling_a_wire_drops_the_signal_and_the_page_says_why(bench, page):
    set_route(page, "West", "signal", "A")
    bench.bus.run_for(1)
    shows(page, "signal", "West", "caution")
    click(page, "head", "H2")
    press(page, "Pull", '[data-wire="axle-head/H2/count"]')
    bench.bus.run_for(2)
    shows(page, "signal", "West", "stop")
    shows(page, "section", "Z1", "disturbed")
    expect(page.locator('[data-wire="axle-head/H2/count"]')).to_contain_text("dead")
    expect(page.locator("#alarms")).to_contain_text("1 broken")
    press(page, "Mend")
    click(page, "signal", "West")
    expect(page.locator("#inspector")).to_contain_text(re.compile("At stop: .*Z[12]"))


def test_jammed_points_hold_the_signal_and_a_refusal_gives_its_reason(bench, page):
    click(page, "points", "P1")
    press(page, "Jam")
    bench.bus.run_for(1)
    set_route(page, "Branch", "end", "West")
    bench.bus.run_for(20)
    shows(page, "signal", "Branch", "stop")
    expect(page.locator("#inspector")).to_contain_text(re.compile("At stop: .*P1"))
    set_route(page, "West", "signal", "A")
    bench.bus.run_for(1)
    expect(page.locator("#notice")).to_contain_text(re.compile("West-A: refused, .*Branch-West"))


def test_a_reset_is_sent_only_once_it_is_confirmed(bench, page):
    page.locator("#diagram text[data-id=Z4]").click()
    for answer in ("Back", "Confirm"):
        assert not bench.observer.sent
        page.get_by_role("button", name="Direct reset").click()
        expect(page.locator("#confirm")).to_contain_text("Z4")
        if answer == "Back":
            page.locator("#confirm").get_by_role("button", name=answer).click()
    press(page, "Confirm", "#confirm")
    assert bench.observer.sent == [
        Requests(requests=(Request(action="reset_direct", target="Z4"),))
    ]


def test_the_page_shows_that_it_is_stale_when_the_bus_or_the_server_goes_quiet(bench, page):
    stale = page.locator("#stale")
    expect(stale).to_be_hidden()
    bench.observer.live = False
    expect(stale).to_contain_text("STALE: nothing is heard on the bus")
    expect(stale).to_be_visible()
    expect(page.get_by_role("button", name="Add train")).to_be_disabled()
    bench.observer.live = True
    expect(stale).to_be_hidden()
    bench.stop()
    expect(stale).to_contain_text("server does not answer")
    expect(stale).to_be_visible()


def test_the_diagram_pans_and_zooms_and_a_drag_selects_nothing(page):
    signal = thing(page, "signal", "A").locator(".lamp")
    before = signal.bounding_box()
    page.mouse.move(before["x"] + 5, before["y"] + 5)
    page.mouse.down()
    page.mouse.move(before["x"] - 95, before["y"] + 5, steps=4)
    page.mouse.up()
    assert signal.bounding_box()["x"] == pytest.approx(before["x"] - 100, abs=1)
    expect(page.locator("#diagram .selected")).to_have_count(0)
    page.get_by_role("button", name="Zoom in").click()
    assert signal.bounding_box()["width"] > before["width"] * 1.3
    page.get_by_role("button", name="Fit").click()
    assert signal.bounding_box() == pytest.approx(before, abs=1)


def test_names_stay_text_and_a_page_with_no_token_only_looks(browser):
    spot = {"track": MARKUP, "at_m": 200}
    site = {
        "wayside_site": 1,
        "name": MARKUP,
        "description": MARKUP,
        "tracks": [{"id": MARKUP, "length_m": 600}],
        "ends": [{"id": "constructor", "at": f"{MARKUP}.begin"}],
        "heads": [{"id": "__proto__", **spot}],
        "sections": [{"id": "toString", "track": MARKUP, "at_m": 100}],
        "signals": [{"id": MARKUP, "direction": "up", **spot}],
    }
    with panel_bench(Layout(Site.model_validate(site))) as bench, tab(browser, bench.url) as page:
        shows(page, "section", "toString", "clear")
        request = Request(action="set_route", target=f"constructor-{MARKUP}")
        bench.bus.drive(REQUESTS, "console", Requests(requests=(request,)))
        bench.bus.run_for(1)
        click(page, "signal", MARKUP)
        expect(page.locator("#site")).to_have_text(MARKUP)
        expect(page.locator("#inspector h2")).to_contain_text(MARKUP)
        expect(page.locator("#list")).to_contain_text(MARKUP)
        expect(page.locator("img")).to_have_count(0)
        expect(page.locator("#view-only")).to_be_visible()
        expect(page.get_by_role("button", name="Kill").first).to_be_disabled()
