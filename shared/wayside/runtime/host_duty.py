"""A real-time host's side of a take-over: its devices, its wires and its saved state."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from wayside.errors import BusError, StateError
from wayside.runtime.realtime import RealtimeHost
from wayside.runtime.take_over import Rival
from wayside.wire.wiring import DRIVER, SIMULATOR

# Far more than can arrive between a trial and the state that follows it.
_MOST_KEPT = 100_000


class Folder(Protocol):
    """Where saved state lies. A successor may share it, or have its own."""

    def mark(self, boot: int) -> None: ...

    def leave(self, successor: int) -> None: ...

    def reclaim(self) -> None: ...


class HostDuty:
    """`let_go` has hardware released, before the state is taken for the last time."""

    def __init__(
        self,
        host: RealtimeHost,
        folder: Folder | None,
        standby: bool,
        let_go: Callable[[float], None] = lambda now_s: None,
    ) -> None:
        self.filters = host.filters
        self._host, self._endpoint, self._rack = host, host.endpoint, host.rack
        self._folder, self._let_go = folder, let_go
        self._endpoint.standby = standby
        self._reclaim_at_s = -math.inf
        # Frames that the old process may not have read by the time that it stops.
        self._kept: deque[tuple[str, bytes]] | None = None

    @property
    def is_running(self) -> bool:
        return self._host.started_s is not None

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        was_running = self.is_running
        self._host.receive(topic, data, retained, now_s)
        if was_running:
            return
        if self.is_running:
            # The last process may have saved more since this one read the folder.
            self._rack.start_afresh(only_stale=self._kept is None)
            self._kept = None
        elif self._kept is not None and not retained:
            self._kept.append((topic, data))

    def poll(self, now_s: float) -> float:
        if self._endpoint.standby and not self._endpoint.clock_keeps_roll:
            raise BusError("--take-over needs a site clock of this release or a later one")
        due_s = self._host.poll(now_s)
        if self._folder and now_s >= self._reclaim_at_s and self._endpoint.in_touch(now_s):
            self._reclaim_at_s = now_s + self._rack.wiring.layout.settings.wires.heartbeat_s
            self._folder.reclaim()
        return due_s

    def rival(self, now_s: float) -> Rival | None:
        held = self._endpoint.held
        if held is None or not held.is_sure:
            return None
        words = f"{held.device} is run by another process, {held.host}"
        return Rival(held.host, held.host_boot, words)

    def stamp_ms(self, now_s: float) -> int | None:
        return self._endpoint.stamp_ms(now_s)

    def describe(self, now_s: float, check_time: Callable[[], None]) -> dict[str, Any]:
        if SIMULATOR in self._rack.devices or self._host.started_s is None:
            raise StateError("it cannot be handed over")
        self._host.poll(now_s)
        return {
            "device_s": now_s - self._host.started_s,
            "wires": self._endpoint.describe(now_s),
            "rack": self._rack.describe(check_time),
        }

    def stop(self, now_s: float, successor: int) -> dict[str, Any]:
        self._let_go(now_s)
        # So that the successor has a whole time-out.
        self._endpoint.repeat_all(now_s)
        state = self.describe(now_s, lambda: None)
        if self._folder is not None:
            self._folder.leave(successor)
        return state

    def expect(self) -> None:
        self._kept = deque(maxlen=_MOST_KEPT)
        if self._folder is not None:
            self._folder.mark(self._endpoint.sender.boot)

    def rehearse(self, state: Mapping[str, Any]) -> None:
        self._rack.restore(state["rack"])

    def resume(self, state: Mapping[str, Any], age_s: float, now_s: float, boot: int) -> None:
        host, endpoint, rack = self._host, self._endpoint, self._rack
        rack.restore(state["rack"])
        rack.save_all()
        host.started_s = now_s - age_s - state["device_s"]
        endpoint.resume(state["wires"], now_s - age_s, now_s, boot)
        endpoint.outputs.silenced = rack.silenced
        for wire, value in rack.output_values.items():
            endpoint.outputs.set(wire, value, None)
        kept, self._kept = self._kept or (), None
        for topic, data in kept:
            if endpoint.is_unread(topic, data):
                host.receive(topic, data, False, now_s)
        for name in rack.devices:
            if name.kind == DRIVER:
                rack.request_step(name)
        host.poll(now_s)
        endpoint.repeat_all(now_s)
