"""One device on its own, with its inputs given and one terminal watched."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, cast

from wayside.runtime.device import Device, Inputs
from wayside.site.layout import Layout
from wayside.site.model import SITE_FORMAT, Site
from wayside.wire.terminal import M, Message, Port, Terminal
from wayside_services.reports.plots import Chart

# The id of the device on the bench, and of its wires.
BENCH = "capture"


@dataclass(frozen=True)
class Measurement:
    """`report` is plain data. There are charts only if they were asked for."""

    report: dict[str, Any]
    charts: list[Chart]


def made_up_layout(name: str, **keys: Any) -> Layout:
    """A site from the keys that its file would have."""
    return Layout(Site.model_validate({"wayside_site": SITE_FORMAT, "name": name, **keys}))


def default_layout() -> Layout:
    """A site with the usual settings and nothing on it."""
    return made_up_layout(BENCH, tracks=[{"id": BENCH, "length_m": 1}])


class Bench(Generic[M]):
    """Steps a device as a host would: for each new value, and when it asks to be woken."""

    def __init__(self, device: Device, fed: Terminal[Any], watched: Terminal[M]) -> None:
        self._device, self._fed, self._watched = device, fed, watched
        self._inputs = Inputs()
        self._wake_at_s: float | None = None
        self.output = watched.restrictive

    def feed(
        self, time_s: float, message: Message, port: Port | None = None
    ) -> list[tuple[float, M]]:
        """Deliver a value, on `fed` unless a port is named. Gives what was sent since the last."""
        sent = list(self.wait_until(time_s))
        self._inputs.put(*(port or (self._fed, BENCH)), message, time_s)
        return [*sent, *self._step(time_s)]

    def wait_until(self, time_s: float) -> Iterator[tuple[float, M]]:
        """Each value that the device sends meanwhile, and when."""
        while self._wake_at_s is not None and self._wake_at_s < time_s:
            yield from self._step(self._wake_at_s)

    def settled(self) -> M:
        """The output once the device asks to be woken no more."""
        list(self.wait_until(math.inf))
        return self.output

    def _step(self, now_s: float) -> Iterator[tuple[float, M]]:
        step = self._device.step(now_s, self._inputs)
        self._inputs.settle()
        self._wake_at_s = step.wake_at_s
        for (terminal, _), value in step.outputs.items():
            if terminal is self._watched:
                self.output = cast(M, value)
                yield now_s, self.output
