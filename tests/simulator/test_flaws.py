"""Each flaw of a train in service, seen in how the train slows."""

from itertools import pairwise

import pytest

from wayside.scenario.physics import Physics
from wayside.track.platforms import Onboard
from wayside_services.simulator.dynamics import Dynamics
from wayside_services.simulator.flaws import Flaws, draw_flaws

PROMPT = Physics(dead_time_s=0, lag_s=0.001)


def braking_mps2(dynamics, speed_mps, asked_mps2):
    """With the demand settled, and the train's resistance taken off."""
    for _ in range(3):
        after_mps, _ = dynamics.advance(speed_mps, -asked_mps2, 0.0)
    return (speed_mps - after_mps) * 20 - 0.01 - 0.00004 * speed_mps**2


def test_a_notched_brake_gives_only_its_notches():
    dynamics = Dynamics(PROMPT, Flaws(brake_notches=7))
    given = {round(braking_mps2(dynamics, 20, asked / 100) / 1.3 * 7, 6) for asked in range(140)}
    assert given == set(range(8))


def test_a_deadband_trails_the_demand_both_ways_and_not_at_the_end_stops():
    dynamics = Dynamics(PROMPT, Flaws(deadband_mps2=0.05))
    given = [braking_mps2(dynamics, 20, asked) for asked in (0.04, 0.5, 0.42, 0.3, 1.3, 0)]
    assert given == pytest.approx([0, 0.45, 0.45, 0.35, 1.3, 0], abs=1e-6)


def test_the_handover_dips_and_leaves_a_friction_brake_that_grows_towards_rest():
    flaws = Flaws(
        handover_mps=4, handover_dip_share=0.3, friction_factor=0.9, rest_friction_share=0.3
    )
    dynamics, speeds_mps = Dynamics(PROMPT, flaws), [6.0]
    while speeds_mps[-1]:
        speeds_mps.append(dynamics.advance(speeds_mps[-1], -0.5, 0.0)[0])
    shares = {one: ((one - other) * 20 - 0.01) / 0.5 for one, other in pairwise(speeds_mps[2:-1])}
    assert [share for speed_mps, share in shares.items() if speed_mps > 4] == pytest.approx(
        [1] * sum(speed_mps > 4 for speed_mps in shares), abs=0.01
    )
    assert min(shares.values()) == pytest.approx(0.7 * 0.96, abs=0.02)
    assert shares[min(shares)] == pytest.approx(0.9 * 1.3, abs=0.01)


def test_a_gradient_that_the_site_does_not_state_acts_on_the_train():
    flaws = draw_flaws(Physics(gradient_error_permille=5), "ideal", None, 1)
    assert braking_mps2(Dynamics(PROMPT, flaws), 20, 0) == pytest.approx(0.005 * 9.81)


def test_service_draws_each_flaw_over_its_whole_range():
    drawn = [draw_flaws(Physics(), "service", None, seed) for seed in range(1000)]
    ranges = {
        "deadband_mps2": (0, 0.05),
        "handover_mps": (10 / 3.6, 15 / 3.6),
        "handover_dip_share": (0, 0.3),
        "friction_factor": (0.85, 1.15),
        "rest_friction_share": (0, 0.3),
    }
    for name, (least, most) in ranges.items():
        values = [getattr(flaws, name) for flaws in drawn]
        assert (min(values), max(values)) == pytest.approx((least, most), abs=(most - least) / 100)
    assert {flaws.brake_notches for flaws in drawn} == {0, 7, 15}
    slopes = [flaws.slope_error(run_m) for flaws in drawn for run_m in (0, 730, 9_000)]
    assert (min(slopes), max(slopes)) == pytest.approx((-0.005, 0.005), abs=0.0001)


def test_a_stated_flaw_holds_in_either_world_and_shifts_no_other():
    stated = Physics(deadband_mps2=0.02)
    drawn = draw_flaws(Physics(), "service", None, 4)
    assert draw_flaws(stated, "service", None, 4) == drawn._replace(deadband_mps2=0.02)
    ideal = draw_flaws(stated, "ideal", None, 4)
    assert (ideal.deadband_mps2, ideal.friction_factor, ideal.brake_notches) == (0.02, 1, 0)


@pytest.mark.parametrize(
    ("in_site", "in_scenario", "notches"), [(7, None, 7), (None, None, 0), (7, 15, 15), (7, 0, 0)]
)
def test_a_fitted_train_has_the_sites_notches_unless_the_scenario_says_otherwise(
    in_site, in_scenario, notches
):
    unit = Onboard(id="T", cars=2, brake_notches=in_site)
    physics = Physics(brake_notches=in_scenario)
    assert {draw_flaws(physics, "service", unit, seed).brake_notches for seed in range(9)} == {
        notches
    }
