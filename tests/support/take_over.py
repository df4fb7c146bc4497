"""Take-overs in virtual time: between a run's cycles, and between processes on a network."""

import math
import random
from collections import Counter
from functools import partial
from itertools import count

import msgpack

from wayside.errors import BusError
from wayside.logs import silenced_logs
from wayside.runtime.clock_duty import ClockDuty
from wayside.runtime.host_duty import HostDuty
from wayside.runtime.rack import Rack
from wayside.runtime.realtime import RealtimeHost
from wayside.runtime.site_clock import ClockKeeper
from wayside.runtime.stepper import Stepper
from wayside.runtime.store import FileStore
from wayside.runtime.take_over import TakeOver
from wayside.wire.control import CLOCK
from wayside.wire.frame import parse
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.wiring import SIMULATOR, Wiring
from wayside_services.host.build import builder
from wayside_services.host.tapped_rack import TappedRack
from wayside_services.judge.judge import Judge
from wayside_services.launch.network import Network
from wayside_services.launch.plan import SCRIPT, Options, own_devices, plan_hosts

KEY = b"the key of a take-over"


def as_sent(state):
    return msgpack.unpackb(msgpack.packb(state), strict_map_key=False)


def run_with_new_racks(scenario, layout, every_s, substitutes=None, on_state=None):
    """A lockstep run in which, now and then, a new rack takes all but the simulator over."""
    wiring, build = Wiring(layout), builder(scenario, substitutes)
    devices = [name for name in own_devices(wiring) if name != SIMULATOR]
    world, field = (
        Stepper(Rack(wiring, [SIMULATOR, SCRIPT], build)),
        Stepper(Rack(wiring, devices, build)),
    )
    judge, changes, due_s = Judge(scenario, layout), [], every_s
    for cycle in count():
        now_s, arrivals, changes = cycle / 20, changes, []
        for each in (world, field):
            changes += each.run(cycle, [one for one in arrivals if each.rack.reads(one[0])])
        if changes:
            judge(now_s, changes)
        if now_s >= judge.end_s:
            break
        if now_s >= due_s:
            due_s, state = due_s + every_s, as_sent(field.rack.describe())
            if on_state is not None:
                on_state(now_s, state)
            field.rack = Rack(wiring, devices, build, first_boot=cycle)
            field.rack.restore(state)
    return judge.outcome(now_s)


class Process:
    """As `wayside serve` runs one. `status` is None until it ends by itself."""

    def __init__(self, railway, name, host, front, duty, node):
        self.railway, self.name, self.host = railway, name, host
        self.front, self.duty, self.node = front, duty, node
        self.filters = front.filters
        self.status = self.error = None

    def receive(self, *message):
        self._guarded(self.front.receive, *message)

    def poll(self, now_s):
        return self._guarded(self.front.poll, now_s) or now_s + 1

    def _guarded(self, act, *arguments):
        if self.status is None:
            try:
                due_s = act(*arguments)
            except BusError as error:
                self.status, self.error = error.exit_status, str(error)
                return None
            if self.front.phase == "relieved":
                self.status = 0
            elif self.front.phase == "abandoned":
                self.status = "started again"
                self.railway.start(self.host, folder=self.railway.folders[self.name])
            return None if due_s == math.inf else due_s
        return None


class Railway:
    """Every process of a scenario. `on_step` is told of each step of a take-over as it is sent."""

    def __init__(self, scenario, layout, root, seed=1, substitutes=None):
        self.wiring, self.network, self.root = Wiring(layout), Network(), root
        self.hosts = {CLOCK: [], **plan_hosts(self.wiring, Options()), str(SCRIPT): [SCRIPT]}
        self.judge = Judge(scenario, layout)
        self.build = builder(scenario, substitutes)
        self.draws = random.Random(seed)
        self.processes, self.folders, self.values = {}, {}, {}
        self.changes = []
        # For each topic, the processes that have sent on it, in turn.
        self.senders = {}
        self.on_step = lambda step, sender: True
        self.delay_s = 0.0
        self._last_due_s = {}
        self.network.tamper = self._carry
        for host in self.hosts:
            self.start(host)

    @property
    def now_s(self):
        return self.network.now_s

    def start(self, host, take_over=False, folder="state", **changed):
        """Gives the new process. `changed` may hold its `wiring`, `devices` or `build`."""
        name = f"{host}#{len(self.processes)}"
        self.folders[name] = folder
        make = partial(self._make, name, host, take_over, **changed)
        self.network.add(name, make, self.draws.uniform(0, 1e5))
        self.network.start(name)
        return self.processes[name]

    def running(self, host):
        return [
            one
            for one in self.processes.values()
            if one.host == host and one.status is None and one.front.phase == "on_duty"
        ]

    def kill(self, process):
        process.status = "killed"
        if isinstance(process.node, RealtimeHost) and not self.running(process.host):
            said = [wire for wire in process.node.rack.output_values if wire.terminal is not LAMP]
            self._show([(wire, wire.terminal.restrictive) for wire in said])

    def run_for(self, duration_s, done=lambda: False):
        with silenced_logs():
            return self.network.run_until(self.now_s + duration_s, done)

    def finish(self):
        self.run_for(math.inf, lambda: self.now_s >= self.judge.end_s)
        return self.judge.outcome(self.now_s)

    def troubles(self):
        """Time-outs and refused frames, in every process that there has been."""
        found = Counter()
        for one in self.processes.values():
            if isinstance(one.node, RealtimeHost):
                found["timeouts"] += one.node.endpoint.timeouts
                found += one.node.endpoint.guard.rejected
        return +found

    def _make(self, name, host, take_over, publish, local_s, wiring=None, devices=None, build=None):
        wiring, bus = wiring or self.wiring, (KEY, 1 + self.draws.getrandbits(30), publish)
        if host == CLOCK:
            site_s = 1.8e9 + self.now_s + self.draws.uniform(-2, 2)
            node = ClockKeeper(wiring.prefix, wiring.layout.settings.wires, *bus, site_s, local_s)
            duty = ClockDuty(node, wiring, *bus)
        else:
            store = FileStore(self.root / self.folders[name] / host, wiring.layout)
            rack = TappedRack(
                wiring, devices or self.hosts[host], build or self.build, store, bus[1]
            )
            rack.tap, rack.as_read = self._show, (LAMP,)
            node = RealtimeHost(rack, host, *bus)
            duty = HostDuty(node, store, take_over)
        front = TakeOver(duty, wiring, host, *bus, take_over, stopwatch=lambda: 0.0)
        self.processes[name] = Process(self, name, host, front, duty, node)
        return self.processes[name]

    def _show(self, changes):
        if changes:
            self.values.update(changes)
            self.changes += [(self.now_s, *change) for change in changes]
            self.judge(self.now_s, changes)

    def _carry(self, sender, reader, topic, data):
        if self.processes[sender].status == "killed":
            return []
        if topic.endswith("/take-over"):
            if sender != reader and not self.on_step(parse(data).payload["step"], sender):
                return []
        elif not topic.endswith("/alive"):
            senders = self.senders.setdefault(topic, [sender])
            senders += [sender] * (senders[-1] != sender)
        if not self.delay_s:
            return [(0.0, data)]
        # Each reader's connection keeps its order, as TCP does.
        due_s = self.now_s + round(self.draws.uniform(0, self.delay_s) * 200) / 200
        due_s = self._last_due_s[reader] = max(due_s, self._last_due_s.get(reader, 0.0))
        return [(due_s - self.now_s, data)]
