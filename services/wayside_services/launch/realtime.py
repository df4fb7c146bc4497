"""A railway of separate processes on the wall clock."""

import time
from collections.abc import Callable, Mapping, Sequence

from wayside.errors import BusError
from wayside.runtime.guard import new_boot
from wayside.runtime.observer import Observer
from wayside.runtime.rack import Rack
from wayside.runtime.realtime import RealtimeHost
from wayside.runtime.site_clock import ClockKeeper
from wayside.wire.terminal import M, Terminal
from wayside.wire.wiring import SIMULATOR, DeviceName
from wayside_services.host.build import builder
from wayside_services.launch.base import START_S, START_S_PER_PROCESS
from wayside_services.launch.launch import Launch
from wayside_services.launch.plan import SCRIPT

CHECK_EVERY_S = 0.1
# Long enough to see the railway fail safe before the process is back, or the run is ended.
AFTER_EXIT_S = 3.0
BROKER_AWAY_S = 10.0
REMIND_EVERY_S = 15.0


class RealtimeRailway:
    """This process keeps the clock, plays the script and observes."""

    def __init__(self, launch: Launch) -> None:
        self.launch = launch
        self.wiring = wiring = launch.wiring
        self.observer = Observer(wiring, launch.connection, "harness")
        self.watchers = self.observer.watchers
        loop, key = self.observer.bus_loop, launch.connection.key
        settings = wiring.layout.settings.wires
        self._keeper = ClockKeeper(
            wiring.prefix, settings, key, new_boot(), loop.publish, time.time(), time.monotonic()
        )
        rack = Rack(wiring, [SCRIPT], builder(launch.scenario, launch.options.devices))
        loop.nodes += [self._keeper, RealtimeHost(rack, str(SCRIPT), key, new_boot(), loop.publish)]
        self._check_at_s = 0.0
        self._broker_seen_s = time.monotonic()
        self._died_s: dict[str, float] = {}

    def start(self) -> None:
        """Hold the clock back from our processes until all are there, so that they start as one."""
        launch, observer = self.launch, self.observer
        ours = {*launch.hosts, str(SCRIPT)}
        self._admit(lambda host: host not in ours)
        observer.connect()
        awaited = ours | {*launch.observers}
        patience_s = START_S + START_S_PER_PROCESS * len(awaited)
        deadline_s = time.monotonic() + patience_s
        while (missing := awaited - observer.hosts.keys()) or not observer.live:
            observer.turn(CHECK_EVERY_S)
            launch.check()
            if time.monotonic() > deadline_s:
                names = ", ".join(sorted(missing)) or "the clock"
                raise BusError(f"{names} did not join the bus within {patience_s:.0f} s")
        if launch.options.outside:
            self._admit(lambda host: host not in (SIMULATOR.kind, str(SCRIPT)))
            self._wait_for_external()
        self._admit(lambda host: True)
        observer.zero_s, observer.now_s = time.monotonic(), 0.0
        self._broker_seen_s = observer.zero_s

    def report_hazards(self, counts: Mapping[str, int]) -> None:
        self.observer.endpoint.hazards = counts

    def close(self) -> None:
        self.observer.close()

    @property
    def now_s(self) -> float:
        return time.monotonic() - self.observer.zero_s

    def read(self, terminal: Terminal[M], subject: str) -> M:
        return self.observer.read(terminal, subject)

    def drive(self, terminal: Terminal[M], subject: str, value: M) -> None:
        self.observer.send(terminal, subject, value)

    def run_until(self, time_s: float, done: Callable[[], bool] | None = None) -> bool:
        while (left_s := time_s - self.now_s) > 0:
            self.observer.turn(min(left_s, CHECK_EVERY_S))
            if time.monotonic() >= self._check_at_s:
                self._supervise(time.monotonic())
            if done is not None and done():
                return True
        return False

    def _admit(self, admits: Callable[[str], bool]) -> None:
        self._keeper.admits = admits
        self._keeper.send_now()

    def _is_heard(self, device: DeviceName) -> bool:
        if outputs := self.wiring.outputs[device]:
            return any(wire in self.observer.values for wire in outputs)
        # A driver of lamps alone drives no wire.
        return any(str(device) in host.report.devices for host in self.observer.hosts.values())

    def _how_to_start(self, devices: Sequence[DeviceName]) -> str:
        launch, (first, *others) = self.launch, devices

        def own_variables(device: DeviceName) -> list[str]:
            files = launch.files[device]
            return [f"  WAYSIDE_SHEET={files.sheet_file}", f"  WAYSIDE_STATE={files.state_folder}"]

        lines = [
            f"Waiting for {', '.join(map(str, devices))}. Start each with:",
            f"  WAYSIDE_BROKER={launch.connection.url}",
            f"  WAYSIDE_SITE={launch.site_file}",
            f"  WAYSIDE_DEVICE={first.id}",
            f"  {launch.key_hint}",
            *own_variables(first),
        ]
        for device in others:
            lines += [
                f"But {device} with:",
                f"  WAYSIDE_DEVICE={device.id}",
                *own_variables(device),
            ]
        return "\n".join(lines)

    def check_programs(self) -> None:
        """A run must not pass with a program that ended in its last moments."""
        programs = set(map(str, self.launch.options.programs))
        for name, how in self.launch.processes.dead().items():
            if name in programs and not self.launch.options.restart:
                raise BusError(f"the {name} process {how}")

    def _wait_for_external(self) -> None:
        launch, options = self.launch, self.launch.options
        began_s = time.monotonic()
        remind_at_s = began_s + REMIND_EVERY_S
        if options.external:
            options.tell(self._how_to_start(options.external))
        while missing := [str(name) for name in options.outside if not self._is_heard(name)]:
            self.observer.turn(CHECK_EVERY_S)
            launch.check()
            now_s = time.monotonic()
            wrong_key = self.observer.endpoint.guard.rejected["bad_check"] > 0
            hint = "; something on the bus has another key" if wrong_key else ""
            if now_s > began_s + options.wait_s:
                raise BusError(f"{', '.join(missing)} said nothing for {options.wait_s:g} s{hint}")
            if now_s > remind_at_s:
                remind_at_s = now_s + REMIND_EVERY_S
                options.tell(f"Still waiting for {', '.join(missing)}{hint}")

    def _has_successor(self, host: str) -> bool:
        """Whether a process that took over from ours has been heard since the last look."""
        health = self.observer.hosts.get(host)
        return bool(health and health.report.succeeds and health.heard_s > self._died_s[host])

    def _supervise(self, now_s: float) -> None:
        self._check_at_s = now_s + CHECK_EVERY_S
        # A hazard can fall due while nothing changes.
        for watcher in self.watchers:
            watcher(self.observer.now_s, [])
        launch, link = self.launch, self.observer.bus_loop.link
        for name, how in launch.processes.dead().items():
            if name not in self._died_s:
                self._died_s[name] = now_s
                launch.options.tell(f"The {name} process {how}.")
            elif self._has_successor(name):
                self._died_s[name] = now_s
            elif now_s > self._died_s[name] + AFTER_EXIT_S:
                if not launch.options.restart:
                    raise BusError(f"the {name} process {how}")
                del self._died_s[name]
                launch.options.tell(f"Starting {name} again.")
                launch.processes.restart(name)
        if launch.broker is not None:
            launch.broker.check()
        if link.ready:
            self._broker_seen_s = now_s
        elif now_s > self._broker_seen_s + BROKER_AWAY_S and not launch.options.restart:
            raise BusError(f"lost the broker at {link.connection.url}: {link.trouble}")
