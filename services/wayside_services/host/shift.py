"""A process's working life: until it is stopped, or until another has taken over from it."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

from wayside.errors import BusError, SecondProcessError
from wayside.logs import log
from wayside.runtime.connection import Connection
from wayside.runtime.health import HealthFile
from wayside.runtime.link import MqttLink
from wayside.runtime.take_over import TakeOver

# Long enough for its own supervisor to have started it again.
SUCCESSOR_GONE_S = 5.0


@dataclass
class Shift:
    stop: threading.Event
    # How long to try for the first connection. A lost one is retried for ever.
    wait_s: float
    take_over: bool = False
    # Once taken over, wait to be stopped. Some supervisors start whatever ends.
    stay: bool = False

    def goes_on(self, front: TakeOver) -> bool:
        return not self.stop.is_set() and front.phase not in ("relieved", "abandoned")

    def work(self, serve_once: Callable[[], TakeOver], connection: Connection, pulse: str) -> None:
        """`serve_once` makes everything anew, and works the bus while the shift `goes_on`.

        Whichever process does this work keeps sending on the topic `pulse`.
        """
        phase = serve_once().phase
        self.take_over, self.wait_s = False, math.inf
        while phase in ("relieved", "abandoned") and not self.stop.is_set():
            if phase == "relieved":
                log.info("handed over")
                if not self.stay or not self._outlives(connection, pulse):
                    return
            log.warning("the process that took over is silent; starting as after a crash")
            try:
                phase = serve_once().phase
            except SecondProcessError:
                # It does run, and only its word was lost.
                phase = "relieved"

    def _outlives(self, connection: Connection, pulse: str) -> bool:
        """Idle until stopped, or give True once the successor has gone and not come back."""
        link, health = MqttLink(connection, [(pulse, 0)]), HealthFile(lambda _: True)
        heard_s = time.monotonic()
        with closing(link):
            while not self.stop.is_set():
                if link.poll(0.1) or not link.ready:
                    heard_s = time.monotonic()
                if time.monotonic() > heard_s + SUCCESSOR_GONE_S:
                    return True
                health.poll(time.monotonic())
        return False


def check_broker(link: MqttLink, waited_s: float, wait_s: float) -> None:
    if not link.ready and not link.losses and waited_s > wait_s:
        raise BusError(f"cannot use the broker at {link.connection.url}: {link.trouble}")
