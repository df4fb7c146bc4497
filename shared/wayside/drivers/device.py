"""Adapts a hardware driver, which runs in a worker thread, to the device contract."""

from collections.abc import Mapping

from wayside.drivers.worker import Worker, steady_wires
from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.runtime.rack import Rack
from wayside.wire.wiring import DeviceName


class DriverDevice(Device):
    """Steps at every heartbeat at least, since the worker drops outputs that are not renewed."""

    def __init__(self, setup: Setup, worker: Worker) -> None:
        super().__init__(setup)
        self._worker = worker
        self._outputs = steady_wires(worker.driver.setup.outputs)
        followed = (binding.wire for binding in worker.driver.setup.outputs)
        self._events = [wire for wire in followed if wire.terminal.timing == "event"]
        worker.repeat()

    def step(self, now_s: float, inputs: Inputs) -> Step:
        worker = self._worker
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

    def poll(self, now_s: float) -> float:
        unread = [name for name, worker in self._workers.items() if worker.has_unread]
        due = [name for name in unread if self._rack.request_step(name)]
        # A step takes one value of each wire, so there may be more to come straight after.
        return now_s if due else float("inf")
