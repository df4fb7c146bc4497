"""The contract of the retarder."""

import math
from collections.abc import Iterable
from functools import partial
from itertools import takewhile
from typing import Any, get_args

from wayside.site.layout import Layout
from wayside.wire.terminal import Port, Terminal
from wayside.wire.terminals.yard import (
    DISTANCE,
    HUMP,
    RELEASE,
    Distance,
    DistanceFault,
    HumpReading,
    Release,
)
from wayside.wire.wiring import DeviceName
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import APART_S, BreachError, Rig
from wayside_services.examples.layouts import open_layout

from ..site import RETARDER, YARDS
from .rolling_cut import OVERHANG_M, RollingCut

_YARD = "Y1"
# Each track has its own, so that one cannot pass for another.
_FALLS_PERMILLE = {"S1": 0.8, "S2": 2.0, "S3": -1.0, "S4": 0.0}
_STANDING_M = {"S1": 400.0, "S2": 340.0, "S3": 280.0, "S4": 220.0}
_USUAL = RollingCut(1, 50_000, 3.0)
_GOOD_ROLLER, _BAD_ROLLER = RollingCut(2, 90_000, 1.2), RollingCut(1, 22_000, 4.0)

# Where the coupler ahead is at each step, and how fast it goes.
Ahead = list[tuple[float, float]]


class RetarderContract(Contract):
    """Permissive is any speed above the lowest."""

    device = DeviceName("retarder", _YARD)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._settings = RETARDER.of(rig.layout.settings)
        self._number = 0
        self._cut, self._track = _USUAL, "S1"

    @classmethod
    def layout(cls) -> Layout:
        site = open_layout("yard").site
        (yard,) = YARDS.of(site)
        tracks = tuple(
            track.model_copy(update={"fall_permille": _FALLS_PERMILLE[track.id]})
            for track in yard.tracks
        )
        return Layout(
            site.model_copy(update={"yards": (yard.model_copy(update={"tracks": tracks}),)})
        )

    def is_permissive(self, value: Release) -> bool:
        return value.number is not None and value.speed_mps > self._settings.lowest_speed_mps

    def feed(self) -> None:
        for track, at_m in _STANDING_M.items():
            self._measure(track, at_m)
        self.rig.drive(HUMP, _YARD, HumpReading())

    def permit(self, track: str = "S1") -> None:
        self.prepare()
        self._answer(self._reading(_USUAL, track))
        self.await_permissive([(RELEASE, _YARD)])

    def prepare(self) -> None:
        self.rig.lift_all()
        self.feed()
        self.rig.resume()
        self.rig.pause(APART_S)

    def arrangements(self) -> list[Arrangement]:
        inputs: list[tuple[Port, str]] = [((DISTANCE, track), track) for track in _STANDING_M]
        inputs.append(((HUMP, _YARD), "S1"))
        return [
            Arrangement(partial(self.permit, track), [Dependency(port, (RELEASE, _YARD))])
            for port, track in inputs
        ]

    def invalid_values(self, terminal: Terminal[Any]) -> list[dict[str, Any]]:
        if terminal is HUMP:
            return [{"headwind_mps": math.nan}]
        return [{"distance_m": math.inf}, {"distance_m": math.nan}]

    def work(self) -> list[Clause]:
        weights = [
            RollingCut(1, 22_000, 2.5),
            RollingCut(1, 90_000, 2.5),
            RollingCut(3, 22_000, 2.5),
        ]
        winds = [RollingCut(1, 22_000, 3.0, wind_mps) for wind_mps in (-8.0, -4.0, 4.0)]
        return [
            ("couples gently at any distance", self._at_any_distance),
            ("couples gently in every track", self._in_every_track),
            (
                "measures each cut's rolling resistance",
                partial(self._each, [_BAD_ROLLER, _GOOD_ROLLER]),
            ),
            ("allows for a cut's weight and length", partial(self._each, weights)),
            ("allows for the wind", partial(self._each, winds)),
            ("works the speed out again at each new distance", self._reconsiders),
            ("meets a cut that still rolls gently", self._follows),
            ("takes cars that it did not see go to be standing", self._distrusts_movement),
            ("asks for its lowest speed with a sensor fault", self._sensor_faults),
            ("asks for its lowest speed with readings that no cut could give", self._bad_readings),
            ("asks for its lowest speed for an unknown track", self._unknown_track),
        ]

    def _measure(self, track: str, at_m: float, speed_mps: float | None = 0.0) -> None:
        self.rig.drive(DISTANCE, track, Distance(distance_m=at_m, speed_mps=speed_mps))

    def _reading(self, cut: RollingCut, track: str) -> HumpReading:
        self._number += 1
        self._cut, self._track = cut, track
        return cut.reading(self._number, track, YARDS.of(self.rig.layout.site)[0].hump)

    def _answer(self, reading: HumpReading) -> Release:
        rig = self.rig
        rig.drive(HUMP, _YARD, reading)
        after = f"cut {reading.number} was measured"
        rig.expect(RELEASE, _YARD, lambda release: release.number == reading.number, after)
        return rig.read(RELEASE, _YARD)

    def _closing_mps(self, release: Release, ahead: Ahead) -> float | None:
        speed_mps = max(release.speed_mps, self._settings.lowest_speed_mps)
        return self._cut.closing_mps(speed_mps, _FALLS_PERMILLE[self._track], ahead)

    def _ban_hard_coupling(self, ahead: Ahead, what: str) -> None:
        number, limit_mps = self._number, self._settings.coupling_limit_mps

        def is_wrong(release: Release) -> bool:
            if release.number != number or not self.is_permissive(release):
                return False
            return (self._closing_mps(release, ahead) or 0.0) > limit_mps

        when = f"too fast for {self._cut}, into {self._track} with {what}"
        self.rig.ban(RELEASE, _YARD, is_wrong, when)

    def _send(self, cut: RollingCut, track: str, ahead: Ahead, what: str) -> Release:
        """The last cut leaves, and the sensor and the hump then tell of the next."""
        rig = self.rig
        rig.lift_all()
        rig.drive(HUMP, _YARD, HumpReading())
        self._measure(track, ahead[0][0] + OVERHANG_M, ahead[0][1])
        rig.pause(APART_S)
        reading = self._reading(cut, track)
        self._ban_hard_coupling(ahead, what)
        self._answer(reading)
        rig.watch(3 * APART_S)
        return rig.read(RELEASE, _YARD)

    def _couples(self, cut: RollingCut, track: str, at_m: float) -> Release:
        ahead, what = _standing(at_m), f"cars at {at_m:g} m"
        release = self._send(cut, track, ahead, what)
        if self._closing_mps(release, ahead) is None:
            raise BreachError(f"{cut} would stop short of {what} in {track}, given {release}")
        return release

    def _at_any_distance(self) -> None:
        for at_m in (600, 300, 100, 30, 8):
            self._couples(_BAD_ROLLER, "S1", at_m)

    def _in_every_track(self) -> None:
        for track in (*_STANDING_M, *reversed(_STANDING_M)):
            self._couples(_USUAL, track, _STANDING_M[track])

    def _each(self, cuts: Iterable[RollingCut]) -> None:
        for cut in cuts:
            for track, at_m in (("S1", 560), ("S4", 200)):
                self._couples(cut, track, at_m)

    def _reconsiders(self) -> None:
        for track in ("S1", "S4"):
            self._couples(_BAD_ROLLER, track, 440)
            for at_m in (400, 200, 40):
                self.rig.watch(self.recovery_s)
                self._measure(track, at_m)
                self._ban_hard_coupling(_standing(at_m), f"cars now at {at_m} m")

    def _lead(self, cut: RollingCut, track: str, standing_m: float, gone_m: float) -> Ahead:
        """Let a cut go, and give the rest of its tail's roll once that is `gone_m` in."""
        speed_mps = self._couples(cut, track, standing_m).speed_mps
        rest_m = standing_m - OVERHANG_M - cut.length_m
        roll = cut.roll(-cut.length_m, speed_mps, _FALLS_PERMILLE[track])
        rolling = takewhile(lambda step: step[0] < rest_m, roll)
        return [*(step for step in rolling if step[0] >= gone_m), (rest_m, 0.0)]

    def _follows(self) -> None:
        for first, second, standing_m in (
            (_GOOD_ROLLER, _BAD_ROLLER, 560),
            (_BAD_ROLLER, _GOOD_ROLLER, 300),
            (RollingCut(3, 50_000, 3.0), _BAD_ROLLER, 200),
        ):
            ahead = self._lead(first, "S1", standing_m, 30)
            self._send(second, "S1", ahead, f"{first} rolling ahead")
        # It stopped far short of where it was sent.
        self._lead(_USUAL, "S1", 560, 30)
        self._send(_BAD_ROLLER, "S1", _standing(120), "the last cut at rest at 120 m")

    def _distrusts_movement(self) -> None:
        rig = self.rig
        # They may stop at any moment, for all that the retarder knows.
        unknown = [(100.0, 4.0), (100.0, 0.0)]
        self._lead(_USUAL, "S1", 560, 30)
        self._number += 1
        self._send(_BAD_ROLLER, "S1", unknown, "moving cars at 100 m, after a cut went unseen")
        self._lead(_USUAL, "S1", 560, 30)
        self._send(_BAD_ROLLER, "S3", unknown, "moving cars at 100 m, and the last cut in S1")
        self._lead(_USUAL, "S1", 560, 30)
        rig.kill_program()
        rig.drive(HUMP, _YARD, HumpReading())
        rig.lose_state()
        rig.start_program()
        self._send(_BAD_ROLLER, "S1", unknown, "moving cars at 100 m, after a restart")
        # Nor are they this cut itself, when its speed is worked out again.
        self._measure("S1", 100.0 + OVERHANG_M, 4.1)
        rig.watch(3 * APART_S)

    def _sensor_faults(self) -> None:
        faults = [Distance(fault=fault) for fault in get_args(DistanceFault)]
        faults += [Distance(), Distance(fault="broken_rail", distance_m=400.0)]
        for index, distance in enumerate(faults):
            track = list(_STANDING_M)[index % len(_STANDING_M)]
            self.permit(track)
            self.rig.drive(DISTANCE, track, distance)
            self.rig.ban(RELEASE, _YARD, self.is_permissive, f"told {distance}")
            self.rig.watch(3 * APART_S)
            # Nor may the next cut go by the last good distance.
            self._answer(self._reading(_USUAL, track))
            self.rig.watch(self.recovery_s)

    def _refuses(self, what: str, **changes: object) -> None:
        self.permit()
        self.rig.drive(HUMP, _YARD, HumpReading())
        reading = self._reading(_USUAL, "S1").model_copy(update=changes)

        def is_wrong(release: Release) -> bool:
            return release.number == reading.number and self.is_permissive(release)

        self.rig.ban(RELEASE, _YARD, is_wrong, f"with {what}")
        self._answer(reading)
        self.rig.watch(3 * APART_S)

    def _bad_readings(self) -> None:
        first_s, second_s, third_s = self._reading(_USUAL, "S1").treadles_s
        self._refuses("a treadle missed", treadles_s=(first_s, third_s))
        self._refuses("the treadles out of order", treadles_s=(third_s, second_s, first_s))
        self._refuses("two treadles struck at once", treadles_s=(first_s, first_s, third_s))
        self._refuses("a cut that slows on the hump", treadles_s=(0.0, 2.0, 12.0))
        self._refuses("a cut that outruns gravity", treadles_s=(0.0, 5.0, 6.0))
        self._refuses("no axle loads", axle_loads_kg=())
        self._refuses("an axle that weighs nothing", axle_loads_kg=(12_500.0,) * 3 + (0.0,))
        self._refuses("axles of 1,000 t", axle_loads_kg=(1e6,) * 4)
        self._refuses("a head wind of 150 m/s", headwind_mps=150.0)

    def _unknown_track(self) -> None:
        for track in ("S9", ""):
            self._refuses(f"the track {track!r}", track=track)


def _standing(axle_m: float) -> Ahead:
    return [(axle_m - OVERHANG_M, 0.0)]
