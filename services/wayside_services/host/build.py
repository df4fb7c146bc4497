"""Makes devices, ours or a user's. Each class is imported only by a process that runs it."""

import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from inspect import isabstract
from pathlib import Path

from wayside.equipment.installed import installed, load
from wayside.errors import InputError, check_known
from wayside.logs import log
from wayside.runtime.device import Device, Setup
from wayside.runtime.rack import Build
from wayside.scenario.model import Scenario
from wayside.wire.wiring import DeviceName

# Devices to run in place of ours, by kind or by `KIND/ID`.
Substitutes = Mapping[str, Callable[[Setup], Device]]


def substitutes_from(choices: Sequence[str] | None) -> Substitutes:
    """Import users' own device classes, each given as `KIND=MODULE:CLASS` or `KIND/ID=...`."""
    substitutes = {}
    for choice in choices or ():
        target, _, place = choice.rpartition("=")
        if not (target and all(place.partition(":"))):
            raise InputError(f"{choice!r} should be written KIND=MODULE:CLASS")
        if target in substitutes:
            raise InputError(f"--use gives two classes for {target}")
        if str(Path.cwd()) not in sys.path:
            sys.path.append(str(Path.cwd()))
        substitutes[target] = load(place)
    return substitutes


def check_substitutes(substitutes: Substitutes, devices: Collection[DeviceName]) -> None:
    """A pass would say nothing of a class that never ran. `devices` are those that will run."""
    unused = []
    for target, make in substitutes.items():
        if not (issubclass(make, Device) if isinstance(make, type) else callable(make)):
            raise InputError(f"{make!r}, given for {target}, is not a subclass of wayside.Device")
        if isabstract(make):
            raise InputError(f"{make!r}, given for {target}, has no `step` method")
        kind, named, _ = target.partition("/")
        check_known("kind of device", kind, installed().kinds)
        of_kind = [str(name) for name in devices if name.kind == kind]
        if named and of_kind:
            check_known("device", target, of_kind)
        elif all(name in substitutes for name in of_kind):
            unused.append(target)
    if unused and len(unused) == len(substitutes):
        raise InputError(f"no {unused[0]} runs here, so your class would not be tried")
    for target in unused:
        log.warning("no device is left for this class, so it is not tried", device=target)


def builder(scenario: Scenario, substitutes: Substitutes | None = None) -> Build:
    """Makes the devices of one run."""
    others = substitutes or {}

    def build(name: DeviceName, setup: Setup) -> Device:
        if substitute := others.get(str(name)) or others.get(name.kind):
            return substitute(setup)
        kind = installed().kinds[name.kind]
        make: Callable[..., Device] = load(kind.load)
        return make(setup, scenario) if kind.reads_scenario else make(setup)

    return build
