from dataclasses import replace

import pytest

from tests.support.command import wayside_json
from wayside.scenario.physics import Physics, SlipperyPatch
from wayside_services.campaigns.stop_bench import StopCase
from wayside_services.campaigns.stop_draws import draw_case
from wayside_services.campaigns.stops import (
    Sample,
    greatest_jerk_mps3,
    run_case,
    summarise,
)
from wayside_services.equipment.stopping.device.unit.estimating import EstimatingPilot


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


def test_service_adds_its_flaws_to_the_same_trains():
    pairs = [(draw_case(3, run), draw_case(3, run, conditions="service")) for run in range(2000)]
    for ideal, service in pairs:
        assert (ideal.cars, ideal.entry_mps) == (service.cars, service.entry_mps)
        assert ideal.physics.lag_s == service.physics.lag_s
    cases = [service for _, service in pairs]
    assert {case.brake_notches for case in cases} == {7, 15, None}
    spans_m = [case.cable_survey.last_m - case.cable_survey.first_m for case in cases]
    assert (min(spans_m), max(spans_m)) == pytest.approx((217.8 * 0.995, 217.8 * 1.005), abs=0.01)
    left_m = [
        case.run_to_mark_m - patch.after_m - patch.length_m
        for case in cases
        for patch in case.physics.slippery
    ]
    assert len(left_m) == pytest.approx(200, abs=40)
    assert sum(each < 0 for each in left_m) > 15 and sum(each > 200 for each in left_m) > 15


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


def test_a_few_runs_in_service_meet_its_limits():
    report = wayside_json("campaign", "stops", "--runs", 5, "--conditions", "service", "--jobs", 1)
    assert (report["verdict"], report["conditions"]) == ("pass", "service")
    assert report["limits"].items() >= {("p99_m", 0.15), ("worst_m", 0.3), ("extra_time_p99_s", 8)}
    assert (report["no_result"], report["degraded"]) == (0, {})
    assert report["worst_run"]["physics"]["deadband_mps2"] > 0


def slid_on(to_go_m, length_m):
    case = replace(draw_case(1, 0, conditions="service"), entry_mps=30, permille=0)
    patch = SlipperyPatch(after_m=case.run_to_mark_m - to_go_m, length_m=length_m)
    return replace(case, physics=Physics(slippery=(patch,)))


def test_a_run_that_the_rails_could_not_stop_is_counted_apart_and_must_say_overrun():
    cases = [slid_on(50, 100), slid_on(200, 20)]
    stops = list(map(run_case, cases))
    report = summarise(cases, stops, seed=1)
    assert (report["slides"], report["unstoppable"], report["verdict"]) == (2, 1, "pass")
    assert report["worst_m"] < 0.15 and report["longest_overrun_m"] > 2
    silent = summarise(cases, [replace(stops[0], result=None), stops[1]], seed=1)
    assert (silent["missed"], silent["verdict"]) == (["unreported_overruns"], "fail")
    given_up = summarise(cases, [replace(stops[0], error_m=stops[0].error_m + 2), stops[1]], seed=1)
    assert given_up["missed"] == ["needless_overrun_m"]


def test_a_slide_does_not_excuse_an_overrun_that_the_brake_could_have_saved(monkeypatch):
    def coast_after_a_slide(pilot, effort_mps2):
        return max(effort_mps2, -0.6) if pilot._slid else effort_mps2

    monkeypatch.setattr(EstimatingPilot, "sent_for", coast_after_a_slide)
    case = slid_on(200, 20)
    report = summarise([case], [run_case(case)], seed=1)
    assert (report["slides"], report["unstoppable"]) == (1, 0)
    assert report["worst_m"] > 10 and report["verdict"] == "fail"


@pytest.mark.slow
def test_the_default_mode_is_far_nearer_than_the_patents():
    default, patent = (
        wayside_json("campaign", "stops", "--runs", 100, "--mode", mode)
        for mode in ("default", "patent")
    )
    assert default["missed"] == []
    assert patent["median_m"] > 5 * default["median_m"]
