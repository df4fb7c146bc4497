"""Real processes, killed in real time."""

import pytest

from tests.support.fork import fork_run
from wayside.scenario.model import Scenario
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.operator import REQUESTS, Request, Requests
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.terminals.truth import TRAIN_TRUTH
from wayside_services.examples.layouts import open_layout
from wayside_services.launch.plan import Options
from wayside_services.launch.run import open_railway

pytestmark = pytest.mark.realtime

# The bound itself is checked in virtual time, where no machine can be slow. This is patience.
PATIENCE_S = 20
VITAL = ["signal-controller", "point-controller", "interlocking", "axle-evaluator", "axle-head"]


def until(railway, condition, patience_s=PATIENCE_S):
    return railway.run_until(railway.now_s + patience_s, condition)


def clear_signal(railway):
    for _ in range(60):
        requests = [Request(action="set_route", target="A-Main")]
        requests += [
            Request(action="reset_direct", target=name)
            for name in "WJMB"
            if railway.read(SECTION, name).state == "disturbed"
        ]
        railway.drive(REQUESTS, "console", Requests(requests=requests))
        if until(railway, lambda: railway.read(LAMP, "A").aspect == "proceed", 0.5):
            return True
    return False


def test_killing_any_vital_process_puts_the_signal_to_stop_and_a_new_one_takes_over():
    with open_railway(*fork_run(), Options(clock="realtime")) as railway:
        for host in VITAL:
            assert clear_signal(railway), host
            railway.launch.processes.kill(host)
            assert until(railway, lambda: railway.read(LAMP, "A").aspect == "stop"), host
            railway.launch.processes.restart(host)
        assert clear_signal(railway)


def test_killing_the_stop_profile_unit_puts_its_trains_brakes_on():
    trains = [{"id": "T2", "from": "West", "to": "East", "entry_speed_mps": 5}]
    scenario = Scenario(wayside_scenario=1, name="kill", site="station", trains=trains)
    with open_railway(scenario, open_layout("station"), Options(clock="realtime")) as railway:
        assert until(railway, lambda: railway.read(TRAIN_TRUTH, "T2").speed_mps > 5.5)
        railway.launch.processes.kill("stop-profile")
        assert until(railway, lambda: railway.read(TRAIN_TRUTH, "T2").braking)
        assert until(railway, lambda: railway.read(TRAIN_TRUTH, "T2").speed_mps < 5)
