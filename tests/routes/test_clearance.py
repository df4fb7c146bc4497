import pytest

from tests.support import tight
from tests.support.railways import railway
from wayside.routes.control_table import ControlTable, find_conflicts


def fouling(layout):
    return {name: row.fouling for name, row in ControlTable(layout).rows.items() if row.fouling}


@pytest.mark.parametrize(
    ("branch_m", "more", "taken_in"),
    [
        (20, {}, False),
        (19.9, {}, True),
        (0.5, {}, True),
        (40, {"points": {"clearance_m": 45}}, True),
        (40, {"settings": {"interlocking": {"clearance_m": 45}}}, True),
        (12, {"points": {"clearance_m": 10}}, False),
        (20, {"settings": {"interlocking": {"overhang_m": 3}}}, True),
    ],
)
def test_routes_over_one_leg_take_in_what_is_inside_the_others_clearance(branch_m, more, taken_in):
    expected = dict.fromkeys(["A-Main", "Main-West"], ("branch.T1",)) if taken_in else {}
    assert fouling(tight.turnout(main_m=60, branch_m=branch_m, **more)) == expected


def test_only_the_other_line_of_a_diamond_takes_in_a_section():
    assert fouling(tight.crossing()) == {"N-South": ("e.T1",), "South-North": ("e.T1",)}


def test_routes_that_end_side_by_side_inside_a_clearance_conflict():
    layout = tight.loop(starter_m=10)
    rows = ControlTable(layout).rows
    assert set(rows["Home-M"].fouling) == {"PE.T1", "loop.T1"}
    conflicts = find_conflicts(layout, list(rows.values()))
    assert "L-East" in conflicts["Home-M"] and "M-East" not in conflicts["Home-M"]


def test_a_route_that_only_leads_out_of_a_clearance_takes_in_nothing():
    layout = tight.turnout(main_m=10, branch_m=10, signals="B:main:10:up")
    assert "B-Main" not in fouling(layout) and fouling(layout)["A-B"] == ("branch.T1",)


@pytest.mark.parametrize(("link_m", "parallel"), [(32, True), (16, False)])
def test_flank_points_outside_the_clearance_keep_the_other_line_free(link_m, parallel):
    assert ("A-e1.end" not in fouling(tight.crossover(link_m))) == parallel


@pytest.mark.parametrize(
    ("toe_m", "main_m", "sections"),
    [
        (30, 40, ["P.T1"]),
        (2, 10, ["P.T1"]),
        (1, 40, ["P.T1", "stem.T1"]),
        (30, 1, ["P.T1", "main.T1"]),
        (5, 6, ["P.T1", "main.T1"]),
    ],
)
def test_points_are_locked_by_each_section_from_which_a_vehicle_can_cover_them(
    toe_m, main_m, sections
):
    table = ControlTable(tight.turnout(toe_m, main_m))
    assert table.clearances.track_locking("P") == sections


def test_a_short_section_counts_even_where_the_track_is_given_no_width():
    layout = tight.turnout(toe_m=4, branch_m=4, points={"clearance_m": 0})
    assert fouling(layout)["A-Main"] == ("branch.T1",)


@pytest.mark.parametrize(
    ("length_m", "taken_in"), [(12, ()), (8, ("t.T3",)), (3, ("t.T3", "t.T4"))]
)
def test_a_route_that_a_car_can_span_takes_in_what_lies_beyond(length_m, taken_in):
    end_m = 100 + length_m
    layout = railway({"t": 300}, f"A:t:100:up B:t:{end_m}:up", heads=f"t:{end_m + 5}")
    assert ControlTable(layout).rows["A-B"].fouling == taken_in


@pytest.mark.parametrize(
    ("signals", "turnback"),
    [
        ("Out:t:100:down", ("t.T3",)),
        ("Out:t:100:down Back:t:400:down", ()),
        ("Out:t:100:down Back:t:500:down", ("t.T3",)),
        ("", ()),
    ],
)
def test_a_route_toward_a_dead_end_waits_for_a_train_that_could_turn_into_it(signals, turnback):
    layout = railway({"t": 800}, f"In:t:400:up {signals}", buffers={"Stop": "t.end"})
    assert ControlTable(layout).rows["t.begin-In"].turnback == turnback
