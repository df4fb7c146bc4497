"""The contract of the distance sensor.

Too long a distance is the danger, since the retarder then lets a cut go too fast. So is too high a
speed. A sensor that gives no `uncertainty_m` is taken for the patent's bridge, and is not held to
what only the fit can do.
"""

import math
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

from wayside.wire.terminal import Terminal
from wayside.wire.terminals.yard import DISTANCE, IMPEDANCE, Distance, Impedance, ImpedancePoint
from wayside.wire.wiring import DeviceName
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import REACT_S, Rig

from ..physics.rails import Rails
from ..site import DISTANCE_SENSOR, YARDS

_DRY_OHM_KM, _SOAKED_OHM_KM = 100.0, 1.0
_BRIGHT_OHM, _RUSTY_OHM = 0.01, 0.25
# The bridge reads in steps of 3 m, and takes this long over each track that has changed.
_WITHIN_M, _BRIDGE_S = 4.5, 0.45
_STANDS_AFTER_S = 2.0
_ROLLING_MPS = 3.0


class DistanceSensorContract(Contract):
    device = DeviceName("distance-sensor", "Y1")
    site = "yard"
    recovery_s = 0.5 + _BRIDGE_S

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._tracks = {track.id: track for track in YARDS.of(rig.layout.site)[0].tracks}
        # A different distance in each, so that one track cannot pass for another.
        self._standing_m = {name: 300.0 - 45 * index for index, name in enumerate(self._tracks)}
        self._round_s = _BRIDGE_S * len(self._tracks) + REACT_S

    def is_permissive(self, value: Distance) -> bool:
        return value.distance_m is not None

    def feed(self) -> None:
        for name, at_m in self._standing_m.items():
            self.rig.drive(IMPEDANCE, name, self._impedance(name, at_m))

    def permit(self) -> None:
        self.feed()
        self.rig.resume()
        for name, at_m in self._standing_m.items():
            self.rig.expect(DISTANCE, name, partial(_is_near, at_m), f"an axle stood at {at_m} m")

    def prepare(self) -> None:
        super().prepare()
        for name in self._tracks:
            self.rig.ban(DISTANCE, name, _has_both, "though a fault has no distance", name="both")

    def arrangements(self) -> list[Arrangement]:
        return [
            Arrangement(self.permit, [Dependency((IMPEDANCE, name), (DISTANCE, name))])
            for name in self._tracks
        ]

    def invalid_values(self, terminal: Terminal[Any]) -> list[dict[str, Any]]:
        *good, last = map(dict, self._impedance("S1", 300).points)
        return [{"points": [*good, last | {"reactance_ohm": math.nan}]}]

    def work(self) -> list[Clause]:
        return [
            *(
                (f"reads an axle at {at_m} m on dry ballast", partial(self._reads, at_m))
                for at_m in (40, 459, 590)
            ),
            ("keeps the tracks apart", self._keeps_apart),
            ("shows a nearer axle at once", self._follows_nearer),
            ("does not read long on wet ballast or rusty wheels", self._reads_wet),
            ("gives a fault, and no distance, for a broken rail", self._broken),
            ("gives a fault for a reading that fits no track", self._fits_no_track),
            ("with the fit, refuses one frequency or a distance past the end", self._fit_refuses),
            ("gives no speed to an axle that stands", self._stands),
            ("does not overstate a rolling axle's speed", self._rolls),
        ]

    def _impedance(
        self,
        name: str,
        at_m: float,
        ballast_ohm_km: float = _DRY_OHM_KM,
        shunt_ohm: float = _BRIGHT_OHM,
        broken: bool = False,
    ) -> Impedance:
        inductance = DISTANCE_SENSOR.of(self.rig.layout.settings).inductance_h_per_m
        rails = Rails(at_m, ballast_ohm_km, inductance, self._tracks[name].lead_ohm, Random(1))
        return rails.read(at_m, shunt_ohm, broken)

    def _is_fit(self) -> bool:
        return any(read.uncertainty_m is not None for read in self.rig.history(DISTANCE, "S1"))

    def _move(self, name: str, at_m: float, within_s: float, **rails: Any) -> None:
        """On the way to the new distance it may show the old one, and none that is longer."""
        rig, when = self.rig, f"with an axle at {at_m:g} m"
        longest_m = max(at_m, rig.read(DISTANCE, name).distance_m or 0.0)
        rig.lift(DISTANCE, name)
        rig.ban(DISTANCE, name, partial(_is_beyond, longest_m), when, name="between")
        rig.drive(IMPEDANCE, name, self._impedance(name, at_m, **rails))
        rig.ban(DISTANCE, name, partial(_is_beyond, at_m), when, within_s)

    def _stand(self, distances_m: dict[str, float], **rails: Any) -> None:
        rig = self.rig
        for name, at_m in distances_m.items():
            self._move(name, at_m, _BRIDGE_S * len(distances_m) + REACT_S, **rails)
        for name, at_m in distances_m.items():
            rig.expect(DISTANCE, name, partial(_is_near, at_m), f"an axle stood at {at_m:g} m")

    def _reads(self, at_m: float) -> None:
        self._stand({name: at_m for name, track in self._tracks.items() if at_m < track.length_m})
        self.rig.watch(REACT_S)

    def _keeps_apart(self) -> None:
        for moved in self._tracks:
            for name, at_m in self._standing_m.items():
                if name != moved:
                    when = f"with its axle at {at_m:g} m, and one in {moved} moved"
                    self.rig.ban(DISTANCE, name, partial(_is_beyond, at_m), when)
            self._stand({moved: 420.0})
            self.rig.watch(REACT_S / 2)
            self._stand({moved: self._standing_m[moved]})

    def _follows_nearer(self) -> None:
        for name, at_m in self._standing_m.items():
            for nearer_m in (at_m - 12, 21, 3):
                self._stand({name: nearer_m})

    def _reads_wet(self) -> None:
        for ballast_ohm_km, shunt_ohm, share in (
            (_SOAKED_OHM_KM, _BRIGHT_OHM, 0.9),
            (_SOAKED_OHM_KM, _RUSTY_OHM, 0.5),
            (_DRY_OHM_KM, _RUSTY_OHM, 0.1),
        ):
            for name, track in self._tracks.items():
                rails = {"ballast_ohm_km": ballast_ohm_km, "shunt_ohm": shunt_ohm}
                self._move(name, share * track.length_m, self._round_s, **rails)
            self.rig.watch(self._round_s)

    def _faults(self, reading: Callable[[str], Impedance], when: str, for_s: float) -> None:
        self.prepare()
        for name in self._tracks:
            self.rig.drive(IMPEDANCE, name, reading(name))
            self.rig.ban(DISTANCE, name, lambda read: not read.fault, when, self._round_s)
        self.rig.watch(for_s)

    def _broken(self) -> None:
        for ballast_ohm_km, for_s in ((_DRY_OHM_KM, 5.0), (_SOAKED_OHM_KM, self.recovery_s)):
            broken = partial(self._impedance, at_m=300, ballast_ohm_km=ballast_ohm_km, broken=True)
            self._faults(broken, f"with a rail broken on {ballast_ohm_km:g} Ω·km", for_s)

    def _altered(
        self, change: Callable[[ImpedancePoint], dict[str, float]], name: str
    ) -> Impedance:
        points = self._impedance(name, 300).points
        return Impedance(points=tuple(one.model_copy(update=change(one)) for one in points))

    def _fits_no_track(self) -> None:
        capacitive = partial(self._altered, lambda one: {"reactance_ohm": -one.reactance_ohm})
        self._faults(capacitive, "with a reactance below zero", self.recovery_s)
        active = partial(self._altered, lambda _: {"resistance_ohm": -1.0})
        self._faults(active, "with a resistance below zero", self.recovery_s)

    def _fit_refuses(self) -> None:
        if not self._is_fit():
            return

        def one_frequency(name: str) -> Impedance:
            return Impedance(points=self._impedance(name, 300).points[1:2])

        def past_the_end(name: str) -> Impedance:
            return self._impedance(name, 1.08 * self._tracks[name].length_m)

        def doubled(one: ImpedancePoint) -> dict[str, float]:
            return {"reactance_ohm": one.reactance_ohm * (2 if one.frequency_hz == 270 else 1)}

        self._faults(one_frequency, "with one frequency", REACT_S)
        self._faults(past_the_end, "with a reading 8 % past the far end", REACT_S)
        self._faults(partial(self._altered, doubled), "with frequencies that disagree", REACT_S)

    def _ban_faster(self, name: str, most_mps: float, when: str, within_s: float = REACT_S) -> None:
        def is_wrong(read: Distance) -> bool:
            return (read.speed_mps or 0.0) > most_mps

        self.rig.ban(DISTANCE, name, is_wrong, when, within_s, name="speed")

    def _stands(self) -> None:
        """A car is taken out, so the nearest axle is suddenly another one."""
        for name in self._tracks:
            self._ban_faster(name, 0.0, "with every axle standing", _STANDS_AFTER_S + self._round_s)
        self.rig.watch(_STANDS_AFTER_S + REACT_S)
        self._stand({name: at_m + 100 for name, at_m in self._standing_m.items()})
        self.rig.watch(_STANDS_AFTER_S + REACT_S)

    def _rolls(self) -> None:
        rig, name = self.rig, "S2"
        self._stand({name: 30.0})
        began_s = rig.now_s
        # The bridge's steps of 3 m are worth this much over its shortest span.
        most_mps = _ROLLING_MPS + (0.75 if self._is_fit() else 1.5)
        self._ban_faster(name, most_mps, f"with an axle rolling at {_ROLLING_MPS:g} m/s")
        rig.lift(DISTANCE, name)
        rig.lift(DISTANCE, name, "between")
        for _ in range(10):
            rig.pause(0.5)
            at_m = 30.0 + _ROLLING_MPS * (rig.now_s - began_s)
            rig.drive(IMPEDANCE, name, self._impedance(name, at_m))
        within_s = _STANDS_AFTER_S + _BRIDGE_S + REACT_S
        self._ban_faster(name, 0.0, "after the axle came to rest", within_s)


def _is_near(at_m: float, read: Distance) -> bool:
    return read.distance_m is not None and abs(read.distance_m - at_m) <= _WITHIN_M


def _is_beyond(at_m: float, read: Distance) -> bool:
    return read.distance_m is not None and read.distance_m > at_m + _WITHIN_M


def _has_both(read: Distance) -> bool:
    return read.distance_m is not None and read.fault is not None
