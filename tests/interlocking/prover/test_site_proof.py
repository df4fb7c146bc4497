"""The proof answers for the site: its clearances, short sections, gradients and speeds."""

import pytest

from tests.support import tight
from tests.support.railways import railway
from wayside.routes.clearance import Clearances
from wayside.routes.control_table import ControlTable
from wayside.site.idealised import levelled, without_clearances
from wayside_services.interlocking.locks import Locks
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.prover.proof import prove

TIGHT = {
    "branch": tight.turnout(branch_m=9),
    "head on the points": tight.turnout(main_m=0),
    "short section": tight.turnout(4, 4, 4),
    "short with no width": tight.turnout(4, 4, 4, points={"clearance_m": 0}),
    "wide clearance": tight.turnout(points={"clearance_m": 50}),
    "diamond": tight.crossing(),
    "single slip": tight.crossing("single_slip"),
    "double slip": tight.crossing("double_slip"),
    "starters": tight.loop(starter_m=10),
    "short link": tight.crossover(16),
    "short route": railway({"t": 300}, "A:t:100:up B:t:107:up"),
}


def violation(layout):
    found = prove(Logic(layout)).counterexample
    return found.property, found.violation


@pytest.mark.parametrize("name", TIGHT)
def test_a_tight_site_is_proved_with_its_own_table_and_not_with_one_for_points_on_a_line(name):
    assert prove(Logic(TIGHT[name]), single_faults=True).proved
    assert violation(tight.with_blind_table(TIGHT[name], without_clearances))[0] == "clearance"


@pytest.mark.parametrize("name", ["short section", "double slip", "starters"])
def test_every_fouling_section_is_needed(name):
    rows = ControlTable(TIGHT[name]).rows.values()
    entries = [(row, section) for row in rows for section in row.fouling]
    assert entries
    for row, section in entries:
        rest = tuple(other for other in row.fouling if other != section)
        assert section in violation(tight.with_edit(TIGHT[name], row.id, fouling=rest))[1]


def test_a_fouling_section_must_be_locked_and_not_only_seen_clear(monkeypatch):
    monkeypatch.setattr(Locks, "free_for_overlap", lambda self, *_: self._netlist.all_of([]))
    kind, words = violation(tight.loop(starter_m=10))
    assert kind == "clearance" and "two trains may foul each other at PE" in words


@pytest.mark.parametrize(("toe_m", "main_m", "section"), [(1, 40, "stem.T1"), (5, 6, "main.T1")])
def test_points_that_heed_only_their_own_section_are_caught(monkeypatch, toe_m, main_m, section):
    layout = tight.turnout(toe_m, main_m)
    assert prove(Logic(layout)).proved
    monkeypatch.setattr(Clearances, "track_locking", lambda *_: ["P.T1"])
    assert f"with its axles in section {section} could be over them" in violation(layout)[1]


def test_the_far_line_of_a_crossover_counts_once_its_flank_points_do_not():
    layout = tight.crossover(32)
    assert prove(Logic(layout)).proved
    assert not prove(Logic(tight.with_edit(layout, "A-e1.end", flank={}))).proved


@pytest.mark.parametrize(
    ("layout", "place"),
    [
        (
            tight.turnout(branch_m=0, branch_length_m=15),
            "open end Branch, which no head sees, could foul it at P",
        ),
        (
            railway({"t": 300}, "A:t:293:up"),
            "open end t.end, which no head sees, could stand across",
        ),
        (tight.bank(-52), "cannot hold its speed on the fall of 52 ‰ on line"),
        (tight.bank(52, 10, 40), "cannot hold its speed on the fall of 52 ‰ on line"),
    ],
    ids=["stub", "last signal", "fall", "short fall"],
)
def test_what_no_table_can_make_safe_is_refused_by_its_place(layout, place):
    assert place in violation(layout)[1]


def test_a_signal_whose_own_train_would_foul_its_route_is_refused_by_its_place():
    layout = railway(
        {"stem": 300, "loop": 200},
        "In:stem:270:up Round:loop:160:up",
        points=["P stem.end loop.begin loop.end"],
        heads="loop:5",
    )
    proof = prove(Logic(layout))
    assert proof.result == "unusable" and "where a train waits at Round" in proof.unusable[0]


@pytest.mark.parametrize("stretch", [(0, 3000), (2000, 2500), (2500, 2900), (1200, 1800)])
def test_a_falling_site_is_proved_with_its_own_table_and_not_with_a_level_one(stretch):
    layout = tight.bank(-25, *stretch)
    assert prove(Logic(layout)).proved
    assert violation(tight.with_blind_table(layout, levelled))[0] in ("speed", "release")


@pytest.mark.parametrize("column", ["approach", "release_s", "speed_mps"])
def test_each_figure_of_a_level_table_is_caught_on_a_fall(column):
    level = getattr(ControlTable(tight.bank(0)).rows["A-B"], column)
    kind, _ = violation(tight.with_edit(tight.bank(-25), "A-B", **{column: level}))
    assert kind == ("speed" if column == "speed_mps" else "release")


@pytest.mark.parametrize(
    ("route", "speed_mps", "words"),
    [
        ("A-Main", 25.1, "where track main allows only 25 m/s"),
        ("A-Branch", 7.1, "where points P allow only 7 m/s"),
        ("West-A", 21.6, "where the 465 m to signal A let a train stop from only 21.56 m/s"),
    ],
)
def test_a_speed_command_that_is_too_high_is_caught(route, speed_mps, words):
    layout = tight.turnout(points={"reverse_speed_mps": 7})
    assert words in violation(tight.with_edit(layout, route, speed_mps=speed_mps))[1]
    assert prove(Logic(tight.with_edit(layout, route, speed_mps=speed_mps - 0.1))).proved


def test_a_speed_must_let_a_train_stop_at_a_buffer_stop():
    layout = railway({"t": 400}, "A:t:300:up", buffers={"Stop": "t.end"})
    assert (
        "the 100 m to the buffer stop"
        in violation(tight.with_edit(layout, "A-Stop", speed_mps=11))[1]
    )


@pytest.mark.parametrize(("permille", "least_s"), [(0, 40), (-25, 56)])
def test_an_overlap_timer_must_outlast_a_train_that_brakes_for_the_signal(permille, least_s):
    def proof(release_s):
        return prove(
            Logic(tight.with_edit(tight.bank(permille), "A-B", overlap_release_s=release_s))
        )

    assert proof(least_s + 0.5).proved
    assert "A-B overlap timer runs out" in proof(least_s - 0.5).counterexample.steps[-1].events[-1]


def test_an_emergency_release_must_outlast_a_train_that_is_running_through_the_route(monkeypatch):
    layout = tight.bank(0)
    assert prove(Logic(layout)).proved
    monkeypatch.setattr(ControlTable, "emergency_release_s", lambda *_: 120.0)
    found = prove(Logic(layout)).counterexample
    assert "the Top-A emergency timer runs out (120 s)" in found.steps[-1].events


def test_a_proof_states_the_sites_own_assumptions():
    proof = prove(Logic(tight.turnout(settings={"interlocking": {"braking_mps2": 0.8}})))
    assert proof.assumed["braking_mps2"] == 0.8 and "0.8 m/s²" in proof.assumptions[0]


@pytest.mark.parametrize(("starter_m", "route"), [(40, "A-In"), (10, "A-Main")])
def test_a_train_that_turns_at_a_buffer_stop_must_be_allowed_for(starter_m, route):
    layout = tight.dead_end(starter_m)
    assert prove(Logic(layout), single_faults=True).proved
    _, words = violation(tight.with_edit(layout, route, turnback=()))
    assert "could turn at Stop and run into siding.T1 with no route" in words
