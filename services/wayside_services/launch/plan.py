"""How a railway is to be run, and which process hosts each device."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

from wayside.errors import InputError, check_known
from wayside.site.layout import Layout
from wayside.wire.control import ClockMode
from wayside.wire.wiring import DRIVER, DeviceName, Wiring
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
    # How long to wait for them.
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
        if self.devices:
            running = own_devices(Wiring(layout, self.simulator))
            check_substitutes(self.devices, {*running, SCRIPT} - {*self.external})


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


def plan_hosts(wiring: Wiring, options: Options) -> dict[str, list[DeviceName]]:
    groups: dict[object, list[DeviceName]] = {}
    for name in own_devices(wiring):
        if name not in options.external:
            # A driver's library may crash its process, which must not take other hardware along.
            alone = options.per_device or name.kind == DRIVER
            groups.setdefault(name if alone else name.kind, []).append(name)
    return {wiring.host_name(devices): devices for devices in groups.values()}
