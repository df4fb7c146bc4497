"""Winding and clipping points, as a signaller sees it."""

import pytest

from tests.support import layouts
from tests.support.signal_box import SignalBox
from wayside.runtime.device import Inputs, Setup
from wayside.wire.terminal import SITE
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS, Clips
from wayside.wire.terminals.signalling import BLADES, INTERLOCKING_STATUS, Blades
from wayside_services.interlocking.device import Interlocking
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.retention import Retention
from wayside_services.interlocking.scanner import TimedScanner


@pytest.fixture
def box():
    """PW has lost its detection, and its motor does nothing."""
    box = SignalBox(layouts.passing_loop())
    box.jammed.add("PW")
    box.bus.drive(BLADES, "PW", Blades())
    box.wait(10)
    return box


def orders(box):
    return box.bus.read(HAND_ORDERS, SITE).orders


def report(box, **clipped):
    box.bus.drive(CLIPS, SITE, Clips(clipped=clipped))
    box.wait(1)


def clip(box, lie):
    assert box.ask(f"wind_{lie}", "PW").accepted
    assert orders(box) == {"PW": lie}
    report(box, PW=lie)
    assert orders(box) == {}


def test_an_authority_over_failed_points_is_refused_with_the_reason(box):
    answer = box.ask("authorise_on_sight", "W-B1")
    assert (answer.accepted, box.state("W-B1")) == (False, "idle")
    assert answer.reason == (
        "points PW are neither detected nor clipped normal, and cannot be driven there"
        " (no detection contact is made), so they must be wound by hand first"
    )


def test_an_authority_still_moves_sound_points():
    box = SignalBox(layouts.passing_loop())
    assert box.ask("authorise_on_sight", "W-B2").accepted
    box.wait(3)
    assert (box.lie("PW"), box.aspect("W")) == ("reverse", "on_sight")


def test_a_clip_serves_a_move_on_sight_and_no_other(box):
    clip(box, "reverse")
    assert "clipped reverse" in box.ask("authorise_on_sight", "W-B1").reason
    box.set("W-B2")
    assert (box.aspect("W"), box.driven) == ("stop", {"PE"})
    assert box.status.reasons["W-B2"].endswith("clipped, so authorise_on_sight can pass them")
    assert box.ask("authorise_on_sight", "W-B2").accepted
    assert box.aspect("W") == "on_sight"
    for action in ("unclip", "wind_normal"):
        assert "locked by route W-B2" in box.ask(action, "PW").reason
    report(box)
    assert box.aspect("W") == "stop"


def test_a_clip_is_not_believed_against_the_detection(box):
    clip(box, "reverse")
    box.bus.drive(BLADES, "PW", Blades(normal=True))
    box.wait(1)
    assert not box.ask("authorise_on_sight", "W-B2").accepted


def test_a_signal_waits_for_the_clip_though_the_blades_are_detected(box):
    box.set("W-B1")
    box.ask("wind_normal", "PW")
    box.bus.drive(BLADES, "PW", Blades(normal=True))
    box.wait(5)
    assert (box.aspect("W"), orders(box)) == ("stop", {"PW": "normal"})
    assert box.status.reasons["W-B1"] == "points PW are being worked by hand"
    report(box, PW="normal")
    assert box.aspect("W") == "caution"


def test_an_order_is_taken_back_while_a_vehicle_is_near(box):
    box.ask("wind_reverse", "PW")
    box.occupy("PW.T1")
    assert orders(box) == {}
    assert box.ask("wind_normal", "PW").reason == "section PW.T1 is occupied"


def test_points_in_hand_stay_off_power_until_they_are_unclipped(box):
    assert box.ask("unclip", "PW").reason == "points PW are not clipped"
    clip(box, "normal")
    report(box)
    box.restart()
    assert "being worked by hand" in box.ask("throw_reverse", "PW").reason
    report(box, PW="normal")
    assert box.ask("unclip", "PW").accepted
    assert orders(box) == {"PW": "unclip"}
    report(box)
    box.jammed.clear()
    box.set("W-B2")
    assert (orders(box), box.aspect("W")) == ({}, "caution")


def test_locks_that_were_saved_without_hand_working_come_back():
    layout = layouts.passing_loop()
    logic = Logic(layout, hand_working=False)
    scanner = TimedScanner(logic.netlist)
    normal = (net for (_, lie), net in logic.inputs.detected.items() if lie == "normal")
    for net in (*logic.inputs.clear.values(), *normal):
        scanner.put(net, True)
    scanner.settle(0.0)
    scanner.pulse(logic.inputs.requests["set_route", "W-B1"], 0.0)
    saved = Retention(scanner).record(scanner.take_changes())
    step = Interlocking(Setup("IX", layout, 2, saved)).step(0, Inputs())
    assert step.outputs[INTERLOCKING_STATUS, SITE].ready
    assert "W-B1" in step.outputs[INTERLOCKING_STATUS, SITE].routes
