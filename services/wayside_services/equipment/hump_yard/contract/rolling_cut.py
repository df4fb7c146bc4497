"""A cut that is just what the site file assumes, measured with no error. It shares no code with
the retarder, and the rig judges a release speed by rolling it."""

from collections.abc import Iterator
from typing import NamedTuple

from wayside.track.vehicles import CAR_AXLES_M, CAR_LENGTH_M
from wayside.wire.terminals.yard import HumpReading

from ..site import Hump, RetarderSettings

# How far a coupler stands out beyond the nearest axle.
OVERHANG_M = CAR_AXLES_M[0]
STEP_S = 0.25
_GRAVITY_MPS2 = 9.81
_AIR_KG_PER_M3 = 1.225


class RollingCut(NamedTuple):
    cars: int
    car_mass_kg: float
    resistance_n_per_kn: float
    headwind_mps: float = 0.0
    settings: RetarderSettings = RetarderSettings()

    def __str__(self) -> str:
        return (
            f"{self.cars} cars of {self.car_mass_kg:g} kg and {self.resistance_n_per_kn:g} N/kN"
            f" in a head wind of {self.headwind_mps:g} m/s"
        )

    @property
    def length_m(self) -> float:
        return self.cars * CAR_LENGTH_M

    def reading(self, number: int, track: str, hump: Hump) -> HumpReading:
        step_s, marks_m, times_s = 0.02, list(hump.treadles_m), []
        roll = self.roll(0.0, hump.push_speed_mps, hump.test_fall_permille, step_s)
        for steps, (at_m, speed_mps) in enumerate(roll):
            if at_m >= marks_m[0]:
                times_s.append(steps * step_s - (at_m - marks_m.pop(0)) / speed_mps)
                if not marks_m:
                    break
        axles = len(CAR_AXLES_M)
        return HumpReading(
            number=number,
            track=track,
            treadles_s=tuple(round(100.0 * number + time_s, 5) for time_s in times_s),
            axle_loads_kg=(self.car_mass_kg / axles,) * axles * self.cars,
            headwind_mps=self.headwind_mps,
        )

    def roll(
        self, at_m: float, speed_mps: float, fall_permille: float, step_s: float = STEP_S
    ) -> Iterator[tuple[float, float]]:
        """Its position and speed at each step, until it stops."""
        settings, mass_kg = self.settings, self.cars * self.car_mass_kg
        inertia_kg = mass_kg + self.cars * len(CAR_AXLES_M) * settings.axle_inertia_kg
        drag_m2 = settings.first_car_drag_m2 + (self.cars - 1) * settings.next_car_drag_m2
        pull_n = mass_kg * _GRAVITY_MPS2 * (fall_permille - self.resistance_n_per_kn) / 1000
        while speed_mps > 0:
            yield at_m, speed_mps
            air_mps = speed_mps + self.headwind_mps
            drag_n = _AIR_KG_PER_M3 / 2 * drag_m2 * air_mps * abs(air_mps)
            gain_mps = (pull_n - drag_n) / inertia_kg * step_s
            at_m, speed_mps = at_m + (speed_mps + gain_mps / 2) * step_s, speed_mps + gain_mps

    def closing_mps(
        self, release_mps: float, fall_permille: float, ahead: list[tuple[float, float]]
    ) -> float | None:
        """How hard it meets a coupler that is at `ahead` at each step, and then stays there.

        None if it stops short.
        """
        for step, (at_m, speed_mps) in enumerate(self.roll(0.0, release_mps, fall_permille)):
            ahead_m, ahead_mps = ahead[step] if step < len(ahead) else (ahead[-1][0], 0.0)
            if at_m >= ahead_m:
                return speed_mps - ahead_mps
        return None
