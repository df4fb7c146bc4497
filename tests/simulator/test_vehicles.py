"""Trains of real vehicles: how they move, and what the heads and the referee see of them."""

import pytest
from pytest import approx

from tests.support import railways
from tests.support.journeys import Followed
from tests.support.memory_run import run_in_memory
from tests.support.railways import railway, scenario_of, train
from wayside.wire.terminals.axles import AXLE_COUNT, SectionState
from wayside.wire.terminals.truth import TrainTruth
from wayside_services.referee.body import Body
from wayside_services.referee.ground import Ground

ENGINE = {
    "id": "engine",
    "length_m": 10,
    "mass_kg": 50_000,
    "axles_m": [2, 5, 8],
    "effort": [{"speed_mps": 0, "effort_n": 100_000}],
    "braking_mps2": 0.5,
}
WAGON = {"id": "wagon", "length_m": 12, "mass_kg": 25_000, "axles_m": [2, 11], "braking_mps2": 0.5}


def goods(wagons):
    return {"vehicles": [ENGINE, {**WAGON, "count": wagons}]}


def line(permille=0, length_m=1500):
    gradients = [{"from_m": 100, "to_m": length_m, "permille": permille}]
    return railway(
        {"line": {"length_m": length_m, "gradients": gradients}},
        ends={"West": "line.begin", "East": "line.end"},
    )


def time_between_s(run, low_mps, high_mps):
    low_s, high_s = (
        next(truth.time_s for truth in run.truths["T"] if truth.speed_mps >= speed_mps)
        for speed_mps in (low_mps, high_mps)
    )
    return high_s - low_s


@pytest.mark.parametrize("wagons", [2, 14])
def test_a_train_gathers_speed_by_its_effort_over_its_mass(wagons):
    run = Followed(line(), train("T", "West", "East", stock=goods(wagons)))
    assert time_between_s(run, 5, 15) == approx(10 * (50 + 25 * wagons) / 100, abs=0.1)


@pytest.mark.parametrize("cars", [2, 30])
def test_plain_cars_run_alike_however_many_they_are(cars):
    run = Followed(line(), train("T", "West", "East", cars=cars))
    assert time_between_s(run, 5, 15) == approx(10.15, abs=0.1)


def test_a_train_too_heavy_for_a_climb_stalls_and_says_so():
    run = Followed(line(30), train("T", "West", "East", stock=goods(20)))
    assert not run.outcome.passed
    assert "too little tractive effort" in run.trains["T"].held[-1].why


def test_stock_runs_at_its_own_top_speed_unless_the_journey_gives_a_lower():
    fast = railway({"line": {"length_m": 3000, "speed_mps": 60}}, ends={"West": "line.begin"})
    stock = {"vehicles": [{**ENGINE, "top_speed_mps": 50}]}
    for more, top_mps in (({}, 50), ({"top_speed_mps": 55}, 50), ({"top_speed_mps": 30}, 30)):
        run = Followed(fast, train("T", "West", "line.end", stock=stock, **more))
        assert max(truth.speed_mps for truth in run.truths["T"]) == approx(top_mps, rel=0.005)


def test_the_heads_count_a_train_s_own_axles_in_and_out_again_after_it_turns():
    """Its two ends differ, so a section would stay occupied if an axle jumped as it turned."""
    layout = railway(
        {"line": 300},
        "Out:line:100:down",
        {"West": "line.begin"},
        {"B": "line.end"},
        heads="line:276",
    )
    counts, states = {}, {}

    def see(now_s, changes):
        counts.update(
            (wire.port[1], value) for wire, value in changes if wire.terminal is AXLE_COUNT
        )
        states.update((wire.name, v.state) for wire, v in changes if type(v) is SectionState)

    journey = train("T", "West", "West", via=["B"], stock=goods(2))
    outcome = run_in_memory(scenario_of(journey), layout, watchers=[see])
    assert outcome.passed and set(states.values()) == {"vacant"}
    assert (counts["West.H"].forward, counts["West.H"].backward) == (7, 7)
    # Its nose stopped at 295 m, so four axles had passed the head at 276 m.
    assert (counts["line@276"].forward, counts["line@276"].backward) == (4, 4)


def test_the_referee_places_a_train_by_its_own_axles():
    layout = railways.single_line()
    beyond = layout.sections.at("line", 310).id

    def sections(nose_m, *axles_m):
        body = Body(Ground(layout))
        whole = {"state": "running", "cars": 1, "length_m": 30}
        body.update(0, TrainTruth(spans=[("line", 200, 230)], axles_m=axles_m, **whole))
        spans = [("line", nose_m - 30, nose_m)]
        body.update(1, TrainTruth(spans=spans, distance_m=nose_m - 230, **whole))
        return body.sections

    assert beyond in sections(301, 0.5, 29)
    assert beyond not in sections(304, 5, 29)
