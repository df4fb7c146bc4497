"""Which sections close a road, on the railways of tests/support/roads.py."""

import pytest

from tests.support.roads import double_site, layout_of, signal, single_site, spur_site
from wayside.routes.strike_in import crossing_plans, wait_to_put_on_s


def plan_of(site):
    return crossing_plans(layout_of(site))["X"]


def test_a_single_line_strikes_in_from_both_sides_and_opens_behind_a_train():
    plan = plan_of(single_site())
    assert (plan.island, plan.strike_in) == (("X",), ("E1", "W1"))
    assert {name: each.outer for name, each in plan.exits.items()} == {"E1": ("E2",), "W1": ("W2",)}
    assert {name: each.run_s for name, each in plan.notices.items()} == {"E2": 20, "W2": 20}


def test_a_one_way_line_strikes_in_only_from_the_side_that_trains_come_from():
    plan = plan_of(double_site())
    assert (plan.island, plan.strike_in, plan.exits) == (("DX", "UX"), ("D1", "U1"), {})


@pytest.mark.parametrize(("warning_s", "is_needed"), [(16.3, False), (16.5, True)])
def test_the_next_section_is_taken_in_once_wires_width_and_overhang_use_up_the_first(
    warning_s, is_needed
):
    # From the head at 200 m, an axle has 194 m to run until its vehicle can be on the road.
    assert ("U2" in plan_of(double_site({"warning_s": warning_s})).strike_in) == is_needed


def test_a_faster_stretch_in_one_direction_lengthens_only_that_approach():
    faster = {"from_m": 200, "to_m": 300, "speed_mps": 14, "direction": "up"}
    site = single_site(tracks=[{"id": "line", "length_m": 800, "speeds": [faster]}])
    assert plan_of(site).strike_in == ("E1", "W1", "W2")


def test_a_shunt_move_against_the_traffic_strikes_in_at_its_own_speed():
    site = double_site(signals=[signal("S", 700, "down", "up", kind="shunt")])
    site["heads"] += [{"id": f"h{at_m}", "track": "up", "at_m": at_m} for at_m in (510, 700)]
    # With nowhere to stop, no such move can be signalled.
    assert plan_of(site).strike_in == ("D1", "U1")
    site["signals"].append(signal("Limit", 200, "down", "up", kind="shunt"))
    assert plan_of(site).strike_in == ("D1", "U0", "U1")


def test_the_road_does_not_open_behind_a_train_that_can_turn_at_a_signal():
    plan = plan_of(single_site(signals=[signal("A", 420, "down")]))
    assert set(plan.exits) == {"W1"}
    assert [(each.signal, each.beyond) for each in plan.berths["E1"]] == [("A", "X")]


def test_a_signal_past_the_road_has_no_berth_and_a_long_berth_needs_no_section_behind_it():
    assert plan_of(double_site(signals=[signal("A", 415, "up", "up")])).berths == {}
    (berth,) = plan_of(single_site(signals=[signal("A", 380, "up")])).berths["W1"]
    assert berth.behind is None
    (berth,) = plan_of(
        double_site({"warning_s": 20}, signals=[signal("A", 380, "up", "up")])
    ).berths["U1"]
    assert berth.behind == ("U2",)


def test_a_section_whose_vehicle_can_overhang_the_road_is_in_the_island():
    assert plan_of(single_site({"at_m": 390.5})).island == ("W1", "X")
    assert plan_of(single_site({"at_m": 391.5})).island == ("X",)


def test_a_spur_from_which_no_signal_guards_the_road_is_in_the_island():
    assert plan_of(spur_site()).island == ("E1", "E2", "X")
    guarded = spur_site(signals=[signal("A", 420, "down"), signal("B", 205, "down")])
    assert plan_of(guarded).island == ("X",)


def test_a_train_is_put_across_the_road_only_after_a_warning():
    layout = layout_of(single_site())
    assert (wait_to_put_on_s(layout, {"W1", "X"}), wait_to_put_on_s(layout, {"W1"})) == (18, 0)
