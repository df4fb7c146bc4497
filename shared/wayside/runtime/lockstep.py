"""A rack in lockstep over MQTT. It runs a cycle when the conductor says so."""

import math
from collections.abc import Mapping

from wayside.runtime.guard import Guard, Publish, Sender, message_in
from wayside.runtime.rack import Change, Rack
from wayside.runtime.stepper import Stepper, cycle_stamp_ms, is_read, stamp_cycle
from wayside.runtime.subscriptions import filters_for
from wayside.wire.control import CLOCK, Alive, Done, Tick, host_topic, tick_topic
from wayside.wire.frame import RejectedError


class LockstepHost:
    """MQTT keeps no order across topics, so it counts frames to know that it has them all."""

    def __init__(self, rack: Rack, name: str, key: bytes, boot: int, publish: Publish) -> None:
        # The count that a referee in this process keeps, for the sign of life.
        self.hazards: Mapping[str, int] | None = None
        self._name = name
        self._rack = rack
        self._wiring = wiring = rack.wiring
        self._stepper = Stepper(rack)
        self._guard = Guard(key)
        self._sender = Sender(key, boot, publish)
        self._tick_topic = wiring.prefix + tick_topic(name)
        self._done_topic = wiring.prefix + host_topic(name, "done")
        self.filters = [(self._tick_topic, 0), *filters_for(wiring, rack.input_wires)]
        self._tick: Tick | None = None
        self._arrivals: dict[int, list[Change]] = {}
        self._frames_sent = 0
        self._alive_due_s = -math.inf

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        try:
            if topic == self._tick_topic:
                frame = self._guard.open(topic, data, retained, CLOCK)
                self._guard.check_order(topic, frame, 0.0)
                self._tick = message_in(frame, Tick)
            elif (wire := self._wiring.on_topic(topic)) and self._rack.reads(wire):
                frame = self._guard.open(topic, data, retained, str(wire.source))
                self._guard.check_order(topic, frame, 0.0)
                change = wire, message_in(frame, wire.terminal.model)
                self._arrivals.setdefault(stamp_cycle(frame.stamp_ms), []).append(change)
        except RejectedError as error:
            self._guard.count(topic, error)

    def poll(self, now_s: float) -> float:
        tick = self._tick
        if tick is not None and len(self._arrivals.get(tick.cycle - 1, ())) >= tick.frames:
            self._tick = None
            self._run(tick)
        if now_s >= self._alive_due_s:
            self._alive_due_s = now_s + self._wiring.layout.settings.wires.heartbeat_s
            devices = tuple(map(str, self._rack.devices))
            hazards = None if self.hazards is None else dict(self.hazards)
            alive = Alive(devices=devices, rejected=dict(self._guard.rejected), hazards=hazards)
            topic = self._wiring.prefix + host_topic(self._name, "alive")
            self._sender.say(topic, self._name, 0, alive)
        return self._alive_due_s

    def _run(self, tick: Tick) -> None:
        cycle = tick.cycle
        while True:
            changes = self._stepper.run(cycle, self._arrivals.pop(cycle - 1, []))
            stamp_ms = cycle_stamp_ms(cycle)
            for wire, value in changes:
                self._sender.say(wire.topic, str(wire.source), stamp_ms, value)
            self._frames_sent += len(changes)
            next_cycle = self._stepper.next_cycle()
            if next_cycle > tick.until or any(is_read(wire) for wire, _ in changes):
                break
            cycle = next_cycle
        done = Done(cycle=cycle, frames=self._frames_sent, next_cycle=next_cycle)
        self._sender.say(self._done_topic, self._name, stamp_ms, done)
