"""Adapts a hardware driver, which runs in a worker thread, to the device contract."""

import time
from collections.abc import Mapping
from typing import Any

from wayside.drivers.worker import Worker, steady_wires
from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.runtime.rack import Rack
from wayside.runtime.realtime import RealtimeHost
from wayside.wire.terminal import Message
from wayside.wire.wiring import DeviceName


class DriverDevice(Device):
    """Steps at every heartbeat at least, since the worker drops outputs that are not renewed."""

    def __init__(self, setup: Setup, worker: Worker) -> None:
        super().__init__(setup)
        self._worker = worker
        self._outputs = steady_wires(worker.driver.setup.outputs)
        followed = (binding.wire for binding in worker.driver.setup.outputs)
        self._events = [wire for wire in followed if wire.terminal.timing == "event"]
        self._taken: Mapping[str, tuple[Message, float]] | None = None
        # The monotonic clock less the device's.
        self._offset_s = 0.0
        worker.repeat()

    def hand_over(self) -> dict[str, Any]:
        readings = self._worker.readings().items()
        return {wire.name: (value, until_s - self._offset_s) for wire, (value, until_s) in readings}

    def take_over(self, state: Mapping[str, Any], version: int) -> None:
        self._taken = state

    def step(self, now_s: float, inputs: Inputs) -> Step:
        worker, self._offset_s = self._worker, time.monotonic() - now_s
        if self._taken is not None:
            taken, self._taken = self._taken, None
            held = (
                (w, taken[w.name])
                for w in steady_wires(worker.driver.setup.inputs)
                if w.name in taken
            )
            worker.take_over({w: (value, at_s + self._offset_s) for w, (value, at_s) in held})
        worker.renew_outputs({wire: inputs.read(*wire.port) for wire in self._outputs})
        for wire in self._events:
            if wire.port in inputs.changed:
                worker.tell(wire, inputs.changed[wire.port])
        worker.start()
        readings, good_for_s = worker.take()
        step = Step({wire.port: value for wire, value in readings.items()})
        step.wake_by(now_s + min(good_for_s, self.setup.layout.settings.wires.heartbeat_s))
        return step


class DriverPoller:
    """A node that has a `DriverDevice` stepped when it has unread input. Add it before the host."""

    def __init__(self, rack: Rack, workers: Mapping[DeviceName, Worker]) -> None:
        self.filters: list[tuple[str, int]] = []
        self._rack = rack
        self._workers = workers

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        pass

    def let_go(self, host: RealtimeHost, now_s: float) -> None:
        """Release the hardware, and send all that was read from it."""
        for worker in self._workers.values():
            worker.let_go()
        while self.poll(now_s) <= now_s:
            host.poll(now_s)
        self._workers = {}

    def poll(self, now_s: float) -> float:
        unread = [name for name, worker in self._workers.items() if worker.has_unread]
        due = [name for name in unread if self._rack.request_step(name)]
        # A step takes one value of each wire, so there may be more to come straight after.
        return now_s if due else float("inf")
