from functools import partial

import pytest

from tests.support.command import wayside, wayside_json
from wayside_services.campaigns import couplings
from wayside_services.campaigns.pool import run_cases
from wayside_services.equipment.hump_yard.device.sensor.calibration import Calibration


def run_campaign(runs, seed, jobs, conditions="ideal"):
    cases = [(seed, run) for run in range(runs)]
    trials = run_cases(partial(couplings.run_trial, conditions=conditions), cases, jobs)
    return couplings.summarise(list(trials), seed, conditions)


def test_the_fit_is_as_good_as_the_truth_and_better_than_the_eye():
    report = wayside_json(
        "campaign", "couplings", "--runs", 200, "--jobs", 1, "--conditions", "service"
    )
    good = report["good_share"]
    assert (report["runs"], report["conditions"], report["verdict"]) == (200, "service", "pass")
    assert report["covered_share"] >= 0.9
    assert list(good) == ["fit", "bridge", "eye", "oracle"]
    assert good["oracle"] >= 0.85
    assert good["fit"] == pytest.approx(good["oracle"], abs=0.02)
    assert good["eye"] < good["fit"] - 0.05
    for method, share in good.items():
        misses = report["too_fast_share"][method] + report["short_share"][method]
        assert share + misses == pytest.approx(1)


def test_the_seed_fixes_the_result_whatever_the_jobs():
    one = run_campaign(6, seed=3, jobs=1)
    assert one == run_campaign(6, seed=3, jobs=2)
    assert one["worst_speed_mps"] != run_campaign(6, seed=4, jobs=1)["worst_speed_mps"]


def test_a_sensor_that_reads_long_fails_the_campaign(monkeypatch):
    from wayside.wire.terminals.yard import Distance
    from wayside_services.equipment.hump_yard.device.sensor import device

    monkeypatch.setattr(device, "fit_distance", lambda *_: Distance(distance_m=600))
    report = run_campaign(20, seed=1, jobs=1)
    assert report["verdict"] == "fail"
    assert report["too_fast_share"]["fit"] > 0.3


def test_a_sensor_that_never_calibrates_fails_in_service(monkeypatch):
    monkeypatch.setattr(Calibration, "calibrate", lambda *_: "no")
    report = run_campaign(20, seed=1, jobs=1, conditions="service")
    assert (report["verdict"], report["calibrated_share"]) == ("fail", 0)
    assert any("within 1.5 m" in failure for failure in report["failures"])


@pytest.mark.parametrize(("factor", "cause"), [(0.3, "two of its sigmas"), (5, "median")])
def test_a_sensor_that_misstates_its_uncertainty_fails(monkeypatch, factor, cause):
    correct = Calibration.correct

    def misstate(*arguments):
        read = correct(*arguments)
        return read.model_copy(update={"uncertainty_m": factor * (read.uncertainty_m or 0)})

    monkeypatch.setattr(Calibration, "correct", misstate)
    (failure,) = run_campaign(20, seed=1, jobs=1, conditions="service")["failures"]
    assert cause in failure


def test_the_text_report_of_a_single_cut():
    done = wayside("campaign", "couplings", "--runs", 1)
    assert done.returncode == 0, done.stderr
    assert all(word in done.stdout for word in (*couplings.METHODS, "PASS"))


@pytest.mark.slow
def test_a_long_campaign_and_the_bridges_loss_on_wet_ballast():
    report = wayside_json("campaign", "couplings", "--runs", 1000)
    assert report["distance_error_m"]["fit"]["faults"] == 0
    assert report["wet_good_share"]["bridge"] < report["wet_good_share"]["fit"] - 0.05
