"""How cuts really roll, and what the hump's sensors make of them."""

import math
from dataclasses import dataclass, replace
from random import Random

from wayside.track.vehicles import CAR_AXLES_M, CAR_LENGTH_M
from wayside.wire.terminals.yard import CouplingTruth, HumpReading, Release

from ..scenario import Cut, Humping
from ..site import Hump
from .rails import draw_shunt_ohm

_GRAVITY_MPS2 = 9.81
_AIR_KG_PER_M3 = 1.25
_CAR_MASS_KG = (22_000.0, 90_000.0)
_RESISTANCE_N_PER_KN = (1.0, 4.0)
# The mean car. The second of each pair is one sigma, as a share.
_FIRST_CAR_DRAG_M2, _NEXT_CAR_DRAG_M2, _DRAG_SHARE = 9.0, 3.0, 0.1
_AXLE_INERTIA_KG, _INERTIA_SHARE = 400.0, 0.05
# The sensors' errors, one sigma each.
_TREADLE_S = 0.0005
_WEIGH_RAIL_SHARE = 0.01
_ANEMOMETER_MPS = 0.2
_HUMP_STEP_M = 1.0


@dataclass
class Body:
    """Coupled cars in a sorting track. Positions are from the retarder's exit."""

    length_m: float
    mass_kg: float
    # Mass, with the wheelsets' turning added.
    inertia_kg: float
    rolling_n: float
    drag_m2: float
    # Of the last axle, which is the one that the sensor sees.
    shunt_ohm: float
    nose_m: float = 0.0
    speed_mps: float = 0.0
    # What is to be said of the leading cut when its roll ends.
    report: CouplingTruth | None = None

    @property
    def tail_m(self) -> float:
        return self.nose_m - self.length_m

    def acceleration_mps2(self, speed_mps: float, fall_permille: float, wind_mps: float) -> float:
        air_mps = speed_mps + wind_mps
        drag_n = _AIR_KG_PER_M3 / 2 * self.drag_m2 * air_mps * abs(air_mps)
        downhill_n = self.mass_kg * _GRAVITY_MPS2 * fall_permille / 1000
        return (downhill_n - self.rolling_n - drag_n) / self.inertia_kg

    def absorb(self, behind: "Body") -> None:
        """Couple with a body from behind, and roll on as one."""
        momentum = self.inertia_kg * self.speed_mps + behind.inertia_kg * behind.speed_mps
        self.length_m += behind.length_m
        self.mass_kg += behind.mass_kg
        self.inertia_kg += behind.inertia_kg
        self.rolling_n += behind.rolling_n
        self.drag_m2 += _NEXT_CAR_DRAG_M2 * behind.length_m / CAR_LENGTH_M
        self.shunt_ohm = behind.shunt_ohm
        # Standing cars are held by their hand brakes.
        self.speed_mps = momentum / self.inertia_kg if self.speed_mps else 0.0


class Descent:
    """One cut from the crest to the retarder's exit. Nothing acts on it before that."""

    def __init__(self, cut: Cut, number: int, hump: Hump, work: Humping, random: Random) -> None:
        self.cut = cut
        # Always drawn, so that stating one figure of a cut leaves the others as they were.
        car_kg, n_per_kn = random.uniform(*_CAR_MASS_KG), random.uniform(*_RESISTANCE_N_PER_KN)
        if cut.resistance_n_per_kn is not None:
            n_per_kn = cut.resistance_n_per_kn
        mass_kg, axles = cut.cars * (cut.car_mass_kg or car_kg), cut.cars * len(CAR_AXLES_M)
        weight_kn = mass_kg * _GRAVITY_MPS2 / 1000
        drag_m2 = _FIRST_CAR_DRAG_M2 + _NEXT_CAR_DRAG_M2 * (cut.cars - 1)
        body = Body(
            length_m=cut.cars * CAR_LENGTH_M,
            mass_kg=mass_kg,
            inertia_kg=mass_kg + axles * _AXLE_INERTIA_KG * random.gauss(1, _INERTIA_SHARE),
            rolling_n=n_per_kn * weight_kn,
            drag_m2=drag_m2 * random.gauss(1, _DRAG_SHARE),
            shunt_ohm=draw_shunt_ohm(random),
        )
        *treadles_s, self.exit_s = _run_down(body, hump, work.headwind_mps)
        # Both times count from the crest.
        self.measured_s = treadles_s[-1]
        self.reading = HumpReading(
            number=number,
            track=cut.track,
            treadles_s=tuple(round(random.gauss(at_s, _TREADLE_S), 5) for at_s in treadles_s),
            axle_loads_kg=tuple(
                round(mass_kg / axles * random.gauss(1, _WEIGH_RAIL_SHARE)) for _ in range(axles)
            ),
            headwind_mps=round(random.gauss(work.headwind_mps, _ANEMOMETER_MPS), 2),
        )
        body.rolling_n = max(random.gauss(n_per_kn, work.wander_n_per_kn), 0.0) * weight_kn
        self._body = body
        self._miss_mps = random.gauss(0, work.release_error_mps)

    def leave(self, release: Release, lowest_speed_mps: float, true_m: float) -> Body:
        """The cut as the retarder lets it go. Brakes can only slow it."""
        if release.number != self.reading.number:
            release = Release()
        braked_mps = max(release.speed_mps, lowest_speed_mps) + self._miss_mps
        report = CouplingTruth(
            cut=self.cut.id,
            track=self.cut.track,
            measured_m=release.distance_m,
            true_m=round(true_m, 3),
        )
        speed_mps = min(self._body.speed_mps, max(braked_mps, lowest_speed_mps / 2))
        return replace(self._body, speed_mps=speed_mps, report=report)


def _run_down(body: Body, hump: Hump, wind_mps: float) -> list[float]:
    """When each treadle and then the retarder's exit is passed. Leaves the body at its speed."""
    marks = [(mark_m, hump.test_fall_permille) for mark_m in hump.treadles_m]
    marks.append((hump.treadles_m[-1] + hump.ramp_m, hump.ramp_fall_permille))
    times_s, time_s, from_m = [], 0.0, 0.0
    speed_mps = hump.push_speed_mps
    for to_m, fall_permille in marks:
        steps = math.ceil((to_m - from_m) / _HUMP_STEP_M)
        for _ in range(steps):
            step_m = (to_m - from_m) / steps
            next_mps = speed_mps
            for _ in range(2):
                gain = body.acceleration_mps2((speed_mps + next_mps) / 2, fall_permille, wind_mps)
                # A cut that will not run away is pushed on by the train behind it.
                next_mps = math.sqrt(max(speed_mps**2 + 2 * gain * step_m, hump.push_speed_mps**2))
            time_s += 2 * step_m / (speed_mps + next_mps)
            speed_mps = next_mps
        times_s.append(time_s)
        from_m = to_m
    body.speed_mps = speed_mps
    return times_s
