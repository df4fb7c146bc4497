"""Traps, shunt signals and a signal's own overlap: in the table, and as the proof demands them."""

import pytest

from tests.support.schemes import BLOCK, STATION, plus, scheme, signal, tangled_scheme
from tests.support.tight import with_edit
from wayside.routes.control_table import ControlTable, find_conflicts
from wayside.routes.shortcomings import find_shortcomings
from wayside.routes.turnbacks import unsignalled_runs
from wayside.site.idealised import without_clearances
from wayside.site.layout import Layout
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.prover.proof import prove


def rows_of(keys, **changes):
    return ControlTable(scheme(keys, **changes)).rows


def violation(layout, route, **columns):
    return prove(Logic(with_edit(layout, route, **columns))).counterexample.violation


def test_a_station_with_traps_and_joined_points_is_proved():
    assert prove(Logic(scheme(STATION)), single_faults=True).proved


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"C": {"track": "out", "at_m": 15}},
        {"C": {"track": "out", "at_m": 15, "direction": "down"}},
    ],
    ids=["signal before it", "signal past it", "signal for the other way"],
)
def test_a_route_past_a_junction_needs_the_trap_open(changes):
    layout = scheme(STATION, **changes)
    assert ControlTable(layout).rows["B-East"].flank == {"T": "normal"}
    assert "T on its flank are not detected normal" in violation(layout, "B-East", flank={})


def test_a_route_over_a_trap_needs_it_closed():
    layout = scheme(STATION)
    assert ControlTable(layout).rows["C-East"].points == {"T": "reverse", "P3": "reverse"}
    words = violation(layout, "C-East", points={"P3": "reverse"})
    assert "T on its path are not detected reverse" in words


def test_a_trap_well_behind_the_signal_is_not_held():
    rows = rows_of(STATION, out={"length_m": 300}, C={"track": "out", "at_m": 250})
    assert rows["B-East"].flank == {}


def test_a_trap_that_faces_the_wrong_way_protects_nothing():
    layout = scheme(STATION, T={"toe": "out.begin", "heel": "loop.end"})
    assert ControlTable(layout).rows["B-East"].flank == {}
    assert any("trap T does not protect P3" in line for line in find_shortcomings(layout))


def test_a_facing_trap_ends_an_overlap_so_that_the_main_line_stays_free():
    layout = scheme(STATION, C={"overlap_m": 150})
    rows = ControlTable(layout).rows
    assert rows["A-C"].overlap == ("T.T1",) and rows["A-C"].overlap_points["T"] == "either"
    assert "B-East" not in find_conflicts(layout, list(rows.values()))["A-C"]
    assert "short of the 150 m asked: it ends at the trap T" in find_shortcomings(layout)[0]
    assert prove(Logic(layout)).proved
    assert "in its overlap" in violation(layout, "A-C", overlap_points={})


def test_a_trailing_trap_in_an_overlap_is_held_closed():
    layout = scheme(STATION, T={"toe": "out.begin", "heel": "loop.end"}, C={"overlap_m": 30})
    assert ControlTable(layout).rows["A-C"].overlap_points == {"T": "reverse"}
    assert "T in its overlap" in violation(layout, "A-C", overlap_points={})


def test_linked_traps_move_with_their_points():
    layout = scheme(STATION, T={"linked_to": "P3"})
    assert layout.linked_points["P3"] == ("P3", "T") and prove(Logic(layout)).proved


def test_a_signal_has_its_own_overlap():
    usual, long = rows_of(STATION)["A-B"], scheme(STATION, B={"overlap_m": 110})
    row = ControlTable(long).rows["A-B"]
    assert row.overlap == (*usual.overlap, "P3.T1") and row.overlap_points == {"P3": "normal"}
    assert "P3.T1 of its overlap" in violation(long, "A-B", overlap=usual.overlap)
    none = scheme(STATION, B={"overlap_m": 0})
    assert ControlTable(none).rows["A-B"].overlap == () and prove(Logic(none)).proved


def test_a_shunt_signal_does_not_cut_an_overlap_short():
    layout = scheme(plus(BLOCK, signals=[signal("X", "line", 2020, kind="shunt")]))
    near, far = ControlTable(layout).rows["A-B"].overlap
    assert f"{far} of its overlap" in violation(layout, "A-B", overlap=(near,))


def test_a_shunt_signal_is_no_flank_protection():
    crossover = {
        "tracks": [{"id": name, "length_m": 400} for name in ("a", "b", "c", "d", "link")],
        "points": [
            {"id": "P", "toe": "a.end", "normal": "b.begin", "reverse": "link.begin"},
            {"id": "Q", "toe": "d.begin", "normal": "c.end", "reverse": "link.end"},
        ],
        "signals": [signal("X", "link", 40, "down")],
    }
    assert rows_of(crossover)["a.begin-b.end"].flank == {}
    layout = scheme(crossover, X={"kind": "shunt"})
    assert ControlTable(layout).rows["a.begin-b.end"].flank == {"Q": "normal"}
    assert "Q on its flank" in violation(layout, "a.begin-b.end", flank={})


@pytest.mark.parametrize("seed", [*range(8), 150])
def test_the_table_and_the_survey_agree_on_any_tangle(seed):
    layout = Layout(without_clearances(scheme(tangled_scheme(seed)).site))
    assert prove(Logic(layout)).counterexample is None


@pytest.mark.parametrize(
    ("keys", "changes", "words"),
    [
        (
            plus(BLOCK, signals=[signal("R", "line", 1500, kind="distant")]),
            {},
            "distant R is 500 m before signal B, and a train needs 625 m to stop from 25 m/s",
        ),
        (
            BLOCK,
            {"B": {"direction": "down"}},
            "B has no route, so it never clears: it faces against",
        ),
        (BLOCK, {"Out": {"use": "entry"}, "line": {"direction": None}}, "signal B has no route"),
        (STATION, {"loop": {"direction": "up"}, "out": {"direction": "down"}}, "are opposed"),
        (STATION, {"C": {"track": "out", "at_m": 15}}, "signal C stands past trap T"),
    ],
)
def test_check_warns_of_equipment_that_cannot_do_its_job(keys, changes, words):
    assert any(words in line for line in find_shortcomings(scheme(keys, **changes)))


def test_a_distant_with_room_to_brake_draws_no_warning():
    keys = plus(BLOCK, signals=[signal("R", "line", 1300, kind="distant")])
    assert find_shortcomings(scheme(keys)) == []
    fall = {"gradients": [{"from_m": 1000, "to_m": 2000, "permille": -10}]}
    assert "needs 778 m" in find_shortcomings(scheme(keys, line=fall))[0]


def test_a_shunt_signal_with_no_way_on_is_a_limit_of_shunt():
    limit = plus(BLOCK, signals=[signal("Z", "line", 300, "down", kind="shunt")])
    assert find_shortcomings(scheme(limit)) == ["no route begins or ends at shunt signal Z"]
    layout = scheme(plus(limit, signals=[signal("X", "line", 600, "down", kind="shunt")]))
    assert "X-Z" in ControlTable(layout).rows and find_shortcomings(layout) == []


def test_trains_that_turn_at_either_end_of_a_line_are_allowed_for():
    line = {
        "tracks": [{"id": "t", "length_m": 900}],
        "ends": [{"id": end, "at": f"t.{end}", "open": False} for end in ("begin", "end")],
        "heads": [{"id": f"H{at_m}", "track": "t", "at_m": at_m} for at_m in (300, 600)],
        "signals": [signal("U", "t", 800), signal("D", "t", 100, "down")],
    }
    assert unsignalled_runs(scheme(line))["t.T3"] == ["t.T1", "t.T2", "t.T5", "t.T4"]
