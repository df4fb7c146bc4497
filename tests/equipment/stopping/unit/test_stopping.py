"""The unit on a simulated train. Errors come from the simulator's truth."""

import pytest

from tests.support.stopping import WORN, Run
from wayside.scenario.physics import Physics, SlipperyPatch
from wayside.wire.terminals.stopping import SPEED_COMMAND, SpeedCommand
from wayside_services.campaigns.stop_bench import PLATFORM_M, TRAIN, StopCase


def at_the_platform(run):
    """Every car is beside it."""
    return abs(run.error_m) <= (PLATFORM_M - run.train.length_m) / 2


@pytest.mark.parametrize(
    ("cars", "direction", "permille"), [(2, "up", 0), (7, "down", -20), (10, "up", 20)]
)
def test_any_train_is_berthed_on_its_mark_and_then_leaves(cars, direction, permille):
    run = Run(cars=cars, direction=direction, permille=permille).to_dwell()
    assert abs(run.error_m) < 0.05
    assert (run.status.result, run.status.degraded) == ("berthed", ())
    assert [stop.error_m for stop in run.stops] == [pytest.approx(run.error_m)]
    run.until(lambda: run.error_m > 20)
    assert run.status.phase == "running"


def test_the_patents_mode_stops_at_the_platform():
    run = Run(mode="patent").to_dwell()
    assert abs(run.error_m) < 5
    assert run.status.degraded == ()


def test_field_case_15_slow_brakes_and_a_full_train_still_stop_within_tolerance():
    tired = Physics(brake_factor=0.85, dead_time_s=0.6, lag_s=0.6, wheel_factor=1.03)
    run = Run(cars=10, physics=tired, permille=-20, entry_mps=110 / 3.6).to_dwell()
    assert abs(run.error_m) < 0.05


def test_a_slide_is_noticed_and_costs_no_accuracy():
    patch = SlipperyPatch(after_m=StopCase().run_to_mark_m - 200, length_m=30, adhesion_mps2=0.6)
    run = Run(physics=WORN.model_copy(update={"slippery": (patch,)})).to_dwell()
    assert any(status.sliding for status in run.statuses)
    assert abs(run.error_m) < 0.05


@pytest.mark.parametrize(
    ("fault", "said"),
    [("cut_cable", "cable_lost"), ("missing_pem", "pem_missing"), ("missing_clm", "clm_missing")],
)
def test_with_one_aid_gone_it_still_berths_and_says_so(fault, said):
    run = Run(fault).to_dwell()
    assert abs(run.error_m) < 0.3
    assert run.status.degraded == (said,)


def test_a_cable_that_is_cut_under_the_train_is_not_taken_for_a_standstill():
    run = Run().to(40).break_("cut_cable").to_dwell()
    assert abs(run.error_m) < 0.3
    assert "cable_lost" in run.status.degraded


def test_with_only_the_szm_left_it_still_stops_at_the_platform():
    run = Run("cut_cable", "missing_pem", "missing_clm").to_dwell()
    assert at_the_platform(run)
    assert {"pem_missing", "clm_missing", "position_unsure"} <= set(run.status.degraded)
    assert run.status.result is None


@pytest.mark.parametrize("cars", [2, 3, 10])
def test_the_markers_alone_are_enough_to_say_berthed(cars):
    run = Run("cut_cable", cars=cars).to_dwell()
    assert run.status.result == "berthed" and abs(run.error_m) < 0.3


@pytest.mark.parametrize(
    ("cars", "gone", "fails", "to_go_m", "least_m"),
    [(8, ("missing_clm",), "missing_pem", 200, 3), (2, ("missing_pem",), "missing_clm", 40, 10)],
)
def test_a_tone_that_fails_and_passes_for_its_marker_gives_no_berthed(
    cars, gone, fails, to_go_m, least_m
):
    run = Run("cut_cable", *gone, cars=cars).to(to_go_m)
    run.break_("cut_cable", *gone, fails).to_dwell()
    assert run.error_m < -least_m
    assert run.status.result is None and "position_unsure" in run.status.degraded


@pytest.mark.parametrize("gone", [(), ("cut_cable",)])
@pytest.mark.parametrize("to_go_m", [215, 197])
def test_a_pem_that_fails_is_found_out_by_what_follows(gone, to_go_m):
    run = Run(*gone, cars=8).to(to_go_m).break_(*gone, "missing_pem").to_dwell()
    assert abs(run.error_m) < 0.3 and run.status.result == "berthed"
    assert "pem_misplaced" in run.status.degraded


def test_the_szm_and_the_cable_are_enough_to_say_berthed():
    run = Run("missing_pem", "missing_clm").to_dwell()
    assert abs(run.error_m) < 0.05 and run.status.result == "berthed"


def test_the_patents_mode_does_not_take_its_counters_word_for_a_stop():
    run = Run(mode="patent", physics=Physics(wheel_factor=0.97)).to_dwell()
    assert abs(run.status.to_go_m) < 0.3 < -run.error_m
    assert run.status.result == "short"


@pytest.mark.parametrize(("entry_mps", "result"), [(12, "berthed"), (30, "overrun")])
def test_with_no_szm_it_brakes_at_the_pem_and_reports_any_overrun(entry_mps, result):
    run = Run("missing_szm", entry_mps=entry_mps)
    run.to(PLATFORM_M / 2 + run.train.length_m / 2 + 5)
    assert run.train.speed_mps > 0.9 * entry_mps
    run.to_dwell()
    assert (run.status.result, run.error_m > 0.3) == (result, result == "overrun")
    assert "szm_missing" in run.status.degraded


@pytest.mark.parametrize("fault", ["dead_odometer", ("cut_wire", "field/T/axle-pulses")])
def test_with_no_odometry_it_brakes_to_a_stand(fault):
    run = Run(entry_mps=15).to(600).break_(fault)
    run.until(lambda: run.demand.emergency, limit_s=2).to_rest()
    run.bus.run_for(30)
    assert run.train.speed_mps == 0
    assert run.status.phase == "fault" and "no_odometry" in run.status.degraded


def test_a_signal_at_stop_overrides_the_profile():
    run = Run(entry_mps=15).to(500).break_(("cut_wire", "field/T/speed-command"))
    run.until(lambda: run.bus.read(SPEED_COMMAND, TRAIN) == SpeedCommand(), limit_s=2)
    run.until(lambda: run.demand.acceleration_mps2 <= -0.8, limit_s=0.2).to_rest()
    assert run.error_m < -300 and run.stops == [] and run.status.result is None
    assert abs(run.break_().to_dwell().error_m) < 0.05


def test_a_train_that_stands_short_inches_up_to_its_mark():
    run = Run().to(25).break_(("cut_wire", "field/T/speed-command")).to_rest()
    assert run.error_m < -1
    run.break_().to_dwell()
    assert "inching" in {status.phase for status in run.statuses}
    assert run.status.result == "berthed" and abs(run.error_m) < 0.3
