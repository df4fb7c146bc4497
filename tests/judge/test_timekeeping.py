"""Calls, holds and their causes; and booked waits, which are no stall."""

import math

import pytest

from tests.support.following import plain_line, run_trains
from tests.support.railways import railway, scenario_of, train
from wayside.wire.terminals.traffic import Wait
from wayside.wire.terminals.truth import Timekeeping
from wayside_services.cli.verdict import print_verdict
from wayside_services.judge import judge, working
from wayside_services.judge.outcome import TrainResult
from wayside_services.judge.timekeeping import Timesheet
from wayside_services.launch.run import memory_railway


def fork():
    """West |--- A> ---< B> ---| Branch, with points P that lie for Main."""
    return railway(
        {"stem": 200, "main": 200, "branch": 200},
        "A:stem:150:up B:branch:150:up",
        {"West": "stem.begin", "Main": "main.end", "Branch": "branch.end"},
        points=["P stem.end main.begin branch.begin"],
        heads="main:30 branch:30",
    )


def test_a_late_train_is_said_to_be_so_with_the_cause(capsys):
    late = train("T", "West", "Branch", via=[{"at": "B", "dwell_s": 5, "depart_s": 60}])
    jam = {"at_s": 0, "until_s": 70, "fault": "jammed_points", "target": "P"}
    outcome = run_trains(fork(), late, faults=[jam], starts_at="07:00:00")
    (result,) = outcome.as_json()["trains"]
    (call,), (hold,), (caution,) = result["calls"], result["held"], result["checked"]
    assert (call["at"], hold["at"], caution["at"]) == ("B", "A", "West")
    assert call["departed_s"] - call["arrived_s"] == pytest.approx(5, abs=1)
    assert result["delay_s"] == call["delay_s"] == pytest.approx(call["departed_s"] - 60, abs=0.1)
    assert 70 < hold["from_s"] + hold["for_s"] < 80
    assert "points P" in hold["why"] and "jammed" in hold["why"] == result["cause"]
    print_verdict(outcome)
    printed = " ".join(capsys.readouterr().out.split())
    assert f"{call['delay_s']:.0f} s late" in printed
    assert (
        f"T stood {hold['for_s']:.0f} s at A from 07:00:{hold['from_s']:.0f}: points P" in printed
    )


def test_a_hold_has_the_reason_that_stood_longest_in_it_or_else_the_train_drivers():
    sheet, free = Timesheet(), Timekeeping(origin="West", started_s=0.0)

    def held(at, since_s):
        return free.model_copy(update={"held_at": at, "held_since_s": since_s, "held_by": "red"})

    sheet.see_wait(0, Wait(train="T", signal="A", why="long before"))
    sheet.see(103, held("A", 100.0))
    sheet.see_wait(105, Wait(train="T", signal="A", why="jammed"))
    sheet.see_wait(125, Wait(train="T", signal="A", why="being set"))
    sheet.see_wait(128, None)
    sheet.see(130, free)
    sheet.see(203, held("B", 200.0))
    result = sheet.fill_in(TrainResult("T", False, 0, 0), [], 210)
    assert [(one.at, one.from_s, one.for_s, one.why) for one in result.held] == [
        ("A", 100, 30, "jammed"),
        ("B", 200, 10, "red"),
    ]
    assert (result.delay_s, result.cause) == (40, "jammed")


@pytest.mark.parametrize("wait", [{"dwell_s": 70}, {"depart_s": 95}])
def test_a_booked_wait_is_no_stall(monkeypatch, wait):
    monkeypatch.setattr(judge, "STALL_S", 30.0)
    outcome = run_trains(fork(), train("T", "West", "Main", via=[{"at": "A", **wait}]))
    assert (outcome.failures, outcome.trains[0].held) == ([], [])


@pytest.mark.parametrize("stuck", ["after", "beside"])
def test_a_deadlock_is_found_all_the_same(monkeypatch, stuck):
    monkeypatch.setattr(judge, "STALL_S", 30.0)
    waiting = train("T", "West", "Main", via=[{"at": "A", "dwell_s": 70}])
    if stuck == "after":
        jam = {"at_s": 0, "fault": "jammed_points", "target": "P"}
        outcome = run_trains(fork(), waiting | {"to": "Branch"}, faults=[jam])
    else:
        outcome = run_trains(fork(), waiting, train("U", "West", "Main", at_s=1, dispatched=False))
    assert outcome.failures[-1] == "the scenario did not finish: nothing moved for 30 s"
    hold = outcome.trains[-1].held[-1]
    assert 120 < outcome.simulated_s == pytest.approx(hold.from_s + hold.for_s, abs=0.1)


def test_an_endless_run_keeps_only_its_last_journeys(monkeypatch):
    monkeypatch.setattr(working, "KEPT_WHEN_ENDLESS", 2)
    layout = plain_line(100, 100)
    scenario = scenario_of(train("T", "West", "East", entry_speed_mps=10), repeat=True)
    bus, watcher = memory_railway(scenario, layout), judge.Judge(scenario, layout, math.inf)
    bus.watchers.append(watcher)
    bus.run_until(160, lambda: False)
    outcome = watcher.outcome(bus.now_s)
    assert 2 <= sum(one.section == "line.T1" for one in outcome.blocking) <= 3
    assert min(one.from_s for one in outcome.blocking) > 50


def test_a_booked_stop_that_was_not_made_is_warned_of():
    platform = {"id": "P", "track": "line", "from_m": 440, "to_m": 520}
    ice = {"slippery": [{"after_m": 0, "length_m": 700, "adhesion_mps2": 0.1}]}
    sliding = train("T", "West", "East", via=["P"], entry_speed_mps=20, physics=ice)
    outcome = run_trains(plain_line(1200, platforms=[platform]), sliding)
    assert "T did not make its booked stop at P" in outcome.warnings
