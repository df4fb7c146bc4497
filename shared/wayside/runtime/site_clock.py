"""The site clock: one process keeps it, and each host follows its beacon."""

import math
from collections.abc import Callable

from wayside.runtime.guard import Guard, Publish, Sender
from wayside.runtime.roll import Roll
from wayside.site.settings import WireSettings
from wayside.wire.control import ALIVE_FILTER, BEACON_TOPIC, CLOCK, Beacon
from wayside.wire.frame import RejectedError

# How long a host trusts its own clock after the last beacon.
HOLDOVER_S = 5.0
# The most that a host's clock may run fast, as a share of true time.
DRIFT = 0.02


class SiteClock:
    """A host's estimate of site time. A beacon can only be late, so the least late one counts."""

    def __init__(self, boot: int, timeout_s: float) -> None:
        self._boot = boot
        self._timeout_s = timeout_s
        self._offset_s = 0.0
        self._heard_s = -math.inf

    @property
    def good_until_s(self) -> float:
        return self._heard_s + HOLDOVER_S

    def site_s(self, local_s: float) -> float:
        return local_s + self._offset_s

    def catch_up(self, site_s: float, local_s: float) -> None:
        self._offset_s = max(self._offset_s, site_s - local_s)

    def hear(self, beacon: Beacon, stamp_ms: int, local_s: float) -> None:
        offset_s = stamp_ms / 1000 - local_s
        if local_s < self.good_until_s:
            if self._offset_s - offset_s >= self._timeout_s:
                raise RejectedError("late")
            offset_s = max(offset_s, self._offset_s - DRIFT * (local_s - self._heard_s))
        elif self._boot not in beacon.boots:
            return
        self._offset_s, self._heard_s = offset_s, local_s


class ClockKeeper:
    """Sends the beacon. `site_s` is the site time at `local_s`; give it the time of day."""

    def __init__(
        self,
        prefix: str,
        settings: WireSettings,
        key: bytes,
        boot: int,
        publish: Publish,
        site_s: float,
        local_s: float,
    ) -> None:
        self.filters = [(prefix + ALIVE_FILTER, 0)]
        # A host that is not admitted never gets its first time, and so never starts.
        self.admits: Callable[[str], bool] = lambda host: True
        self._prefix = prefix
        self._settings = settings
        self._guard = Guard(key)
        self._sender = Sender(key, boot, publish)
        self._offset_s = site_s - local_s
        self._roll = Roll(settings.timeout_s, HOLDOVER_S)
        self._beacon_at_s = -math.inf

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        if not (topic.endswith("/alive") and topic.startswith(f"{self._prefix}host/")):
            return
        try:
            frame = self._guard.open(topic, data, retained, None)
        except RejectedError as error:
            self._guard.count(topic, error)
            return
        # After a restart on a machine that is behind, catch up, as hosts never step back.
        ahead_s = frame.stamp_ms / 1000 - now_s - self._offset_s
        if ahead_s > self._settings.timeout_s / 3:
            self._offset_s += ahead_s
        if self._roll.hear(frame, frame.stamp_ms / 1000 - self._offset_s, now_s):
            self.send_now()

    def site_s(self, local_s: float) -> float:
        return local_s + self._offset_s

    def set_time(self, site_s: float, local_s: float) -> None:
        self._offset_s = site_s - local_s

    def send_now(self) -> None:
        self._beacon_at_s = -math.inf

    def poll(self, now_s: float) -> float:
        if now_s >= self._beacon_at_s:
            listed, held = self._roll.call(now_s)
            next_s = now_s + self._settings.heartbeat_s
            self._beacon_at_s = min(next_s, self._roll.next_change_s(now_s))
            boots = tuple(boot for host, boot in listed if self.admits(host))
            beacon, stamp_ms = Beacon(boots=boots, held=tuple(held)), int(1000 * self.site_s(now_s))
            self._sender.say(self._prefix + BEACON_TOPIC, CLOCK, stamp_ms, beacon)
        return self._beacon_at_s
