"""Locking, release, overlaps, flanks, aspects and restarts, as a signaller sees them."""

from dataclasses import replace

import pytest

from tests.support import layouts
from tests.support.signal_box import SignalBox
from wayside.runtime.device import Inputs, Setup
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.signalling import DETECTION, LAMP, Detection, SignalAspect
from wayside_services.interlocking.device import Interlocking

# The passing loop's sections, from west to east.
BERTH, WEST, MAIN1, MAIN2, LOOP, EAST = "w.T2", "PW.T1", "main.T1", "main.T2", "loop.T1", "PE.T1"


@pytest.fixture
def box():
    return SignalBox(layouts.passing_loop())


def test_three_aspects(box):
    box.set("W-B1")
    assert box.aspect("W") == "caution"
    box.set("B1-e.end")
    assert (box.aspect("W"), box.aspect("B1")) == ("proceed", "proceed")
    box.ask("cancel_route", "B1-e.end")
    assert (box.aspect("W"), box.aspect("B1")) == ("caution", "stop")


def test_sections_release_one_by_one_behind_a_train(box):
    box.set("W-B1")
    box.occupy(BERTH)
    for behind, ahead, held in ((BERTH, WEST, 3), (WEST, MAIN1, 2), (MAIN1, MAIN2, 1)):
        box.run_through(behind, ahead)
        box.wait(3)
        assert list(box.status.locked) == [WEST, MAIN1, MAIN2][-held:]
    assert not box.ask("cancel_route", "W-B1").accepted


def test_sections_that_fail_and_come_back_in_turn_are_not_a_train(box):
    box.set("W-B1")
    box.occupy("w.T1")
    box.show("disturbed", BERTH, WEST, MAIN1, MAIN2)
    for section in (BERTH, WEST, MAIN1, MAIN2):
        box.vacate(section)
    box.wait(10)
    assert (len(box.status.locked), box.aspect("W")) == (3, "stop")
    box.set("W-B1")
    assert box.aspect("W") == "caution"


def test_asking_again_is_harmless(box):
    box.set("W-B2", "W-B2")
    assert (box.status.routes, box.aspect("W")) == ({"W-B2": "set"}, "caution")


def test_an_overlap_is_held_until_the_train_has_stood_so_trains_can_pass(box):
    box.set("W-B1")
    box.occupy(BERTH, "e.T1")
    box.run_through(BERTH, WEST, MAIN1, MAIN2)
    box.wait(20)
    assert f"section {EAST} is in the overlap of route W-B1" in box.ask("set_route", "E-A2").reason
    box.wait(25)
    box.set("E-A2")
    assert box.aspect("E") == "caution"


def test_a_train_in_the_overlap_puts_the_signal_back(box):
    box.set("W-B1")
    box.occupy(EAST)
    assert box.status.reasons["W-B1"].startswith(f"section {EAST} is occupied")
    assert box.aspect("W") == "stop"


def test_only_the_onward_route_swings_an_overlap(box):
    box.set("w.begin-W")
    assert "in the overlap of route w.begin-W" in box.ask("throw_reverse", "PW").reason
    box.ask("set_route", "W-B2")
    assert (box.lie("PW"), box.aspect("w.begin")) == (None, "caution")
    box.wait(2)
    assert (box.lie("PW"), box.aspect("w.begin")) == ("reverse", "proceed")


def test_facing_points_in_an_overlap_must_be_home_on_one_side(box):
    box.ask("throw_reverse", "PW")
    box.ask("set_route", "w.begin-W")
    assert box.aspect("w.begin") == "stop"
    box.wait(2)
    assert (box.lie("PW"), box.aspect("w.begin")) == ("reverse", "caution")


def test_blades_that_a_cancel_left_half_way_are_brought_home(box):
    box.ask("set_route", "W-B2")
    box.ask("cancel_route", "W-B2")
    box.wait(2)
    assert box.lie("PW") is None
    box.set("w.begin-W")
    assert (box.lie("PW"), box.aspect("w.begin")) == ("normal", "caution")


def test_flank_points_are_called_held_and_let_go_with_the_section_that_they_protect():
    box = SignalBox(layouts.double_track())
    box.ask("throw_reverse", "P2")
    box.wait(2)
    box.set("A-e1.end")
    assert (box.lie("P2"), box.aspect("A")) == ("normal", "proceed")
    assert box.ask("throw_reverse", "P2").reason == "points P2 are held normal by route A-e1.end"
    box.occupy("w1.T1")
    box.run_through("w1.T1", "P1.T1", "e1.T1")
    box.wait(3)
    assert box.ask("throw_reverse", "P2").accepted


def test_a_single_line_is_given_to_one_direction_at_a_time():
    box = SignalBox(layouts.single_line())
    box.set("t.begin-U1")
    assert box.ask("set_route", "t.end-D2").reason == "opposing route t.begin-U1 is locked"


@pytest.mark.parametrize("reaches_the_buffers", [True, False])
def test_a_train_that_reverses_at_a_dead_end_leaves_nothing_locked(reaches_the_buffers):
    box = SignalBox(layouts.terminus())
    box.set("S-stop-one.end")
    assert box.aspect("S") == "caution"
    box.occupy("w.T2")
    box.run_through("w.T2", "P.T1", "one.T1")
    box.occupy(*["one.T2"] * reaches_the_buffers)
    box.wait(20)
    box.set("D1-w.begin")
    box.vacate("one.T2")
    box.run_through("one.T1", "P.T1", "w.T2", "w.T1")
    box.vacate("w.T1")
    box.wait(3 if reaches_the_buffers else 40)
    assert box.status.routes == {}


def test_an_emergency_release_is_timed_and_leaves_points_held_by_the_train(box):
    box.set("W-B1")
    box.occupy(BERTH, WEST)
    box.ask("release_route", "W-B1")
    box.wait(119)
    assert len(box.status.locked) == 3
    box.wait(2)
    assert box.status.routes == {}
    assert not box.ask("throw_reverse", "PW").accepted


def test_an_authority_on_sight_takes_one_train_slowly_into_a_disturbed_section(box):
    box.occupy(BERTH)
    box.show("waiting_for_sweep", LOOP)
    assert box.ask("set_route", "W-B2").reason == f"section {LOOP} is waiting for sweep"
    assert box.ask("authorise_on_sight", "W-B2").accepted
    box.wait(2)
    box.set("W-B2")
    assert box.bus.read(LAMP, "W") == SignalAspect(aspect="on_sight", speed_mps=5)
    assert not box.ask("throw_normal", "PW").accepted
    box.occupy(WEST)
    assert box.aspect("W") == "stop"


def test_an_authority_on_sight_lapses_and_is_never_given_into_a_train(box):
    box.show("disturbed", MAIN1)
    box.ask("authorise_on_sight", "W-B1")
    box.vacate(MAIN1)
    box.wait(121)
    assert box.aspect("W") == "stop"
    box.occupy(MAIN1)
    assert not box.ask("authorise_on_sight", "W-B1").accepted


def test_a_restart_keeps_the_locks_and_starts_their_timer_again(box):
    box.occupy(BERTH)
    box.set("W-B1")
    box.ask("cancel_route", "W-B1")
    box.wait(30)
    box.restart()
    box.wait(30)
    assert (box.aspect("W"), len(box.status.locked)) == ("stop", 3)
    box.wait(8)
    assert box.status.routes == {}


def test_a_passage_that_a_restart_hid_is_released_behind_the_train(box):
    box.occupy(BERTH)
    box.set("W-B1")
    box.restart()
    assert box.aspect("W") == "stop"
    box.occupy(MAIN2)
    box.vacate(BERTH)
    box.wait(45)
    assert (box.status.locked, box.status.overlaps) == ({MAIN2: "W-B1"}, {})


@pytest.mark.parametrize(
    "spoil", [lambda saved: None, lambda saved: {**saved, "netlist": "other"}, lambda _: {"x": 1}]
)
def test_with_its_record_lost_it_moves_nothing_until_every_train_could_have_stopped(spoil):
    def forgetful(setup):
        return Interlocking(replace(setup, saved=setup.saved and spoil(setup.saved)))

    box = SignalBox(layouts.passing_loop(), forgetful)
    box.occupy(BERTH)
    box.set("W-B1")
    box.restart()
    box.wait(60)
    assert "has just started" in box.ask("throw_reverse", "PW").reason
    assert (box.status.ready, box.driven) == (False, set())
    box.wait(80)
    assert box.status.ready


def test_an_idle_interlocking_sleeps_and_a_change_touches_nothing_else():
    layout = layouts.passing_loop()
    device, inputs = Interlocking(Setup("IX", layout)), Inputs()
    for section in layout.sections.by_id:
        inputs.put(SECTION, section, SectionState(state="vacant"))
    for points in layout.graph.node_of_points:
        inputs.put(DETECTION, points, Detection(lie="normal"))
    wake_at_s = device.step(0.0, inputs).wake_at_s
    inputs.settle()
    assert device.step(wake_at_s, inputs).wake_at_s is None
    inputs.put(SECTION, LOOP, SectionState(state="occupied"))
    step = device.step(10.0, inputs)
    assert (step.outputs, step.wake_at_s, step.save) == ({}, None, None)


def test_why_answers_for_signals_and_routes_and_names_near_misses(box):
    box.occupy(LOOP)
    assert box.ask("why", "W").reason == (
        "signal W is at stop, as no route is set from it."
        f" W-B1: can be set. W-B2: section {LOOP} is occupied"
    )
    assert box.ask("why", "W-B2").reason == f"route W-B2 cannot be set: section {LOOP} is occupied"
    assert "did you mean 'W-B1'" in box.ask("set_route", "w-b1").reason
