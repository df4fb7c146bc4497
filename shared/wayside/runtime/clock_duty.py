"""A site clock that makes sure that it is the only one, and can be taken over."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from wayside.runtime.guard import Guard, Publish, Sender, message_in
from wayside.runtime.site_clock import ClockKeeper, SiteClock
from wayside.runtime.take_over import Rival
from wayside.wire.control import BEACON_TOPIC, CLOCK, Alive, Beacon, host_topic
from wayside.wire.frame import Frame, RejectedError
from wayside.wire.wiring import Wiring


class ClockDuty:
    """It first asks for the time as any host would, for a time-out.

    A beacon that lists its boot is no recording, and so proves that another clock runs. If two come
    to run at once, as after a partition, each asks again, and the one with the lower boot ends.
    """

    def __init__(
        self, keeper: ClockKeeper, wiring: Wiring, key: bytes, boot: int, publish: Publish
    ) -> None:
        self._keeper, self._boot = keeper, boot
        self._settings = wiring.layout.settings.wires
        self._beacon_topic = wiring.prefix + BEACON_TOPIC
        self._alive_topic = wiring.prefix + host_topic(CLOCK, "alive")
        self.filters = [*keeper.filters, (self._beacon_topic, 0)]
        # Time in which the broker cannot be reached shows nothing.
        self.is_connected: Callable[[], bool] = lambda: True
        self._guard, self._sender = Guard(key), Sender(key, boot, publish)
        self._other = SiteClock(boot, self._settings.timeout_s)
        self._rival_boot = 0
        self._rival_s = self._doubt_s = self._ask_at_s = -math.inf
        self._connected_s = self._started_s = math.inf
        self._asking: set[int] = set()

    @property
    def is_running(self) -> bool:
        return self._started_s < math.inf

    @property
    def _free_at_s(self) -> float:
        return max(self._connected_s, self._rival_s) + self._settings.timeout_s

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        try:
            if topic == self._beacon_topic:
                self._hear_beacon(self._guard.open(topic, data, retained, CLOCK), now_s)
            elif topic == self._alive_topic:
                boot = self._guard.open(topic, data, retained, CLOCK).boot
                if boot == self._boot:
                    return
                self._asking.add(boot)
        except RejectedError as error:
            self._guard.count(topic, error)
        self._keeper.receive(topic, data, retained, now_s)

    def poll(self, now_s: float) -> float:
        heartbeat_s, timeout_s = self._settings.heartbeat_s, self._settings.timeout_s
        if not self.is_running:
            if not self.is_connected():
                self._connected_s = math.inf
                return now_s + heartbeat_s
            self._connected_s = min(self._connected_s, now_s)
            if now_s >= self._free_at_s:
                self._start(now_s)
        in_doubt = not self.is_running or now_s < self._doubt_s + timeout_s
        if in_doubt and now_s >= self._ask_at_s:
            self._ask_at_s = now_s + heartbeat_s
            self._sender.say(self._alive_topic, CLOCK, 0, Alive())
        if self.is_running:
            return self._keeper.poll(now_s)
        return min(self._ask_at_s, self._free_at_s)

    def rival(self, now_s: float) -> Rival | None:
        timeout_s = self._settings.timeout_s
        # To take over, it must first have heard from every host, or its roll would lack some.
        if not self._connected_s + timeout_s <= now_s < self._rival_s + timeout_s:
            return None
        return Rival(CLOCK, self._rival_boot, "the site clock is kept by another process")

    def stamp_ms(self, now_s: float) -> int | None:
        if self.is_running:
            return int(1000 * self._keeper.site_s(now_s))
        return int(1000 * self._other.site_s(now_s)) if now_s < self._other.good_until_s else None

    def describe(self, now_s: float, check_time: Callable[[], None]) -> dict[str, Any]:
        return {"site_s": self._keeper.site_s(now_s)}

    def stop(self, now_s: float, successor: int) -> dict[str, Any]:
        return self.describe(now_s, lambda: None)

    def expect(self) -> None:
        """It has heard every sign of life since it started, and so has its own roll."""

    def rehearse(self, state: Mapping[str, Any]) -> None:
        """There is nothing in a time to refuse."""

    def resume(self, state: Mapping[str, Any], age_s: float, now_s: float, boot: int) -> None:
        self._start(now_s)
        # Readers take a new boot only with a later stamp.
        self._keeper.set_time(state["site_s"] + max(age_s, 0.002), now_s)

    def _start(self, now_s: float) -> None:
        self._started_s, self._rival_s = now_s, -math.inf
        if now_s < self._other.good_until_s:
            self._keeper.set_time(self._other.site_s(now_s), now_s)

    def _hear_beacon(self, frame: Frame, now_s: float) -> None:
        # The last clock's beacons may still be on their way when this one starts.
        is_early = self._started_s <= now_s < self._started_s + self._settings.timeout_s
        if frame.boot == self._boot or is_early:
            return
        beacon = message_in(frame, Beacon)
        self._guard.check_order(self._beacon_topic, frame, self._settings.timeout_s)
        self._doubt_s = now_s
        it_will_end = self.is_running and frame.boot in self._asking and frame.boot < self._boot
        if self._boot in beacon.boots and not it_will_end:
            self._rival_boot, self._rival_s = frame.boot, now_s
            self._other.hear(beacon, frame.stamp_ms, now_s)
