"""What Prometheus is told."""

import time

import pytest

from tests.support.panel import call, panel_bench, scrape
from wayside.runtime.observer import HostHealth
from wayside.wire.control import Alive
from wayside_services.examples.layouts import open_layout
from wayside_services.referee.findings import MOST_FINDINGS, Findings

# Far enough off that no delay of the test's own changes who counts as heard.
LATELY, LONG_AGO = 3600, -3600


@pytest.fixture
def bench():
    with panel_bench(open_layout("junction")) as bench:
        yield bench


def hear(bench, process, when_s, **report):
    bench.observer.hosts[process] = HostHealth(Alive(**report), time.monotonic() + when_s)


def test_each_process_has_its_health_and_counts_and_a_missing_device_shows(bench):
    odd = 'signal-controller/"A"\n\\'
    hear(bench, "interlocking", LATELY, devices=["interlocking/IX"], rejected={"late": 4})
    hear(bench, odd, LONG_AGO, devices=["signal-controller/A"], timeouts=2)
    hear(bench, "console", LONG_AGO)
    found = scrape(bench.url)
    assert found["wayside_process_up"] == {("interlocking",): 1, (odd,): 0}
    assert found["wayside_timeouts_total"] == {("interlocking",): 0, (odd,): 2, ("console",): 0}
    assert found["wayside_rejected_frames_total"] == {("interlocking", "late"): 4}
    devices = found["wayside_device_up"]
    assert [device for (device,), up in devices.items() if up] == ["interlocking/IX"]
    assert devices["signal-controller/A",] == devices["axle-head/H1",] == 0
    assert found["wayside_bus_up"] == {(): 1}
    bench.observer.live = False
    assert scrape(bench.url)["wayside_bus_up"] == {(): 0}


def test_no_hazard_is_claimed_only_while_a_referee_is_heard(bench):
    hear(bench, "simulator", LATELY, devices=["simulator/SIM"])
    found = scrape(bench.url)
    assert found["wayside_referee_up"] == {(): 0} and "wayside_hazards_total" not in found
    hear(bench, "simulator", LATELY, hazards={})
    found = scrape(bench.url)
    assert found["wayside_referee_up"] == {(): 1}
    assert found["wayside_hazards_total"] == {("simulator",): 0}
    hear(bench, "simulator", LONG_AGO, hazards={"false_clear": 2, "collision": 1})
    found = scrape(bench.url)
    assert found["wayside_referee_up"] == {(): 0}
    assert found["wayside_hazards_total"] == {("simulator",): 3}
    assert found["wayside_hazards_by_kind_total"]["false_clear", "simulator"] == 2


def test_hazards_are_counted_past_the_number_that_are_kept():
    findings = Findings()
    for _ in range(MOST_FINDINGS + 5):
        findings.hazard(0.0, "collision", "")
    assert findings.hazard_counts == {"collision": MOST_FINDINGS + 5}


def test_openmetrics_is_given_to_one_who_asks_for_it(bench):
    accept = "application/openmetrics-text;version=1.0.0"
    _, text, headers = call(bench.url + "metrics", Accept=accept)
    assert headers.get_content_type() == "application/openmetrics-text"
    assert text.endswith("# EOF\n")
