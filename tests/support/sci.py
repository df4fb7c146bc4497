"""Sites with an `sci` driver, and that driver in virtual time."""

import time
from collections import deque
from pathlib import Path
from random import Random

import yaml

from tests.support.rasta import CLIENT, SERVER, drawn, free_ports
from wayside.rasta.stack import Stack
from wayside.runtime.device import CYCLES_PER_S, Device, Step
from wayside.runtime.memory import MemoryBus
from wayside.sci.exchange import Exchange
from wayside.sci.plan import plan_drivers
from wayside.site.load import load_layout
from wayside.wire.wiring import DRIVER, Wiring
from wayside_services.examples import SCENARIOS, SITES
from wayside_services.host.build import builder
from wayside_services.judge.judge import Judge
from wayside_services.launch.plan import SCRIPT, own_devices
from wayside_services.launch.run import outcome_of, run_to_end

EXAMPLE = Path(__file__).parents[2] / "examples" / "eulynx"
EVERYTHING = {"points": {"P1": "left"}, "signals": "all", "sections": "all"}


def entries(elements=EVERYTHING, **settings):
    """The drivers `ixl` and `field`, facing each other on free ports."""
    ports = free_ports(4)
    ends = {
        "ixl": ("interlocking", CLIENT, SERVER, ports[:2], ports[2:]),
        "field": ("field", SERVER, CLIENT, ports[2:], ports[:2]),
    }
    return [
        {
            "id": name,
            "use": "sci",
            "settings": {
                "role": role,
                "connections": [
                    {"id": own, "peer_id": far, "bind": bind, "peer": peer, **elements}
                ],
                **settings,
            },
        }
        for name, (role, own, far, bind, peer) in ends.items()
    ]


def write_site(folder, drivers, site="junction", name="site.yaml"):
    path = folder / name
    path.write_text(yaml.safe_dump(yaml.safe_load(SITES[site].read_text()) | {"drivers": drivers}))
    return path


def write_scenario(site, scenario="junction", **changes):
    path = site.with_name("scenario.yaml")
    data = yaml.safe_load(SCENARIOS[scenario].read_text()) | {"site": site.name} | changes
    path.write_text(yaml.safe_dump(data))
    return path


def telegram(protocol, code, sender, receiver, payload=""):
    """Laid out by hand, so that the tests do not lean on our own encoder."""
    start = bytes([{"TDS": 0x20, "LS": 0x30, "P": 0x40}[protocol], code, 0])
    return start + f"{sender:_<20}{receiver:_<20}".encode() + bytes.fromhex(payload)


class FarEnd:
    """Someone else's equipment, which the test speaks for in raw telegrams."""

    def __init__(self, settings, own_id, peer_id):
        self.stack = Stack(settings, own_id, peer_id, drawn(3))
        self.waiting, self.heard = deque(), []

    def turn(self, now_ms, datagrams):
        for datagram in datagrams:
            self.stack.receive(now_ms, datagram)
        self.stack.poll(now_ms)
        self.stack.send_from(now_ms, self.waiting)
        datagrams, events = self.stack.take()
        self.heard += [event for event in events if isinstance(event, bytes)]
        return datagrams

    def take(self):
        heard, self.heard = self.heard, []
        return heard


class Facing:
    """One driver of a site, and a `FarEnd`. The test sets the wires that the driver follows."""

    def __init__(self, path):
        layout = load_layout(path)
        (plan,) = plan_drivers(layout).values()
        self.exchange = Exchange(plan, layout, drawn(4))
        connection = plan.settings.connections[0]
        self.far = FarEnd(plan.settings.rasta, connection.peer_id, connection.id)
        self.values, self.wires, self.history = {}, {}, []
        self.now_ms, self.is_cut = 0, False
        self.run(100)

    def run(self, for_ms=60):
        for _ in range(for_ms // 10):
            self.now_ms += 10
            sendings, readings = self.exchange.step(self.now_ms, self.values)
            self.wires.update(readings)
            self.history += readings
            datagrams = [datagram for _, datagram in sendings if not self.is_cut]
            for datagram in self.far.turn(self.now_ms, datagrams):
                if not self.is_cut:
                    self.exchange.receive(self.now_ms, datagram, lambda channel: True)
        return self.far.take()

    def say(self, *telegrams):
        """Gives what the driver says in answer."""
        self.far.waiting += telegrams
        return self.run()


class _VirtualDriver(Device):
    """The driver's own `Exchange`, stepped each cycle, with lists for sockets."""

    def __init__(self, setup, plan, wiring, name, network):
        super().__init__(setup)
        self._exchange = Exchange(plan, setup.layout, drawn(Random(str(name)).random()))
        self._follows = [wire.port for wire in wiring.inputs[name]]
        self._drives = {wire.port: deque() for wire in wiring.outputs[name]}
        self._network, self._last = network, {}

    def step(self, now_s, inputs):
        now_ms, exchange = round(1000 * now_s), self._exchange
        for channel in exchange.channels:
            for datagram in self._network.pop(channel.bind, ()):
                exchange.receive(now_ms, datagram, channel.__eq__)
        values = {}
        for port in self._follows:
            if port[0].timing != "event":
                values[port] = inputs.read(*port)
            elif port in inputs.changed:
                exchange.hear_event(now_ms, port, inputs.changed[port])
        sendings, readings = exchange.step(now_ms, values)
        for channel, datagram in sendings:
            self._network.setdefault(channel.peer, []).append(datagram)
        for port, value in readings:
            if port in self._drives and (
                port[0].timing == "event" or self._last.get(port) != value
            ):
                self._last[port] = value
                self._drives[port].append(value)
        step = Step({port: unsent.popleft() for port, unsent in self._drives.items() if unsent})
        step.wake_by(now_s + 1 / CYCLES_PER_S)
        return step


def run_virtually(scenario, layout, watchers=(), network=None):
    """A whole railway and its `sci` drivers in lockstep, under the referee."""
    wiring, plans, usual = Wiring(layout), plan_drivers(layout), builder(scenario)
    network = {} if network is None else network

    def build(name, setup):
        if name.kind == DRIVER:
            return _VirtualDriver(setup, plans[name.id], wiring, name, network)
        return usual(name, setup)

    began_s, judge = time.monotonic(), Judge(scenario, layout)
    bus = MemoryBus(wiring, [*own_devices(wiring), SCRIPT], build)
    for watcher in (judge, *watchers):
        bus.watchers.append(
            lambda now_s, changes, watcher=watcher: watcher(
                now_s, [change for change in changes if not change[0].is_private]
            )
        )
    run_to_end(bus, judge)
    return outcome_of(bus, judge, began_s)
