"""The unit on a train and a line with flaws. Errors come from the simulator's truth."""

import pytest

from tests.support.command import wayside_json
from tests.support.stopping import WORN, Run
from wayside.scenario.physics import Physics
from wayside.track.platforms import CableSurvey
from wayside_services.campaigns.stop_bench import CENTRE_M
from wayside_services.equipment.stopping.device.unit.valve import Setting, Valve

HALF_SPAN_M = 108.9


def in_service(*faults, brake=None, **case):
    physics = WORN.model_copy(update=brake or {})
    return Run(*faults, **{"conditions": "service", "physics": physics, **case}).to_dwell()


def survey(first_off_m, last_off_m):
    return CableSurvey(
        first_m=CENTRE_M - HALF_SPAN_M + first_off_m, last_m=CENTRE_M + HALF_SPAN_M + last_off_m
    )


@pytest.mark.parametrize(
    ("notches", "friction_factor", "permille"), [(7, 1.15, 20), (15, 0.85, -20), (None, 0.85, 0)]
)
def test_the_roughest_brakes_berth(notches, friction_factor, permille):
    brake = {
        "deadband_mps2": 0.05,
        "handover_mps": 10 / 3.6,
        "handover_dip_share": 0.3,
        "friction_factor": friction_factor,
        "rest_friction_share": 0.3,
        "gradient_error_permille": -5,
    }
    case = {"brake_notches": notches, "permille": permille, "cable_survey": survey(0, 0)}
    run = in_service(brake=brake, **case)
    assert abs(run.error_m) < 0.1
    assert (run.status.result, run.status.degraded) == ("berthed", ())


def test_notches_that_the_site_does_not_state_cost_accuracy_and_not_truth():
    run = Run(physics=WORN.model_copy(update={"brake_notches": 7})).to_dwell()
    assert abs(run.error_m) < 1
    assert (run.status.result == "berthed") == (abs(run.error_m) < 0.3)


@pytest.mark.parametrize("direction", ["up", "down"])
def test_a_long_cable_that_was_laid_from_one_end_is_read_rightly_from_either(direction):
    # The line is level, so only the markers can tell which end this is.
    run = in_service(direction=direction, cars=10, cable_survey=survey(0, 1.08))
    assert abs(run.error_m) < 0.1
    assert (run.status.result, run.status.degraded) == ("berthed", ())


@pytest.mark.parametrize(("cars", "pitch_error"), [(2, 0.005), (10, -0.005), (10, 0.002)])
def test_a_cable_that_is_not_as_the_site_says_is_found_out(cars, pitch_error):
    run = Run(cars=cars, cable={"pitch_error": pitch_error}).to_dwell()
    assert abs(run.error_m) < 0.15
    assert (run.status.result, run.status.degraded) == ("berthed", ("cable_misplaced",))


@pytest.mark.parametrize("conditions", ["ideal", "service"])
@pytest.mark.parametrize(("permille", "result"), [(-8, "berthed"), (-25, "overrun")])
def test_a_brake_30_percent_weak_on_a_fall_berths_or_says_that_it_did_not(
    conditions, permille, result
):
    weak = Physics(brake_factor=0.7, friction_factor=1, dead_time_s=0.5, lag_s=0.5)
    case = {"permille": permille, "conditions": conditions, "cable_survey": survey(0, 0)}
    run = Run(physics=weak, **case).to_dwell()
    assert run.status.result == result
    assert (abs(run.error_m) < 0.3) == (result == "berthed")


def test_any_scenario_can_be_run_in_service_from_the_command_line():
    ideal, service = (
        wayside_json("run", "tour", "--bus", "memory", "--conditions", conditions)
        for conditions in ("ideal", "service")
    )
    assert (ideal["verdict"], service["verdict"]) == ("pass", "pass")
    assert ideal["stops"] != service["stops"] and ideal["couplings"] != service["couplings"]


@pytest.mark.parametrize("notches", [7, 15, None])
@pytest.mark.parametrize("effort_mps2", [-0.25, -0.8])
def test_the_valve_gives_an_effort_on_average_through_notches_and_a_deadband(notches, effort_mps2):
    valve, setting, given_mps2, sent_mps2 = Valve(notches), Setting(0.0), [], []
    for _ in range(300):
        sent_mps2.append(valve.demand_mps2(effort_mps2, setting, 0.04, 15.0))
        setting = setting.after(sent_mps2[-1], 0.04)
        given_mps2.append(setting.effort_mps2(0.04))
    assert sum(given_mps2) / 300 == pytest.approx(effort_mps2, abs=0.01)
    if notches:
        assert all(round(each / 1.3 * notches, 6).is_integer() for each in sent_mps2)
        assert sum(map(float.__ne__, sent_mps2, sent_mps2[1:])) < 15
