"""One process's wires in real time. It does no I/O: its owner brings frames and the time."""

import heapq
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from wayside.logs import log
from wayside.runtime.guard import Guard, Publish, Sender, message_in
from wayside.runtime.heartbeats import Outputs
from wayside.runtime.site_clock import SiteClock
from wayside.wire.control import BEACON_TOPIC, CLOCK, Alive, Beacon, Held, host_topic
from wayside.wire.frame import Frame, RejectedError, parse
from wayside.wire.terminal import Message
from wayside.wire.timing import timeout_s
from wayside.wire.wiring import Wire, Wiring

# Takes a wire, its new value, when that was sent and the present, both on the local clock.
OnChange = Callable[[Wire, Message, float, float], None]


@dataclass(slots=True)
class _Input:
    wire: Wire
    source: str
    timeout_s: float
    # None while the wire is dead.
    payload: dict[str, Any] | None = None
    dies_s: float = 0.0
    watched: bool = False


class Endpoint:
    """Inputs are believed only while the site clock is known and this host's echo is on time.

    A host that has been away may have been replaced, so it also waits for the clock to list it.
    """

    def __init__(
        self,
        wiring: Wiring,
        name: str,
        key: bytes,
        boot: int,
        publish: Publish,
        reads: Callable[[Wire], bool],
        on_change: OnChange,
        devices: Sequence[str] = (),
    ) -> None:
        self.name = name
        self.guard = Guard(key)
        self.sender = Sender(key, boot, publish)
        self.timeouts = 0
        # The count that a referee in this process keeps, for the sign of life.
        self.hazards: Mapping[str, int] | None = None
        # While it waits to take its devices over, it takes no input.
        self.standby = False
        # What the last beacon said against this process, and whether it could have said anything.
        self.held: Held | None = None
        self.clock_keeps_roll = True
        # A panel has no devices to be held for, and says so itself while it waits to take over.
        self.says_standby = False
        self._succeeds: int | None = None
        self._may_be_replaced = False
        self._settings = wiring.layout.settings.wires
        self.outputs = Outputs(self.sender, self._settings)
        self.clock = SiteClock(boot, self._settings.timeout_s)
        self._wiring = wiring
        self._reads = reads
        self._on_change = on_change
        self._devices = tuple(devices)
        self._beacon_topic = wiring.prefix + BEACON_TOPIC
        self._alive_topic = wiring.prefix + host_topic(name, "alive")
        self.filters = [(self._beacon_topic, 0), (self._alive_topic, 0)]
        self._inputs: dict[str, _Input] = {}
        self._deaths: list[tuple[float, str]] = []
        self._alive_due_s = -math.inf
        self._alives_sent = 0
        self._alive_sent_s: dict[int, float] = {}
        self._echo_good_until_s = -math.inf
        self._trusting = False

    def in_touch(self, now_s: float) -> bool:
        is_heard = now_s < self._echo_good_until_s and now_s < self.clock.good_until_s
        return is_heard and not self._may_be_replaced

    def stamp_ms(self, now_s: float) -> int | None:
        """The site time, or None when it is not known."""
        return int(1000 * self.clock.site_s(now_s)) if now_s < self.clock.good_until_s else None

    def send(self, wire: Wire, value: Message, now_s: float) -> None:
        self.outputs.set(wire, value, None if self.held else self.stamp_ms(now_s))

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        try:
            held = self._inputs.get(topic) or self._new_input(topic)
            if held is not None:
                self._take(held, self.guard.open(topic, data, retained, held.source), now_s)
            elif topic == self._beacon_topic:
                frame = self.guard.open(topic, data, retained, CLOCK)
                beacon = message_in(frame, Beacon)
                if beacon.clock == "realtime":
                    self.guard.check_order(topic, frame, self._settings.timeout_s)
                    self.clock.hear(beacon, frame.stamp_ms, now_s)
                    self._hear_roll(beacon)
            elif topic == self._alive_topic:
                self._hear_echo(self.guard.open(topic, data, retained, self.name), now_s)
        except RejectedError as error:
            self.guard.count(topic, error)

    def expire(self, now_s: float) -> None:
        """Give each dead input its restrictive value. Call this before stepping a device."""
        if self._trusting and not self.in_touch(now_s):
            self._trusting = False
            log.warning("out of touch with the bus; every input is restrictive", host=self.name)
            for held in list(self._inputs.values()):
                self._time_out(held, now_s)
        while self._deaths and self._deaths[0][0] <= now_s:
            held = self._inputs[heapq.heappop(self._deaths)[1]]
            if held.dies_s > now_s:
                heapq.heappush(self._deaths, (held.dies_s, held.wire.topic))
                continue
            held.watched = False
            if held.payload is not None:
                log.info("wire timed out", wire=held.wire.name)
            self._time_out(held, now_s)

    def repeat(self, now_s: float) -> float:
        """Send the heartbeats that are due. Gives the time at which to expire and repeat again."""
        if now_s >= self._alive_due_s:
            self._send_alive(now_s)
        due_s = self._alive_due_s
        if (stamp_ms := self.stamp_ms(now_s)) is not None and not self.held:
            if now_s >= self.outputs.due_s:
                self.outputs.repeat(now_s, stamp_ms)
            due_s = min(due_s, self.outputs.due_s)
        if self._trusting:
            due_s = min(due_s, self._echo_good_until_s, self.clock.good_until_s)
        return min(due_s, self._deaths[0][0]) if self._deaths else due_s

    def repeat_all(self, now_s: float) -> None:
        """Send the sign of life and every wire now."""
        self._send_alive(now_s)
        if (stamp_ms := self.stamp_ms(now_s)) is not None:
            self.outputs.repeat_all(stamp_ms)

    def describe(self, now_s: float) -> dict[str, Any]:
        """What a successor needs to take each input up where this process leaves it."""
        inputs = {
            held.wire.name: [heard, held.payload, held.dies_s - now_s]
            for topic, held in self._inputs.items()
            if (heard := self.guard.last_heard(topic))
        }
        counts = {"timeouts": self.timeouts, "rejected": dict(self.guard.rejected)}
        return {"site_s": self.clock.site_s(now_s), "inputs": inputs, **counts}

    def resume(self, state: Mapping[str, Any], then_s: float, now_s: float, boot: int) -> None:
        """Go on from what the process of that boot described, at `then_s` on the local clock."""
        self.standby, self.held, self._succeeds, self._trusting = False, None, boot, True
        self._may_be_replaced = False
        self.timeouts += state["timeouts"]
        self.guard.rejected.update(state["rejected"])
        # Readers take a new boot only with a later stamp.
        self.clock.catch_up(state["site_s"] + 0.002, now_s)
        for name, (heard, payload, left_s) in state["inputs"].items():
            topic = self._wiring.prefix + name
            if held := self._inputs.get(topic) or self._new_input(topic):
                self.guard.take_as_heard(topic, heard)
                held.payload, held.dies_s = payload, then_s + left_s
                if payload is not None:
                    self._watch(held)

    def is_unread(self, topic: str, data: bytes) -> bool:
        """Whether a frame is for a wire, and came after those that have been taken on it."""
        if topic in (self._beacon_topic, self._alive_topic):
            return False
        try:
            frame, heard = parse(data), self.guard.last_heard(topic)
        except RejectedError:
            return False
        if heard is None:
            return True
        boot, sequence, stamp_ms, _ = heard
        return bool(frame.sequence > sequence if frame.boot == boot else frame.stamp_ms > stamp_ms)

    def _hear_roll(self, beacon: Beacon) -> None:
        boot = self.sender.boot
        held = next((one for one in beacon.held or () if one.boot == boot), None)
        # The clock may not yet have heard of the take-over.
        self.held = None if held and held.host_boot == self._succeeds else held
        self._may_be_replaced |= self.held is not None
        if boot in beacon.boots:
            self._may_be_replaced = self.held is not None
            self.clock_keeps_roll = beacon.held is not None
            self.standby &= held is not None or not self.clock_keeps_roll

    def _watch(self, held: _Input) -> None:
        if not held.watched:
            held.watched = True
            heapq.heappush(self._deaths, (held.dies_s, held.wire.topic))

    def _new_input(self, topic: str) -> _Input | None:
        wire = self._wiring.on_topic(topic)
        if wire is None or not self._reads(wire):
            return None
        silence_s = timeout_s(wire.terminal, self._settings)
        held = self._inputs[topic] = _Input(wire, str(wire.source), silence_s)
        return held

    def _take(self, held: _Input, frame: Frame, now_s: float) -> None:
        if self.standby or not self.in_touch(now_s):
            return
        self._trusting = True
        wire = held.wire
        age_s = self.clock.site_s(now_s) - frame.stamp_ms / 1000
        self.guard.check_age(age_s, held.timeout_s)
        self.guard.check_order(wire.topic, frame, held.timeout_s)
        sent_s = now_s - max(age_s, 0.0)
        held.dies_s = sent_s + held.timeout_s
        if frame.payload == held.payload:
            return
        try:
            value = message_in(frame, wire.terminal.model)
        except RejectedError:
            self._make_restrictive(held, now_s)
            raise
        if wire.terminal.timing != "event":
            held.payload = frame.payload
            self._watch(held)
        self._on_change(wire, value, sent_s, now_s)

    def _time_out(self, held: _Input, now_s: float) -> None:
        self.timeouts += held.payload is not None
        self._make_restrictive(held, now_s)

    def _make_restrictive(self, held: _Input, now_s: float) -> None:
        if held.payload is not None:
            held.payload = None
            self._on_change(held.wire, held.wire.terminal.restrictive, now_s, now_s)

    def _hear_echo(self, frame: Frame, now_s: float) -> None:
        sent_s = self._alive_sent_s.get(frame.sequence)
        if frame.boot == self.sender.boot and sent_s is not None:
            self._may_be_replaced |= (
                bool(self._devices) and -math.inf < self._echo_good_until_s <= now_s
            )
            good_until_s = sent_s + self._settings.timeout_s
            self._echo_good_until_s = max(self._echo_good_until_s, good_until_s)

    def _send_alive(self, now_s: float) -> None:
        self._alive_due_s = now_s + self._settings.heartbeat_s
        self._alives_sent += 1
        self._alive_sent_s = {
            sequence: sent_s
            for sequence, sent_s in self._alive_sent_s.items()
            if now_s - sent_s < self._settings.timeout_s
        } | {self._alives_sent: now_s}
        alive = Alive(
            devices=self._devices,
            rejected=dict(self.guard.rejected),
            timeouts=self.timeouts,
            hazards=None if self.hazards is None else dict(self.hazards),
            standby=self.standby or self.says_standby,
            succeeds=self._succeeds,
        )
        self.sender.say(self._alive_topic, self.name, self.stamp_ms(now_s) or 0, alive)
