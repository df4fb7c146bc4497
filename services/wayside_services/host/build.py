"""The one table of services. Each is imported only by a process that runs it."""

import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path

from wayside.errors import InputError, unknown
from wayside.runtime.device import Device, Setup
from wayside.runtime.rack import Build
from wayside.scenario.model import Scenario
from wayside.wire.wiring import DeviceName

SERVICES = {
    "axle-head": "equipment.axle_counter.device.head.device:AxleHead",
    "axle-evaluator": "equipment.axle_counter.device.evaluator.device:AxleEvaluator",
    "interlocking": "interlocking.device:Interlocking",
    "point-controller": "equipment.points.device:PointController",
    "signal-controller": "equipment.signals.device:SignalController",
    "station-marker": "equipment.stopping.device.marker:StationMarker",
    "retarder": "equipment.hump_yard.device.retarder:Retarder",
    "distance-sensor": "equipment.hump_yard.device.sensor.device:DistanceSensor",
    "cable-receiver": "equipment.stopping.device.receiver.device:CableReceiver",
    "stop-profile": "equipment.stopping.device.unit.device:StopProfileUnit",
    "dispatcher": "dispatcher.device:Dispatcher",
    "simulator": "simulator.device:Simulator",
    "operator": "operators.device:Script",
}

# The scenario holds the truth about its trains, so nothing else may read it.
_READ_THE_SCENARIO = ("simulator", "operator")

# Devices to run in place of ours, by kind or by `KIND/ID`.
Substitutes = Mapping[str, Callable[[Setup], Device]]


def substitutes_from(choices: Sequence[str]) -> Substitutes:
    """Import users' own device classes, each given as `KIND=MODULE:CLASS` or `KIND/ID=...`."""
    substitutes = {}
    for choice in choices:
        target, _, place = choice.partition("=")
        module, _, attribute = place.partition(":")
        if not module or not attribute:
            raise InputError(f"{choice!r} should be written KIND=MODULE:CLASS")
        if (kind := target.partition("/")[0]) not in SERVICES:
            raise InputError(unknown("kind of device", kind, SERVICES))
        if str(Path.cwd()) not in sys.path:
            sys.path.append(str(Path.cwd()))
        try:
            substitutes[target] = getattr(import_module(module), attribute)
        except (ImportError, AttributeError) as error:
            raise InputError(f"cannot load {place}: {error}") from None
    return substitutes


def builder(scenario: Scenario, substitutes: Substitutes | None = None) -> Build:
    """Makes the devices of one run."""
    others = substitutes or {}

    def build(name: DeviceName, setup: Setup) -> Device:
        substitute = others.get(str(name)) or others.get(name.kind)
        if substitute is not None:
            return substitute(setup)
        module, _, attribute = SERVICES[name.kind].partition(":")
        make: Callable[..., Device] = getattr(
            import_module(f"wayside_services.{module}"), attribute
        )
        return make(setup, scenario) if name.kind in _READ_THE_SCENARIO else make(setup)

    return build
