"""The memory bus: lockstep in one process."""

from collections.abc import Callable, Iterable
from typing import cast

from wayside.runtime.rack import Build, Change, Rack
from wayside.runtime.stepper import Stepper, cycle_time_s, first_cycle_from
from wayside.wire.terminal import M, Message, Port, Terminal
from wayside.wire.wiring import DeviceName, Wiring

# Called with the time and the changes of each cycle that had any.
Watcher = Callable[[float, list[Change]], None]


class MemoryBus:
    """Runs some or all of a site's devices. The caller may drive the wires of the rest."""

    def __init__(self, wiring: Wiring, devices: Iterable[DeviceName], build: Build) -> None:
        self.wiring = wiring
        self.watchers: list[Watcher] = []
        self._stepper = Stepper(Rack(wiring, devices, build))
        self._cycle = -1
        self._in_flight: list[Change] = []
        self._driven: dict[Port, Message] = {}
        self._values: dict[Port, Message] = {}

    @property
    def now_s(self) -> float:
        return cycle_time_s(max(self._cycle, 0))

    def read(self, terminal: Terminal[M], subject: str) -> M:
        """The last value sent on a wire."""
        return cast(M, self._values.get((terminal, subject), terminal.restrictive))

    def drive(self, terminal: Terminal[M], subject: str, value: M) -> None:
        """Send a value in the next cycle, as a device that is not running here would."""
        self._driven[terminal, subject] = value

    def run_until(self, time_s: float, done: Callable[[], bool] | None = None) -> bool:
        """Run up to a time, skipping idle cycles. Stop early, with True, once `done` holds."""
        last = first_cycle_from(time_s)
        rack = self._stepper.rack
        while True:
            busy = self._in_flight or self._driven
            cycle = self._cycle + 1 if busy else max(self._stepper.next_cycle(), self._cycle + 1)
            if cycle > last:
                self._cycle = max(self._cycle, last)
                return False
            self._cycle = cycle
            changes = self._stepper.run(cycle, self._in_flight)
            if self._driven:
                changes += [(self.wiring.wire(port), sent) for port, sent in self._driven.items()]
                self._driven = {}
            self._in_flight = [change for change in changes if rack.reads(change[0])]
            for wire, value in changes:
                self._values[wire.port] = value
            if changes:
                for watcher in self.watchers:
                    watcher(cycle_time_s(cycle), changes)
            if done is not None and done():
                return True

    def run_for(self, duration_s: float, done: Callable[[], bool] | None = None) -> bool:
        # Less half a cycle, so that a rounding error in the sum cannot add a whole one.
        return self.run_until(self.now_s + duration_s - cycle_time_s(1) / 2, done)
