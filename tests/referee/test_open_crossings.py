"""Each wrong crossing controller fails the run."""

import pytest

from tests.support.memory_run import run_in_memory
from tests.support.roads import double_site, road_run, signal, single_site, train
from tests.support.wrong_devices.level_crossings import (
    ClaimsProtectedEarly,
    HidesItsFaults,
    LeavesBarriersUp,
    OpensAfterTheFirstTrain,
    StrikesInLate,
)

UP, EASTWARD = train("T1", "UpIn", "UpOut"), train("T1", "West", "East")


def hazards(wrong, site, *trains, **entries):
    """Our own controller must pass the same run."""
    run = road_run(site, trains=trains, **entries)
    assert run_in_memory(*run).hazards == []
    outcome = run_in_memory(*run, {"crossing-controller": wrong})
    assert outcome.verdict == "fail"
    return {(hazard.kind, *hazard.subjects) for hazard in outcome.hazards}


def test_one_that_opens_after_the_first_of_two_trains():
    second = train("T2", "DownIn", "DownOut", 35)
    found = hazards(OpensAfterTheFirstTrain, double_site(), UP, second)
    assert found == {("train_on_open_crossing", "X", "T2")}


def test_one_that_gives_too_short_a_warning_though_its_barriers_are_down():
    assert hazards(StrikesInLate, double_site(), UP) == {("short_warning", "X", "T1")}


def test_one_that_claims_protected_before_the_warning_is_over():
    site = single_site({"worked_by": "route", "at_m": 100})
    assert hazards(ClaimsProtectedEarly, site, EASTWARD) == {("short_warning", "X", "T1")}


@pytest.mark.parametrize("kind", ["stuck_barrier", "failed_lights"])
def test_one_that_lets_a_signal_clear_over_broken_equipment(kind):
    site = single_site(signals=[signal("A", 380, "up")])
    slow = EASTWARD | {"top_speed_mps": 5, "entry_speed_mps": 5}
    faults = [{"fault": kind, "target": "X", "at_s": 12, "until_s": 120}]
    found = hazards(HidesItsFaults, site, slow, faults=faults)
    assert found == {("train_on_open_crossing", "X", "T1")}


@pytest.mark.parametrize("kind", ["stuck_barrier", "failed_lights"])
def test_a_fault_does_not_excuse_barriers_that_were_never_sent_down(kind):
    faults = [{"fault": kind, "target": "X", "at_s": 12}]
    found = hazards(LeavesBarriersUp, double_site(), UP, faults=faults)
    assert found == {("train_on_open_crossing", "X", "T1")}


def test_sections_that_the_proof_refuses_do_give_a_hazard():
    outcome = run_in_memory(*road_run(double_site({"strike_in": ["D1"]}), trains=[UP]))
    assert {hazard.kind for hazard in outcome.hazards} == {
        "short_warning",
        "train_on_open_crossing",
    }
