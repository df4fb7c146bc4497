"""Whole runs with turns, splits and joins: their verdicts, delays and figures."""

import pytest

from tests.support.following import run_trains
from tests.support.railways import train
from tests.support.roads import ROAD, single_site
from tests.support.run_round import HAULED, signal, station
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.wire.terminals.axles import SectionState
from wayside_services.judge import judge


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


def test_a_joiner_that_never_comes_fails_the_run(monkeypatch):
    monkeypatch.setattr(judge, "STALL_S", 30.0)
    host = train("T", "West", "East", via=[{"at": "P", "attach": "J"}])
    jam = {"at_s": 0, "fault": "loose_coil", "target": "east@170"}
    outcome = run_trains(station(), host, train("J", "East", "T", at_s=60), faults=[jam])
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
