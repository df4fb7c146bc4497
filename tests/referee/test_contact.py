"""Collisions, fouling and derailment."""

import pytest

from tests.support.railways import railway
from tests.support.scene import BRANCH, FROM_BRANCH, FROM_MAIN, MAIN, Scene, diamond, junction
from wayside_services.referee.findings import MOST_FINDINGS, Findings

ACROSS, DOWN = ("w", "e"), ("n", "s")


@pytest.mark.parametrize(
    ("way", "nose_m", "hit"),
    [
        (MAIN, 478.9, False),
        (MAIN, 479.1, True),
        (MAIN, 520.9, True),
        (MAIN, 521.1, False),
        (FROM_MAIN, 1099.9, False),
        (FROM_MAIN, 1100.1, True),
        (FROM_MAIN, 1141.9, True),
        (FROM_MAIN, 1142.1, False),
    ],
)
@pytest.mark.parametrize(("standing", "other"), ["AB", "BA"])
def test_two_trains_collide_once_their_bodies_share_track(way, nose_m, hit, standing, other):
    scene = Scene()
    scene.put(standing, MAIN, 500)
    scene.put(other, way, nose_m)
    scene.drive(other, nose_m + 0.05, 1)
    assert scene.words == ["A and B collided on stem"] * hit


def test_trains_that_meet_on_a_diamond_collide_though_they_share_no_track():
    scene = Scene(diamond(clearance_m=0))
    scene.put("T1", ACROSS, 110)
    scene.put("T2", DOWN, 90)
    scene.drive("T2", 99.9, 5)
    assert scene.kinds == []
    scene.drive("T2", 105, 5)
    assert scene.words == ["T1 and T2 collided at X"]


def test_trains_at_the_same_figures_on_different_tracks_do_not_collide():
    scene = Scene()
    scene.put("T1", MAIN, 1100)
    scene.put("T2", MAIN, 1200, cars=2)
    scene.put("T3", BRANCH, 1100)
    scene.lay("P", "reverse")
    scene.put("T4", BRANCH, 1040, cars=10)
    scene.put("T5", MAIN, 40)
    assert scene.kinds == []


def test_a_train_that_has_left_is_in_no_way():
    scene = Scene()
    scene.put("T1", MAIN, 500)
    scene.end("T1", "arrived")
    scene.put("T2", MAIN, 500)
    assert scene.kinds == []


@pytest.mark.parametrize(("tail_m", "foul"), [(0.5, True), (17.9, True), (18.1, False)])
def test_a_train_that_crosses_close_behind_another_fouls_it(tail_m, foul):
    scene = Scene(diamond())
    scene.put("T1", ACROSS, 60)
    scene.drive("T1", 121 + tail_m, 5)
    scene.put("T2", DOWN, 80)
    scene.drive("T2", 160, 5)
    assert scene.words == ["T1 and T2 fouled each other, inside the clearance of X"] * foul


@pytest.mark.parametrize(("clearance_m", "foul"), [(None, False), (30, True)])
def test_noses_that_draw_up_side_by_side_foul_inside_the_sites_own_clearance(clearance_m, foul):
    scene = Scene(junction(points={"clearance_m": clearance_m}, heads=""))
    scene.put("T1", FROM_MAIN, 500)
    scene.put("T2", FROM_BRANCH, 400)
    scene.drive("T1", 575, 5)
    scene.drive("T2", 469.9, 5)
    assert scene.kinds == []
    scene.drive("T2", 475, 5)
    assert scene.kinds == ["fouling"] * foul


@pytest.mark.parametrize(("short_m", "foul"), [(7.9, True), (8.1, False)])
def test_a_clearance_runs_on_through_a_joint(short_m, foul):
    layout = railway(
        {"stem": 100, "main": 100, "stub": 10, "far": 100},
        points=["P stem.end main.begin stub.begin"],
        joints=[{"a": "stub.end", "b": "far.end"}],
    )
    scene = Scene(layout)
    scene.put("T1", ("far",), 100 - short_m)
    scene.put("T2", MAIN, 125)
    assert scene.kinds == ["fouling"] * foul


def test_a_train_on_the_toe_or_following_on_one_leg_fouls_nothing():
    scene = Scene()
    scene.put("T1", BRANCH, 1035)
    scene.put("T2", MAIN, 999)
    assert scene.kinds == []


def test_a_train_round_a_loop_does_not_foul_itself():
    scene = Scene(railway({"stem": 100, "loop": 50}, points=["P stem.end loop.begin loop.end"]))
    scene.put("T", ("loop",), 45, cars=2)
    assert scene.kinds == []


def test_a_train_that_is_lost_is_derailed_once():
    scene = Scene()
    scene.put("T", BRANCH, 1499)
    scene.end("T", "lost")
    scene.end("T", "lost")
    assert scene.words == ["T left the rails on branch"]


def test_findings_stay_bounded_and_keep_the_first_hazards():
    findings = Findings()
    for number in range(MOST_FINDINGS + 5):
        findings.hazard(number, "collision", "")
    assert [hazard.time_s for hazard in findings.hazards] == list(range(MOST_FINDINGS))
