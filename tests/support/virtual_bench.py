"""A conformance bench in virtual time: the real-time host, on the simulated network."""

import math
from functools import cache
from itertools import count

from wayside.logs import silenced_logs
from wayside.runtime.rack import Rack
from wayside.runtime.realtime import RealtimeHost
from wayside.runtime.store import FileStore
from wayside.wire.wiring import Wiring
from wayside_services.conformance.run import ConformanceRun, contract_of
from wayside_services.examples.scenario_files import scenario_on
from wayside_services.host.build import builder
from wayside_services.launch.network import Network

START_S = 5.0


@cache
def wiring_of(kind):
    return Wiring(contract_of(kind).layout())


def our_device(kind, setup):
    return builder(scenario_on(setup.layout))(contract_of(kind).device, setup)


def our_host(kind, key, boot, publish, store, make_device=our_device):
    device = contract_of(kind).device
    rack = Rack(wiring_of(kind), [device], lambda _, setup: make_device(kind, setup), store, boot)
    return RealtimeHost(rack, str(device), key, boot, publish)


class VirtualBench:
    """`make_host` takes what `our_host` does, and stands for the program."""

    key = b"the key of a virtual bench"
    owns_broker = True
    can_be_held_up = True

    def __init__(self, kind, folder, make_host=our_host):
        self.network = Network()
        self.state_folder = folder / "state"
        self._kind, self._make_host = kind, make_host
        self._boots = count(1000)
        self._store = None
        # The program's clock reads differently from the rig's.
        self.network.add("program", self._start, offset_s=777.0)

    def _start(self, publish, _local_s):
        self._store = FileStore(self.state_folder, wiring_of(self._kind).layout)
        return self._make_host(self._kind, self.key, next(self._boots), publish, self._store)

    def now_s(self):
        return self.network.now_s

    def connect(self, node):
        def make(publish, _local_s):
            self._publish = publish
            return node

        self.network.add("rig", make)
        self.network.start("rig")

    def publish(self, topic, data, qos):
        self._publish(topic, data, qos)

    def turn(self, longest_s):
        if longest_s < math.inf:
            self.network.at(self.now_s() + longest_s, lambda: None)
        self.network.run_until(math.inf, done=lambda: True)

    def start_program(self):
        self.network.start("program")

    def kill_program(self):
        self.network.crash("program")
        if self._store is not None:
            self._store.close()

    def ending(self):
        return ""

    def kill_broker(self):
        self.network.tamper = lambda *_: ()

    def start_broker(self):
        self.network.tamper = None


def examine(kind, bench, only=None, fail_fast=False):
    """The findings of all the clauses, or of those named."""
    with silenced_logs():
        try:
            return ConformanceRun(contract_of(kind), bench, START_S).run(fail_fast, only=only)
        finally:
            bench.kill_program()
