"""Stops on poor rail. Errors, and what the rails allowed, come from the simulator's truth."""

from copy import deepcopy
from dataclasses import replace
from random import Random

import pytest

from tests.support.stopping import WORN, Run
from wayside.scenario.physics import Physics, SlipperyPatch
from wayside_services.campaigns.stop_bench import StopCase
from wayside_services.campaigns.stop_draws import draw_case
from wayside_services.simulator.dynamics import FULL_BRAKE_MPS2

BERTH_M = 0.3
TO_THE_END_M = 2_000
MODES = ("default", "patent")


def on_poor_rail(to_go_m, length_m, adhesion_mps2, *faults, physics=WORN, **case):
    """A run with a patch that begins this far before the mark."""
    after_m = StopCase(**case).run_to_mark_m - to_go_m
    patch = SlipperyPatch(after_m=after_m, length_m=length_m, adhesion_mps2=adhesion_mps2)
    return Run(*faults, physics=physics.model_copy(update={"slippery": (patch,)}), **case)


def to_slide(run):
    return run.until(lambda: run.train.dynamics.slip_mps > 0)


def error_under_full_brake_m(run):
    dynamics, speed_mps, error_m = deepcopy(run.train.dynamics), run.train.speed_mps, run.error_m
    while speed_mps:
        speed_mps, run_m = dynamics.advance(speed_mps, -FULL_BRAKE_MPS2, run.case.permille / 1e3)
        error_m += run_m
    return error_m


def greatest_demand_until_rest_mps2(run):
    demands_mps2 = []
    run.until(lambda: demands_mps2.append(run.demand.acceleration_mps2) or not run.train.speed_mps)
    return max(demands_mps2)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("faults", [(), ("cut_cable",)])
@pytest.mark.parametrize(("to_go_m", "adhesion_mps2"), [(100, 0.7), (12, 0.35)])
def test_a_train_that_slides_past_its_mark_keeps_braking_and_says_overrun(
    to_go_m, adhesion_mps2, faults, mode
):
    run = to_slide(on_poor_rail(to_go_m, TO_THE_END_M, adhesion_mps2, *faults, mode=mode))
    least_m = error_under_full_brake_m(run)
    assert greatest_demand_until_rest_mps2(run) < 0
    assert BERTH_M < run.error_m < least_m + (0.5 if mode == "default" else 1.0)
    assert run.to_dwell().status.result == "overrun"


@pytest.mark.parametrize(("to_go_m", "length_m"), [(330, 160), (190, 50), (90, 25), (14, 3)])
def test_the_cable_brings_a_train_to_its_mark_after_a_slide(to_go_m, length_m):
    run = to_slide(on_poor_rail(to_go_m, length_m, 0.6))
    assert greatest_demand_until_rest_mps2(run) <= 0
    assert abs(run.error_m) < 0.05
    assert (run.to_dwell().status.result, run.status.degraded) == ("berthed", ())


def test_the_markers_bring_a_train_to_its_mark_after_a_slide():
    run = to_slide(on_poor_rail(130, 50, 0.6, "cut_cable")).to_dwell()
    assert abs(run.error_m) < BERTH_M
    assert (run.status.result, run.status.degraded) == ("berthed", ("cable_lost",))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_marker_that_is_passed_as_the_wheels_grip_again_is_placed_rightly(seed):
    # The patch ends 2.2 m before the last dip, which is 8.5 m before an odd train's mark.
    case = {"cars": 9, "permille": -18, "physics": Physics(brake_factor=1.1), "seed": seed}
    run = to_slide(on_poor_rail(26.4, 15.7, 0.76, "cut_cable", **case)).to_dwell()
    assert abs(run.error_m) < BERTH_M


@pytest.mark.parametrize("seed", [1, 12])
def test_a_train_that_is_under_the_curve_of_the_poor_rail_stays_under_it(seed):
    run = to_slide(on_poor_rail(400, TO_THE_END_M, 0.72, entry_mps=23, seed=seed))
    assert error_under_full_brake_m(run) < 0
    assert abs(run.to_dwell().error_m) < BERTH_M


@pytest.mark.parametrize("mode", MODES)
def test_after_a_slide_past_the_last_marker_it_says_that_it_cannot_tell_and_goes_on(mode):
    run = to_slide(on_poor_rail(15, 5, 0.6, "cut_cable", mode=mode)).to_dwell()
    assert abs(run.error_m) < 1
    assert run.status.result is None and "position_unsure" in run.status.degraded
    assert run.until(lambda: run.error_m > 20).status.phase == "running"


def test_a_slide_too_slow_to_show_in_the_wheels_speed_is_still_noticed():
    run = to_slide(on_poor_rail(1.2, TO_THE_END_M, 0.3, "cut_cable", permille=-20))
    assert run.train.speed_mps < 1
    assert run.to_dwell().status.result != "berthed"
    assert any(status.sliding for status in run.statuses)


def test_pulses_that_are_lost_in_a_slide_do_not_lose_the_cable():
    run = to_slide(on_poor_rail(260, 60, 0.6))
    run.bus.run_for(1)
    run.break_(("cut_wire", "field/T/axle-pulses")).bus.run_for(5)
    run.break_().to_dwell()
    assert abs(run.error_m) < 0.05
    assert (run.status.result, run.status.degraded) == ("berthed", ())


@pytest.mark.parametrize("number", range(24))
def test_whatever_the_slide_and_the_faults_the_result_is_true(number):
    random = Random(f"slides {number}")
    case = replace(draw_case(7, number, MODES[number % 3 == 0]), entry_mps=random.uniform(22, 30))
    to_go_m = random.uniform(0, random.choice((4, 25, 150)))
    length_m = random.choice((to_go_m * random.uniform(0.1, 1), to_go_m + 30))
    chances = {"cut_cable": 0.5, "missing_pem": 0.15, "missing_clm": 0.15}
    faults = [fault for fault, chance in chances.items() if random.random() < chance]
    run = on_poor_rail(to_go_m, length_m, random.uniform(0.3, 0.8), *faults, **vars(case))
    result = run.to_dwell().status.result
    by_cable = case.mode == "default" and "cut_cable" not in faults
    assert {
        "berthed": abs(run.error_m) <= BERTH_M,
        "short": run.error_m < 0,
        "overrun": run.error_m > 0,
        None: not by_cable or abs(run.error_m) > BERTH_M - 0.1,
    }[result]
