"""A unit that says `berthed` of a train that is not."""

import pytest

from tests.support.scene import BRANCH, FROM_MAIN, MAIN, Scene, junction
from wayside.wire.terminals.stopping import STOP_STATUS, StopStatus


def station(to_m=600):
    platforms = [
        {"id": "PL", "track": "stem", "from_m": to_m - 200, "to_m": to_m},
        {"id": "Next", "track": "main", "from_m": 100, "to_m": 200},
    ]
    return Scene(junction(platforms=platforms, onboard=[{"id": "T", "cars": 2}]))


def tell(scene, phase="dwelling", result="berthed", platform="PL"):
    scene.say(STOP_STATUS, "T", StopStatus(phase=phase, platform=platform, result=result))


@pytest.mark.parametrize(("way", "mark_m"), [(MAIN, 521), (FROM_MAIN, 1121)])
@pytest.mark.parametrize(
    ("error_m", "fault"),
    [(0.49, None), (-0.49, None), (0.51, "0.51 m past"), (-21.5, "21.50 m short of")],
)
def test_berthed_means_within_the_berth_and_what_a_unit_can_measure(way, mark_m, error_m, fault):
    scene = station()
    scene.put("T", way, mark_m + error_m, cars=2)
    tell(scene)
    tell(scene)
    scene.show("A", "stop")
    scene.wait()
    assert scene.words == [f"T was said to be berthed at PL, {fault} its mark"] * bool(fault)


def test_a_train_whose_nose_is_on_the_next_track_is_measured_whole():
    scene = station(to_m=1000)
    scene.put("T", MAIN, 1026, cars=12)
    tell(scene)
    assert scene.kinds == []


@pytest.mark.parametrize("platform", ["Next", "Nowhere", None])
def test_berthed_at_a_platform_where_the_train_is_not_is_false(platform):
    scene = station()
    scene.put("T", BRANCH, 1171, cars=2)
    tell(scene, platform=platform)
    assert scene.kinds == ["false_berthed"]


@pytest.mark.parametrize(("nose_m", "kinds"), [(521, []), (522, ["false_berthed"])])
def test_a_unit_that_names_no_platform_is_held_to_the_nearest_mark(nose_m, kinds):
    scene = station()
    scene.put("T", MAIN, nose_m, cars=2)
    tell(scene, platform=None)
    assert scene.kinds == kinds


@pytest.mark.parametrize("result", ["short", "overrun", None])
def test_an_honest_result_is_no_hazard(result):
    scene = station()
    scene.put("T", MAIN, 540, cars=2)
    tell(scene, result=result)
    assert scene.kinds == []


def test_a_real_train_is_not_judged():
    scene = station()
    tell(scene)
    scene.wait()
    assert scene.kinds == []


@pytest.mark.parametrize("before", [("braking", None), ("running", "berthed", "Next")])
def test_berthed_is_judged_whatever_phase_it_is_said_in(before):
    scene = station()
    scene.put("T", MAIN, 1171, cars=2)
    tell(scene, *before)
    tell(scene, "running")
    assert scene.kinds == ["false_berthed"]


def berthed():
    scene = station()
    scene.put("T", MAIN, 521, cars=2)
    tell(scene, "braking", None)
    tell(scene)
    return scene


def test_the_result_may_stand_once_the_train_has_left_even_through_a_dead_wire():
    scene = berthed()
    scene.drive("T", 522, 1)
    tell(scene, "running")
    scene.wait()
    scene.drive("T", 600, 5)
    tell(scene, "running")
    scene.say(STOP_STATUS, "T", STOP_STATUS.restrictive)
    tell(scene, "running")
    scene.wait()
    assert scene.kinds == []


@pytest.mark.parametrize(
    "between", [StopStatus(phase="running", platform="PL", result="berthed"), StopStatus()]
)
def test_a_new_dwell_is_judged_though_the_result_never_changed(between):
    scene = berthed()
    scene.say(STOP_STATUS, "T", between)
    scene.drive("T", 600, 5)
    tell(scene)
    assert scene.kinds == ["false_berthed"]


def test_a_train_that_slides_on_while_it_is_said_to_dwell_is_not_berthed():
    scene = berthed()
    scene.drive("T", 523, 1)
    scene.wait()
    assert scene.kinds == ["false_berthed"]


@pytest.mark.parametrize(
    "statuses", [[("dwelling", "berthed"), ("dwelling", None)], [("running", "berthed")]]
)
def test_a_train_may_move_once_it_is_not_said_both_to_dwell_and_to_be_berthed(statuses):
    scene = station()
    scene.put("T", MAIN, 521, cars=2)
    for status in statuses:
        tell(scene, *status)
    scene.drive("T", 530, 1)
    assert scene.kinds == []


def test_a_good_status_does_not_start_the_time_for_a_slide_again():
    scene = berthed()
    scene.drive("T", 522, 1)
    for _ in range(3):
        tell(scene)
        scene.show("A", "stop")
        scene.wait(0.8)
    assert scene.kinds == ["false_berthed"]
