"""Small yards, and the distance sensor worked by hand."""

import cmath
import math

from wayside.runtime.device import Inputs, Setup
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.wire.terminals.yard import DISTANCE, IMPEDANCE, Impedance, ImpedancePoint
from wayside_services.distance_sensor.device import DistanceSensor


def yard_layout(method="fit", tracks=("S1", "S2"), **track):
    return Layout(
        Site.model_validate(
            {
                "wayside_site": 1,
                "name": "test",
                "settings": {"distance_sensor": {"method": method}},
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


def even_line(distance_m, ballast_ohm_km=10.0, shunt_ohm=0.05, lead_ohm=0.0, hertz=(90, 270, 810)):
    """The textbook formula for a leaky line."""
    ohms = {}
    for hz in hertz:
        series = complex(0.4e-3 * math.sqrt(hz / 270), 2 * math.pi * hz * 1.5e-6)
        leakage = 1 / (1000 * ballast_ohm_km)
        surge = cmath.sqrt(series / leakage)
        tanh = cmath.tanh(cmath.sqrt(series * leakage) * distance_m)
        ohms[hz] = lead_ohm + surge * (shunt_ohm + surge * tanh) / (surge + shunt_ohm * tanh)
    return impedance_of(ohms)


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
