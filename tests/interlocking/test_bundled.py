import pytest

from tests.support.command import wayside_json


@pytest.mark.parametrize("scenario", ["junction", "crossover"])
def test_the_patents_scenarios_pass_with_every_device_running(scenario):
    report = wayside_json("run", scenario, "--bus", "memory")
    assert report["verdict"] == "pass"
    assert all(train["arrived"] for train in report["trains"])
