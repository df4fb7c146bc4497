"""The patent's junction and crossover, condition by condition."""

import pytest

from tests.support.signal_box import SignalBox
from wayside.site.layout import Layout
from wayside.wire.terminals.signalling import BLADES, LAMP, Blades
from wayside_services.examples.layouts import open_layout

ROUTES = {"normal": "A-Main", "reverse": "A-Branch"}


def junction_at(speed_mps):
    site = open_layout("junction").site
    settings = site.settings.model_copy(update={"line_speed_mps": speed_mps})
    return SignalBox(Layout(site.model_copy(update={"settings": settings})))


@pytest.fixture
def box():
    """Slow enough that Z2 alone is a braking distance long, as the patent takes it to be."""
    return junction_at(10)


@pytest.fixture
def crossover():
    return SignalBox(open_layout("crossover"))


@pytest.mark.parametrize("lying", ROUTES)
@pytest.mark.parametrize("asked", ROUTES)
def test_the_four_cases(box, asked, lying):
    box.ask(f"throw_{lying}", "P1")
    box.wait(2)
    box.driven.clear()
    box.occupy("Z1")
    box.ask("set_route", ROUTES[asked])
    assert (box.aspect("A") == "stop") == (asked != lying)
    box.wait(2)
    assert (box.lie("P1"), box.aspect("A")) == (asked, "proceed")
    assert box.driven == (set() if asked == lying else {"P1"})


@pytest.mark.parametrize("vehicles", [(), ("Z1",), ("Z2",), ("Z1", "Z2"), ("Z4",)])
def test_accepted_needs_a_vehicle_in_z1_or_z2(box, vehicles):
    box.occupy(*vehicles)
    accepted = box.ask("set_route", "A-Branch").accepted
    box.wait(2)
    assert accepted == bool({"Z1", "Z2"} & set(vehicles)) == (box.lie("P1") == "reverse")


def test_a_vehicle_alone_opens_nothing(box):
    box.occupy("Z2")
    box.wait(5)
    assert (box.aspect("A"), box.driven) == ("stop", set())


def test_the_gate_is_a_latch_that_outlasts_its_request(box):
    box.occupy("Z1")
    box.set("A-Main")
    box.vacate("Z1")
    assert box.bus.read(LAMP, "A").speed_mps == 10


def test_the_gate_drops_as_z3_is_entered_and_stays_down(box):
    box.occupy("Z2")
    box.set("A-Main")
    box.occupy("Z3")
    assert box.bus.read(LAMP, "A").model_dump() == {
        "aspect": "stop",
        "speed_mps": 0,
        "ceiling_mps": 0,
    }
    box.vacate("Z3")
    box.wait(5)
    assert box.aspect("A") == "stop"


def test_the_points_must_stay_detected(box):
    box.occupy("Z2")
    box.set("A-Main")
    box.bus.drive(BLADES, "P1", Blades())
    box.wait(0.5)
    assert (box.aspect("A"), box.driven) == ("stop", set())


def test_points_do_not_move_with_z3_occupied(box):
    box.occupy("Z2", "Z3")
    assert box.ask("set_route", "A-Branch").reason == "section Z3 is occupied"
    assert box.driven == set()


def test_points_do_not_move_with_the_gate_open(box):
    box.occupy("Z1")
    box.set("A-Main")
    assert "points P1 are held normal by route A-Main" in box.ask("set_route", "A-Branch").reason
    assert (box.aspect("A"), box.driven) == ("proceed", set())


def test_the_gate_is_properly_closed_at_once_with_z2_clear(box):
    box.occupy("Z1")
    box.set("A-Main")
    box.ask("cancel_route", "A-Main")
    box.set("A-Branch")
    assert box.lie("P1") == "reverse"


def test_with_z2_occupied_it_is_properly_closed_only_by_the_timer(box):
    box.occupy("Z2")
    box.set("A-Main")
    box.ask("cancel_route", "A-Main")
    box.wait(24)
    assert not box.ask("set_route", "A-Branch").accepted
    box.wait(1)
    assert box.ask("set_route", "A-Branch").accepted


def test_a_z2_that_is_too_short_for_the_speed_takes_in_z1():
    box = junction_at(15)
    box.occupy("Z1")
    box.set("A-Main")
    box.ask("cancel_route", "A-Main")
    assert box.state("A-Main") == "releasing"


def test_both_lines_run_at_once_with_the_crossover_normal(crossover):
    crossover.set("West1-A", "West2-B")
    crossover.occupy("Z1", "Z6")
    crossover.set("A-East1", "B-East2")
    assert (crossover.aspect("A"), crossover.aspect("B")) == ("proceed", "proceed")


def test_b_stays_closed_with_the_crossover_reversed(crossover):
    crossover.occupy("Z2", "Z7")
    crossover.set("A-East2")
    assert not crossover.ask("set_route", "B-East2").accepted
    assert [crossover.lie(points) for points in ("P1", "P2")] == ["reverse", "reverse"]
    assert (crossover.aspect("A"), crossover.aspect("B")) == ("proceed", "stop")


@pytest.mark.parametrize("section", ["Z3", "Z8"])
def test_the_crossover_moves_only_with_z3_and_z8_clear(crossover, section):
    crossover.occupy(section)
    assert crossover.ask("throw_reverse", "P1").reason == f"section {section} is occupied"
    crossover.wait(3)
    assert crossover.driven == set()


@pytest.mark.parametrize(("route", "approach"), [("A-East1", "Z2"), ("B-East2", "Z7")])
def test_the_crossover_moves_only_with_both_gates_properly_closed(crossover, route, approach):
    crossover.occupy(approach)
    crossover.set(route)
    assert not crossover.ask("throw_reverse", "P2").accepted
    crossover.ask("cancel_route", route)
    crossover.wait(34)
    assert not crossover.ask("throw_reverse", "P2").accepted
    crossover.wait(1)
    assert crossover.ask("throw_reverse", "P2").accepted
    crossover.wait(2)
    assert [crossover.lie(points) for points in ("P1", "P2")] == ["reverse", "reverse"]
