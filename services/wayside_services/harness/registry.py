"""The one table of services. Each is imported only by a process that runs it."""

import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path

from wayside.errors import InputError, unknown
from wayside.runtime.device import Device, Setup
from wayside.runtime.rack import Build
from wayside.scenario.model import Scenario
from wayside.site.wiring import DeviceName

SERVICES = {
    "axle-head": "axle_head.device:AxleHead",
    "axle-evaluator": "axle_evaluator.device:AxleEvaluator",
    "interlocking": "interlocking.device:Interlocking",
    "point-controller": "field.point_controller:PointController",
    "signal-controller": "field.signal_controller:SignalController",
    "station-marker": "field.station_marker:StationMarker",
    "retarder": "field.retarder:Retarder",
    "distance-sensor": "distance_sensor.device:DistanceSensor",
    "cable-receiver": "cable_receiver.device:CableReceiver",
    "stop-profile": "stop_profile.device:StopProfileUnit",
    "dispatcher": "dispatcher.device:Dispatcher",
    "simulator": "simulator.device:Simulator",
    "operator": "harness.script:Script",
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
