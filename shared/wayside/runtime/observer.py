"""Follows every wire of a running railway, under either clock, and speaks as one operator."""

import math
import time
from dataclasses import dataclass
from queue import SimpleQueue
from typing import cast

import msgpack

from wayside.runtime.connection import Connection
from wayside.runtime.endpoint import Endpoint
from wayside.runtime.guard import message_in, new_boot
from wayside.runtime.memory import Watcher
from wayside.runtime.node import BusLoop
from wayside.runtime.rack import Change
from wayside.wire.control import BEACON_TOPIC, CLOCK, Alive, Ask, Beacon, ClockMode, host_topic
from wayside.wire.frame import Frame, RejectedError, pack_payload
from wayside.wire.terminal import M, Message, Terminal
from wayside.wire.wiring import Wire, Wiring

# How many time-outs of silence make a host, or a lockstep clock, count as gone.
SILENT_TIMEOUTS = 3


@dataclass(frozen=True)
class HostHealth:
    """A process's last sign of life, and when it came on the monotonic clock."""

    report: Alive
    heard_s: float
    boot: int = 0


def _is_shown(wire: Wire) -> bool:
    return not wire.is_private


class Observer:
    """Call `connect` once, and then `turn` in a loop. Only `send` is safe from another thread.

    In real time a dead wire changes to its restrictive value, as it does for a device. Lockstep
    repeats nothing, so there an observer must be connected before the first cycle to know every
    wire. `name` is the process's name on the bus.
    """

    def __init__(self, wiring: Wiring, connection: Connection, name: str = "panel") -> None:
        self.wiring = wiring
        self.filters = [(f"{wiring.prefix}#", 1)]
        # Each is called with `now_s` and the changes, from inside `turn`.
        self.watchers: list[Watcher] = []
        # The last value on each wire that has been heard, events included.
        self.values: dict[Wire, Message] = {}
        self.hosts: dict[str, HostHealth] = {}
        self.clock: ClockMode | None = None
        # In lockstep, the virtual time. In real time, the time since `zero_s`.
        self.now_s = 0.0
        self.zero_s = time.monotonic()
        self.bus_loop = BusLoop(connection)
        self.bus_loop.nodes.append(self)
        publish = self.bus_loop.publish
        self.endpoint = Endpoint(
            wiring, name, connection.key, new_boot(), publish, _is_shown, self._on_change
        )
        self._patience_s = SILENT_TIMEOUTS * wiring.layout.settings.wires.timeout_s
        self._beacon_s = -math.inf
        self._outbox: SimpleQueue[Change] = SimpleQueue()

    def connect(self) -> None:
        """Start connecting. It keeps trying, and reconnects by itself."""
        self.bus_loop.connect()

    def turn(self, longest_s: float = 0.1) -> None:
        """Work the connection. It returns after one batch of messages, or after `longest_s`."""
        self.bus_loop.turn(longest_s)

    def close(self) -> None:
        self.bus_loop.close()

    @property
    def live(self) -> bool:
        """False while the broker or the site clock is quiet: what is shown is then stale."""
        if self.clock == "lockstep":
            return time.monotonic() < self._beacon_s + self._patience_s
        return self.endpoint.in_touch(time.monotonic())

    def is_alive(self, host: str) -> bool:
        health = self.hosts.get(host)
        return health is not None and time.monotonic() < health.heard_s + self._patience_s

    def read(self, terminal: Terminal[M], subject: str) -> M:
        wire = self.wiring.wires.get((terminal, subject))
        return cast(M, self.values[wire]) if wire in self.values else terminal.restrictive

    def send(self, terminal: Terminal[M], subject: str, value: M) -> None:
        """Drive a wire, such as `REQUESTS` of the operator `panel`. Send only while `live`."""
        self._outbox.put((self.wiring.wire((terminal, subject)), value))
        self.bus_loop.link.wake()

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        guard, prefix = self.endpoint.guard, self.wiring.prefix
        try:
            if topic == prefix + BEACON_TOPIC:
                frame = guard.open(topic, data, retained, CLOCK)
                self.clock, self._beacon_s = message_in(frame, Beacon).clock, now_s
                if self.clock == "lockstep":
                    self.now_s = frame.stamp_ms / 1000
            elif topic.startswith("host/", len(prefix)) and topic.endswith("/alive"):
                self._hear_host(guard.open(topic, data, retained, None), now_s)
            elif self.clock == "lockstep" and (wire := self.wiring.on_topic(topic)):
                frame = guard.open(topic, data, retained, str(wire.source))
                self.now_s = max(self.now_s, frame.stamp_ms / 1000)
                self._tell(wire, message_in(frame, wire.terminal.model))
                return
        except RejectedError as error:
            guard.count(topic, error)
            return
        self.endpoint.receive(topic, data, retained, now_s)

    def poll(self, now_s: float) -> float:
        if self.clock == "realtime":
            self.now_s = now_s - self.zero_s
        self.endpoint.expire(now_s)
        while not self._outbox.empty():
            self._drive(*self._outbox.get(), now_s)
        return self.endpoint.repeat(now_s)

    def _hear_host(self, frame: Frame, now_s: float) -> None:
        """A process that only asks to run must not pass for the one that does."""
        alive, known = message_in(frame, Alive), self.hosts.get(frame.source)
        is_asking = alive.standby or not frame.stamp_ms
        is_second = known and known.boot != frame.boot and self.is_alive(frame.source)
        if frame.source != CLOCK and not (is_asking and is_second and self.clock != "lockstep"):
            self.hosts[frame.source] = HostHealth(alive, now_s, frame.boot)

    def _drive(self, wire: Wire, value: Message, now_s: float) -> None:
        if self.clock != "lockstep":
            self.endpoint.send(wire, value, now_s)
            return
        ask = Ask(wire=wire.name, value=msgpack.unpackb(pack_payload(value)))
        name = self.endpoint.name
        self.endpoint.sender.say(self.wiring.prefix + host_topic(name, "ask"), name, 0, ask)

    def _on_change(self, wire: Wire, value: Message, _sent_s: float, now_s: float) -> None:
        self.now_s = now_s - self.zero_s
        self._tell(wire, value)

    def _tell(self, wire: Wire, value: Message) -> None:
        self.values[wire] = value
        for watcher in self.watchers:
            watcher(self.now_s, [(wire, value)])
