"""The one table of services. Each is imported only by a process that runs it."""

from collections.abc import Callable, Mapping
from importlib import import_module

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
