"""Signals passed at stop, and overspeed."""

import pytest

from tests.support.railways import railway
from tests.support.scene import BRANCH, FROM_BRANCH, MAIN, Scene, junction, slope
from wayside.wire.terminals.truth import TRAIN_TRUTH, TrainTruth

EXCUSED = (
    "T passed signal A at stop; it dropped inside the braking distance, and the route stayed locked"
)
PATH = ("P.T1", "main.T1")


def drop_before(distance_m, layout=None, cars=1, speed_mps=20, to=("stop", 0)):
    """A train is this far from A when that drops."""
    scene = Scene(layout)
    scene.lock(*PATH)
    scene.show("A", "caution", 15)
    scene.put("T", MAIN, 21 * cars + 1, cars, speed_mps)
    scene.drive("T", 900 - distance_m, speed_mps)
    scene.show("A", *to)
    return scene


def blame(scene, speed_mps=20):
    scene.drive("T", 905, speed_mps, braking=True, end_mps=10)
    found = [words for words in scene.words if "passed signal" in words]
    assert len(found) + scene.events.count(EXCUSED) == 1
    return found[0].removeprefix("T passed signal A at stop: ") if found else None


def test_a_signal_that_was_never_clear_may_not_be_passed():
    scene = Scene()
    scene.put("T", MAIN, 880)
    scene.drive("T", 900, 5)
    assert scene.kinds == []
    assert blame(scene) == "it had not been clear for this train"


def test_a_train_that_comes_after_the_drop_has_no_excuse():
    scene = drop_before(800)
    scene.end("T", "arrived")
    scene.wait(60)
    scene.put("T", MAIN, 850)
    assert blame(scene) is not None


def test_a_train_that_is_put_down_beside_a_signal_has_not_passed_it():
    scene = Scene()
    scene.put("T", MAIN, 910)
    scene.drive("T", 960, 5)
    assert scene.kinds == []


@pytest.mark.parametrize(
    ("distance_m", "fault"),
    [(100, None), (441, None), (443, "it had dropped early enough to stop")],
)
def test_a_drop_excuses_only_a_train_inside_its_braking_distance(distance_m, fault):
    assert blame(drop_before(distance_m)) == fault


@pytest.mark.parametrize(("distance_m", "excused"), [(540, True), (555, False)])
def test_a_fall_lengthens_the_braking_distance(distance_m, excused):
    """440 m on the level, and 9.81 x 0.010 / 0.5 more for each metre run: 550 m."""
    assert (blame(drop_before(distance_m, junction(slope(-10, 0, 1000)))) is None) == excused


def test_a_climb_is_not_held_against_a_train():
    assert blame(drop_before(440, junction(slope(10, 0, 1000)))) is None


@pytest.mark.parametrize(("distance_m", "excused"), [(455, True), (470, False)])
def test_a_fall_under_the_tail_counts_by_its_share_of_the_train(distance_m, excused):
    """Half of a 420 m train starts on 20 ‰, so its middle has about a metre to fall."""
    layout = junction(slope(-20, 0, 240))
    assert (blame(drop_before(distance_m, layout, cars=20)) is None) == excused


@pytest.mark.parametrize(("distance_m", "excused"), [(600, True), (640, False)])
def test_heights_carry_on_from_track_to_track(distance_m, excused):
    tracks = {"stem": {"length_m": 300, **slope(-15, 0, 300)}}
    tracks["main"] = {"length_m": 1000, **slope(15, 0, 1000)}
    layout = railway(tracks, "A:main:400:down", joints=[{"a": "stem.end", "b": "main.end"}])
    scene = Scene(layout)
    scene.show("A", "proceed", 20)
    scene.put("T", ("stem", "-main"), 5, speed_mps=20)
    scene.drive("T", 900 - distance_m, 20)
    scene.show("A", "stop")
    assert (blame(scene) is None) == excused


@pytest.mark.parametrize(("gathers_for_m", "excused"), [(15, True), (30, False)])
def test_speed_that_is_gathered_before_the_brake_bites_counts(gathers_for_m, excused):
    scene = drop_before(150, speed_mps=10)
    scene.drive("T", 750 + gathers_for_m, 10, braking=True, end_mps=12)
    assert (blame(scene, 12) is None) == excused


def test_speed_that_was_lost_before_the_drop_does_not_count():
    scene = Scene()
    scene.show("A", "caution", 20)
    scene.put("T", MAIN, 730, speed_mps=20)
    scene.drive("T", 750, 20, braking=True, end_mps=10)
    scene.show("A", "stop")
    assert blame(scene, 10) == "it had dropped early enough to stop"


@pytest.mark.parametrize(
    ("coasts_m", "fault"), [(39, None), (42, "the train did not brake at once")]
)
def test_the_train_must_brake_within_the_reaction_time(coasts_m, fault):
    scene = drop_before(200)
    scene.drive("T", 700 + coasts_m, 20)
    assert blame(scene) == fault


def test_points_that_moved_since_the_drop_take_the_excuse_away():
    scene = drop_before(200)
    scene.wait(0.1)
    for lie in (None, "normal"):
        scene.lay("P", lie)
    assert blame(scene) == "its points had moved since it dropped"


def test_points_that_moved_before_the_signal_cleared_do_not():
    scene = Scene()
    for lie in (None, "normal"):
        scene.lay("P", lie)
    scene.show("A", "caution", 20)
    scene.put("T", MAIN, 700, speed_mps=20)
    scene.wait(0.1)
    scene.show("A", "stop")
    assert blame(scene) is None


@pytest.mark.parametrize("still_locked", [(), PATH[:1], PATH[1:]])
def test_any_of_the_route_that_was_released_takes_the_excuse_away(still_locked):
    scene = drop_before(200)
    scene.lock(*still_locked)
    assert blame(scene) == "its route had been released"


def test_an_interlocking_that_has_just_started_is_not_taken_to_have_released():
    scene = drop_before(200)
    scene.lock("Elsewhere", ready=False)
    assert blame(scene) is None


def test_a_lamp_that_goes_to_stop_is_a_drop_whatever_its_speeds():
    scene = drop_before(200, to=("stop", 15))
    assert blame(scene) is None


@pytest.mark.parametrize(
    ("limit_mps", "speed_mps", "over"),
    [(20, 20.9, False), (20, 21.1, True), (4, 4.4, False), (4, 4.6, True)],
)
def test_line_speed_has_a_small_margin(limit_mps, speed_mps, over):
    scene = Scene(junction({"speed_mps": limit_mps}))
    scene.put("T", MAIN, 100)
    scene.drive("T", 200, speed_mps)
    words = f"T ran at {speed_mps} m/s, over the line speed on stem of {limit_mps} m/s"
    assert scene.words == [words] * over


def test_overspeed_is_told_again_only_after_the_train_has_kept_the_limit():
    scene = Scene()
    scene.put("T", MAIN, 100)
    for to_m, speed_mps in ((110, 25), (120, 20.5), (130, 25), (140, 19), (150, 25)):
        scene.drive("T", to_m, speed_mps)
    assert scene.kinds == ["overspeed"] * 2


@pytest.mark.parametrize(("speeds_up_at_m", "over"), [(1040, True), (1043, False)])
def test_a_limit_holds_until_the_tail_has_left_it(speeds_up_at_m, over):
    scene = Scene(junction({"speed_mps": 10}))
    scene.put("T", MAIN, 990, cars=2)
    scene.drive("T", speeds_up_at_m, 10)
    scene.drive("T", 1100, 15)
    assert scene.kinds == ["overspeed"] * over


def test_a_lower_limit_holds_from_the_nose():
    scene = Scene(junction(main={"speed_mps": 10}))
    scene.put("T", MAIN, 950)
    scene.drive("T", 1000, 15)
    assert scene.kinds == []
    scene.drive("T", 1001, 15)
    assert scene.kinds == ["overspeed"]


@pytest.mark.parametrize(
    ("way", "from_m", "over"), [(MAIN, 950, False), (BRANCH, 950, True), (FROM_BRANCH, 450, True)]
)
def test_a_turnout_speed_holds_over_the_reverse_leg_either_way(way, from_m, over):
    scene = Scene(junction(points={"reverse_speed_mps": 5}))
    scene.lay("P", "normal" if way is MAIN else "reverse")
    scene.put("T", way, from_m)
    scene.drive("T", from_m + 100, 8)
    assert scene.words == ["T ran at 8.0 m/s, over the turnout speed of P of 5 m/s"] * over


def pass_a(lamp, speed_mps):
    scene = Scene()
    scene.show("A", *lamp)
    scene.put("T", MAIN, 880, speed_mps=speed_mps)
    scene.drive("T", 901, speed_mps)
    scene.show("A", "stop")
    return scene


def test_a_signals_speed_holds_from_it_to_the_next():
    scene = pass_a(("caution", 10), 10)
    scene.show("B", "proceed", 20)
    scene.drive("T", 1290, 10)
    assert scene.kinds == []
    scene.drive("T", 1301, 12)
    scene.show("B", "stop")
    scene.drive("T", 1400, 20)
    assert scene.words == ["T ran at 12.0 m/s, over its authority from A of 10 m/s"]


@pytest.mark.parametrize(("speed_mps", "over"), [(5, False), (6, True)])
def test_a_move_on_sight_with_no_speed_of_its_own_has_the_sites(speed_mps, over):
    assert pass_a(("on_sight", 0), speed_mps).kinds == ["overspeed"] * over


def test_an_authority_ends_when_the_train_turns_back_or_overruns_or_leaves():
    turned = pass_a(("caution", 3), 3)
    turned.drive("T", 980, 3)
    turned.put("T", ("-stem",), 41)
    turned.drive("T", 60, 8)
    overran = pass_a(("caution", 3), 3)
    overran.drive("T", 1301, 3)
    overran.drive("T", 1400, 8)
    left = pass_a(("caution", 3), 3)
    left.end("T", "arrived")
    left.put("T", MAIN, 100)
    left.drive("T", 200, 8)
    assert (turned.kinds, overran.kinds, left.kinds) == ([], ["signal_passed_at_stop"], [])


def lowered_before(distance_m):
    scene = drop_before(distance_m, to=("on_sight", 5))
    scene.drive("T", 910, 20, braking=True, end_mps=12)
    return scene


@pytest.mark.parametrize(("distance_m", "over"), [(410, False), (425, True)])
def test_a_speed_that_is_lowered_too_late_excuses_a_train_while_it_brakes(distance_m, over):
    assert lowered_before(distance_m).kinds == ["overspeed"] * over


def test_that_excuse_ends_with_the_braking():
    scene = lowered_before(100)
    scene.drive("T", 915, 12)
    assert scene.kinds == ["overspeed"]


def test_that_excuse_is_used_up_once_the_train_is_down_to_the_speed():
    scene = lowered_before(100)
    scene.drive("T", 950, 12, braking=True, end_mps=5)
    scene.drive("T", 960, 7, braking=True)
    assert scene.kinds == ["overspeed"]


def test_a_lamp_that_only_changes_its_aspect_gives_no_excuse():
    scene = drop_before(100, to=("caution", 15))
    scene.drive("T", 901, 20, braking=True)
    assert scene.kinds == ["overspeed"]


def test_a_train_that_creeps_past_a_signal_passes_it_once():
    scene = Scene()
    scene.put("T", MAIN, 899.5)
    for to_m in (900.002, 900.004, 900.006):
        scene.drive("T", to_m, 0.04)
    assert scene.kinds == ["signal_passed_at_stop"]


def test_a_train_that_is_first_seen_far_past_a_signal_is_not_blamed_for_it():
    scene = Scene()
    truth = TrainTruth(state="running", spans=(("stem", 950, 971),), cars=1, distance_m=976)
    scene.say(TRAIN_TRUTH, "T", truth)
    assert scene.kinds == []


def test_a_train_that_turns_back_on_one_track_meets_the_signals_that_now_face_it():
    scene = Scene(railway({"t": 900}, "D:t:400:down"))
    for spans, distance_m in (((500, 521), 0), ((521, 500), 0), ((420, 399), 101)):
        truth = TrainTruth(state="running", spans=(("t", *spans),), cars=1, distance_m=distance_m)
        scene.say(TRAIN_TRUTH, "T", truth)
    assert scene.kinds == ["signal_passed_at_stop"]


@pytest.mark.parametrize(("coasts_m", "kinds"), [(30, []), (50, ["overspeed"])])
def test_a_speed_that_falls_as_the_nose_reaches_it_leaves_only_the_reaction_time(coasts_m, kinds):
    scene = Scene()
    scene.show("B", "proceed", 20)
    scene.show("A", "proceed", 20)
    scene.put("T", MAIN, 850, speed_mps=20)
    scene.drive("T", 899, 20)
    scene.show("A", "proceed", 10)
    scene.drive("T", 899 + coasts_m, 20)
    scene.drive("T", 1050, 20, braking=True, end_mps=10)
    assert [kind for kind in scene.kinds if kind == "overspeed"] == kinds
