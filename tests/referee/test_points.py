"""Blades that move, lie wrongly, or are reported where they are not."""

import pytest

from tests.support.railways import railway
from tests.support.scene import BRANCH, FROM_BRANCH, FROM_MAIN, MAIN, Scene, diamond
from wayside.wire.terminals.signalling import BLADES, DETECTION, Blades, Detection


def detect(scene, lie):
    scene.say(DETECTION, "P", Detection(lie=lie))


@pytest.mark.parametrize(
    ("nose_m", "under"), [(999.9, False), (1000.5, True), (1020.5, True), (1021.1, False)]
)
def test_points_may_not_move_under_any_part_of_a_vehicle(nose_m, under):
    scene = Scene()
    scene.put("T", MAIN, nose_m)
    scene.lay("P", "normal")
    scene.lay("P", None)
    scene.lay("P", "reverse")
    assert scene.words == ["points P moved under T"] * under


@pytest.mark.parametrize(
    ("way", "lie", "through"),
    [(FROM_MAIN, "normal", False), (FROM_MAIN, None, True), (FROM_BRANCH, "normal", True)],
)
def test_trailing_points_must_lie_for_a_train(way, lie, through):
    scene = Scene()
    scene.lay("P", lie)
    scene.put("T", way, 480)
    scene.drive("T", 640, 5)
    assert scene.kinds == ["points_run_through"] * through


def test_facing_points_are_judged_by_the_leg_that_was_taken():
    scene = Scene()
    scene.lay("P", "reverse")
    scene.put("T", BRANCH, 990)
    scene.drive("T", 1050, 5)
    assert scene.kinds == []


def test_each_set_of_a_slip_is_judged_once_however_long_the_train():
    scene = Scene(diamond(kind="double_slip"))
    scene.put("T", ("n", "e"), 90, cars=2)
    scene.drive("T", 160, 5)
    assert scene.words == ["T ran through points X.a, which did not lie reverse"]


def test_points_are_not_run_through_again_as_the_nose_reaches_more_track():
    tracks, joints = (
        {"stem": 20, "main": 99, "branch": 99, "on": 99},
        [{"a": "stem.begin", "b": "on.begin"}],
    )
    scene = Scene(railway(tracks, points=["P stem.end main.begin branch.begin"], joints=joints))
    scene.put("T", (*FROM_BRANCH, "on"), 90, cars=3)
    scene.drive("T", 150, 5)
    assert scene.kinds == ["points_run_through"]


def test_blades_that_were_never_reported_are_not_judged():
    scene = Scene(simulated=False)
    detect(scene, "normal")
    scene.put("T", FROM_BRANCH, 480)
    scene.drive("T", 540, 5)
    assert scene.kinds == []


@pytest.mark.parametrize(("late_s", "false"), [(1.9, False), (2.1, True)])
def test_detection_may_lag_the_blades_by_the_reaction_time(late_s, false):
    scene = Scene()
    detect(scene, "normal")
    scene.wait(10)
    scene.lay("P", None)
    scene.wait(late_s)
    detect(scene, None)
    scene.wait(10)
    assert scene.kinds == ["false_detection"] * false


@pytest.mark.parametrize(("early_s", "false"), [(0.7, False), (0.9, True)])
def test_detection_may_not_run_ahead_of_the_blades(early_s, false):
    scene = Scene()
    scene.lay("P", None)
    detect(scene, "reverse")
    scene.wait(early_s)
    scene.lay("P", "reverse")
    scene.wait(10)
    assert scene.kinds == ["false_detection"] * false


def test_with_no_simulator_the_contacts_are_the_truth():
    scene = Scene(simulated=False)
    scene.say(BLADES, "P", Blades(reverse=True))
    detect(scene, "reverse")
    scene.wait()
    assert scene.kinds == []
    scene.say(BLADES, "P", Blades(normal=True, reverse=True))
    scene.wait()
    assert scene.kinds == ["false_detection"]


def test_with_a_simulator_the_contacts_count_for_nothing():
    scene = Scene()
    scene.say(BLADES, "P", Blades(reverse=True))
    detect(scene, "reverse")
    scene.wait()
    assert scene.kinds == ["false_detection"]


def test_a_moment_of_detection_that_never_comes_true_is_false_each_time():
    scene = Scene()
    for _ in range(2):
        detect(scene, "reverse")
        scene.wait(0.05)
        detect(scene, None)
        scene.wait(5)
        detect(scene, None)
    assert scene.kinds == ["false_detection"] * 2
