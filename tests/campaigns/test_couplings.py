import pytest

from tests.support.command import wayside, wayside_json
from wayside_services.campaigns import couplings
from wayside_services.campaigns.pool import run_cases


def run_campaign(runs, seed, jobs):
    cases = [(seed, run) for run in range(runs)]
    return couplings.summarise(list(run_cases(couplings.run_trial, cases, jobs)), seed)


def test_the_fit_is_as_good_as_the_truth_and_better_than_the_eye():
    report = wayside_json("campaign", "couplings", "--runs", 200, "--jobs", 1)
    good = report["good_share"]
    assert (report["runs"], report["verdict"]) == (200, "pass")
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


def test_the_text_report_of_a_single_cut():
    done = wayside("campaign", "couplings", "--runs", 1)
    assert done.returncode == 0, done.stderr
    assert all(word in done.stdout for word in (*couplings.METHODS, "PASS"))


@pytest.mark.slow
def test_the_full_campaign_and_the_bridges_loss_on_wet_ballast():
    report = wayside_json("campaign", "couplings")
    assert report["distance_error_m"]["fit"]["faults"] == 0
    assert report["wet_good_share"]["bridge"] < report["wet_good_share"]["fit"] - 0.05
