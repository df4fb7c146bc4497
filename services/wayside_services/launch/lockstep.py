"""A railway of separate processes in lockstep."""

import time
from collections.abc import Callable, Mapping
from typing import cast

from wayside.errors import BusError
from wayside.runtime.conductor import Conductor
from wayside.runtime.guard import new_boot
from wayside.runtime.lockstep import LockstepHost
from wayside.runtime.memory import Watcher
from wayside.runtime.node import BusLoop
from wayside.runtime.rack import Build, Rack
from wayside.runtime.stepper import cycle_time_s, first_cycle_from
from wayside.wire.terminal import M, Message, Port, Terminal
from wayside_services.launch.base import START_S, START_S_PER_PROCESS
from wayside_services.launch.launch import Launch
from wayside_services.launch.plan import SCRIPT

ANSWER_S = 30.0
CHECK_EVERY_S = 0.2
# Few enough that a broker's queue holds what a host sends while it runs alone.
MOST_CYCLES_AHEAD = 20


class LockstepRailway:
    """This process keeps the clock and plays the script, and steps other people's programs."""

    def __init__(self, launch: Launch, build: Build) -> None:
        self.launch = launch
        self.wiring = wiring = launch.wiring
        self.watchers: list[Watcher] = []
        self._values: dict[Port, Message] = {}
        self._loop = loop = BusLoop(launch.connection)
        key, script = launch.connection.key, str(SCRIPT)
        here = [SCRIPT, *launch.options.programs]
        hosts = {**launch.hosts, script: here}
        self._conductor = Conductor(wiring, hosts, key, new_boot(), loop.publish)
        rack = Rack(wiring, here, build)
        self._script = LockstepHost(rack, script, key, new_boot(), loop.publish)
        loop.nodes += [self._conductor, self._script]
        self._check_at_s = 0.0
        self._paced_from: tuple[float, int] | None = None

    def start(self) -> None:
        """Wait until every process is on the bus."""
        self._loop.connect(keepalive_s=0)
        names = {*self.launch.hosts, *self.launch.observers, str(SCRIPT)}
        patience_s = START_S + START_S_PER_PROCESS * len(names)
        self._wait(lambda: names - self._conductor.present, patience_s, "join the bus")

    def report_hazards(self, counts: Mapping[str, int]) -> None:
        self._script.hazards = counts

    def close(self) -> None:
        self._loop.close()

    @property
    def now_s(self) -> float:
        return cycle_time_s(max(self._conductor.cycle, 0))

    def read(self, terminal: Terminal[M], subject: str) -> M:
        return cast(M, self._values.get((terminal, subject), terminal.restrictive))

    def drive(self, terminal: Terminal[M], subject: str, value: M) -> None:
        self._conductor.drive(self.wiring.wire((terminal, subject)), value)

    def run_until(self, time_s: float, done: Callable[[], bool] | None = None) -> bool:
        conductor, speed = self._conductor, self.launch.options.speed
        last = first_cycle_from(time_s)
        while (cycle := conductor.next_cycle()) <= last:
            if speed is not None:
                self._pace(cycle, speed)
            conductor.begin(min(last, cycle + (MOST_CYCLES_AHEAD if speed is None else 0)))
            self._wait(lambda: conductor.waiting_for, ANSWER_S, "finish its cycle")
            for cycle, changes in conductor.finish():
                for wire, value in changes:
                    self._values[wire.port] = value
                for watcher in self.watchers:
                    watcher(cycle_time_s(cycle), changes)
            if done is not None and done():
                return True
        conductor.cycle = max(conductor.cycle, last)
        return False

    def _pace(self, cycle: int, speed: float) -> None:
        if self._paced_from is None:
            self._paced_from = time.monotonic(), cycle
        due_s = self._paced_from[0] + cycle_time_s(cycle - self._paced_from[1]) / speed
        while (left_s := due_s - time.monotonic()) > 0:
            self._loop.turn(left_s)
        if left_s < -1.0:
            # After a hold-up, go on at the asked pace rather than race to catch up.
            self._paced_from = None

    def _wait(self, missing: Callable[[], set[str]], patience_s: float, deed: str) -> None:
        deadline_s = time.monotonic() + patience_s
        while missing():
            self._loop.turn(CHECK_EVERY_S)
            now_s = time.monotonic()
            if now_s < self._check_at_s:
                continue
            self._check_at_s = now_s + CHECK_EVERY_S
            self.launch.check()
            link = self._loop.link
            if link.losses or (now_s > deadline_s and not link.ready):
                raise BusError(f"lost the broker at {link.connection.url}: {link.trouble}")
            if now_s > deadline_s and missing():
                names = ", ".join(sorted(missing()))
                raise BusError(f"{names} did not {deed} within {patience_s:.0f} s")
