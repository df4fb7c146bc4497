"""A rack on the wall clock: a device steps as soon as a frame arrives. It does no I/O."""

from wayside.runtime.endpoint import Endpoint
from wayside.runtime.guard import Publish
from wayside.runtime.rack import Rack
from wayside.runtime.subscriptions import filters_for
from wayside.wire.terminal import Message
from wayside.wire.wiring import Wire


class RealtimeHost:
    """Its devices start, at their time zero, when it is first in touch with the site clock."""

    def __init__(self, rack: Rack, name: str, key: bytes, boot: int, publish: Publish) -> None:
        self.rack = rack
        devices = [str(device) for device in rack.devices]
        self.endpoint = Endpoint(
            rack.wiring, name, key, boot, publish, rack.reads, self._deliver, devices
        )
        self.filters = self.endpoint.filters + filters_for(rack.wiring, rack.input_wires)
        # On the local clock.
        self.started_s: float | None = None
        self._expiring = False

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        self.endpoint.receive(topic, data, retained, now_s)
        if self.started_s is None and not self.endpoint.standby and self.endpoint.in_touch(now_s):
            self.started_s = now_s

    def poll(self, now_s: float) -> float:
        """Do what is due, and give the time at which to be polled again."""
        if self.started_s is None:
            return self.endpoint.repeat(now_s)
        self._step(now_s)
        due_s = self.endpoint.repeat(now_s)
        # A little late, so that rounding cannot leave the device's time short of its wake time.
        return min(due_s, self.started_s + self.rack.next_step_s() + 1e-6)

    def _step(self, now_s: float) -> None:
        # After a freeze, no device may act on an input that died in the meantime.
        self._expiring = True
        self.endpoint.expire(now_s)
        self._expiring = False
        device_s = self._device_s(now_s)
        if self.rack.next_step_s() > device_s:
            return
        outputs = self.endpoint.outputs
        changes = self.rack.step(device_s)
        if outputs.silenced is not self.rack.silenced:
            # A revived device must not be heard repeating what it said before it was killed.
            for wire in outputs.silenced - self.rack.silenced:
                if wire.terminal.timing != "event":
                    held = self.rack.output_values.get(wire, wire.terminal.restrictive)
                    outputs.set(wire, held, None)
            outputs.silenced = self.rack.silenced
        for wire, value in changes:
            self.endpoint.send(wire, value, now_s)

    def _deliver(self, wire: Wire, value: Message, sent_s: float, now_s: float) -> None:
        if not self._expiring and self.rack.has_unread(wire):
            self._step(now_s)
        self.rack.deliver(wire, value, self._device_s(sent_s))

    def _device_s(self, local_s: float) -> float:
        return 0.0 if self.started_s is None else local_s - self.started_s
