"""Faults that users met in other signalling software."""

from itertools import permutations

import pytest

from tests.support import layouts
from tests.support.signal_box import SignalBox
from wayside.wire.terminals.operator import REQUESTS, Request, Requests
from wayside_services.examples.layouts import open_layout


@pytest.fixture
def box():
    """A train waits in Z2, and A is clear for the main line."""
    box = SignalBox(open_layout("junction"))
    box.occupy("Z2")
    box.set("A-Main")
    return box


@pytest.mark.parametrize("routes", list(permutations(("W-B1", "E-A1"))))
def test_1_of_two_conflicting_requests_in_one_message_one_is_granted(routes):
    box = SignalBox(layouts.passing_loop())
    answers = box.ask_all(*(("set_route", route) for route in routes))
    assert [answer.accepted for answer in answers] == [True, False]
    assert box.status.routes == {routes[0]: "set"}


@pytest.mark.parametrize("routes", list(permutations(("W-B1", "E-A1"))))
def test_1_and_so_it_is_from_two_operators_in_one_cycle(routes):
    box = SignalBox(layouts.passing_loop())
    for operator, route in zip(("panel", "console"), routes, strict=True):
        request = Request(action="set_route", target=route)
        box.bus.drive(REQUESTS, operator, Requests(requests=(request,)))
    box.wait(3)
    assert sorted(box.aspect(signal) for signal in "WE") == ["caution", "stop"]


def test_2_points_hold_for_the_timer_after_a_cancel_in_front_of_a_train(box):
    box.ask("cancel_route", "A-Main")
    assert box.status.reasons == {"A-Main": "its 45 s timed release is running"}
    for _ in range(44):
        assert not box.ask("throw_reverse", "P1").accepted
        box.wait(0.75)
    assert (box.aspect("A"), box.driven) == ("stop", set())
    box.wait(1)
    assert box.ask("throw_reverse", "P1").accepted


def test_2_a_train_that_cannot_stop_keeps_the_route_past_the_timer(box):
    box.ask("cancel_route", "A-Main")
    box.wait(20)
    box.run_through("Z2", "Z3")
    box.wait(60)
    assert box.status.locked == {"Z3": "A-Main", "Z4": "A-Main"}


@pytest.mark.parametrize("under", [("Z3",), ("Z3", "Z4")])
def test_3_a_section_that_shows_clear_for_a_second_releases_nothing(box, under):
    box.run_through("Z2", "Z3")
    box.occupy(*under)
    box.vacate("Z3")
    assert not box.ask("set_route", "A-Main").accepted
    assert not box.ask("throw_reverse", "P1").accepted
    box.wait(0.25)
    box.occupy("Z3")
    box.wait(5)
    assert (box.status.locked, box.driven) == ({"Z3": "A-Main", "Z4": "A-Main"}, set())


def test_4_a_timed_release_frees_the_rest_after_a_train_backs_out(box):
    box.occupy("Z3")
    box.vacate("Z3")
    box.wait(44)
    assert box.status.locked == {"Z3": "A-Main", "Z4": "A-Main"}
    box.wait(4)
    assert box.status.routes == {}


@pytest.mark.parametrize(
    "request_", [("throw_reverse", "X.b"), ("set_route", "S1-d.end"), ("throw_reverse", "P")]
)
def test_5_a_slip_and_its_linked_points_stay_while_those_are_occupied(request_):
    box = SignalBox(layouts.crossing("double_slip", linked=True))
    box.occupy("P.T1")
    assert box.ask(*request_).reason == "section P.T1 is occupied"
    box.wait(3)
    assert box.driven == set()
    box.vacate("P.T1")
    assert box.ask(*request_).accepted
    box.wait(4)
    assert box.driven == {"X.b", "P"}


def test_6_the_routes_over_a_diamond_conflict():
    box = SignalBox(layouts.crossing("diamond"))
    box.set("S1-b1.end")
    assert box.ask("set_route", "S2-c.end").reason == "section X.T1 is locked by route S1-b1.end"
    assert box.aspect("S2") == "stop"


def test_7_jammed_points_hold_the_signal_and_the_status_says_why():
    box = SignalBox(open_layout("junction"))
    box.jammed.add("P1")
    box.occupy("Z2")
    box.set("A-Branch")
    box.wait(6)
    why = "points P1 are not detected reverse (jammed: the blades did not reach reverse)"
    assert (box.aspect("A"), box.status.reasons) == ("stop", {"A-Branch": why})
    assert box.ask("why", "A").reason.endswith(why)
    box.jammed.clear()
    box.wait(12)
    assert box.aspect("A") == "proceed"
