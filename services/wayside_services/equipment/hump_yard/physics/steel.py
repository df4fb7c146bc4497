"""Skin effect. The two rails are taken as round bars of steel with hysteresis."""

import math

STATED_AT_HZ = 270.0
# Of the loop, for rails of 60 kg/m.
_DIRECT_OHM_PER_M = 0.06e-3


class Steel:
    """The impedance inside the rails, from what it is at 270 Hz.

    That fixes the permeability and its loss angle. The permeability goes with the frequency to the
    power `dispersion`, so both parts of the impedance rise with only about its root.
    """

    def __init__(self, stated_ohm_per_m: complex, dispersion: float) -> None:
        self._dispersion = dispersion
        ratio = stated_ohm_per_m / _DIRECT_OHM_PER_M
        # The bar's radius times its wave number. The ratio is nearly half of it.
        self._wave = 2 * ratio
        for _ in range(5):
            self._wave += 2 * (ratio - _over_direct(self._wave))

    def inner_ohm_per_m(self, frequency_hz: float) -> complex:
        scale = math.pow(frequency_hz / STATED_AT_HZ, (1 + self._dispersion) / 2)
        return _DIRECT_OHM_PER_M * _over_direct(self._wave * scale)


def _over_direct(wave: complex) -> complex:
    """Kelvin's (u / 2) I0(u) / I1(u), as a continued fraction, since scipy is slow to import."""
    tail = 0j
    for order in range(2 * math.ceil(abs(wave)) + 10, 1, -1):
        tail = wave**2 / (2 * order + tail)
    return 1 + tail / 2
