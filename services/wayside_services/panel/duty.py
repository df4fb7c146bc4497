"""The panel's side of a take-over: its port, its event log and the faults that it has laid."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from wayside.runtime.guard import message_in
from wayside.runtime.observer import Observer
from wayside.runtime.take_over import Rival
from wayside.wire.control import Alive, host_topic
from wayside.wire.frame import RejectedError
from wayside_services.panel.desk import Desk


class Web(Protocol):
    port: int

    def check_free(self) -> None:
        """Raise `BusError` if the port cannot be listened on."""

    def close(self) -> None:
        """Leave the port free for a successor on this machine."""


class PanelDuty:
    """Panels may run side by side, so only one in `standby` looks for another."""

    def __init__(self, observer: Observer, desk: Desk, standby: bool, web: Web) -> None:
        self.filters = observer.filters
        self._observer, self._endpoint, self._desk = observer, observer.endpoint, desk
        self._web, self._endpoint.says_standby = web, standby
        self._alive_topic = observer.wiring.prefix + host_topic(self._endpoint.name, "alive")
        self._timeout_s = observer.wiring.layout.settings.wires.timeout_s
        self._rival_boot, self._rival_s = 0, -math.inf
        self._live_since_s = math.inf

    @property
    def is_running(self) -> bool:
        return not self._endpoint.says_standby

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        self._observer.receive(topic, data, retained, now_s)
        if topic == self._alive_topic and not self.is_running:
            try:
                frame = self._endpoint.guard.open(topic, data, retained, self._endpoint.name)
                is_waiting, boot = message_in(frame, Alive).standby, frame.boot
            except RejectedError:
                return
            # Of several, it stays with the first for as long as that lives.
            is_free = self.rival(now_s) is None
            if not is_waiting and (is_free or boot == self._rival_boot):
                self._rival_boot, self._rival_s = boot, now_s

    def poll(self, now_s: float) -> float:
        if not self.is_running and self._observer.bus_loop.link.ready:
            self._live_since_s = min(self._live_since_s, now_s)
            free_at_s = max(self._live_since_s, self._rival_s) + self._timeout_s
            self._endpoint.says_standby = now_s < free_at_s
        return self._observer.poll(now_s)

    def rival(self, now_s: float) -> Rival | None:
        if self.is_running or now_s >= self._rival_s + self._timeout_s:
            return None
        return Rival(self._endpoint.name, self._rival_boot, "another panel runs")

    def stamp_ms(self, now_s: float) -> int | None:
        return self._endpoint.stamp_ms(now_s)

    def describe(self, now_s: float, check_time: Callable[[], None]) -> dict[str, Any]:
        own = {"now_s": now_s - self._observer.zero_s, "port": self._web.port}
        return own | self._desk.describe()

    def stop(self, now_s: float, successor: int) -> dict[str, Any]:
        self._endpoint.repeat_all(now_s)
        self._web.close()
        # A request that came in meanwhile.
        self._observer.poll(now_s)
        return self.describe(now_s, lambda: None)

    def expect(self) -> None:
        """It has followed every wire since it started."""

    def rehearse(self, state: Mapping[str, Any]) -> None:
        if state["port"] != self._web.port:
            self._web.check_free()

    def resume(self, state: Mapping[str, Any], age_s: float, now_s: float, boot: int) -> None:
        self._endpoint.says_standby = False
        self._observer.zero_s = now_s - age_s - state["now_s"]
        self._desk.resume(state)
