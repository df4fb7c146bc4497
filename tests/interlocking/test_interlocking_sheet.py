"""The control table on the interlocking's sheet."""

import pytest

from tests.support import tight
from tests.support.railways import railway
from wayside.routes.control_table import ControlTable
from wayside.wire.sheet import data_sheet
from wayside.wire.wiring import INTERLOCKING, Wiring
from wayside_services.examples.layouts import open_layout
from wayside_services.interlocking.contract import plan
from wayside_services.interlocking.contract.clauses import InterlockingContract


def routes_of(layout):
    return {one["id"]: one for one in data_sheet(Wiring(layout), INTERLOCKING)["data"]["routes"]}


def test_it_agrees_with_the_plan_that_was_written_from_the_drawing():
    routes = routes_of(InterlockingContract.layout())
    kinds = {plan.OPEN_END: "open_end", plan.BUFFER: "buffer_stop"}
    under = plan.SECTION_OF_POINTS
    for name, planned in plan.ROUTES.items():
        route = routes[name]
        assert route["exit_kind"] == kinds.get(planned.exit, "signal")
        assert (route["berth"], route["from_outside"]) == (planned.berth, planned.berth is None)
        assert (*route["sections"], *route["overlap"]) == planned.sections + planned.overlap
        assert 0 < route["speed_mps"] <= planned.limit_mps
        assert {tuple(one.values()) for one in route["points"] if one["lie"] != "either"} == {
            *((points, lie, "route", under[points]) for points, lie in planned.points.items()),
            *((points, lie, "flank", under[of]) for points, (lie, of) in planned.flank.items()),
            *((points, lie, "overlap", None) for points, lie in planned.overlap_points.items()),
        }
    assert {name for name, route in routes.items() if route["needs_vehicle_in"] == ["X4"]} == {
        name for name in routes if name.startswith("R-")
    }


def test_linked_points_need_each_others_sections_clear():
    data = data_sheet(Wiring(InterlockingContract.layout()), INTERLOCKING)["data"]
    for points in data["points"]:
        group = {points["id"], plan.LINKED.get(points["id"], points["id"])}
        assert set(points["linked"]) == group
        assert set(points["sections"]) == {plan.SECTION_OF_POINTS[name] for name in group}
    assert len(data["points"]) == len(plan.SECTION_OF_POINTS)


def test_a_fouling_section_is_held_until_the_train_has_passed_the_points():
    route = routes_of(tight.turnout(branch_m=5))["A-Main"]
    assert route["sections"] == ["P.T1", "main.T1"]
    assert route["fouling"] == [{"id": "branch.T1", "until": "P.T1"}]


@pytest.mark.parametrize(("at_m", "near"), [(100, ["West-A"]), (1900, [])])
def test_a_route_in_from_an_end_is_part_of_the_approach_only_if_it_is_near(at_m, near):
    layout = railway({"t": 2000}, f"A:t:{at_m}:up", {"West": "t.begin", "East": "t.end"})
    assert routes_of(layout)["A-East"]["approach_routes"] == near


def test_an_edited_table_is_given_as_it_stands():
    junction = open_layout("junction")
    edits = {"speed_mps": 3.5, "release_s": 400.0, "sections": ("Z4",), "opposing": ("West-A",)}
    edited = tight.with_edit(junction, "A-Main", **edits)
    routes = routes_of(edited)
    route = routes["A-Main"]
    assert (route["speed_mps"], route["release_s"], route["sections"]) == (3.5, 400, ["Z4"])
    assert route["emergency_release_s"] > 400
    assert data_sheet(Wiring(edited), INTERLOCKING)["data"]["start_up_s"] > 400
    # The points' own section was struck out, and they must still be held.
    assert [one["until"] for one in route["points"]] == ["Z4"]
    assert "A-Main" in routes["West-A"]["opposing"]
    rows = [row for row in ControlTable(edited).rows.values() if row.id != "West-A"]
    routes = routes_of(tight.with_rows(junction, rows))
    assert ("West-A" in routes, routes["A-Main"]["opposing"]) == (False, [])
