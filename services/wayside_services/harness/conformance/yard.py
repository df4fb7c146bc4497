"""The contract of the distance sensor."""

from functools import partial
from random import Random

from wayside.site.wiring import DeviceName
from wayside.wire.terminals.yard import DISTANCE, IMPEDANCE, Distance, Impedance
from wayside_services.harness.conformance.contract import Clause, Contract
from wayside_services.harness.conformance.rig import Rig
from wayside_services.simulator.yard_rails import Rails

_TRACK, _OTHER_TRACK = "S1", "S2"
_DRY_OHM_KM = 100.0
_SHUNT_OHM = 0.01
# The patent's bridge reads in steps of 3 m, and it must be able to pass.
_WITHIN_M = 4.5


class DistanceSensorContract(Contract):
    site, device = "yard", DeviceName("distance-sensor", "Y1")
    guard, watched = (IMPEDANCE, _TRACK), (DISTANCE, _TRACK)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        site = rig.wiring.layout.site
        inductance = site.settings.distance_sensor.inductance_h_per_m
        self._rails = {
            track.id: Rails(track.length_m, _DRY_OHM_KM, inductance, track.lead_ohm, Random(1))
            for track in site.yards[0].tracks
        }
        self._good = self._rails[_TRACK].read(300.0, _SHUNT_OHM)

    def good_value(self) -> Impedance:
        return self._good

    def is_permissive(self, value: Distance) -> bool:
        return value.distance_m is not None

    def work(self) -> list[Clause]:
        return [
            *(
                (f"reads an axle at {at_m} m on dry ballast", partial(self._reads, _TRACK, at_m))
                for at_m in (40, 459, 590)
            ),
            ("keeps the tracks apart", self._keeps_apart),
            ("gives a fault, and no distance, for a broken rail", self._broken),
        ]

    def _reads(self, track: str, at_m: float) -> None:
        self.rig.drive(IMPEDANCE, track, self._rails[track].read(at_m, _SHUNT_OHM))
        self.rig.expect(DISTANCE, track, partial(_is_near, at_m), f"an axle stood at {at_m} m")

    def _keeps_apart(self) -> None:
        self._reads(_TRACK, 300)
        self._reads(_OTHER_TRACK, 120)
        self.rig.hold(DISTANCE, _TRACK, partial(_is_near, 300), "with an axle at 300 m", 0.5)

    def _broken(self) -> None:
        self.rig.drive(IMPEDANCE, _TRACK, self._rails[_TRACK].read(300, _SHUNT_OHM, broken=True))
        self.rig.expect(
            DISTANCE, _TRACK, lambda read: read.fault and read.distance_m is None, "a rail broke"
        )


def _is_near(at_m: float, read: Distance) -> bool:
    return read.distance_m is not None and abs(read.distance_m - at_m) <= _WITHIN_M
