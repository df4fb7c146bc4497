import pytest

from tests.support.command import wayside_json
from wayside.scenario.physics import Physics
from wayside_services.campaigns.stop_bench import StopCase
from wayside_services.campaigns.stop_draws import draw_case
from wayside_services.campaigns.stops import (
    Sample,
    greatest_jerk_mps3,
    run_case,
    summarise,
)


def test_the_draws_cover_the_stated_ranges():
    cases = [draw_case(3, run) for run in range(2000)]

    def span(value):
        return min(map(value, cases)), max(map(value, cases))

    assert {case.cars for case in cases} == set(range(2, 11))
    assert {case.direction for case in cases} == {"up", "down"}
    assert span(lambda case: case.entry_mps * 3.6) == pytest.approx((40, 110), rel=0.01)
    assert span(lambda case: case.permille) == pytest.approx((-20, 20), rel=0.01)
    assert span(lambda case: case.physics.wheel_factor) == pytest.approx((0.97, 1.03), abs=0.001)
    assert span(lambda case: case.physics.brake_factor) == pytest.approx((0.85, 1.15), abs=0.005)
    assert span(lambda case: case.physics.dead_time_s) == pytest.approx((0.2, 0.6), abs=0.005)
    assert span(lambda case: case.physics.lag_s) == pytest.approx((0.2, 0.6), abs=0.005)
    assert sum(bool(case.physics.slippery) for case in cases) == pytest.approx(200, abs=40)


def test_a_jolt_counts_as_jerk_unless_the_wheels_slide():
    speeds_mps = [10, 10, 10, 9.95, 9.9]
    assert greatest_jerk_mps3([Sample(0, v, False) for v in speeds_mps]) == pytest.approx(20)
    assert greatest_jerk_mps3([Sample(0, v, v == 9.95) for v in speeds_mps]) == 0


def test_a_few_runs_meet_every_limit_and_two_jobs_give_what_one_does():
    report = wayside_json("campaign", "stops", "--runs", 6, "--seed", 5, "--jobs", 1)
    assert report["verdict"] == "pass" and report["worst_m"] <= 0.05
    assert report["false_berthed"] == 0
    assert report == wayside_json("campaign", "stops", "--runs", 6, "--seed", 5, "--jobs", 2)


def test_one_false_berthed_fails_a_campaign(monkeypatch):
    monkeypatch.setattr(
        "wayside_services.equipment.stopping.device.unit.journey.stop_result", lambda *_: "berthed"
    )
    case = StopCase(mode="patent", entry_mps=30, physics=Physics(wheel_factor=0.97))
    report = summarise([case], [run_case(case)], seed=1)
    assert report["worst_m"] > 0.3
    assert (report["false_berthed"], report["missed"]) == (1, ["false_berthed"])
    assert report["verdict"] == "fail"


@pytest.mark.slow
def test_the_default_mode_is_far_nearer_than_the_patents():
    default, patent = (
        wayside_json("campaign", "stops", "--runs", 100, "--mode", mode)
        for mode in ("default", "patent")
    )
    assert default["missed"] == []
    assert patent["median_m"] > 5 * default["median_m"]
