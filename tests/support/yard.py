"""Small yards, run on the memory bus or with the distance sensor worked by hand."""

import cmath
import math

from wayside.runtime.device import Inputs, Setup
from wayside.runtime.memory import MemoryBus
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.wire.terminal import SITE
from wayside.wire.terminals.operator import FAULTS, Fault, Faults
from wayside.wire.terminals.truth import RUN_TRUTH
from wayside.wire.terminals.yard import (
    COUPLING_TRUTH,
    DISTANCE,
    IMPEDANCE,
    Impedance,
    ImpedancePoint,
)
from wayside.wire.wiring import Wiring
from wayside_services.equipment.hump_yard.device.sensor.device import DistanceSensor
from wayside_services.equipment.hump_yard.physics.yard import Yards
from wayside_services.host.build import builder
from wayside_services.simulator.device import Simulator


def yard_layout(method="fit", tracks=("S1", "S2"), sensor=None, **track):
    return Layout(
        Site.model_validate(
            {
                "wayside_site": 1,
                "name": "test",
                "settings": {"distance_sensor": {"method": method, **(sensor or {})}},
                "yards": [{"id": "Y", "tracks": [{"id": name, **track} for name in tracks]}],
            }
        )
    )


def impedance_of(ohms_by_hz):
    return Impedance(
        points=[
            ImpedancePoint(frequency_hz=hz, resistance_ohm=ohm.real, reactance_ohm=ohm.imag)
            for hz, ohm in ohms_by_hz.items()
        ]
    )


def even_line(
    distance_m, ballast_ohm_km=10.0, shunt_ohm=0.05, lead_ohm=0.0, hertz=(90, 270, 810), gain=1
):
    """The textbook formula for a leaky line."""
    ohms = {}
    for hz in hertz:
        series = complex(0.4e-3 * math.sqrt(hz / 270), 2 * math.pi * hz * 1.5e-6)
        leakage = 1 / (1000 * ballast_ohm_km)
        surge = cmath.sqrt(series / leakage)
        tanh = cmath.tanh(cmath.sqrt(series * leakage) * distance_m)
        ohms[hz] = lead_ohm + surge * (shunt_ohm + surge * tanh) / (surge + shunt_ohm * tanh)
    return impedance_of({hz: gain * ohm for hz, ohm in ohms.items()})


def loss_free(distance_m):
    return impedance_of({hz: 2j * math.pi * hz * 1.5e-6 * distance_m for hz in (90, 270, 810)})


def read_distance(layout, impedance):
    """What a new sensor settles on for one reading of track S1."""
    sensor, inputs = DistanceSensor(Setup("Y", layout)), Inputs()
    inputs.put(IMPEDANCE, "S1", impedance)
    now_s, reading = 0.0, None
    while now_s is not None:
        step = sensor.step(now_s, inputs)
        inputs.settle()
        now_s, reading = step.wake_at_s, step.outputs.get((DISTANCE, "S1"), reading)
    return reading


def yard_scenario(cuts, tracks=(), **more):
    """Scenario keys (`seed`, `repeat`, `conditions`) and the humping's own may both be given."""
    outer = {key: more.pop(key) for key in ("seed", "repeat", "conditions") if key in more}
    cuts = [{"id": f"C{number}", "track": "S1", **cut} for number, cut in enumerate(cuts, 1)]
    humping = [{"yard": "Y", "tracks": tracks, "cuts": cuts, **more}]
    return Scenario.model_validate(
        {"wayside_scenario": 1, "name": "test", "site": "test", "humping": humping, **outer}
    )


class YardRun:
    """A yard's simulator, sensor and retarder on the memory bus, with all that they sent."""

    def __init__(self, layout, scenario):
        wiring = Wiring(layout)
        kinds = ("simulator", "distance-sensor", "retarder")
        self.bus = MemoryBus(
            wiring,
            [name for name in wiring.devices if name.kind in kinds],
            builder(scenario, {"simulator": lambda setup: Simulator(setup, scenario, [Yards])}),
        )
        self.sent = []
        self.bus.watchers.append(
            lambda now_s, changes: self.sent.extend((now_s, *change) for change in changes)
        )

    def values(self, terminal):
        return [value for _, wire, value in self.sent if wire.terminal is terminal]

    def fault(self, *faults):
        held = Faults(faults=[Fault(kind=kind, target=target) for kind, target in faults])
        self.bus.drive(FAULTS, "scenario", held)
        return self

    def finish(self):
        """Run to the end. Gives each cut's report, by its id."""
        assert self.bus.run_until(3600, lambda: self.bus.read(RUN_TRUTH, SITE).finished)
        return {report.cut: report for report in self.values(COUPLING_TRUTH)}
