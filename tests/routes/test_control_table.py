import csv

import pytest

from tests.support import layouts
from tests.support.reference import reference
from wayside.routes.control_table import ControlTable, find_conflicts
from wayside.site.load import load_layout


def test_a_row_of_a_passing_loop():
    assert ControlTable(layouts.passing_loop()).rows["W-B2"].model_dump() == {
        "id": "W-B2",
        "entry": "W",
        "exit": "B2",
        "points": {"PW": "reverse"},
        "sections": ("PW.T1", "loop.T1"),
        "overlap": ("PE.T1",),
        "overlap_points": {"PE": "reverse"},
        "flank": {},
        "fouling": (),
        "turnback": (),
        "opposing": (),
        "approach": ("w.T2",),
        "release_s": 35,
        "speed_mps": 15,
        "ceiling_mps": 15,
        "overlap_release_s": 56,
        "kind": "main",
        "permissive": (),
        "level_crossings": (),
    }


def test_a_crossover_protects_each_line_without_making_them_conflict():
    layout = layouts.double_track()
    rows = ControlTable(layout).rows
    assert (rows["A-e1.end"].flank, rows["B-e2.end"].flank) == ({"P2": "normal"}, {"P1": "normal"})
    conflicts = find_conflicts(layout, list(rows.values()))
    assert "A-e2.end" in conflicts["B-e2.end"]
    assert "A-e1.end" not in conflicts["B-e2.end"]


@pytest.mark.parametrize(("overlap_m", "count"), [(0, 0), (20, 1), (50, 2), (500, 3)])
def test_an_overlap_takes_whole_sections_up_to_the_next_signal(overlap_m, count):
    layout = layouts.build(
        {"t": 1000}, heads="t@530 t@560", signals="A:t@500> B:t@600<", overlap_m=overlap_m
    )
    assert len(ControlTable(layout).rows["t.begin-A"].overlap) == count


def test_the_speed_lets_a_train_stop_within_the_signal_spacing():
    rows = ControlTable(layouts.build({"t": 1000}, signals="A:t@500> B:t@600>")).rows
    assert [rows[name].speed_mps for name in ("t.begin-A", "A-B", "B-t.end")] == [15, 10, 15]


def test_small_infra_has_every_route_of_its_own_table():
    layout = load_layout(reference("layouts/railjson/small_infra.json"))
    plain = {points.id for points in layout.site.points}
    ours = {
        (row.entry, row.exit, frozenset(plain & row.points.keys()))
        for row in ControlTable(layout).rows.values()
    }
    with reference("layouts/railjson/small_infra-routes.csv").open() as file:
        theirs = [
            (row["entry"], row["exit"], frozenset(row["plain_points"].split()))
            for row in csv.DictReader(file)
        ]
    assert len(theirs) == 124
    assert set(theirs) <= ours
