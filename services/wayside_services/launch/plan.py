"""How a railway is to be run, and which process hosts each device."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

from wayside.equipment.installed import installed
from wayside.errors import InputError, check_known
from wayside.site.layout import Layout
from wayside.wire.control import ClockMode
from wayside.wire.wiring import DRIVER, SIMULATOR, DeviceName, Wiring
from wayside_services.host.build import Substitutes, check_substitutes

SCRIPT = DeviceName("operator", "scenario")
Bus = Literal["mqtt", "memory"]


@dataclass(frozen=True)
class Options:
    bus: Bus = "mqtt"
    clock: ClockMode = "lockstep"
    # With none, a private one is started.
    broker: str | None = None
    per_device: bool = False
    # Devices that are left to other programs.
    external: tuple[DeviceName, ...] = ()
    # Devices whose programs are started here, each by its shell command.
    programs: Mapping[DeviceName, str] = field(default_factory=dict)
    # How long to wait for either.
    wait_s: float = 120.0
    devices: Substitutes = field(default_factory=dict)
    # Without it, a field wire that no driver has is dead.
    simulator: bool = True
    # Lockstep: simulated seconds for each real one. With none, as fast as the processes answer.
    speed: float | None = None
    # Real time: start a process again when it dies, rather than end the run.
    restart: bool = False
    # Takes a line for the user.
    tell: Callable[[str], None] = lambda line: None

    @property
    def outside(self) -> tuple[DeviceName, ...]:
        """The devices that no process of ours runs."""
        return (*self.external, *self.programs)

    def check(self, layout: Layout) -> None:
        """Refuse options that contradict each other, or the site."""
        for what, given, known in (("bus", self.bus, Bus), ("clock", self.clock, ClockMode)):
            check_known(what, given, get_args(known))
        realtime = self.clock == "realtime"
        if layout.site.drivers and (self.bus == "memory" or not realtime):
            raise InputError(
                "this site has drivers, and they need real time on a broker; "
                "--no-drivers simulates their wires instead"
            )
        if self.bus == "memory" and (realtime or self.per_device or self.speed is not None):
            raise InputError(
                "--bus memory is one process in lockstep, at full speed; "
                "it takes no --clock realtime, --external, --per-device or --speed"
            )
        if self.external and not realtime:
            raise InputError("--external needs real time; leave out --clock lockstep")
        if realtime and self.speed is not None:
            raise InputError("--speed is for lockstep; real time runs at its own speed")
        for name in self.external:
            if name in self.programs:
                raise InputError(f"{name} is given to both --exec and --external")
        if self.devices:
            running = own_devices(Wiring(layout, self.simulator))
            check_substitutes(self.devices, {*running, SCRIPT} - {*self.outside})


def own_devices(wiring: Wiring) -> list[DeviceName]:
    """Every device but the operators, who are people, and those that hardware has replaced."""
    return [name for name in wiring.devices if name.kind != "operator" and name not in wiring.idle]


def named_devices(wiring: Wiring, names: Sequence[str]) -> tuple[DeviceName, ...]:
    """The devices that a user named, each as `ID`, `KIND/ID` or a whole `KIND`."""
    found: list[DeviceName] = []
    for name in names:
        of_kind = [device for device in own_devices(wiring) if device.kind == name]
        found += of_kind or [wiring.find_device(name)]
    return tuple(dict.fromkeys(found))


def named_programs(wiring: Wiring, commands: Mapping[str, str]) -> dict[DeviceName, str]:
    """The command for each device. One that is named for itself is left out of its kind."""
    own = own_devices(wiring)
    of_kinds = {device: commands[device.kind] for device in own if device.kind in commands}
    named: dict[DeviceName, str] = {}
    for name, command in commands.items():
        if any(device.kind == name for device in of_kinds):
            continue
        if name in installed().kinds and all(name != device.id for device in wiring.devices):
            raise InputError(f"no {name} runs here, so your program would not be tried")
        device = wiring.find_device(name)
        if device not in own:
            raise InputError(f"{device} does not run here, so your program would not be tried")
        if named.setdefault(device, command) != command:
            raise InputError(f"--exec gives two programs for {device}")
    programs = of_kinds | named
    if SIMULATOR in programs:
        raise InputError("--exec cannot replace the simulator, whose truth the referee needs")
    for kind in {device.kind for device in of_kinds}:
        if all(device in named for device in of_kinds if device.kind == kind):
            raise InputError(f"no {kind} is left, so your program for them would not be tried")
    return dict(sorted(programs.items()))


def plan_hosts(wiring: Wiring, options: Options) -> dict[str, list[DeviceName]]:
    groups: dict[object, list[DeviceName]] = {}
    for name in own_devices(wiring):
        if name not in options.outside:
            # A driver's library may crash its process, which must not take other hardware along.
            alone = options.per_device or name.kind == DRIVER
            groups.setdefault(name if alone else name.kind, []).append(name)
    return {wiring.host_name(devices): devices for devices in groups.values()}
