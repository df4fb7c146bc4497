"""Each kind of signal and route, and a level crossing, as a signaller sees them."""

import pytest

from tests.support.signal_box import SignalBox
from tests.support.whole_station import whole_station
from wayside.routes.control_table import ControlTable
from wayside.wire.terminals.level_crossings import CROSSING_COMMAND, CROSSING_PROOF, CrossingProof
from wayside.wire.terminals.signalling import LAMP, SignalAspect

LAYOUT = whole_station()
ROWS = ControlTable(LAYOUT).rows


@pytest.fixture
def box():
    return SignalBox(LAYOUT)


def protect(box, protected=True):
    box.bus.drive(CROSSING_PROOF, "R", CrossingProof(protected=protected, reason="barriers are up"))
    box.wait(1)


def may_open(box):
    return box.bus.read(CROSSING_COMMAND, "R").may_open


def arrive(box):
    box.occupy("w3b")
    box.set("H-B")
    box.run_through("w3b", "w4", "w5", "pw", "plat")


def test_only_shunt_routes_go_against_the_traffic_and_only_they_end_at_shunt_signals():
    by_kind = {
        kind: {n for n, row in ROWS.items() if row.kind == kind} for kind in ("main", "shunt")
    }
    assert by_kind["main"] == {"West-A1", "A1-A2", "A2-H", "H-B", "H-C", "B-F", "C-F", "F-East"}
    assert by_kind["shunt"] == {"Y-B", "Y-C", "B-F.shunt", "D-Z", "X-D", "X-Z"}
    assert [name for name, row in ROWS.items() if row.kind == "call_on"] == ["H-B.call"]
    call = ROWS["H-B.call"]
    assert (call.permissive, call.overlap, call.speed_mps) == (("plat",), (), 5)
    assert set(call.opposing) == {"B-F", "B-F.shunt"}
    assert {name for name, row in ROWS.items() if row.level_crossings} == {
        "B-F",
        "C-F",
        "B-F.shunt",
    }


def test_an_automatic_signal_clears_again_once_the_train_is_past_the_overlap(box):
    assert box.aspect("A1") != "stop"
    box.occupy("w1")
    box.run_through("w1", "w2", "w2b", "w3")
    box.wait(5)
    assert box.aspect("A1") == "stop"
    box.run_through("w3", "w3b")
    box.wait(3)
    assert (box.aspect("A1"), box.aspect("A2")) == ("caution", "stop")


def test_a_cancel_holds_an_automatic_signal_even_over_a_restart(box):
    assert box.ask("cancel_route", "A2-H").accepted
    box.restart()
    box.wait(60)
    assert (box.aspect("A1"), box.aspect("A2")) == ("caution", "stop")
    assert "held at stop" in box.ask("why", "A2").reason
    box.occupy("w3")
    assert box.ask("set_route", "A2-H").accepted
    box.vacate("w3")
    box.wait(3)
    assert box.aspect("A2") == "caution"


def test_four_aspects_and_the_distant_follow_the_home_signal(box):
    def shown():
        return [box.aspect(signal) for signal in ("A1", "A2", "HR", "H")]

    assert shown() == ["preliminary_caution", "caution", "caution", "stop"]
    assert box.ask("why", "HR").reason.startswith("distant HR repeats signal H, and signal H is at")
    box.set("H-B")
    assert shown() == ["proceed", "proceed", "proceed", "caution"]
    assert box.aspect("Y") == "stop"


def test_a_train_is_called_on_only_once_the_first_has_had_time_to_stand(box):
    assert box.ask("set_route", "H-B.call").reason == "no train stands in section plat"
    arrive(box)
    box.wait(5)
    assert "locked by route H-B" in box.ask("set_route", "H-B.call").reason
    box.wait(ROWS["H-B"].overlap_release_s)
    assert box.ask("set_route", "H-B").reason == "section plat is occupied"
    box.set("H-B.call")
    assert box.bus.read(LAMP, "H") == SignalAspect(aspect="call_on", speed_mps=5)
    assert (box.aspect("A2"), box.aspect("HR")) == ("caution", "caution")
    assert box.ask("set_route", "B-F").reason == "opposing route H-B.call is locked"

    box.occupy("w3b")
    box.run_through("w3b", "w4")
    assert box.aspect("H") == "stop"
    box.run_through("w4", "w5", "pw", "plat")
    box.wait(ROWS["H-B.call"].overlap_release_s + 3)
    assert box.state("H-B.call") == "idle"


def test_a_call_on_ends_when_its_platform_is_disturbed(box):
    box.occupy("plat")
    box.set("H-B.call")
    box.show("disturbed", "plat")
    assert box.aspect("H") == "stop"


def test_a_shunt_may_meet_vehicles_but_not_ones_that_are_leaving(box):
    box.occupy("plat")
    box.set("Y-B")
    assert box.bus.read(LAMP, "Y") == SignalAspect(aspect="shunt", speed_mps=5)
    box.set("B-F")
    assert box.aspect("Y") == "stop"
    assert "has a main route out" in box.ask("set_route", "Y-B").reason


def test_a_shunt_route_from_a_main_signal_shows_shunt_even_on_sight(box):
    protect(box)
    box.show("disturbed", "e1")
    assert box.ask("authorise_on_sight", "B-F.shunt").accepted
    box.wait(3)
    assert box.aspect("B") == "shunt"


def test_a_route_closes_its_crossing_and_frees_it_behind_the_train(box):
    assert may_open(box)
    box.occupy("plat")
    box.set("B-F")
    protect(box, False)
    assert (may_open(box), box.aspect("B")) == (False, "stop")
    assert (
        box.status.reasons["B-F"] == "level crossing R does not protect the road (barriers are up)"
    )
    protect(box)
    assert box.aspect("B") == "caution"
    box.run_through("plat", "pe", "e1", "road")
    box.wait(5)
    assert not may_open(box)
    box.run_through("road", "e2")
    box.wait(3)
    assert may_open(box)


def test_a_word_from_before_the_crossing_was_told_to_close_clears_nothing(box):
    protect(box)
    box.ask("set_route", "B-F")
    box.wait(1)
    assert box.aspect("B") == "stop"
    box.wait(2)
    assert box.aspect("B") == "caution"


def test_an_authority_over_a_crossing_that_will_not_close_is_refused(box):
    box.set("B-F")
    box.wait(60)
    assert "level crossing R does not protect" in box.ask("authorise_on_sight", "B-F").reason
