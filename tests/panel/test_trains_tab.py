"""The Trains tab and a train's inspector, in a real Chromium."""

import re

from playwright.sync_api import expect

from tests.support import railways
from tests.support.panel import chromium, command_sent, panel_bench, tab
from tests.support.railways import scenario_of, train
from wayside.scenario.checks import checked_scenario
from wayside.wire.wiring import Wiring


def test_a_planner_follows_a_train_that_jammed_points_make_late():
    layout = railways.passing_loop()
    call = {"at": "LE", "arrive_s": 90, "depart_s": 300}
    scenario = scenario_of(
        train("2B45", "West", "East", at_s=5, cars=3, via=[call]),
        train("2B47", "West", "East", at_s=3600),
        starts_at="07:00:00",
        faults=[{"at_s": 0, "until_s": 160, "fault": "jammed_points", "target": "PW"}],
    )
    with (
        chromium() as browser,
        panel_bench(layout, checked_scenario(scenario, Wiring(layout))) as bench,
        tab(browser, bench.link) as page,
    ):
        page.get_by_role("button", name="Trains").click()
        cells = page.locator('[data-train="2B45"] td')
        bench.bus.run_until(20)
        expect(page.locator("#clock")).to_have_text("07:00:20")
        shown = ["2B45", "West → East", "LE", "arr 07:01:30", "on time", re.compile("km/h")]
        expect(cells).to_have_text(shown)
        expect(page.locator('[data-train="2B47"]')).to_contain_text("dep 08:00:00Not yet due")

        for time_s, delay in ((120, "+0:30"), (155, "+1:05")):
            bench.bus.run_until(time_s)
            expect(cells.nth(4)).to_have_text(delay)
        expect(cells.nth(5)).to_have_text(re.compile(r"Held 1:\d\d at HW: points PW .*jammed"))

        cells.get_by_role("button").click()
        inspector = page.locator("#inspector")
        expect(inspector).to_contain_text("3 vehicles, 63 m long")
        with command_sent(page):
            inspector.get_by_role("button", name="Why").click()
        bench.bus.run_for(1)
        expect(page.locator("#notice")).to_contain_text("train 2B45 has no route from its next")

        # The long stop takes up the delay.
        bench.bus.run_until(250)
        shown[3:] = ["dep 07:05:00", "on time", "At LE until 07:05:00"]
        expect(cells).to_have_text(shown)
        stop = ["LE", "07:01:30", re.compile(r"07:03:\d\d"), "07:05:00", "", "on time"]
        expect(inspector.locator("tr.next td")).to_have_text(stop)
        bench.bus.run_until(400)
        expect(cells.nth(4)).to_have_text("on time at LE")
        expect(cells.nth(5)).to_have_text(re.compile(r"Arrived 07:0[56]:\d\d"))
