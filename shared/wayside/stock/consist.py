"""A train's vehicles, and what they come to as one body."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise

from wayside.stock.model import Effort, Resistance, Stock, Vehicle
from wayside.track.vehicles import CAR_AXLES_M, CAR_LENGTH_M

GRAVITY_MPS2 = 9.81
# Where a vehicle's full brake is not known, its usual braking is taken to be this share of it.
USUAL_SHARE_OF_FULL_BRAKE = 0.6
# The most of the full brake that is planned on, which leaves some to correct with.
MOST_PLANNED_SHARE = 0.9
# What is planned on where a fall takes the whole brake, so that the train still runs.
RUNAWAY_PLANNED_MPS2 = 0.05

# The car of `cars: N`. Each has its own motors, so a train of any length runs alike.
PLAIN_CAR = Vehicle(
    id="car",
    length_m=CAR_LENGTH_M,
    mass_kg=40_000,
    axles_m=CAR_AXLES_M,
    resistance=Resistance(a_n=400, c_n_per_mps2=1.6),
    effort=(Effort(speed_mps=0, effort_n=40_000),),
    braking_mps2=0.6,
    full_brake_mps2=1.3,
)


class Consist:
    """Forces are given as what they do to the whole train, in m/s². `vehicles` are single ones."""

    def __init__(self, vehicles: Sequence[Vehicle], is_plain: bool = False) -> None:
        self.vehicles = tuple(vehicles)
        # Made by `cars: N`, and not from stock.
        self.is_plain = is_plain
        *fronts_m, self.length_m = accumulate((one.length_m for one in vehicles), initial=0.0)
        # Each axle's distance behind the nose, first axle first.
        self.axle_offsets_m = tuple(
            front_m + axle_m
            for front_m, vehicle in zip(fronts_m, vehicles, strict=True)
            for axle_m in vehicle.axles_m
        )
        self.mass_kg = sum(one.mass_kg for one in vehicles)
        self.top_speed_mps = min(one.top_speed_mps or math.inf for one in vehicles)
        inertia_kg = sum(one.mass_kg * one.inertia_factor for one in vehicles)
        # How hard a rise of one metre in each metre holds it back.
        self.gravity_mps2 = GRAVITY_MPS2 * (self.mass_kg / inertia_kg)
        self.braking_mps2 = self._by_mass([one.braking_mps2 for one in vehicles])
        self.full_brake_mps2 = self._by_mass(
            [v.full_brake_mps2 or v.braking_mps2 / USUAL_SHARE_OF_FULL_BRAKE for v in vehicles]
        )
        # As much of the full brake as was stated, with no guess in it.
        self.stated_brake_mps2 = self._by_mass(
            [one.full_brake_mps2 or one.braking_mps2 for one in vehicles]
        )
        self._davis = (
            sum(one.resistance.a_n for one in vehicles) / inertia_kg,
            sum(one.resistance.b_n_per_mps for one in vehicles) / inertia_kg,
            sum(one.resistance.c_n_per_mps2 for one in vehicles) / inertia_kg,
        )
        curves = [
            ([point.speed_mps for point in one.effort], [point.effort_n for point in one.effort])
            for one in vehicles
            if one.effort
        ]
        self._speeds_mps = sorted({0.0}.union(*(speeds_mps for speeds_mps, _ in curves)))
        self._tractions_mps2 = [
            sum(_along_curve(*curve, speed_mps) for curve in curves) / inertia_kg
            for speed_mps in self._speeds_mps
        ]
        self.is_powered = any(self._tractions_mps2)

    def traction_mps2(self, speed_mps: float) -> float:
        """At full effort."""
        return _along_curve(self._speeds_mps, self._tractions_mps2, speed_mps)

    def resistance_mps2(self, speed_mps: float) -> float:
        a, b, c = self._davis
        return a + speed_mps * (b + speed_mps * c)

    def planned_braking_mps2(self, fall: float) -> float:
        """Its usual rate, or less on a fall (in metres for each metre) that leaves too little."""
        left_mps2 = MOST_PLANNED_SHARE * self.full_brake_mps2 - self.gravity_mps2 * max(fall, 0.0)
        return min(self.braking_mps2, left_mps2) if left_mps2 > 0 else RUNAWAY_PLANNED_MPS2

    @property
    def overhang_m(self) -> float:
        """The most that either end reaches past its axle."""
        return max(self.axle_offsets_m[0], self.length_m - self.axle_offsets_m[-1])

    @property
    def axle_gap_m(self) -> float:
        return max((far_m - near_m for near_m, far_m in pairwise(self.axle_offsets_m)), default=0.0)

    def reversed(self) -> "Consist":
        """The same train, seen from its other end."""
        return Consist([_turned(vehicle) for vehicle in reversed(self.vehicles)], self.is_plain)

    def parted(self, front: int) -> tuple["Consist", "Consist"]:
        """Its first `front` vehicles, and the rest."""
        if not 0 < front < len(self.vehicles):
            raise ValueError(f"{len(self.vehicles)} vehicles cannot be parted after {front}")
        ahead, behind = self.vehicles[:front], self.vehicles[front:]
        return Consist(ahead, self.is_plain), Consist(behind, self.is_plain)

    def followed_by(self, rear: "Consist") -> "Consist":
        """With other vehicles coupled on behind."""
        return Consist([*self.vehicles, *rear.vehicles], self.is_plain and rear.is_plain)

    def _by_mass(self, values: list[float]) -> float:
        shares = (vehicle.mass_kg / self.mass_kg for vehicle in self.vehicles)
        mean = sum(share * value for share, value in zip(shares, values, strict=True))
        # Vehicles that are all alike must give just their own figure.
        return min(max(mean, min(values)), max(values))


def consist_of_stock(stock: Stock) -> Consist:
    """A kind of vehicle that comes more than once is numbered: `coach/1`, `coach/2`."""
    singles = [vehicle for vehicle in stock.vehicles for _ in range(vehicle.count)]
    ids = [vehicle.id for vehicle in singles]
    numbered = [
        f"{name}/{ids[: index + 1].count(name)}" if ids.count(name) > 1 else name
        for index, name in enumerate(ids)
    ]
    return Consist(
        [
            vehicle.model_copy(update={"id": name, "count": 1})
            for vehicle, name in zip(singles, numbered, strict=True)
        ]
    )


@cache
def plain_cars(cars: int) -> Consist:
    ids = (f"{PLAIN_CAR.id}/{number}" for number in range(1, cars + 1))
    return Consist([PLAIN_CAR.model_copy(update={"id": name}) for name in ids], is_plain=True)


def _turned(vehicle: Vehicle) -> Vehicle:
    axles_m = tuple(vehicle.length_m - axle_m for axle_m in reversed(vehicle.axles_m))
    return vehicle.model_copy(update={"axles_m": axles_m})


def _along_curve(speeds_mps: Sequence[float], values: Sequence[float], speed_mps: float) -> float:
    index = bisect_right(speeds_mps, speed_mps)
    if index in (0, len(values)):
        return values[index and -1]
    share = (speed_mps - speeds_mps[index - 1]) / (speeds_mps[index] - speeds_mps[index - 1])
    return values[index - 1] + (values[index] - values[index - 1]) * share
