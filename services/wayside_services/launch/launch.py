"""The broker, files and processes that a railway over MQTT stands on."""

import os
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from wayside.drivers.registry import make_drivers
from wayside.errors import InputError
from wayside.runtime.connection import connection_to, new_key, secret, site_key, user_key_file
from wayside.scenario.model import Scenario
from wayside.wire.wiring import DRIVER, DeviceName, Wiring
from wayside_services.host.build import Substitutes
from wayside_services.launch.broker import PrivateBroker
from wayside_services.launch.plan import Options, plan_hosts
from wayside_services.launch.probe import probe_broker
from wayside_services.launch.processes import WAYSIDE, Processes
from wayside_services.launch.program import ProgramFiles
from wayside_services.launch.site_copy import write_site_copy


class Launch:
    """What it starts is ended, in order, when `stack` closes."""

    def __init__(
        self, stack: ExitStack, scenario: Scenario, wiring: Wiring, options: Options
    ) -> None:
        self.scenario = scenario
        self.wiring = wiring
        self.options = options
        self.hosts = plan_hosts(wiring, options)
        for name, driver in make_drivers(wiring).items():
            if DeviceName(DRIVER, name) not in options.outside:
                driver.check_machine()
        # Processes that run no device, but must be on the bus before time starts.
        self.observers: list[str] = []
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wayside-")))
        self.site_file = self.folder / "site.json"
        write_site_copy(wiring.layout.site, self.site_file)
        self._scenario_file = self.folder / "scenario.json"
        self._scenario_file.write_text(scenario.model_dump_json(by_alias=True), encoding="utf-8")

        # Nothing else can join a lockstep run, so a key of its own lets several share a broker.
        shared = options.clock == "realtime" or secret("WAYSIDE_KEY") is not None
        key = site_key() if shared else new_key()
        self.broker: PrivateBroker | None = None
        if options.broker is None:
            self.broker = PrivateBroker()
            stack.callback(self.broker.close)
            self.broker.start()
            self.connection = connection_to(self.broker.url, key, {})
        else:
            self.connection = connection_to(options.broker, key)
            probe_broker(self.connection, wiring.prefix)
        self.processes = Processes()
        stack.callback(self.processes.close)
        for host, devices in self.hosts.items():
            uses, variables = _handed_on(options.devices, devices)
            self.serve(host, *self._arguments(host, devices), *uses, variables=variables)
        # In lockstep a program has no place on the broker, and `with_programs` starts it.
        on_the_broker = options.outside if options.clock == "realtime" else ()
        self.files = {name: ProgramFiles(self.folder, wiring, name) for name in on_the_broker}
        for device, files in self.files.items():
            if command := options.programs.get(device):
                variables = self.connection.as_variables() | files.variables()
                self.processes.start_shell(str(device), command, variables)

    @property
    def key_hint(self) -> str:
        """How another program gets the key, without the key itself."""
        if secret("WAYSIDE_KEY") is not None:
            return "WAYSIDE_KEY as it is set here"
        return f"WAYSIDE_KEY=$(cat {user_key_file()})"

    def serve(self, name: str, *arguments: str, variables: dict[str, str] | None = None) -> None:
        """Start `wayside serve` on this railway's site and broker."""
        command = [*WAYSIDE, "serve", *arguments, "--site", str(self.site_file)]
        # The user's own settings for a `serve` by hand must not reach ours.
        by_hand = "DEVICE", "SCENARIO", "REPEAT", "LOCKSTEP", "TAKE_OVER", "STAY"
        unset = {f"WAYSIDE_{name}": "" for name in by_hand}
        given = {**unset, **self.connection.as_variables(), **(variables or {})}
        self.processes.start(name, command, given)

    def check(self) -> None:
        """Raise `BusError` if a process has died."""
        if self.broker is not None:
            self.broker.check()
        self.processes.check()

    def _arguments(self, host: str, devices: list[DeviceName]) -> list[str]:
        kind = devices[0].kind
        arguments = [kind, "--clock", self.options.clock]
        if host != kind:
            arguments += [f"--device={device}" for device in devices]
        if kind == "simulator":
            arguments += ["--scenario", str(self._scenario_file)]
        if self.options.clock == "realtime":
            arguments += ["--state", str(self.folder / "state")]
        return arguments


def _handed_on(
    substitutes: Substitutes, devices: list[DeviceName]
) -> tuple[list[str], dict[str, str]]:
    """The arguments and variables by which the host of these devices finds a user's classes."""
    uses, folders = [], []
    for target in substitutes.keys() & {devices[0].kind, *map(str, devices)}:
        make = substitutes[target]
        module = sys.modules.get(getattr(make, "__module__", ""))
        name, file = getattr(make, "__qualname__", "<>"), getattr(module, "__file__", None)
        if module is None or module.__name__ == "__main__" or not file or "<" in name:
            raise InputError(
                f"the {target} process must import its class, so define that at the top level"
                " of a module other than the script; or use the memory bus"
            )
        uses.append(f"--use={target}={module.__name__}:{name}")
        depth = module.__name__.count(".") + hasattr(module, "__path__")
        folders.append(str(Path(file).resolve().parents[depth]))
    path = os.pathsep.join(filter(None, [*folders, os.environ.get("PYTHONPATH")]))
    return uses, {"PYTHONPATH": path} if uses else {}
