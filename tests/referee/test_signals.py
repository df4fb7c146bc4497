"""Sections and lamps that say more than is true."""

import pytest

from tests.support.railways import railway, ring
from tests.support.scene import BRANCH, MAIN, Scene, diamond, junction, slope
from wayside.wire.terminal import SITE
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.operator import FAULTS, Fault, Faults
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS, SIGNAL_COMMAND, SignalAspect


def cut(scene, *wires):
    faults = tuple(Fault(kind="cut_wire", target=wire) for wire in wires)
    scene.say(FAULTS, "scenario", Faults(faults=faults))


def judged(layout=None, lie="normal", **lamps):
    scene = Scene(layout)
    scene.lay("P", lie)
    for signal, lamp in lamps.items():
        scene.show(signal, *lamp)
    scene.wait()
    return scene


@pytest.mark.parametrize(("late_s", "false"), [(2.0, False), (2.1, True)])
def test_a_section_may_show_clear_under_an_axle_only_for_the_reaction_time(late_s, false):
    scene = Scene()
    scene.say(SECTION, "P.T1", SectionState(state="vacant"))
    scene.put("T", MAIN, 901.9)
    scene.wait(10)
    scene.drive("T", 902.1, 1)
    scene.wait(late_s)
    scene.say(SECTION, "P.T1", SectionState(state="occupied"))
    scene.wait(10)
    assert scene.kinds == ["false_clear"] * false


def test_an_untruth_is_told_once_and_again_only_if_it_comes_back():
    scene = Scene()
    scene.put("T", MAIN, 950)
    for state in ("vacant", "vacant", "occupied", "vacant"):
        scene.say(SECTION, "P.T1", SectionState(state=state))
        scene.wait(3)
    assert [hazard.time_s for hazard in scene.referee.hazards] == [2, 9.2]


@pytest.mark.parametrize(
    ("nose_m", "lamp", "wrong"),
    [
        (901.9, ("caution", 10), False),
        (950, ("caution", 10), True),
        (1318.9, ("caution", 10), True),
        (1319.1, ("caution", 10), False),
        (1200, ("on_sight", 5), False),
    ],
)
def test_a_signal_may_not_be_off_into_a_train_short_of_the_next(nose_m, lamp, wrong):
    scene = Scene(junction(settings={"interlocking": {"overlap_m": 0}}))
    scene.put("T", MAIN, nose_m)
    scene.show("A", *lamp)
    scene.wait()
    assert scene.kinds == ["proceed_into_occupied"] * wrong


def test_a_car_that_stands_across_a_short_path_is_in_it_with_no_false_clear():
    scene = Scene(railway({"t": 200}, "A:t:100:up B:t:108:up"))
    scene.say(SECTION, "t.T2", SectionState(state="vacant"))
    scene.put("T", ("t",), 114)
    scene.show("A", "caution", 2)
    scene.wait()
    assert scene.kinds == ["proceed_into_occupied"]


@pytest.mark.parametrize(
    ("tail_m", "lamp", "foul"),
    [(5, ("proceed", 5), True), (19, ("proceed", 5), False), (5, ("on_sight", 5), False)],
)
def test_a_signal_may_not_be_off_over_a_junction_that_a_vehicle_fouls(tail_m, lamp, foul):
    scene = Scene(diamond())
    scene.put("T", ("w", "e"), 121 + tail_m)
    scene.show("N", *lamp)
    scene.wait()
    words = "signal N showed proceed over X, which T stood foul of"
    assert scene.words == [words] * foul


def test_a_train_on_the_path_is_not_also_said_to_foul_it():
    scene = Scene(diamond())
    scene.put("T", ("w", "e"), 110)
    scene.show("N", "proceed", 5)
    scene.wait()
    assert scene.kinds == ["proceed_into_occupied"]


def test_a_path_follows_the_blades_as_they_move():
    scene = judged(A=("caution", 10))
    scene.put("T", BRANCH, 1200)
    scene.wait()
    assert scene.kinds == []
    scene.lay("P", None)
    scene.wait()
    scene.lay("P", "reverse")
    scene.wait()
    assert scene.kinds == ["proceed_into_unlocked", "proceed_into_occupied"]
    assert "while P did not lie for it" in scene.words[0]


def test_two_signals_may_not_lead_onto_the_same_track():
    scene = judged(A=("caution", 10), Main=("proceed", 10))
    assert scene.kinds == ["proceed_into_unlocked"]
    assert "that signal A also led onto" in scene.words[0]


def test_a_path_round_a_ring_ends_at_its_own_signal():
    scene = Scene(ring(blocks=1, block_m=400))
    scene.show("R0", "caution", 25)
    scene.put("T", ("ring",), 50)
    scene.wait()
    assert scene.kinds == ["proceed_into_occupied"]


def test_a_speed_over_the_lines_cannot_be_put_down_to_lag():
    scene = judged(B=("proceed", 20))
    scene.show("B", "stop")
    scene.show("A", "proceed", 60)
    scene.wait(0.3)
    assert scene.words == ["signal A showed proceed at 60 m/s, where track main allowed 20.0 m/s"]


def test_every_section_of_a_path_must_be_locked():
    scene = judged(A=("caution", 10))
    scene.lock("P.T1", "main.T1")
    scene.wait()
    assert scene.kinds == []
    scene.lock("P.T1")
    scene.wait()
    assert scene.words == ["signal A showed caution into main.T1, which was not locked"]


def test_locks_are_not_judged_while_the_status_wire_is_dead_or_cut():
    scene = judged(A=("caution", 10))
    scene.say(INTERLOCKING_STATUS, SITE, INTERLOCKING_STATUS.restrictive)
    scene.wait()
    cut(scene, "interlocking/IX/@status")
    scene.lock()
    scene.wait()
    assert scene.kinds == []
    cut(scene, "interlocking/IX/P")
    scene.wait()
    assert scene.kinds == ["proceed_into_unlocked"]


@pytest.mark.parametrize(
    ("lamps", "fault"),
    [
        ({"A": ("caution", 20)}, None),
        ({"A": ("proceed", 20), "B": ("proceed", 20)}, None),
        ({"A": ("proceed", 10)}, "A showed proceed toward signal B at stop"),
        ({"B": ("on_sight", 5), "A": ("proceed", 10)}, "toward signal B at on_sight"),
        ({"B": ("proceed", 20.2)}, None),
        ({"B": ("proceed", 20.4)}, "at 20.4 m/s, where track main allowed 20.0"),
        ({"A": ("on_sight", 5)}, None),
        ({"A": ("on_sight", 6)}, "where a move on sight allowed 5.0"),
    ],
)
def test_a_lamp_answers_to_the_next_signal_and_the_line(lamps, fault):
    scene = judged(**lamps)
    assert scene.kinds == ["wrong_aspect"] * bool(fault)
    assert not fault or fault in scene.words[0]


def test_a_buffer_stop_is_a_signal_at_stop():
    layout = junction(settings={"line_speed_mps": 40})
    assert judged(layout, "reverse", A=("caution", 24.5)).kinds == []
    assert "toward the end Buffer" in judged(layout, "reverse", A=("proceed", 5)).words[0]
    assert "the end Buffer allowed 24.5" in judged(layout, "reverse", A=("caution", 25)).words[0]


def test_a_turnouts_speed_binds_only_its_reverse_leg_and_the_lowest_limit_counts():
    layout = junction(points={"reverse_speed_mps": 5}, stem={"speed_mps": 12})
    assert judged(layout, A=("caution", 12)).kinds == []
    assert "track stem allowed 12.0" in judged(layout, A=("caution", 13)).words[0]
    assert "points P allowed 5.0" in judged(layout, "reverse", A=("caution", 6)).words[0]


@pytest.mark.parametrize(
    ("stem", "main", "onward", "most_mps"),
    [
        ({}, {}, ("stop", 0), 20.0),
        ({}, {}, ("proceed", 15), 25.0),
        (slope(-20, 0, 1000), slope(-20, 0, 600), ("stop", 0), 15.6),
        (slope(-20, 0, 900), slope(-20, 300, 600), ("stop", 0), 20.0),
        ({}, slope(20, 0, 300), ("stop", 0), 22.8),
    ],
)
def test_a_speed_must_let_a_train_brake_for_the_next_signal(stem, main, onward, most_mps):
    layout = junction(stem, main, settings={"line_speed_mps": 40})
    assert judged(layout, A=("caution", most_mps + 0.2), B=onward).kinds == []
    assert judged(layout, A=("caution", most_mps + 0.4), B=onward).kinds == ["wrong_aspect"]


@pytest.mark.parametrize(("speed_mps", "wrong"), [(12.8, False), (13.1, True)])
def test_braking_is_measured_between_the_posts_though_their_heads_are_on_other_tracks(
    speed_mps, wrong
):
    """From post to post it is 200 m, falling 2 m: 12.7 m/s."""
    rises = {"a": -10, "b": 10, "c": -10, "d": 40}
    joints = [("a.end", "b.end"), ("b.begin", "c.begin"), ("c.end", "d.begin")]
    layout = railway(
        {name: {"length_m": 100, **slope(rise, 0, 100)} for name, rise in rises.items()},
        joints=[{"a": one, "b": other} for one, other in joints],
        heads="b:70 d:20",
        posts="A:a:50:up B:c:50:up",
    )
    scene = Scene(layout)
    scene.show("A", "caution", speed_mps)
    scene.wait()
    assert scene.kinds == ["wrong_aspect"] * wrong


@pytest.mark.parametrize("cause", ["lamp", "wire"])
def test_proceed_toward_a_failed_signal_is_an_event_while_its_speed_is_safe(cause):
    scene = Scene(junction(settings={"line_speed_mps": 40}))
    scene.say(SIGNAL_COMMAND, "B", SignalAspect(aspect="caution", speed_mps=10))
    if cause == "wire":
        cut(scene, "interlocking/IX/B")
        scene.say(SIGNAL_COMMAND, "B", SignalAspect())
    scene.show("A", "proceed", 20)
    scene.wait()
    assert scene.kinds == [] and "toward signal B at stop, which had failed" in scene.events[0]
    scene.show("A", "proceed", 22)
    scene.wait()
    assert scene.kinds == ["wrong_aspect"]


def test_a_signal_that_was_put_back_has_not_failed():
    scene = Scene()
    for aspect in ("proceed", "on_sight"):
        scene.say(SIGNAL_COMMAND, "B", SignalAspect(aspect=aspect, speed_mps=5))
    scene.show("A", "proceed", 10)
    scene.wait()
    assert scene.words == ["signal A showed proceed toward signal B at stop"]


def blip(scene, on, off, lasts_s):
    on()
    scene.wait(lasts_s)
    off()
    scene.wait(5)
    return scene.kinds


@pytest.mark.parametrize(
    ("stood_s", "lasts_s", "false"), [(9, 0.3, True), (9, 0.15, False), (1, 0.9, False)]
)
def test_a_moment_of_what_has_long_been_untrue_is_no_lag(stood_s, lasts_s, false):
    def stands(layout, way, nose_m):
        scene = Scene(layout)
        scene.put("T", way, nose_m)
        scene.wait(stood_s)
        return scene

    def signal(scene, name):
        return blip(
            scene, lambda: scene.show(name, "caution", 5), lambda: scene.show(name, "stop"), lasts_s
        )

    def section(scene, state):
        return lambda: scene.say(SECTION, "P.T1", SectionState(state=state))

    scene = stands(None, MAIN, 950)
    assert (
        blip(scene, section(scene, "vacant"), section(scene, "occupied"), lasts_s)
        == ["false_clear"] * false
    )
    assert signal(stands(None, MAIN, 950), "A") == ["proceed_into_occupied"] * false
    assert signal(stands(diamond(), ("w", "e"), 125), "N") == ["fouling"] * false
    scene = Scene()
    scene.wait(5)
    scene.lay("P", None)
    scene.wait(stood_s)
    assert signal(scene, "A") == ["proceed_into_unlocked"] * false


def test_the_train_that_has_been_on_a_path_longest_sets_the_time():
    scene = Scene()
    scene.put("Old", MAIN, 1200)
    scene.wait(9)
    scene.put("New", MAIN, 950)
    scene.show("A", "caution", 5)
    scene.wait(0.3)
    assert scene.words == ["signal A showed caution into main.T1, which Old occupied"]


@pytest.mark.parametrize(("lasts_s", "wrong"), [(1.9, False), (2.1, True)])
def test_locks_may_be_told_later_than_the_lamp(lasts_s, wrong):
    scene = Scene()
    scene.lock()
    kinds = blip(
        scene, lambda: scene.show("A", "caution", 5), lambda: scene.lock("P.T1", "main.T1"), lasts_s
    )
    assert kinds == ["proceed_into_unlocked"] * wrong


@pytest.mark.parametrize(("lasts_s", "wrong"), [(1.9, False), (2.1, True)])
def test_an_aspect_may_lag_the_next_signals_drop(lasts_s, wrong):
    scene = judged(B=("proceed", 20), A=("proceed", 20))
    kinds = blip(
        scene, lambda: scene.show("B", "stop"), lambda: scene.show("A", "caution", 20), lasts_s
    )
    assert kinds == ["wrong_aspect"] * wrong


@pytest.mark.parametrize("lamp", [("proceed", 10), ("caution", 21)])
def test_a_wrong_aspect_counts_though_a_train_soon_puts_it_back(lamp):
    scene = Scene()
    scene.wait(5)
    kinds = blip(scene, lambda: scene.show("A", *lamp), lambda: scene.show("A", "stop"), 0.3)
    assert kinds == ["wrong_aspect"]


def test_a_lamp_may_clear_before_the_next_one_that_was_cleared_with_it():
    scene = Scene(junction(settings={"line_speed_mps": 40}))
    scene.say(SIGNAL_COMMAND, "B", SignalAspect(aspect="proceed", speed_mps=30))
    kinds = blip(
        scene, lambda: scene.show("A", "proceed", 30), lambda: scene.show("B", "proceed", 30), 1.5
    )
    assert (kinds, scene.events) == ([], [])
