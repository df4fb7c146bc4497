"""A driver as its host sees it: a device like any other, whose far side is a worker."""

from collections.abc import Mapping

from wayside.drivers.worker import Worker
from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.runtime.rack import Rack
from wayside.wire.wiring import DeviceName


class Bridge(Device):
    """Steps at every heartbeat at least, since the worker drops outputs that are not renewed."""

    def __init__(self, setup: Setup, worker: Worker) -> None:
        super().__init__(setup)
        self._worker = worker
        self._outputs = [binding.wire for binding in worker.driver.setup.outputs]
        worker.repeat()

    def step(self, now_s: float, inputs: Inputs) -> Step:
        worker = self._worker
        worker.vouch({wire: inputs.read(*wire.port) for wire in self._outputs})
        worker.start()
        news, good_for_s = worker.take()
        step = Step({wire.port: value for wire, value in news.items()})
        step.wake_by(now_s + min(good_for_s, self.setup.layout.settings.wires.heartbeat_s))
        return step


class Doorbell:
    """A node that has a bridge stepped as soon as its worker has news. Add it before the host."""

    def __init__(self, rack: Rack, workers: Mapping[DeviceName, Worker]) -> None:
        self.filters: list[tuple[str, int]] = []
        self._rack = rack
        self._workers = workers

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        pass

    def poll(self, now_s: float) -> float:
        rang = [
            name
            for name, worker in self._workers.items()
            if worker.has_news and self._rack.nudge(name)
        ]
        # A step takes one value of each wire, so there may be more to come straight after.
        return now_s if rang else float("inf")
