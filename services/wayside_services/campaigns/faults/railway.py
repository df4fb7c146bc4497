"""A whole railway on the simulated network, and what the referee is shown of it."""

import random
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from wayside.runtime.guard import Guard, Publish
from wayside.runtime.memory import Watcher
from wayside.runtime.node import Node
from wayside.runtime.rack import Build, Change, MemoryStore, Rack
from wayside.runtime.realtime import RealtimeHost
from wayside.runtime.site_clock import ClockKeeper
from wayside.wire.control import CLOCK
from wayside.wire.terminal import Message
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.wiring import SIMULATOR, DeviceName, Wire, Wiring
from wayside_services.campaigns.faults.programs import NetworkProgram
from wayside_services.host.tapped_rack import TappedRack
from wayside_services.launch.network import Network
from wayside_services.launch.plan import SCRIPT, Options, plan_hosts

KEY = b"the key of a simulated network"
# Any time of day will do; it must only be the same in each run.
TIME_OF_DAY_S = 1.8e9


class NetworkRailway:
    """No process runs until `start` is called for it. Every machine's clock reads differently.

    With `programs`, which are shell commands, it must be closed.
    """

    def __init__(
        self,
        wiring: Wiring,
        build: Build,
        draws: random.Random,
        per_device: bool = False,
        programs: Mapping[DeviceName, str] | None = None,
    ) -> None:
        self.wiring = wiring
        self.network = Network()
        self.watchers: list[Watcher] = []
        self.values: dict[Wire, Message] = {}
        options = Options(per_device=per_device, programs=programs or {})
        self.hosts = plan_hosts(wiring, options) | {str(SCRIPT): [SCRIPT]}
        self._build = build
        self._draws = draws
        self._stores = {host: MemoryStore() for host in self.hosts}
        self._racks: dict[str, Rack] = {}
        self._guards: list[Guard] = []
        self.network.add(CLOCK, self._make_clock, draws.uniform(0, 1e5))
        for host, devices in self.hosts.items():
            self.network.add(host, partial(self._make_host, host, devices), draws.uniform(0, 1e5))
        self.programs: dict[str, NetworkProgram] = {}
        self._stack = ExitStack()
        for device, command in options.programs.items():
            self._add_program(device, command)

    def close(self) -> None:
        self._stack.close()

    @property
    def breakable(self) -> list[str]:
        """Every process but the physics and the script."""
        return [name for name in self.network.machines if name not in (SIMULATOR.kind, str(SCRIPT))]

    def rejected_frames(self) -> int:
        return sum(guard.rejected.total() for guard in self._guards)

    def start(self, host: str) -> None:
        self.network.start(host)

    def crash(self, host: str, lose_state: bool = False) -> None:
        self.network.crash(host)
        self._fall_silent(host)
        self._racks.pop(host, None)
        if host in self.programs:
            self.programs[host].kill()
            if lose_state:
                self.programs[host].lose_state()
        elif lose_state:
            self._stores[host] = MemoryStore()

    def freeze(self, host: str) -> None:
        self.network.freeze(host)
        self._fall_silent(host)

    def thaw(self, host: str) -> None:
        self.network.thaw(host)
        if host in self._racks:
            said = self._racks[host].output_values.items()
            self._show([change for change in said if change[0].terminal is not LAMP])

    def _fall_silent(self, host: str) -> None:
        """A stopped process claims nothing. What its readers then do is judged at the lamps."""
        if host in self.programs:
            self.programs[host].fall_silent()
        if host in self._racks:
            wires = [wire for wire in self._racks[host].output_values if wire.terminal is not LAMP]
            self._show([(wire, wire.terminal.restrictive) for wire in wires])

    def _show(self, changes: list[Change]) -> None:
        if changes:
            self.values.update(changes)
            for watcher in self.watchers:
                watcher(self.network.now_s, changes)

    def _new_boot(self) -> int:
        return 1 + self._draws.getrandbits(30)

    def _add_program(self, device: DeviceName, command: str) -> None:
        folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="wayside-")))
        program = NetworkProgram(
            self.network, self.wiring, device, command, KEY, folder, self._show
        )
        self._stack.callback(program.close)
        self.programs[str(device)] = program
        self.network.add(
            str(device),
            lambda publish, local_s: program.start(self._new_boot(), publish, local_s),
            self._draws.uniform(0, 1e5),
        )

    def _make_clock(self, publish: Publish, local_s: float) -> Node:
        # A clock that is started again may be on a machine whose time of day is off.
        site_s = TIME_OF_DAY_S + self.network.now_s + self._draws.uniform(-2, 2)
        prefix, settings = self.wiring.prefix, self.wiring.layout.settings.wires
        return ClockKeeper(prefix, settings, KEY, self._new_boot(), publish, site_s, local_s)

    def _make_host(
        self, host: str, devices: Sequence[DeviceName], publish: Publish, _local_s: float
    ) -> Node:
        boot = self._new_boot()
        rack = TappedRack(self.wiring, devices, self._build, self._stores[host], boot)
        # A lamp is judged as the train drivers see it.
        rack.tap, rack.as_read = self._show, (LAMP,)
        self._racks[host] = rack
        node = RealtimeHost(rack, host, KEY, boot, publish)
        self._guards.append(node.endpoint.guard)
        return node
