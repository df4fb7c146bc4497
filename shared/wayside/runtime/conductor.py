"""The lockstep clock: it ticks the hosts that have work, and waits for all that they send."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from pydantic import ValidationError

from wayside.runtime.guard import Guard, Publish, Sender, message_in
from wayside.runtime.rack import Change
from wayside.runtime.stepper import NEVER, cycle_stamp_ms, stamp_cycle
from wayside.wire.control import BEACON_TOPIC, CLOCK, Ask, Beacon, Done, Tick, tick_topic
from wayside.wire.frame import Frame, RejectedError
from wayside.wire.terminal import Message
from wayside.wire.terminals.operator import FAULTS
from wayside.wire.wiring import DeviceName, Wire, Wiring


class Conductor:
    """Call `begin`, feed it messages until `waiting_for` is empty, and then call `finish`."""

    def __init__(
        self,
        wiring: Wiring,
        hosts: Mapping[str, Sequence[DeviceName]],
        key: bytes,
        boot: int,
        publish: Publish,
    ) -> None:
        self.filters = [(f"{wiring.prefix}#", 0)]
        self.cycle = -1
        # The hosts, and any observers, that have shown a sign of life.
        self.present: set[str] = set()
        self.waiting_for: set[str] = set()
        self._wiring = wiring
        self._host_of = {device: host for host, devices in hosts.items() for device in devices}
        self._guard = Guard(key)
        self._sender = Sender(key, boot, publish)
        self._tick_topics = {host: wiring.prefix + tick_topic(host) for host in hosts}
        self._next_cycles = dict.fromkeys(hosts, 0)
        self._readers: dict[Wire, tuple[str, ...]] = {}
        # Frames that each host must read in the next cycle.
        self._unread: Counter[str] = Counter()
        self._received: Counter[str] = Counter()
        self._done: dict[str, Done] = {}
        self._changes: dict[int, list[Change]] = {}
        self._driven: list[Change] = []
        self._beacon_due_s = -math.inf

    def drive(self, wire: Wire, value: Message) -> None:
        """Send a value in the next cycle, for a device that no host runs."""
        self._driven.append((wire, value))

    def next_cycle(self) -> int:
        if self._unread or self._driven:
            return self.cycle + 1
        return min(self._next_cycles.values(), default=NEVER)

    def begin(self, last: int) -> None:
        """Start the next cycle that has work. A host that is alone in it may run on to `last`."""
        self.cycle = cycle = self.next_cycle()
        unread, self._unread = self._unread, Counter()
        due = [host for host, wake in self._next_cycles.items() if wake <= cycle or host in unread]
        until = cycle
        if len(due) == 1 and not self._driven:
            others = (wake - 1 for host, wake in self._next_cycles.items() if host != due[0])
            until = min([last, *others])
        stamp_ms = cycle_stamp_ms(cycle)
        for host in due:
            tick = Tick(cycle=cycle, frames=unread[host], until=until)
            self._sender.say(self._tick_topics[host], CLOCK, stamp_ms, tick)
        self.waiting_for = set(due)
        if self._driven:
            self._send_driven()

    def finish(self) -> list[tuple[int, list[Change]]]:
        """The changes of each cycle since `begin`, in order."""
        changes, self._changes = self._changes, {}
        return sorted(changes.items())

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        try:
            wire = self._wiring.on_topic(topic)
            if wire is not None:
                if wire.source in self._host_of:
                    self._take(wire, self._open(topic, data, retained, str(wire.source)))
            elif topic.startswith("host/", len(self._wiring.prefix)):
                self._hear_host(topic.rpartition("/")[2], self._open(topic, data, retained, None))
        except RejectedError as error:
            self._guard.count(topic, error)

    def poll(self, now_s: float) -> float:
        if now_s >= self._beacon_due_s:
            self._beacon_due_s = now_s + self._wiring.layout.settings.wires.heartbeat_s
            topic, stamp_ms = self._wiring.prefix + BEACON_TOPIC, cycle_stamp_ms(max(self.cycle, 0))
            self._sender.say(topic, CLOCK, stamp_ms, Beacon(clock="lockstep"))
        return self._beacon_due_s

    def _open(self, topic: str, data: bytes, retained: bool, source: str | None) -> Frame:
        frame = self._guard.open(topic, data, retained, source)
        # Each command that a user sends comes from a new process, and bears no time.
        if not topic.endswith(("/ask", "/alive")) or source is not None:
            self._guard.check_order(topic, frame, 0.0)
        return frame

    def _take(self, wire: Wire, frame: Frame) -> None:
        self._note(stamp_cycle(frame.stamp_ms), wire, message_in(frame, wire.terminal.model))
        host = self._host_of[wire.source]
        self._received[host] += 1
        self._check_done(host)

    def _note(self, cycle: int, wire: Wire, value: Message) -> None:
        self._changes.setdefault(cycle, []).append((wire, value))
        if wire not in self._readers:
            readers = self._host_of if wire.terminal is FAULTS else wire.readers
            hosts = {self._host_of[reader] for reader in readers if reader in self._host_of}
            self._readers[wire] = tuple(hosts)
        for host in self._readers[wire]:
            self._unread[host] += 1

    def _hear_host(self, what: str, frame: Frame) -> None:
        if what == "done" and frame.source in self.waiting_for:
            self._done[frame.source] = message_in(frame, Done)
            self._check_done(frame.source)
        elif what == "alive":
            self.present.add(frame.source)
        elif what == "ask":
            self._take_ask(message_in(frame, Ask))

    def _check_done(self, host: str) -> None:
        done = self._done.get(host)
        if done is not None and self._received[host] >= done.frames:
            del self._done[host]
            self.waiting_for.discard(host)
            self._next_cycles[host] = done.next_cycle
            self.cycle = max(self.cycle, done.cycle)

    def _take_ask(self, ask: Ask) -> None:
        wire = self._wiring.on_topic(self._wiring.prefix + ask.wire)
        if wire is None or wire.source.kind != "operator" or wire.source in self._host_of:
            raise RejectedError("wrong_source")
        try:
            self.drive(wire, wire.terminal.model.model_validate(ask.value))
        except ValidationError:
            raise RejectedError("invalid_value") from None

    def _send_driven(self) -> None:
        """One value on each wire in a cycle; the rest wait for the next."""
        driven, self._driven = self._driven, []
        sent: set[Wire] = set()
        for wire, value in driven:
            if wire in sent:
                self._driven.append((wire, value))
                continue
            sent.add(wire)
            self._sender.say(wire.topic, str(wire.source), cycle_stamp_ms(self.cycle), value)
            self._note(self.cycle, wire, value)
