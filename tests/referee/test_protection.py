"""Overlaps, traps, and points that are worked by hand."""

import pytest

from tests.support.halt import FROM_SIDING, INTO_SIDING, THROUGH, halt
from tests.support.railways import railway
from tests.support.scene import Scene
from wayside.wire.terminal import SITE
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS, Clips, HandOrders
from wayside.wire.terminals.signalling import DETECTION, SIGNAL_COMMAND, Detection, SignalAspect

HALT = halt()


def shown(scene, signal, aspect):
    scene.show(signal, aspect, 5)
    scene.wait()
    return scene.kinds


@pytest.mark.parametrize(
    ("overlap_m", "nose_m", "aspect", "occupied"),
    [
        (80, 730, "caution", True),
        (80, 818, "caution", True),
        (80, 820, "caution", False),
        (60, 778, "caution", True),
        (60, 780, "caution", False),
        (0, 730, "caution", False),
        (80, 730, "call_on", False),
    ],
)
def test_a_main_aspect_needs_the_next_signals_own_overlap(overlap_m, nose_m, aspect, occupied):
    scene = Scene(halt({"S": {"overlap_m": overlap_m}}))
    scene.put("T1", THROUGH, nose_m)
    assert shown(scene, "H", aspect) == ["overlap_occupied"] * occupied


@pytest.mark.parametrize(("limit_m", "occupied"), [(340, False), (150, True)])
def test_an_overlap_ends_at_a_main_signal_of_either_way_and_at_no_shunt_signal(limit_m, occupied):
    scene = Scene(halt({"H": {"overlap_m": 200}, "L": {"at_m": limit_m}}))
    scene.put("T1", THROUGH, 490)
    assert shown(scene, "A", "caution") == ["overlap_occupied"] * occupied


@pytest.mark.parametrize(("way", "occupied"), [(("left",), True), (("right",), False)])
def test_an_overlap_takes_each_branch_up_to_track_that_another_line_shares(way, occupied):
    layout = railway(
        {"stem": 200, "left": 100, "right": 100, "other": 100, "far": 100},
        "A:stem:50:up B:stem:190:up",
        points=["P stem.end left.begin right.begin", "Q far.begin right.end other.end"],
        heads="left:20 right:20",
    )
    scene = Scene(layout)
    scene.put("T1", way, 60)
    assert shown(scene, "A", "caution") == ["overlap_occupied"] * occupied


@pytest.mark.parametrize(
    ("signal", "aspect", "lie", "exposed"),
    [
        ("H", "caution", "normal", False),
        ("H", "caution", "reverse", True),
        ("H", "caution", None, True),
        ("R", "shunt", "reverse", True),
        ("H", "shunt", "reverse", False),
        ("H", "on_sight", "reverse", False),
    ],
)
def test_a_trap_beside_a_path_must_be_open(signal, aspect, lie, exposed):
    scene = Scene(HALT)
    scene.lay("T", lie)
    assert shown(scene, signal, aspect) == ["flank_unprotected"] * exposed


@pytest.mark.parametrize(
    "changes",
    [
        {"traps": [{"id": "T", "toe": "spur.end", "heel": "siding.begin"}]},
        {"signals": {"Y": {"kind": "main", "track": "spur", "at_m": 30}}},
    ],
)
def test_a_trap_that_faces_away_or_lies_behind_a_main_signal_is_not_demanded(changes):
    scene = Scene(halt(**changes))
    scene.lay("T", "reverse")
    assert shown(scene, "H", "caution") == []


@pytest.mark.parametrize(("lie", "kinds"), [("normal", ["derailment"]), ("reverse", [])])
def test_an_open_trap_derails_what_comes_from_its_toe(lie, kinds):
    scene = Scene(HALT)
    scene.lay("T", lie)
    scene.put("T1", FROM_SIDING, 145)
    scene.drive("T1", 155, 1)
    assert scene.kinds == kinds


def test_an_open_trap_is_run_through_from_its_heel():
    scene = Scene(HALT)
    scene.put("T1", INTO_SIDING, 545)
    scene.drive("T1", 555, 1)
    assert scene.kinds == ["points_run_through"]


def test_a_train_that_is_lost_at_a_trap_is_said_to_be():
    scene = Scene(HALT)
    scene.put("T1", FROM_SIDING, 149.9)
    scene.end("T1", "lost")
    assert scene.words == ["T1 left the rails at trap T"]


@pytest.mark.parametrize(("lie", "false"), [("normal", False), ("reverse", True), (None, True)])
def test_a_clip_is_reported_only_where_the_blades_lie(lie, false):
    scene = Scene(HALT)
    scene.say(DETECTION, "P", Detection())
    scene.say(CLIPS, SITE, Clips(clipped={"P": "normal"}))
    scene.lay("P", lie)
    scene.wait()
    assert scene.kinds == ["false_clip"] * false


def test_a_clip_that_comes_off_before_the_blades_move_is_no_untruth():
    scene = Scene(HALT)
    scene.say(CLIPS, SITE, Clips(clipped={"P": "normal"}))
    assert shown(scene, "H", "on_sight") == []
    scene.show("H", "stop")
    scene.say(CLIPS, SITE, Clips())
    scene.lay("P", "reverse")
    scene.wait()
    assert scene.kinds == []


@pytest.mark.parametrize(
    ("aspect", "commanded", "hazard"),
    [("caution", "caution", True), ("caution", "stop", False), ("shunt", "shunt", False)],
)
def test_points_are_not_wound_in_a_path_though_its_signal_then_drops(aspect, commanded, hazard):
    scene = Scene(HALT)
    scene.say(SIGNAL_COMMAND, "H", SignalAspect(aspect=commanded))
    scene.show("H", aspect, 5)
    scene.say(HAND_ORDERS, SITE, HandOrders(orders={"P": "reverse"}))
    scene.lay("P", None)
    assert shown(scene, "H", "stop") == ["points_wound_in_path"] * hazard
