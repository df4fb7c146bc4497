"""A whole station, worked by clicking in a real Chromium. Screenshots are left in `tmp_path`."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.panel import chromium, click, panel_bench, press, set_route, shows, tab, thing
from tests.support.railways import scenario_of, train
from tests.support.reference import reference
from wayside.scenario.checks import checked_scenario
from wayside.site.load import load_layout
from wayside.wire.terminal import SITE
from wayside.wire.terminals.hand_working import CLIPS
from wayside.wire.terminals.level_crossings import CROSSING_STATUS
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS, LAMP
from wayside.wire.terminals.truth import TRAIN_TRUTH
from wayside.wire.wiring import Wiring
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import open_scenario

# The height on the screen of each name that is in view.
NAMES_IN_VIEW = """() => {
  const frame = document.getElementById("diagram").getBoundingClientRect();
  return [...document.querySelectorAll("#diagram .labels text")].filter((text) => {
    const { x, y } = text.getBoundingClientRect();
    return x > frame.left && x < frame.right && y > frame.top && y < frame.bottom;
  }).map((text) => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a);
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def town(*trains):
    layout = open_layout("town")
    return panel_bench(layout, checked_scenario(scenario_of(*trains), Wiring(layout)))


def locked_routes(bench):
    return bench.bus.read(INTERLOCKING_STATUS, SITE).routes


def until(bench, terminal, subject, **wanted):
    def holds():
        value = bench.bus.read(terminal, subject)
        return all(getattr(value, field) == one for field, one in wanted.items())

    assert bench.bus.run_for(200, holds), bench.bus.read(terminal, subject)


def test_a_signaller_shunts_calls_on_and_works_the_crossing(browser, tmp_path):
    call = {"at": "P2", "dwell_s": 1, "attach": "Shuttle", "turn": True}
    local = train("Local", "DownIn", "Stops", dispatched=False, via=[call])
    shuttle = train("Shuttle", "DownIn", "Local", dispatched=False, at_s=30)
    with town(local, shuttle) as bench, tab(browser, bench.link) as page:
        road, inspector = thing(page, "level-crossing", "High"), page.locator("#inspector")
        until(bench, CROSSING_STATUS, "High", state="open")
        bench.bus.run_for(1)
        shows(page, "level-crossing", "High", "open")
        expect(road).to_have_attribute("data-lights", "off")
        expect(road).to_have_attribute("data-barriers", "up")
        page.screenshot(path=tmp_path / "town-whole.png")

        # No train may be called on into an empty platform, and the first route is not left set.
        set_route(page, "DownIn", "signal", "W4", "Call on")
        bench.bus.run_for(1)
        expect(inspector).to_contain_text("Down Home → Down Starter (call on) was refused")
        assert "DownIn-W2" not in locked_routes(bench)

        set_route(page, "DownIn", "signal", "W4")
        until(bench, CROSSING_STATUS, "High", state="warning")
        bench.bus.run_for(0.5)
        expect(road).to_have_attribute("data-lights", "on")
        shows(page, "signal", "W2", "stop")
        until(bench, LAMP, "W2", aspect="caution")
        shows(page, "signal", "W2R", "proceed")
        assert bench.bus.run_for(200, lambda: "W2-W4" not in locked_routes(bench))
        shows(page, "level-crossing", "High", "open")

        set_route(page, "DownIn", "signal", "W4", "Call on")
        until(bench, LAMP, "W2", aspect="call_on")
        shows(page, "signal", "W2", "call_on")
        shows(page, "signal", "W2R", "caution")
        expect(road).to_have_attribute("data-barriers", "down")
        click(page, "signal", "W2")
        expect(inspector).to_contain_text("Shows call on")
        page.screenshot(path=tmp_path / "town-call-on.png")
        page.fill("#find", "high street")
        page.keyboard.press("Enter")
        expect(inspector).to_contain_text("Closed to the road")
        expect(inspector).to_contain_text("Devices")
        page.screenshot(path=tmp_path / "town-crossing-closed.png")

        until(bench, TRAIN_TRUTH, "Shuttle", joined_to="Local")
        until(bench, TRAIN_TRUTH, "Local", turns=1)
        assert bench.bus.run_for(200, lambda: "W2-W4.call" not in locked_routes(bench))
        page.click("#fit")
        set_route(page, "W23", "end", "Stops")
        until(bench, LAMP, "W23", aspect="shunt")
        shows(page, "signal", "W23", "shunt")
        shows(page, "points", "107", "reverse")
        page.screenshot(path=tmp_path / "town-shunt.png")
        until(bench, TRAIN_TRUTH, "Local", state="arrived")
        page.get_by_role("button", name=re.compile("^Trains")).click()
        expect(page.locator("[data-train=Shuttle]")).to_contain_text("Joined Local")
        expect(page.locator("[data-train=Local]")).to_contain_text("Siding stops")


def test_a_portion_is_not_late_while_it_is_part_of_its_train(browser):
    scenario, layout = open_scenario("town")
    with panel_bench(layout, scenario) as bench, tab(browser, bench.link) as page:
        page.get_by_role("button", name=re.compile("^Trains")).click()
        cells = page.locator("[data-train=Loco] td")
        expect(cells).to_have_text(
            ["Loco", "Hauled → Hauled", "Hauled", "", "", "Still part of Hauled"]
        )


def test_one_pair_of_clicks_sets_a_line_and_a_broken_crossing_holds_its_signal(browser, tmp_path):
    with town() as bench, tab(browser, bench.link) as page:
        until(bench, CROSSING_STATUS, "High", state="open")
        shows(page, "signal", "W1", "preliminary_caution")
        set_route(page, "W1", "signal", "W11")
        bench.bus.run_for(15)
        sent = [request.target for message in bench.observer.sent for request in message.requests]
        assert sent == ["W7-W11", "W5-W7"]
        shows(page, "signal", "W3", "proceed")
        (overlap,) = (
            name
            for name, route in bench.bus.read(INTERLOCKING_STATUS, SITE).overlaps.items()
            if route == "W7-W11"
        )
        shows(page, "section", overlap, "overlap")
        page.screenshot(path=tmp_path / "town-chain.png")

        click(page, "level-crossing", "High")
        press(page, "Break: stuck barrier")
        set_route(page, "W11", "end", "UpOut")
        until(bench, CROSSING_STATUS, "High", state="failed")
        bench.bus.run_for(1)
        shows(page, "level-crossing", "High", "failed")
        expect(page.locator("#inspector")).to_contain_text(re.compile("At stop: .*High Street"))
        page.screenshot(path=tmp_path / "town-crossing-failed.png")


def test_failed_points_are_wound_clipped_and_passed_on_sight(browser, tmp_path):
    with town() as bench, tab(browser, bench.link) as page:
        inspector, points = page.locator("#inspector"), thing(page, "points", "103")
        shows(page, "points", "103", "normal")
        click(page, "points", "103")
        press(page, "Break: lost detection")
        bench.bus.run_for(20)
        inspector.get_by_role("button", name="Wind normal").click()
        press(page, "Confirm", "#confirm")
        bench.bus.run_for(1)
        expect(points).to_have_attribute("data-hand", "working")
        until(bench, CLIPS, SITE, clipped={"103": "normal"})
        expect(points).to_have_attribute("data-hand", "clipped")

        route = inspector.locator(".buttons", has_text=re.compile("Up Starter → Up AdvanceOn"))
        route.get_by_role("button").click()
        press(page, "Confirm", "#confirm")
        until(bench, LAMP, "W7", aspect="on_sight")
        shows(page, "signal", "W7", "on_sight")
        press(page, "Unclip")
        bench.bus.run_for(1)
        expect(inspector.locator(".refusal")).to_contain_text(re.compile("refused, .*Up Starter"))
        page.screenshot(path=tmp_path / "town-clipped.png")


def test_a_large_station_can_be_read_on_a_laptop_and_find_zooms(browser, tmp_path):
    layout = load_layout(reference("layouts/osm/bad-hersfeld.osm.gz"))
    with panel_bench(layout) as bench, tab(browser, bench.link) as page:
        expect(page.locator("#stale")).to_be_hidden()
        expect(page.locator("#overview")).to_be_visible()
        for view in ("first-view", "fit"):
            sizes_px = page.evaluate(NAMES_IN_VIEW)
            assert len(sizes_px) > 50 and min(sizes_px) >= 10
            page.screenshot(path=tmp_path / f"bad-hersfeld-{view}.png")
            page.click("#fit")
        expect(page.locator("#overview")).to_be_hidden()

        page.fill("#find", "n6221987438")
        page.keyboard.press("Enter")
        found = thing(page, "signal", "n6221987438").locator(".halo")
        box, frame = found.bounding_box(), page.locator("#diagram").bounding_box()
        assert box["width"] > 50
        assert box["x"] + box["width"] / 2 == pytest.approx(frame["width"] / 2, abs=5)
        expect(page.locator("#inspector")).to_contain_text("Devices")
        page.screenshot(path=tmp_path / "bad-hersfeld-after-find.png")
        page.locator("#overview").click(position={"x": 230, "y": 40})
        assert found.bounding_box()["x"] < 0
