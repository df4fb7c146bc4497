"""The retarder's controller: from the hump's sensors and the distance, a speed for each cut."""

import math
from typing import NamedTuple

from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.track.vehicles import CAR_AXLES_M
from wayside.wire.terminals.yard import DISTANCE, HUMP, RELEASE, HumpReading, Release

from ..site import RETARDER, YARDS
from .exit_speed import path_until, speed_to_follow_mps, speed_to_reach_mps
from .rolling import CutModel, measure_cut

# The sensor sees an axle, and the coupler stands out this far before it.
_OVERHANG_M = CAR_AXLES_M[0]
_FASTEST_CUT_MPS = 15.0


class _Sent(NamedTuple):
    """A cut that was let into a track, and where its tail should come to rest."""

    model: CutModel
    rest_m: float


class Retarder(Device):
    """Works the speed out again at each new distance, until the cut has gone.

    With any measurement missing it asks for the lowest speed: a cut that stops short costs a
    shunter's time, but one that comes in fast breaks things.
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._yard = YARDS.by_id(setup.layout)[setup.id]
        self._tracks = {track.id: track for track in self._yard.tracks}
        self._settings = RETARDER.of(setup.layout.settings)
        # Errors act on the square of the speed, so aim midway between the squares of too
        # slow (zero) and too fast.
        self._aim_mps = self._settings.coupling_limit_mps / math.sqrt(2)
        self._cut = HUMP.restrictive
        self._started = False
        self._next_number: int | None = None
        self._plan: _Sent | None = None
        self._last_sent: dict[str, _Sent | None] = {}

    def step(self, now_s: float, inputs: Inputs) -> Step:
        step = Step()
        cut = inputs.read(HUMP, self._yard.id)
        if self._started and cut == self._cut and (DISTANCE, cut.track) not in inputs.changed:
            return step
        self._started = True
        if cut.number != self._cut.number and self._cut.track in self._tracks:
            self._last_sent[self._cut.track] = self._plan
        if cut.number is not None and cut.number != self._cut.number:
            if cut.number != self._next_number:
                # A cut went by unseen, so what rolls in a track may not be what was sent there.
                self._last_sent.clear()
            self._next_number = cut.number + 1
        self._cut, self._plan = cut, None
        release = Release() if cut.number is None else self._release(cut, inputs)
        step.set(RELEASE, self._yard.id, release)
        return step

    def _release(self, cut: HumpReading, inputs: Inputs) -> Release:
        lowest_mps = self._settings.lowest_speed_mps

        def braked(fault: str) -> Release:
            return Release(number=cut.number, speed_mps=lowest_mps, fault=fault)

        track = self._tracks.get(cut.track)
        if track is None:
            return braked("unknown_track")
        model = measure_cut(cut, self._yard.hump, self._settings)
        if model is None:
            return braked("bad_hump_reading")
        distance = inputs.read(DISTANCE, track.id)
        if distance.fault is not None or distance.distance_m is None:
            return braked(distance.fault or "no_reading")

        rest_m = min(distance.distance_m, track.length_m) - _OVERHANG_M
        ahead, ahead_mps = self._last_sent.get(track.id), distance.speed_mps or 0.0
        # Cars that move but are not known are taken to stand, which errs towards slow.
        if ahead is not None and 0 < ahead_mps < _FASTEST_CUT_MPS:
            path = path_until(ahead.model, rest_m, ahead_mps, track.fall_permille, ahead.rest_m)
            rest_m = path[-1][0]
            speed_mps = speed_to_follow_mps(model, path, track.fall_permille, self._aim_mps)
        else:
            speed_mps = speed_to_reach_mps(model, rest_m, track.fall_permille, self._aim_mps)
        self._plan = _Sent(model, rest_m - model.length_m)
        return Release(
            number=cut.number,
            speed_mps=round(max(speed_mps, lowest_mps), 3),
            distance_m=distance.distance_m,
            resistance_n_per_kn=round(model.resistance_n_per_kn, 3),
        )
