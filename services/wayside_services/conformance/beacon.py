"""The rig's site clock, whose beacon a clause can stop or make look like a recording."""

from typing import Literal

from wayside.runtime.guard import Sender, new_boot
from wayside.wire.control import BEACON_TOPIC, CLOCK, Beacon
from wayside.wire.frame import RejectedError, unseal
from wayside_services.conformance.bench import Bench

# Any time of day will do. This one needs 64 bits in milliseconds, as a real one does.
_SITE_TIME_AT_START_S = 1.8e9
_BOOTS_LISTED = 4


class RigClock:
    def __init__(self, bench: Bench, prefix: str) -> None:
        self.beacons: Literal["live", "stopped", "recorded"] = "live"
        self._bench = bench
        self._topic = prefix + BEACON_TOPIC
        self._sender = Sender(bench.key, new_boot(), bench.publish)
        self._offset_s = _SITE_TIME_AT_START_S - bench.now_s()
        self._boots: list[int] = []

    def stamp_ms(self, age_s: float = 0.0) -> int:
        return int(1000 * (self._bench.now_s() + self._offset_s - age_s))

    def hear_alive(self, topic: str, data: bytes) -> None:
        try:
            boot = unseal(self._bench.key, topic, data).boot
        except RejectedError:
            return
        if boot not in self._boots:
            self._boots = [*self._boots, boot][-_BOOTS_LISTED:]
            self.send_beacon()

    def send_beacon(self) -> None:
        if self.beacons != "stopped":
            boots = tuple(self._boots) if self.beacons == "live" else ()
            self._sender.say(self._topic, CLOCK, self.stamp_ms(), Beacon(boots=boots))
