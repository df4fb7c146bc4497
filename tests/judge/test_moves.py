"""Whole runs with turns, splits and joins: their verdicts, delays and figures."""

import pytest

from tests.support.following import run_trains
from tests.support.railways import scenario_of, train
from tests.support.roads import ROAD, single_site
from tests.support.run_round import COACHES, HAULED, LOCOMOTIVE, signal, site_of, station
from wayside.scenario.checks import checked_scenario
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.stock.cautions import train_warnings
from wayside.wire.terminals.axles import SectionState
from wayside.wire.wiring import Wiring
from wayside_services.judge import judge
from wayside_services.simulator import train_driver


class Disturbances(list):
    """The sections that lose their count after they have once been vacant."""

    def __init__(self):
        self._counted = set()

    def __call__(self, now_s, changes):
        for wire, value in changes:
            if type(value) is SectionState and value.state == "vacant":
                self._counted.add(wire.name)
            elif type(value) is SectionState and value.state == "disturbed":
                self.extend({wire.name} & self._counted)


def running_round():
    stop = {"at": "P", "detach": {"train": "L", "front": 1}, "attach": "L", "turn": True}
    way_round = [{"at": "AE", "turn": True}, "LW", {"at": "AW", "turn": True}]
    return train("T", "West", "West", stock=HAULED, via=[stop]), train("L", "T", "T", via=way_round)


def test_a_locomotive_runs_round_and_no_count_is_lost():
    disturbed = Disturbances()
    outcome = run_trains(station(), *running_round(), watchers=[disturbed], maintainer=False)
    assert outcome.passed, outcome.failures
    assert disturbed == []
    host, engine = outcome.trains
    (hold,) = host.held
    assert (hold.at, hold.why) == ("P", "it waits for L to join it")
    assert host.cause == hold.why
    assert hold.from_s == pytest.approx(engine.started_s, abs=0.2)
    assert hold.from_s + hold.for_s == pytest.approx(engine.ended_s, abs=0.2)
    assert engine.delay_s < 20 and engine.checked == []
    assert outcome.headways == []
    berth, *_, last = [one for one in outcome.blocking if one.train == "L"]
    assert (berth.use, berth.section) == ("berth", last.section)
    assert berth.cleared_s == last.cleared_s > host.calls[0].departed_s


def test_a_coupling_that_latches_too_hard_is_a_collision(monkeypatch):
    monkeypatch.setattr(train_driver, "COUPLING_MPS", 1.9)
    host = train("T", "West", "East", via=[{"at": "P", "attach": "J"}])
    outcome = run_trains(station(), host, train("J", "East", "T"))
    assert [hazard.kind for hazard in outcome.hazards] == ["collision"]


def test_a_portion_that_brakes_worse_than_its_whole_train_is_named():
    stock = {"vehicles": [LOCOMOTIVE, COACHES | {"braking_mps2": 0.2, "full_brake_mps2": 0.2}]}
    host = train(
        "T", "West", "P", stock=stock, via=[{"at": "P", "detach": {"train": "L", "front": 1}}]
    )
    layout = station()
    scenario = checked_scenario(scenario_of(host, train("L", "T", "East")), Wiring(layout))
    assert any(
        one.startswith("train T") and "0.2 m/s" in one for one in train_warnings(scenario, layout)
    )


def test_a_portion_that_is_never_detached_is_named():
    host = train("T", "West", "East", via=[{"at": "P", "detach": {"train": "L", "front": 1}}])
    outcome = run_trains(station(), host, train("L", "T", "East"), limit_s=10)
    assert "L never arrived; it was never detached from T" in outcome.failures


def test_a_preliminary_caution_is_a_check_unless_a_booked_stop_calls_for_it():
    signals = [signal(f"S{n}", "line", 200 * n, "up", aspects=4) for n in (1, 2, 3)]
    ends = [{"id": "West", "at": "line.begin"}, {"id": "East", "at": "line.end"}]
    layout = site_of({"line": 800}, signals, ends=ends, settings={"line_speed_mps": 12})
    stops = train("T", "West", "East", at_s=5, via=[{"at": "S3", "dwell_s": 30}])
    assert run_trains(layout, stops).trains[0].checked == []
    routes = ("West-S1", "S1-S2", "S2-S3")
    requests = [{"at_s": 2, "do": "set_route", "target": route} for route in routes]
    held = train("T", "West", "East", dispatched=False)
    checked = run_trains(layout, held, requests=requests, limit_s=60).trains[0].checked
    assert "signal S1 shows preliminary caution" in [one.why for one in checked]


def test_a_joiner_that_never_comes_fails_the_run(monkeypatch):
    monkeypatch.setattr(judge, "STALL_S", 30.0)
    host = train("T", "West", "East", via=[{"at": "P", "attach": "J"}])
    broken = {"at_s": 30, "fault": "loose_coil", "target": "east@170"}
    outcome = run_trains(station(), host, train("J", "East", "T", at_s=60), faults=[broken])
    assert outcome.failures == [
        "T never arrived; it is on main",
        "J never joined T; it is still outside the site",
        "the scenario did not finish: nothing moved for 30 s",
    ]
    assert outcome.trains[0].cause == "it waits for J to join it"


def test_a_fitted_train_turns_in_a_platform():
    layout = station(cable=True, onboard=[{"id": "T", "cars": 2}])
    outcome = run_trains(layout, train("T", "West", "West", via=[{"at": "P", "turn": True}]))
    assert outcome.passed, outcome.failures
    assert [stop.platform for stop in outcome.stops] == ["P"]
    assert [call.at for call in outcome.trains[0].calls] == ["P"]


def test_a_train_is_put_on_across_a_road_only_once_that_is_closed():
    site = single_site(signals=[signal("S", "line", 415, "up")])
    outcome = run_trains(Layout(Site.model_validate(site)), train("T", "S", "East", cars=1))
    assert outcome.passed, outcome.failures
    assert outcome.trains[0].started_s > ROAD["warning_s"]
