"""A broker and its hosts in virtual time. The hosts are those that run on the wall clock."""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

from paho.mqtt.client import topic_matches_sub

from wayside.runtime.guard import Publish
from wayside.runtime.node import Node

TICKS_PER_S = 200

# Takes the sender, the reader, a topic and a frame. Gives each frame to deliver, with its delay.
Tamper = Callable[[str, str, str, bytes], Iterable[tuple[float, bytes]]]


def matches(filters: Iterable[str], topic: str) -> bool:
    return any(
        one == topic or (("+" in one or "#" in one) and topic_matches_sub(one, topic))
        for one in filters
    )


@dataclass(eq=False)
class Machine:
    """One process's place on the network, with a clock of its own."""

    name: str
    # Takes how to publish, and the local time.
    make: Callable[[Publish, float], Node]
    node: Node | None = None
    filters: list[str] = field(default_factory=list)
    # What has reached a frozen process, and waits in its socket.
    backlog: list[tuple[str, bytes]] | None = None
    offset_s: float = 0.0
    rate: float = 1.0
    due_tick: int = -1

    def local_s(self, true_s: float) -> float:
        return self.offset_s + self.rate * true_s


@dataclass
class _Moment:
    actions: list[Callable[[], None]] = field(default_factory=list)
    frames: list[tuple[Machine, str, bytes]] = field(default_factory=list)
    wakes: list[Machine] = field(default_factory=list)


class Network:
    """A frame takes one tick to reach each subscriber, unless `tamper` is set."""

    def __init__(self) -> None:
        self.machines: dict[str, Machine] = {}
        self.tamper: Tamper | None = None
        self.now_s = 0.0
        self._tick = 0
        self._moments: dict[int, _Moment] = {}
        self._ticks: list[int] = []
        self._readers: dict[str, list[Machine]] = {}

    def add(self, name: str, make: Callable[[Publish, float], Node], offset_s: float = 0) -> None:
        self.machines[name] = Machine(name, make, offset_s=offset_s)

    def at(self, time_s: float, action: Callable[[], None]) -> None:
        self._moment(math.ceil(time_s * TICKS_PER_S)).actions.append(action)

    def start(self, name: str) -> None:
        machine = self.machines[name]
        publish = partial(self.publish, name)
        machine.node, machine.backlog = machine.make(publish, machine.local_s(self.now_s)), None
        if (filters := [pattern for pattern, _ in machine.node.filters]) != machine.filters:
            machine.filters = filters
            self._readers.clear()
        self._wake(machine, self._tick + 1)

    def crash(self, name: str) -> None:
        self.machines[name].node = None

    def freeze(self, name: str) -> None:
        machine = self.machines[name]
        machine.backlog = machine.backlog or []

    def thaw(self, name: str) -> None:
        machine = self.machines[name]
        backlog, machine.backlog = machine.backlog or [], None
        self._moment(self._tick + 1).frames[:0] = [(machine, *frame) for frame in backlog]
        self._wake(machine, self._tick + 1)

    def set_rate(self, name: str, rate: float) -> None:
        """Make a machine's clock run fast or slow from now on, with no step."""
        machine = self.machines[name]
        machine.offset_s, machine.rate = machine.local_s(self.now_s) - rate * self.now_s, rate
        self._wake(machine, self._tick + 1)

    def run_until(self, time_s: float, done: Callable[[], bool] = lambda: False) -> bool:
        while self._ticks and self._ticks[0] <= time_s * TICKS_PER_S:
            self._tick = heapq.heappop(self._ticks)
            self.now_s = self._tick / TICKS_PER_S
            self._play(self._moments.pop(self._tick))
            if done():
                return True
        return False

    def _play(self, moment: _Moment) -> None:
        for action in moment.actions:
            action()
        now_s = self.now_s
        due = {machine: None for machine in moment.wakes if machine.due_tick == self._tick}
        for machine, topic, data in moment.frames:
            if machine.backlog is not None:
                machine.backlog.append((topic, data))
            elif machine.node is not None:
                machine.node.receive(topic, data, False, machine.offset_s + machine.rate * now_s)
                due[machine] = None
        for machine in due:
            if machine.node is not None and machine.backlog is None:
                due_s = machine.node.poll(machine.offset_s + machine.rate * now_s)
                ticks = max(due_s - machine.offset_s, 0.0) / machine.rate * TICKS_PER_S
                self._wake(machine, max(math.ceil(ticks), self._tick + 1))

    def _wake(self, machine: Machine, tick: int) -> None:
        if tick != machine.due_tick:
            machine.due_tick = tick
            self._moment(tick).wakes.append(machine)

    def _moment(self, tick: int) -> _Moment:
        tick = max(tick, self._tick + 1)
        moment = self._moments.get(tick)
        if moment is None:
            moment = self._moments[tick] = _Moment()
            heapq.heappush(self._ticks, tick)
        return moment

    def publish(self, sender: str, topic: str, data: bytes, _qos: int) -> None:
        readers = self._readers.get(topic)
        if readers is None:
            readers = self._readers[topic] = [
                machine for machine in self.machines.values() if matches(machine.filters, topic)
            ]
        for reader in readers:
            frames = self.tamper(sender, reader.name, topic, data) if self.tamper else [(0.0, data)]
            for delay_s, frame in frames:
                tick = self._tick + 1 + round(delay_s * TICKS_PER_S)
                self._moment(tick).frames.append((reader, topic, frame))
