"""That each part runs and reports its figure beside its baseline. No figure is held to a limit."""

import pytest

from tests.support.command import wayside, wayside_json

pytestmark = [pytest.mark.slow, pytest.mark.realtime]


def test_each_usual_part_gives_its_ratio_on_a_users_broker(broker_url):
    report = wayside_json("benchmark", "--quick", "--broker", broker_url)
    assert list(report) == ["latency", "lockstep", "memory", "scale"]
    for part, ours, bare in (
        ("latency", "median_ms", "baseline_median_ms"),
        ("lockstep", "cycle_ms", "baseline_round_ms"),
        ("scale", "baseline_train_s_per_s", "train_s_per_s"),
    ):
        figures = report[part]
        assert figures["ratio"] == pytest.approx(figures[ours] / figures[bare], abs=0.02)
    assert report["memory"]["train_s_per_s"] > 0


def test_it_tells_the_figures_in_words():
    done = wayside("benchmark", "start", "memory", "--quick")
    assert "tour moves" in done.stdout and "train-seconds in a second" in done.stdout
