"""A sorting track as an electric circuit: a ladder of short cells on patchy ballast."""

import math
from random import Random

from wayside.wire.terminals.yard import Impedance, ImpedancePoint

from ..scenario import PUDDLE_M
from .flaws import NO_FLAWS, Flaws
from .steel import STATED_AT_HZ, Steel

FREQUENCIES_HZ = (90.0, 270.0, 810.0)
_CELL_M = 10.0
_CELLS_TO_A_PATCH = 5
# One sigma of the logarithm of a patch's leakage.
_PATCHINESS = 0.3
# One sigma of how far the rails' inductance is from what the sensor was set to.
_INDUCTANCE_SHARE = 0.0005
_RAIL_OHM_KM = (0.34, 0.46)
_NOISE_SHARE = 0.0003
_PUDDLE_OHM_KM = 1.0
# Near the entry, so that the fault lies on the sensor's side of any car.
BREAK_AT_M = 5.0


def draw_shunt_ohm(random: Random) -> float:
    """From bright wheels to rusty ones."""
    return math.exp(random.uniform(math.log(0.001), math.log(0.25)))


class Rails:
    """What a meter at one track's entry reads."""

    def __init__(
        self,
        length_m: float,
        ballast_ohm_km: float,
        inductance_h_per_m: float,
        lead_ohm: float,
        random: Random,
        flaws: Flaws = NO_FLAWS,
    ) -> None:
        self._random, self._lead_ohm, self._flaws = random, lead_ohm, flaws
        inductance_h_per_m *= random.gauss(1, _INDUCTANCE_SHARE)
        rail_ohm_per_m = random.uniform(*_RAIL_OHM_KM) / 1000
        self._series_ohm_per_m = {
            hz: _series_ohm_per_m(hz, rail_ohm_per_m, inductance_h_per_m, flaws)
            for hz in FREQUENCIES_HZ
        }
        self._patches: list[float] = []
        while len(self._patches) * _CELL_M <= length_m:
            patch = random.lognormvariate(-(_PATCHINESS**2) / 2, _PATCHINESS)
            self._patches += [patch] * _CELLS_TO_A_PATCH
        self.set_ballast(ballast_ohm_km)

    def set_ballast(self, ballast_ohm_km: float) -> None:
        """The weather changes. A puddle is a place that never drains."""
        self._leakage_s_per_m = [patch / (1000 * ballast_ohm_km) for patch in self._patches]
        if (from_m := self._flaws.puddle_at_m) is not None:
            for cell, leakage in enumerate(self._leakage_s_per_m):
                if from_m <= (cell + 0.5) * _CELL_M < from_m + PUDDLE_M:
                    self._leakage_s_per_m[cell] = max(leakage, 1 / (1000 * _PUDDLE_OHM_KM))

    def read(self, axle_m: float, shunt_ohm: float, broken: bool = False) -> Impedance:
        end_m, end_ohm = (
            (BREAK_AT_M, 1e9) if broken and axle_m > BREAK_AT_M else (axle_m, shunt_ohm)
        )
        points = []
        for frequency_hz in FREQUENCIES_HZ:
            ohm = self._lead_ohm + self._ladder_ohm(frequency_hz, end_m, end_ohm)
            ohm *= self._flaws.meter_gain
            ohm *= complex(self._random.gauss(1, _NOISE_SHARE), self._random.gauss(0, _NOISE_SHARE))
            points.append(
                ImpedancePoint(
                    frequency_hz=frequency_hz,
                    resistance_ohm=round(ohm.real, 7),
                    reactance_ohm=round(ohm.imag, 7),
                )
            )
        return Impedance(points=tuple(points))

    def _ladder_ohm(self, frequency_hz: float, end_m: float, end_ohm: complex) -> complex:
        series_ohm_per_m = self._series_ohm_per_m[frequency_hz]
        whole_cells, cell_m = divmod(end_m, _CELL_M)
        ohm = end_ohm
        for cell in range(int(whole_cells), -1, -1):
            half_ohm = series_ohm_per_m * cell_m / 2
            ohm += half_ohm
            ohm = half_ohm + ohm / (1 + ohm * self._leakage_s_per_m[cell] * cell_m)
            cell_m = _CELL_M
        return ohm


def _series_ohm_per_m(
    frequency_hz: float, rail_ohm_per_m: float, inductance_h_per_m: float, flaws: Flaws
) -> complex:
    """The resistance and the whole inductance are those at 270 Hz."""
    pitch = frequency_hz / STATED_AT_HZ
    reactance_ohm_per_m = 2 * math.pi * frequency_hz * inductance_h_per_m
    if not flaws.inner_reactance_share:
        return complex(rail_ohm_per_m * math.sqrt(pitch), reactance_ohm_per_m)
    stated_ohm_per_m = rail_ohm_per_m * complex(1, flaws.inner_reactance_share)
    inner_ohm_per_m = Steel(stated_ohm_per_m, flaws.dispersion).inner_ohm_per_m(frequency_hz)
    return inner_ohm_per_m + 1j * (reactance_ohm_per_m - stated_ohm_per_m.imag * pitch)
