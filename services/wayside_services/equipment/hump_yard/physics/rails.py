"""A sorting track as an electric circuit: a ladder of short cells on patchy ballast."""

import math
from random import Random

from wayside.wire.terminals.yard import Impedance, ImpedancePoint

FREQUENCIES_HZ = (90.0, 270.0, 810.0)
_CELL_M = 10.0
_CELLS_TO_A_PATCH = 5
# One sigma of the logarithm of a patch's leakage.
_PATCHINESS = 0.3
# One sigma of how far the rails' inductance is from what the sensor was set to.
_INDUCTANCE_SHARE = 0.0005
_RAIL_OHM_KM = (0.34, 0.46)
_NOISE_SHARE = 0.0003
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
    ) -> None:
        self._random = random
        self._lead_ohm = lead_ohm
        self._inductance_h_per_m = inductance_h_per_m * random.gauss(1, _INDUCTANCE_SHARE)
        self._rail_ohm_per_m = random.uniform(*_RAIL_OHM_KM) / 1000
        self._leakage_s_per_m: list[float] = []
        while len(self._leakage_s_per_m) * _CELL_M <= length_m:
            patch = random.lognormvariate(-(_PATCHINESS**2) / 2, _PATCHINESS)
            self._leakage_s_per_m += [patch / (1000 * ballast_ohm_km)] * _CELLS_TO_A_PATCH

    def read(self, axle_m: float, shunt_ohm: float, broken: bool = False) -> Impedance:
        end_m, end_ohm = (
            (BREAK_AT_M, 1e9) if broken and axle_m > BREAK_AT_M else (axle_m, shunt_ohm)
        )
        points = []
        for frequency_hz in FREQUENCIES_HZ:
            ohm = self._lead_ohm + self._ladder_ohm(frequency_hz, end_m, end_ohm)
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
        series_ohm_per_m = complex(
            self._rail_ohm_per_m * math.sqrt(frequency_hz / 270),
            2 * math.pi * frequency_hz * self._inductance_h_per_m,
        )
        whole_cells, cell_m = divmod(end_m, _CELL_M)
        ohm = end_ohm
        for cell in range(int(whole_cells), -1, -1):
            half_ohm = series_ohm_per_m * cell_m / 2
            ohm += half_ohm
            ohm = half_ohm + ohm / (1 + ohm * self._leakage_s_per_m[cell] * cell_m)
            cell_m = _CELL_M
        return ohm
