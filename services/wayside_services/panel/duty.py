"""The panel's side of a take-over: its port, its event log and the faults that it has laid."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from wayside.runtime.observer import Observer
from wayside.runtime.take_over import Rival
from wayside.wire.control import host_topic
from wayside.wire.frame import RejectedError
from wayside_services.panel.desk import Desk


class PanelDuty:
    """Panels may run side by side, so only one in `standby` looks for another.

    `close_port` must leave the port free for a successor on this machine.
    """

    def __init__(
        self, observer: Observer, desk: Desk, standby: bool, close_port: Callable[[], None]
    ) -> None:
        self.filters = observer.filters
        self.is_running = not standby
        self._observer, self._endpoint, self._desk = observer, observer.endpoint, desk
        self._close_port = close_port
        self._alive_topic = observer.wiring.prefix + host_topic(self._endpoint.name, "alive")
        self._timeout_s = observer.wiring.layout.settings.wires.timeout_s
        self._rival_boot, self._rival_s = 0, -math.inf
        self._live_since_s = math.inf

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        self._observer.receive(topic, data, retained, now_s)
        if topic == self._alive_topic and not self.is_running:
            try:
                boot = self._endpoint.guard.open(topic, data, retained, self._endpoint.name).boot
            except RejectedError:
                return
            # Of several, it stays with the first for as long as that lives.
            is_free = self.rival(now_s) is None
            if boot != self._endpoint.sender.boot and (is_free or boot == self._rival_boot):
                self._rival_boot, self._rival_s = boot, now_s

    def poll(self, now_s: float) -> float:
        if not self.is_running and self._observer.bus_loop.link.ready:
            self._live_since_s = min(self._live_since_s, now_s)
            self.is_running = now_s >= max(self._live_since_s, self._rival_s) + self._timeout_s
        return self._observer.poll(now_s)

    def rival(self, now_s: float) -> Rival | None:
        if self.is_running or now_s >= self._rival_s + self._timeout_s:
            return None
        return Rival(self._endpoint.name, self._rival_boot, "another panel runs")

    def stamp_ms(self, now_s: float) -> int | None:
        return self._endpoint.stamp_ms(now_s)

    def describe(self, now_s: float, check_time: Callable[[], None]) -> dict[str, Any]:
        return {"now_s": now_s - self._observer.zero_s, **self._desk.describe()}

    def stop(self, now_s: float, successor: int) -> dict[str, Any]:
        self._endpoint.repeat_all(now_s)
        self._close_port()
        # A request that came in meanwhile.
        self._observer.poll(now_s)
        return self.describe(now_s, lambda: None)

    def expect(self) -> None:
        """It has followed every wire since it started."""

    def rehearse(self, state: Mapping[str, Any]) -> None:
        """Its state is all text and numbers."""

    def resume(self, state: Mapping[str, Any], age_s: float, now_s: float, boot: int) -> None:
        self.is_running = True
        self._observer.zero_s = now_s - age_s - state["now_s"]
        self._desk.resume(state)
