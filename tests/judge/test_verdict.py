"""Whole runs on tight and steep sites: safe with the derived table, and caught without it."""

import pytest

from tests.support import tight
from tests.support.command import wayside, wayside_json
from tests.support.memory_run import run_in_memory
from tests.support.railways import asked, railway, scenario_of, train
from tests.support.reference import reference
from wayside.site.idealised import levelled, without_clearances
from wayside.site.layout import Layout
from wayside_services.examples.layouts import open_layout


def kinds(outcome):
    return {hazard.kind for hazard in outcome.hazards}


@pytest.mark.parametrize(("toe_m", "main_m", "signal_m"), [(3, 5, 16), (30, 1, 25.5)])
def test_points_hold_under_a_car_that_spans_them_or_overhangs_them(toe_m, main_m, signal_m):
    layout = tight.turnout(toe_m, main_m, signals=f"B:main:{signal_m}:up")
    scenario = scenario_of(
        train("T", "West", "Main", cars=1, via=[{"at": "B", "depart_s": 170}]),
        requests=asked((160, "throw_reverse", "P")),
    )
    assert run_in_memory(scenario, layout).failures == []
    blind = Layout(without_clearances(layout.site))
    assert kinds(run_in_memory(scenario, blind)) >= {"points_moved_under_vehicle"}


def test_a_train_waits_to_cross_until_the_other_is_clear():
    scenario = scenario_of(
        train("T1", "West", "East", via=[{"at": "E", "depart_s": 130}]),
        train("T2", "North", "South", at_s=60, dispatched=False),
        requests=asked(
            (60, "set_route", "North-N"), *((s, "set_route", "N-South") for s in (70, 150))
        ),
    )
    assert run_in_memory(scenario, tight.crossing()).failures == []
    blind = tight.with_blind_table(tight.crossing(), without_clearances)
    assert kinds(run_in_memory(scenario, blind)) == {"fouling"}


def test_a_cancel_on_a_fall_holds_the_points_until_the_train_has_stood_or_passed():
    layout = tight.bank(-25, 0, 2950)
    weak = {"entry_speed_mps": 25, "dispatched": False, "physics": {"brake_factor": 0.39}}
    scenario = scenario_of(
        train("T", "Top", "Main", cars=8, **weak),
        requests=asked(
            *((3, "set_route", route) for route in ("B-Main", "A-B", "Top-A")),
            (74, "cancel_route", "B-Main"),
            (75, "throw_reverse", "P"),
        ),
        limit_s=300,
    )
    assert kinds(run_in_memory(scenario, layout)) == set()
    assert kinds(run_in_memory(scenario, tight.with_blind_table(layout, levelled)))


def test_a_train_that_runs_away_over_a_turnout_fails_the_run():
    scenario = scenario_of(
        train("T", "West", "Branch", entry_speed_mps=20, physics={"brake_factor": 0.2})
    )
    layout = tight.turnout(points={"reverse_speed_mps": 5})
    steep = layout.site.tracks[0].model_validate(
        {"id": "stem", "length_m": 500, "gradients": [{"from_m": 0, "to_m": 500, "permille": -60}]}
    )
    layout = Layout(layout.site.model_copy(update={"tracks": (steep, *layout.site.tracks[1:])}))
    assert any("turnout speed of P" in line for line in run_in_memory(scenario, layout).failures)


def test_a_train_that_leaves_by_the_wrong_end_is_said_to():
    scenario = scenario_of(
        train("T", "West", "Main", dispatched=False),
        requests=asked((3, "set_route", "A-Branch"), (4, "set_route", "West-A")),
    )
    outcome = run_in_memory(scenario, tight.turnout())
    assert outcome.failures == ["T never arrived; it left at Branch, not Main"]
    assert outcome.as_json()["trains"][0]["left_at"] == "Branch"


@pytest.mark.parametrize(
    ("name", "with_old_table"),
    [("short", None), ("diamond", "fouling"), ("fall", "signal_passed_at_stop")],
)
@pytest.mark.slow
def test_the_reference_cases_are_safe_and_their_old_tables_are_not_proved(name, with_old_table):
    folder = reference("cases/verdict")
    site, old = folder / f"{name}.site.yaml", ("--table", folder / f"{name}.table.json")
    assert wayside_json("prove", site)["proved"]
    assert wayside_json("prove", site, *old, status=1)["result"] == "unsafe"
    run = ("run", folder / f"{name}.yaml", "--bus", "memory")
    assert "no hazards" in wayside(*run).stdout
    if with_old_table:
        assert with_old_table in [h["kind"] for h in wayside_json(*run, *old, status=1)["hazards"]]


def test_a_train_is_not_let_in_toward_one_that_may_turn_at_a_buffer_stop():
    by_hand = {"dispatched": False, "entry_speed_mps": 15}
    scenario = scenario_of(
        train("T1", "West", "West", **by_hand),
        train("T2", "West", "West", at_s=30, **by_hand),
        requests=asked(
            *((3, "set_route", route) for route in ("In-Stop", "A-In", "West-A")),
            (40, "set_route", "West-A"),
            (80, "set_route", "A-In"),
        ),
        limit_s=200,
    )
    layout = tight.dead_end()
    assert kinds(run_in_memory(scenario, layout)) == set()
    assert "collision" in kinds(
        run_in_memory(scenario, tight.with_edit(layout, "A-In", turnback=()))
    )


def test_a_driver_with_slow_weak_brakes_keeps_the_limit_over_a_summit_and_stands_on_the_fall():
    gradients = [
        {"from_m": 0, "to_m": 200, "permille": 45},
        {"from_m": 200, "to_m": 600, "permille": -45},
    ]
    layout = railway({"t": {"length_m": 600, "speed_mps": 6, "gradients": gradients}}, "A:t:500:up")
    slow = {"brake_factor": 0.39, "dead_time_s": 1.2, "lag_s": 0.4}
    scenario = scenario_of(
        train("T", "t.begin", "t.end", cars=1, physics=slow, via=[{"at": "A", "depart_s": 260}]),
        expect=[{"train": "T", "is": "standing", "from_s": 230, "until_s": 255}],
    )
    assert run_in_memory(scenario, layout).failures == []


def test_the_tours_fitted_train_can_stop_at_the_platform_from_either_end():
    for origin, destination in (("West", "East"), ("East", "West")):
        outcome = run_in_memory(
            scenario_of(train("Metro", origin, destination)), open_layout("tour")
        )
        assert outcome.passed and len(outcome.stops) == 1
