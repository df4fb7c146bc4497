"""Whole runs over a level crossing, under the referee."""

import pytest

from tests.support.memory_run import run_in_memory
from tests.support.roads import double_site, road_run, signal, single_site, spur_site, train
from tests.support.take_over import run_with_new_racks
from wayside_services.cli.verdict import print_verdict

EASTWARD = train("T1", "West", "East")
UP = train("T1", "UpIn", "UpOut")
BY_ROUTE = single_site({"worked_by": "route"}, signals=[signal("A", 380, "up")])


def passes(site, *trains, **entries):
    outcome = run_in_memory(*road_run(site, trains=trains, **entries))
    assert outcome.failures == []
    return outcome


def closures(outcome):
    return [(round(one.from_s), round(one.for_s)) for one in outcome.level_crossings[0].each]


def road_is(state, **when):
    return {"level_crossing": "X", "is": state, **when}


def fault(kind, at_s, until_s=None, target="X"):
    return {"fault": kind, "target": target, "at_s": at_s, "until_s": until_s}


@pytest.mark.parametrize("conditions", ["ideal", pytest.param("service", marks=pytest.mark.slow)])
def test_it_warns_lowers_and_opens_while_the_train_is_still_in_the_far_strike_in(conditions):
    timeline = {"open": 35, "warning": 38, "lowering": 41, "closed": 50}
    expect = [road_is(state, at_s=at_s) for state, at_s in timeline.items()]
    expect += [road_is("open", at_s=75), {"section": "E1", "is": "occupied", "at_s": 75}]
    outcome = passes(single_site(), EASTWARD, expect=expect, conditions=conditions)
    assert len(closures(outcome)) == 1


def test_each_closure_is_reported(capsys):
    outcome = passes(double_site(), UP, train("T2", "DownIn", "DownOut", 100, cars=4))
    assert closures(outcome) == [(36, 34), (122, 39)]
    (road,) = outcome.as_json()["level_crossings"]
    assert (road["closures"], round(road["total_s"]), round(road["longest_s"])) == (2, 73, 39)
    print_verdict(outcome)
    assert "X closed the road 2 times, for 73 s in all and 39 s at" in capsys.readouterr().out


@pytest.mark.parametrize("later_s", [10, 36])
def test_it_stays_down_for_a_second_train_even_one_that_is_only_about_to_strike_in(later_s):
    outcome = passes(double_site(), UP, train("T2", "DownIn", "DownOut", 15 + later_s))
    assert closures(outcome) == [(36, 34 + later_s)]


def test_it_stays_down_for_a_train_that_turns_back_inside_the_strike_in():
    site = single_site(signals=[signal("Out", 590, "up"), signal("Back", 420, "down")])
    turning = train("T1", "West", "West", via=[{"at": "Out", "turn": True}])
    assert len(closures(passes(site, turning))) == 1


def test_a_train_that_strikes_in_puts_no_signal_back():
    signals = [signal("A", 380, "up", "up"), signal("B", 415, "up", "up")]
    signals.append(signal("C", 600, "down", "down", automatic=True))
    clear = {"signal": "C", "is": "clear", "from_s": 10, "until_s": 90}
    passes(double_site({"warning_s": 20}, signals=signals), UP, expect=[clear])


def test_a_train_that_is_put_on_near_the_road_waits_for_the_warning():
    site = single_site(signals=[signal("A", 380, "up")])
    held = {"signal": "A", "is": "stop", "until_s": 30}
    passes(site, {"id": "T1", "from": "A", "to": "East", "at_s": 15}, expect=[held])


@pytest.mark.parametrize("worked_by", ["trains", "route"])
def test_a_train_is_put_across_the_road_only_once_that_is_closed(worked_by):
    site = single_site({"worked_by": worked_by}, signals=[signal("A", 414, "up")])
    passes(site, {"id": "T1", "from": "A", "to": "East", "at_s": 15})


def test_a_route_closes_the_road_and_its_signal_clears_only_after_the_warning():
    requests = [{"at_s": 20, "do": "set_route", "target": "A-East"}]
    requests.append({"at_s": 40, "do": "cancel_route", "target": "A-East"})
    expect = [road_is("open", at_s=19), road_is("closed", at_s=29), road_is("open", at_s=55)]
    expect += [
        {"signal": "A", "is": "stop", "until_s": 35},
        {"signal": "A", "is": "clear", "at_s": 37},
    ]
    passes(BY_ROUTE, requests=requests, expect=expect)


def test_the_road_stays_closed_for_a_train_that_comes_back_from_a_spur_past_no_signal():
    outcome = passes(spur_site(), train("T1", "West", "West", via=["Stop"]))
    assert len(closures(outcome)) == 1


@pytest.mark.parametrize("kind", ["stuck_barrier", "failed_lights"])
@pytest.mark.parametrize("worked_by", ["trains", "route"])
def test_a_broken_crossing_holds_the_train_at_its_signal_until_it_is_mended(kind, worked_by):
    site = single_site({"worked_by": worked_by}, signals=[signal("A", 380, "up")])
    slow = EASTWARD | {"top_speed_mps": 5, "entry_speed_mps": 5}
    expect = [road_is("failed", at_s=110), {"signal": "A", "is": "stop", "at_s": 110}]
    expect.append({"section": "X", "is": "vacant", "from_s": 5, "until_s": 120})
    passes(site, slow, faults=[fault(kind, 12, 120)], expect=expect)


@pytest.mark.parametrize("kind", ["stuck_barrier", "failed_lights"])
def test_a_fault_that_shows_when_no_signal_can_stop_the_train_is_an_event(kind):
    outcome = passes(single_site(), EASTWARD, faults=[fault(kind, 12)])
    assert ["too late to stop it" in event.description for event in outcome.events] == [True]
    assert outcome.level_crossings[0].closed_at_end


@pytest.mark.parametrize(
    "broken",
    [
        fault("killed_device", 12, 30, "crossing-controller/X"),
        fault("cut_wire", 12, 30, "crossing-controller/X/drive"),
        fault("cut_wire", 12, 30, "field/X/crossing"),
        fault("cut_wire", 12, 30, "axle-evaluator/E1/W1"),
        fault("killed_device", 12, 30, "interlocking/IX"),
    ],
    ids=lambda broken: broken["target"],
)
def test_the_road_closes_while_a_wire_or_a_device_is_dead_and_then_opens(broken):
    outcome = passes(single_site(), faults=[broken], expect=[road_is("open", at_s=50)])
    ((from_s, for_s),) = closures(outcome)
    assert from_s == 13
    assert from_s + for_s > 30


def test_a_take_over_at_any_moment_changes_nothing():
    site = single_site(signals=[signal("A", 380, "up")])
    run = road_run(site, trains=[EASTWARD], faults=[fault("failed_lights", 50, 54)])
    assert run_with_new_racks(*run, every_s=3.1).digest == run_in_memory(*run).digest
