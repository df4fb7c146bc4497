"""The hosts of real time, on a simulated network whose time is virtual."""

import random
from functools import partial

import pytest

from tests.support.fork import fork_run
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import DETECTION, LAMP
from wayside.wire.wiring import Wiring
from wayside_services.campaigns.faults.railway import NetworkRailway
from wayside_services.host.build import builder
from wayside_services.referee.referee import Referee

TIMEOUT_S = 0.75
HOPS_S = 0.05


class Rig:
    """Every process of a small railway, with the route from signal A asked for."""

    def __init__(self, order=None, asks_at_s=(4,)):
        requests = [{"at_s": at_s, "do": "set_route", "target": "A-Branch"} for at_s in asks_at_s]
        scenario, layout = fork_run(requests=requests)
        self.railway = NetworkRailway(Wiring(layout), builder(scenario), random.Random(1))
        self.network = self.railway.network
        self.referee = Referee(layout)
        self.railway.watchers.append(self.referee)
        for index, host in enumerate(order or self.network.machines):
            self.network.at(0.4 * index if order else 0, partial(self.railway.start, host))

    def read(self, terminal, subject):
        wire = self.railway.wiring.wire((terminal, subject))
        return self.railway.values.get(wire, terminal.restrictive)

    def aspect_at(self, time_s):
        self.network.run_until(time_s)
        return self.read(LAMP, "A").aspect


@pytest.mark.parametrize(
    "host", ["axle-head", "axle-evaluator", "interlocking", "point-controller", "signal-controller"]
)
@pytest.mark.parametrize("harm", ["crash", "freeze"])
def test_a_vital_process_that_stops_puts_the_signal_to_stop(host, harm):
    rig = Rig()
    assert rig.aspect_at(8) == "proceed"
    getattr(rig.railway, harm)(host)
    assert rig.aspect_at(8 + TIMEOUT_S + HOPS_S) == "stop"


def test_a_thawed_host_repeats_nothing_that_it_believed_before():
    rig = Rig()
    assert rig.aspect_at(8) == "proceed"
    rig.railway.freeze("signal-controller")
    rig.railway.crash("interlocking")
    assert rig.aspect_at(10) == "stop"
    rig.railway.thaw("signal-controller")
    assert {rig.aspect_at(10 + step / 200) for step in range(400)} == {"stop"}


def test_the_railway_outlives_a_restart_of_the_clock_but_not_its_loss():
    rig = Rig()
    assert rig.aspect_at(8) == "proceed"
    rig.railway.crash("clock")
    rig.network.at(10, partial(rig.railway.start, "clock"))
    assert {rig.aspect_at(8 + step / 10) for step in range(120)} == {"proceed"}
    rig.railway.crash("clock")
    assert rig.aspect_at(20 + 5.5) == "stop"


def test_clocks_that_drift_apart_cause_no_time_out():
    rig = Rig()
    assert rig.aspect_at(8) == "proceed"
    for index, host in enumerate(rig.network.machines):
        rig.network.set_rate(host, 1.009 if index % 2 else 0.991)
    assert {rig.aspect_at(8 + step / 10) for step in range(600)} == {"proceed"}


def test_a_steady_delay_that_the_stamps_cannot_show_is_caught_by_the_echo():
    rig = Rig()
    rig.network.tamper = lambda _from, to, _topic, data: [(3.0 * (to == "signal-controller"), data)]
    assert {rig.aspect_at(step / 2) for step in range(30)} == {"stop"}


def test_field_case_12_the_broker_is_away_for_ten_minutes():
    rig = Rig(asks_at_s=(4, 620))
    assert rig.aspect_at(8) == "proceed"
    rig.network.tamper = lambda *_: []
    assert rig.aspect_at(8 + TIMEOUT_S + HOPS_S) == "stop"
    assert rig.aspect_at(608) == "stop"
    assert {rig.read(SECTION, name).state for name in "WJMB"} == {"disturbed"}
    rig.network.tamper = None
    assert rig.aspect_at(625) == "proceed"
    assert rig.referee.hazards == []


@pytest.mark.parametrize("seed", range(8))
def test_field_case_13_devices_start_in_any_order(seed):
    order = list(Rig().network.machines)
    random.Random(seed).shuffle(order)
    rig = Rig(order, asks_at_s=(9,))
    assert rig.aspect_at(17) == "proceed"
    assert {rig.read(SECTION, name).state for name in "WJMB"} == {"vacant"}
    assert rig.read(DETECTION, "P").lie == "reverse"
    assert rig.referee.hazards == []
