"""The site clock's roll of processes, and of which one has each device.

A process gets a device once no other has it, or once that other has been silent for a time-out.
Until then it is held. So a restart after a crash waits a moment, and a second process is refused
as soon as the first is seen to have outlived its arrival. Silence counts only while the
clock hears others, since a lost broker silences them all.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

from wayside.runtime.guard import message_in
from wayside.wire.control import Alive, Held
from wayside.wire.frame import Frame, RejectedError

# With no sign of life from anyone for this share of a time-out, the clock itself may be cut off.
_DEAF_SHARE = 0.6
# How much later than the others a process may be back on a broker that has returned.
_RECONNECT_S = 0.3


@dataclass(eq=False)
class _Process:
    host: str
    boot: int
    devices: tuple[str, ...] = ()
    standby: bool = False
    knows_time: bool = False
    has_devices: bool = False
    sequence: int = -1
    heard_s: float = -math.inf
    # The latest time at which it surely lived. A frame may be delayed, so this goes by stamps.
    lived_s: float = -math.inf
    # When it was first heard without its devices.
    waiting_since_s: float = math.inf


class Roll:
    """Times are on the clock's own monotonic clock."""

    def __init__(self, timeout_s: float, forget_s: float) -> None:
        self._timeout_s, self._forget_s = timeout_s, forget_s
        self._processes: dict[tuple[str, int], _Process] = {}
        self._holders: dict[str, _Process] = {}
        self._deaf_at_s = self._hearing_since_s = -math.inf

    def hear(self, frame: Frame, sent_s: float, now_s: float) -> bool:
        """Take a sign of life. True if it is news, which a beacon should answer at once."""
        known = self._processes.get((frame.source, frame.boot))
        process = known or _Process(frame.source, frame.boot)
        if frame.sequence <= process.sequence:
            return False
        self._processes[frame.source, frame.boot] = process
        if now_s >= self._deaf_at_s:
            self._hearing_since_s = now_s
        self._deaf_at_s = now_s + _DEAF_SHARE * self._timeout_s
        process.sequence, process.heard_s = frame.sequence, now_s
        process.lived_s, process.knows_time = min(sent_s, now_s), frame.stamp_ms > 0
        if process.has_devices:
            return False
        process.waiting_since_s = min(process.waiting_since_s, now_s)
        # One that does not say what it runs still gets the time.
        with suppress(RejectedError):
            alive = message_in(frame, Alive)
            process.devices, process.standby = alive.devices, alive.standby
            rivals = self._rivals(process).values()
            if rivals and all(rival.boot == alive.succeeds for rival in rivals):
                self._give_devices(process)
        return known is None

    def call(self, now_s: float) -> tuple[list[tuple[str, int]], list[Held]]:
        """The name and boot of each process that may have the time, and those that are held."""
        for key, process in list(self._processes.items()):
            silent_s = min(now_s, self._deaf_at_s) - self._silent_since_s(process)
            if (silent_s if process.has_devices else now_s - process.heard_s) >= self._forget_s:
                self._take_devices(process)
                del self._processes[key]
        held = []
        # A clock that has just started must not prefer a newcomer to the process that runs.
        for process in sorted(self._waiting(now_s), key=lambda p: (p.standby, not p.knows_time)):
            rivals = self._rivals(process).items()
            live = [(device, one) for device, one in rivals if now_s < self._gone_at_s(one)]
            if not live:
                self._give_devices(process)
                continue
            device, rival = max(live, key=lambda pair: pair[1].lived_s)
            # The margin covers the error in the rival's own reckoning of the site time.
            is_sure = rival.lived_s > process.waiting_since_s + self._timeout_s / 2
            held.append(
                Held(
                    boot=process.boot,
                    device=device,
                    host=rival.host,
                    host_boot=rival.boot,
                    is_sure=is_sure,
                )
            )
        standing_by = [one for one in self._waiting(now_s) if one.standby]
        running = [one for one in self._processes.values() if one.has_devices]
        return [(one.host, one.boot) for one in (*running, *standing_by)], held

    def next_change_s(self, now_s: float) -> float:
        """When a process that holds another up will have been silent for long enough."""
        rivals = (one for process in self._waiting(now_s) for one in self._rivals(process).values())
        ends_s = map(self._gone_at_s, rivals)
        return min((end_s for end_s in ends_s if end_s > now_s), default=math.inf)

    def _silent_since_s(self, process: _Process) -> float:
        return max(process.heard_s, self._hearing_since_s + _RECONNECT_S)

    def _gone_at_s(self, process: _Process) -> float:
        gone_at_s = self._silent_since_s(process) + self._timeout_s
        return gone_at_s if gone_at_s < self._deaf_at_s else math.inf

    def _waiting(self, now_s: float) -> list[_Process]:
        waiting = (one for one in self._processes.values() if not one.has_devices)
        return [one for one in waiting if now_s < one.heard_s + self._timeout_s]

    def _rivals(self, process: _Process) -> dict[str, _Process]:
        return {name: self._holders[name] for name in process.devices if name in self._holders}

    def _give_devices(self, process: _Process) -> None:
        for rival in set(self._rivals(process).values()):
            self._take_devices(rival)
        process.has_devices = True
        self._holders.update(dict.fromkeys(process.devices, process))

    def _take_devices(self, process: _Process) -> None:
        if process.has_devices:
            process.has_devices, process.waiting_since_s = False, math.inf
            for device in process.devices:
                self._holders.pop(device, None)
