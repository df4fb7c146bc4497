"""A process's working life: until it is stopped, or until another has taken over from it."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from wayside.errors import BusError, SecondProcessError
from wayside.logs import log
from wayside.runtime.health import TOUCH_EVERY_S, HealthFile
from wayside.runtime.link import MqttLink
from wayside.runtime.take_over import TakeOver


@dataclass
class Shift:
    stop: threading.Event
    # How long to try for the first connection.
    wait_s: float
    take_over: bool = False
    # Once taken over, wait to be stopped. Some supervisors start whatever ends.
    stay: bool = False

    def goes_on(self, front: TakeOver) -> bool:
        return not self.stop.is_set() and front.phase not in ("relieved", "abandoned")

    def work(self, serve_once: Callable[[], TakeOver]) -> None:
        """`serve_once` makes everything anew, and works the bus while the shift `goes_on`."""
        phase = serve_once().phase
        while phase == "abandoned" and not self.stop.is_set():
            log.warning("the process that was to take over is silent; starting as after a crash")
            self.take_over = False
            try:
                phase = serve_once().phase
            except SecondProcessError:
                # It does run, and only its word was lost.
                phase = "relieved"
        if phase == "relieved":
            log.info("handed over")
            health = HealthFile(lambda _: True)
            while self.stay and not self.stop.wait(TOUCH_EVERY_S / 2):
                health.poll(time.monotonic())


def check_broker(link: MqttLink, waited_s: float, wait_s: float) -> None:
    if not link.ready and not link.losses and waited_s > wait_s:
        raise BusError(f"cannot use the broker at {link.connection.url}: {link.trouble}")
