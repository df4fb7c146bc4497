"""A fitted metro train on a real line's stops, limits and gradients."""

import pytest

from tests.support.memory_run import run_in_memory
from tests.support.metro_line import yizhuang
from tests.support.railways import scenario_of, train
from wayside.scenario.checks import checked_scenario
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.wire.terminals.stopping import StopStatus
from wayside.wire.wiring import Wiring


@pytest.mark.slow
def test_a_fitted_metro_train_berths_at_every_station_of_the_yizhuang_line():
    layout, berthed = Layout(Site.model_validate(yizhuang())), set()

    def see(now_s, changes):
        said = (value for _, value in changes if type(value) is StopStatus)
        berthed.update(status.platform for status in said if status.result == "berthed")

    scenario = scenario_of(train("M", "First", "Last", stock="metro"))
    outcome = run_in_memory(checked_scenario(scenario, Wiring(layout)), layout, watchers=[see])
    stations = [f"S{number}" for number in range(1, 15)]
    assert outcome.passed and berthed == set(stations)
    assert [stop.platform for stop in outcome.stops] == stations
    assert max(abs(stop.error_m) for stop in outcome.stops) < 0.05
    assert [call.at for call in outcome.trains[0].calls] == stations
