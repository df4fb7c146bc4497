"""Trains that shunt, turn, divide and join."""

import pytest

from tests.support.halt import BACK, THROUGH, halt
from tests.support.scene import Scene

HALT = halt()


def passes(scene, train, signal, aspect, to_m, speed_mps=5):
    """The signal is off only until the train is there, so that its path is not judged."""
    scene.show(signal, aspect, 5)
    scene.drive(train, to_m, speed_mps)
    scene.show(signal, "stop")


def let_in(aspect, cars=1, layout=HALT):
    scene = Scene(layout)
    scene.put("T1", THROUGH, 299.5, cars)
    passes(scene, "T1", "H", aspect, 300.5)
    return scene


@pytest.mark.parametrize(
    ("aspect", "bound"),
    [("caution", False), ("call_on", False), ("on_sight", False), ("shunt", True)],
)
def test_a_shunt_signal_binds_only_a_shunt_move(aspect, bound):
    scene = let_in(aspect)
    scene.drive("T1", 470, 5)
    assert scene.kinds == ["signal_passed_at_stop"] * bound


def test_a_shunt_signal_binds_a_train_that_was_put_on_and_a_distant_binds_no_one():
    scene = Scene(HALT)
    scene.show("D", "caution", 1)
    scene.put("T1", THROUGH, 190)
    scene.drive("T1", 210, 10)
    scene.put("T2", THROUGH, 450)
    scene.drive("T2", 470, 5)
    assert [hazard.subjects for hazard in scene.referee.hazards] == [("G", "T2")]


@pytest.mark.parametrize("aspect", ["shunt", "call_on"])
def test_a_train_keeps_to_the_speed_of_a_lesser_aspect(aspect):
    scene = let_in(aspect)
    scene.drive("T1", 320, 6)
    assert scene.kinds == ["overspeed"]


def test_a_train_that_overruns_a_main_signal_runs_on_past_shunt_signals():
    scene = Scene(HALT)
    scene.show("H", "caution", 10)
    scene.put("T1", THROUGH, 295, speed_mps=10)
    scene.show("H", "stop")
    scene.drive("T1", 470, 10, braking=True, end_mps=1)
    assert (scene.kinds, len(scene.events)) == ([], 1)


def test_a_train_that_waits_with_its_nose_past_a_signal_takes_the_aspect_when_it_comes():
    scene = Scene(HALT)
    scene.put("T1", THROUGH, 301)
    passes(scene, "T1", "H", "caution", 302)
    scene.drive("T1", 470, 5)
    assert scene.kinds == []


def turned(layout=HALT):
    """Its nose is 1 m short of R."""
    scene = let_in("caution", layout=layout)
    scene.drive("T1", 562, 5)
    scene.reform("T1", BACK, 179, 1, turns=1)
    return scene


def test_a_turn_ends_an_authority():
    scene = turned()
    scene.drive("T1", 181, 1)
    assert scene.kinds == ["signal_passed_at_stop"]


@pytest.mark.parametrize(("aspect", "wrong"), [("shunt", False), ("on_sight", True)])
def test_a_train_goes_against_the_traffic_only_under_a_shunt_aspect(aspect, wrong):
    scene = turned(halt({"R": {"kind": "main", "shunt": True}}))
    scene.drive("T1", 179.9, 5)
    passes(scene, "T1", "R", aspect, 180.1)
    scene.drive("T1", 300, 5)
    assert scene.words == ["T1 ran against the traffic on line, with no shunt aspect"] * wrong


def test_a_train_that_has_turned_on_a_one_way_line_may_draw_up_to_its_signal():
    scene = let_in("caution")
    scene.drive("T1", 440, 5)
    scene.reform("T1", BACK, 301, 1, turns=1)
    scene.drive("T1", 375, 5)
    assert scene.kinds == []


def test_no_train_enters_where_trains_only_leave():
    scene = Scene(HALT)
    scene.put("T1", ("-out",), 0.5)
    assert scene.words == ["T1 came in at East, where trains may only leave"]


def test_no_train_leaves_where_trains_only_enter():
    scene = Scene(HALT)
    scene.put("T1", BACK, 715)
    scene.drive("T1", 730, 5)
    assert scene.words == ["T1 ran out at West, where trains may only enter"]


@pytest.mark.parametrize(
    ("aspect", "drops", "hazard"),
    [("shunt", False, True), ("shunt", True, False), ("on_sight", False, False)],
)
def test_one_aspect_is_for_one_train(aspect, drops, hazard):
    scene = Scene(halt({"G": {"at_m": 350}}))
    scene.show("G", aspect, 5)
    for train, to_m in (("T1", 420), ("T2", 360)):
        scene.put(train, THROUGH, 345)
        scene.drive(train, to_m, 5)
        for again in ("stop", aspect) * drops:
            scene.show("G", again, 5)
    assert scene.kinds == ["followed_on_one_aspect"] * hazard


def divided(portion_first=False):
    """Three cars stand over G and P, and the first is detached. Its nose is at 515 m."""
    scene = let_in("caution", cars=3)
    scene.drive("T1", 515, 5)
    steps = [
        lambda: scene.reform("T1", THROUGH, 494, 2),
        lambda: scene.put("T2", THROUGH, 515, detached_from="T1"),
    ]
    for step in steps[::-1] if portion_first else steps:
        step()
    return scene


@pytest.mark.parametrize("portion_first", [False, True])
def test_portions_stand_touching_where_their_train_stood(portion_first):
    scene = divided(portion_first)
    scene.drive("T2", 530, 1)
    assert (scene.kinds, scene.events) == ([], ["T2 was detached from T1 on plat"])


def test_a_host_that_runs_into_its_portion_collides():
    scene = divided()
    scene.drive("T1", 494.1, 0.5)
    assert scene.kinds == ["collision"]


def test_a_portion_does_not_have_its_hosts_authority():
    scene = let_in("caution", cars=2)
    scene.drive("T1", 455, 5)
    scene.reform("T1", THROUGH, 434, 1)
    scene.put("T2", THROUGH, 455, detached_from="T1")
    scene.drive("T2", 530, 5)
    scene.drive("T1", 470, 5)
    assert [hazard.subjects for hazard in scene.referee.hazards] == [("G", "T2")]


def approaching(aspect):
    """T1 is a metre short of the tail of Host."""
    scene = let_in(aspect)
    scene.put("Host", THROUGH, 621)
    scene.drive("T1", 599, 5)
    return scene


@pytest.mark.parametrize("contact_seen", [True, False])
@pytest.mark.parametrize(
    ("aspect", "speed_mps", "sound"),
    [
        ("call_on", 1.5, True),
        ("call_on", 1.6, False),
        ("on_sight", 1.5, True),
        ("caution", 0.5, False),
    ],
)
def test_a_coupling_must_be_gentle_and_authorised(aspect, speed_mps, sound, contact_seen):
    scene = approaching(aspect)
    scene.drive("T1", 600.05 if contact_seen else 599.9, speed_mps)
    scene.end("T1", "arrived", joined_to="Host", joined_at_mps=speed_mps)
    scene.reform("Host", THROUGH, 621, 2)
    assert scene.kinds == ["collision"] * (not sound)
    assert scene.events == ["T1 coupled to Host on plat at 1.5 m/s"] * sound


@pytest.mark.parametrize(("aspect", "sound"), [("call_on", True), ("caution", False)])
def test_a_train_that_overruns_may_couple_only_if_it_was_being_let_in_at_sight(aspect, sound):
    scene = Scene(HALT)
    scene.put("T1", THROUGH, 299)
    passes(scene, "T1", "H", aspect, 299.5)
    scene.drive("T1", 599, 5)
    scene.put("Host", THROUGH, 621)
    scene.drive("T1", 600.05, 0.5)
    assert ("collision" not in scene.kinds) == sound


def test_a_gentle_touch_that_goes_on_is_a_collision():
    scene = approaching("call_on")
    scene.drive("T1", 600.05, 0.5)
    assert scene.kinds == []
    scene.drive("T1", 600.7, 0.5)
    assert scene.kinds == ["collision"]


def test_it_is_the_train_that_moves_that_needs_the_authority():
    scene = let_in("call_on")
    scene.drive("T1", 600, 5)
    scene.put("T2", THROUGH, 570)
    scene.drive("T2", 579.05, 0.5)
    assert scene.kinds == ["collision"]


def test_a_body_that_grows_over_a_signal_has_not_passed_it_and_is_seen_there():
    scene = Scene(HALT)
    scene.put("Host", THROUGH, 700)
    scene.reform("Host", THROUGH, 721, 2)
    scene.show("S", "proceed", 5)
    scene.wait()
    assert scene.kinds == ["proceed_into_occupied"]
