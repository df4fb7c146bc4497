"""The retarder's model of a cut: measured on the hump, then used to predict its roll."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from wayside.track.vehicles import CAR_AXLES_M, CAR_LENGTH_M
from wayside.wire.terminals.yard import HumpReading

from ..site import Hump, RetarderSettings

# What a slope or a resistance of one in a thousand does to a mass that only slides.
_PERMILLE_MPS2 = 9.80665 / 1000
_HALF_AIR_KG_PER_M3 = 0.6125
_SAMPLES = 8

# Readings outside these come from a failed sensor. Noise may put a resistance just below zero.
_AXLE_LOAD_KG = (500.0, 60_000.0)
_TREADLE_GAP_S = (0.05, 600.0)
_RESISTANCE_N_PER_KN = (-0.5, 12.0)
_MOST_WIND_MPS = 40.0


@dataclass(frozen=True)
class CutModel:
    """One cut's rolling resistance and air drag, in the present wind."""

    length_m: float
    # The share of the cut's inertia that has weight; the rest is its turning wheels.
    weight_share: float
    # Times the square of the air's speed, this is the deceleration that the air gives.
    drag_per_m: float
    headwind_mps: float
    resistance_n_per_kn: float = 0.0

    def slowing_mps2(self, speed_mps: float, fall_permille: float) -> float:
        air_mps = speed_mps + self.headwind_mps
        net_permille = self.resistance_n_per_kn - fall_permille
        return (
            net_permille * _PERMILLE_MPS2 * self.weight_share
            + math.copysign(air_mps * air_mps, air_mps) * self.drag_per_m
        )


def measure_cut(reading: HumpReading, hump: Hump, settings: RetarderSettings) -> CutModel | None:
    """Rolling resistance is what slope and air leave unexplained. None if the readings are bad."""
    gaps_s = [later_s - at_s for at_s, later_s in pairwise(reading.treadles_s)]
    if (
        len(gaps_s) != 2
        or len(reading.axle_loads_kg) < 2
        or not _within(_TREADLE_GAP_S, *gaps_s)
        or not _within(_AXLE_LOAD_KG, *reading.axle_loads_kg)
        or abs(reading.headwind_mps) > _MOST_WIND_MPS
    ):
        return None
    axles, mass_kg = len(reading.axle_loads_kg), sum(reading.axle_loads_kg)
    cars = math.ceil(axles / len(CAR_AXLES_M))
    inertia_kg = mass_kg + axles * settings.axle_inertia_kg
    drag_m2 = settings.first_car_drag_m2 + (cars - 1) * settings.next_car_drag_m2
    ideal = CutModel(
        length_m=cars * CAR_LENGTH_M,
        weight_share=mass_kg / inertia_kg,
        drag_per_m=_HALF_AIR_KG_PER_M3 * drag_m2 / inertia_kg,
        headwind_mps=reading.headwind_mps,
    )

    first_s, second_s = gaps_s
    first_mps = (hump.treadles_m[1] - hump.treadles_m[0]) / first_s
    second_mps = (hump.treadles_m[2] - hump.treadles_m[1]) / second_s
    gain_mps2 = 2 * (second_mps - first_mps) / (first_s + second_s)
    # That gain is a mean that weighs the middle treadle most and the outer two not at all,
    # so the air is averaged in the same way.
    middle_mps = first_mps + gain_mps2 * first_s / 2
    ideal_gain_mps2 = 0.0
    for span_s in (-first_s, second_s):
        for sample in range(_SAMPLES):
            share = (sample + 0.5) / _SAMPLES
            weight = 2 * (1 - share) * abs(span_s) / (first_s + second_s) / _SAMPLES
            speed_mps = middle_mps + gain_mps2 * span_s * share
            ideal_gain_mps2 -= weight * ideal.slowing_mps2(speed_mps, hump.test_fall_permille)
    resistance_n_per_kn = (ideal_gain_mps2 - gain_mps2) / (_PERMILLE_MPS2 * ideal.weight_share)
    if not _within(_RESISTANCE_N_PER_KN, resistance_n_per_kn):
        return None
    return replace(ideal, resistance_n_per_kn=max(resistance_n_per_kn, 0.0))


def _within(limits: tuple[float, float], *values: float) -> bool:
    return all(limits[0] <= value <= limits[1] for value in values)
