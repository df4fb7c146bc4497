"""Each rule of a whole station, broken by a wrong device in a run that is otherwise safe."""

from functools import partial

import pytest

from tests.support.memory_run import run_in_memory
from tests.support.wrong_devices.at_the_halt import FLAWS, RUNS
from tests.support.wrong_devices.spoiling import spoilt
from wayside_services.interlocking.device import Interlocking
from wayside_services.simulator.device import Simulator


@pytest.mark.parametrize("run", RUNS)
def test_the_right_devices_give_no_hazard(run):
    layout, scenario = RUNS[run]
    assert run_in_memory(scenario, layout).hazards == []


@pytest.mark.parametrize("name", FLAWS)
def test_a_wrong_device_is_caught(name):
    hazard, run, device, parts = FLAWS[name]
    layout, scenario = RUNS[run]
    make = Interlocking if device == "interlocking" else partial(Simulator, scenario=scenario)
    outcome = run_in_memory(scenario, layout, {device: partial(spoilt, make, parts)})
    assert hazard in {found.kind for found in outcome.hazards}, outcome.failures
