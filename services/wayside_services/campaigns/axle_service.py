"""A passage in service conditions: rough wheels, and rough coils that never stop sending."""

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

from wayside.wire.terminals.axles import Coils
from wayside_services.campaigns.axle_passage import Move, Passage, Sent
from wayside_services.equipment.axle_counter.physics import coil_signal
from wayside_services.equipment.axle_counter.physics.coil_signal import (
    RATE_HZ,
    Background,
    Interference,
    Wheel,
)
from wayside_services.equipment.axle_counter.physics.rough_coils import RoughCoils, draw_flaws
from wayside_services.equipment.axle_counter.physics.rough_wheels import draw_wheels
from wayside_services.equipment.axle_counter.scenario import CoilFlaws, WheelFlaws, stated

# From the heads' start to the reset. A head that starts amid hum or a burst may refuse it at first.
_SETTLING_S = 3.0
# The time that the whole drift takes: the quickest, which is far beyond any weather, and up to.
_QUICK_DRIFTS_S = (3.0, 6.0)
# A wheel that is slower than this is on a head for long enough to hide a quick drift.
_BRISK_MPS = 5.0
_LONG_STANDS_S = (5.0, 30.0)
# No train turns back sooner than this, and a head relies on that when a burst strikes a wheel.
_SHORTEST_STAND_S = 0.025
# Longer than a head stays covered or unhealthy after a wheel.
_AFTERWARDS_S = 3.0


class Stated(NamedTuple):
    """The flaws that are the same in every run, as a scenario would state them."""

    coils: tuple[CoilFlaws, ...] = ()
    wheels: tuple[WheelFlaws, ...] = ()


class RoughPassage(Passage):
    """The train and the journey of the ideal passage with that seed, and the flaws on top."""

    def __init__(
        self, chance: random.Random, coil_spacing_m: float, given: Stated, in_service: bool
    ) -> None:
        self._given, self._in_service = given, in_service
        self._luck = luck = random.Random(repr(chance.getstate()[1][:4]))
        self._parks_long = in_service and luck.random() < 0.1
        super().__init__(chance, coil_spacing_m)
        self._drift: dict[str, Any] = {}
        if in_service and self.speed_mps >= _BRISK_MPS and not self.reverses:
            drift_s = luck.uniform(*_QUICK_DRIFTS_S)
            early_s = luck.uniform(0, drift_s / 2)
            self._drift = {"drift_s": drift_s, "drift_at_s": _SETTLING_S - early_s}
        elif in_service and luck.random() < 0.5:
            # It is over as the train comes. Or else it is slow, and lasts all through the passage.
            self._drift = {"drift_s": _SETTLING_S}
        wait, from_m = round(_SETTLING_S * RATE_HZ), self.moves[0].from_m
        later = (move._replace(first_frame=move.first_frame + wait) for move in self.moves)
        self.moves = [Move(0, wait, from_m, from_m), *later]
        self.start_s, self.end_s = wait / RATE_HZ, self._end()[0] / RATE_HZ
        self._stand(_AFTERWARDS_S)

    def _draw_wheels(self) -> list[Wheel]:
        # The ideal wheels are drawn too, so that what is drawn after them stays the same.
        axles = len(super()._draw_wheels())
        flaws = stated(self._given.wheels, "train", "")
        return draw_wheels(self._luck, axles, flaws, self._in_service)

    def _park(self, at_m: float) -> None:
        super()._park(at_m)
        self._stand(self._luck.uniform(*_LONG_STANDS_S) if self._parks_long else _SHORTEST_STAND_S)

    def coil_values(self, head_m: float, noise: Background, spikes: Interference) -> Iterator[Sent]:
        """Blocks alone, which go on after the train has gone."""
        luck = random.Random(self._luck.random())
        given = self._drift | stated(self._given.coils, "head", "")
        flaws = draw_flaws(luck, given, self._in_service)
        coils = RoughCoils(flaws, coil_signal.draw_rest_deg(luck), noise, luck)
        for block, piece in enumerate(self._blocks()):
            wheels = self._wheel_signal(piece, head_m) if self._is_near(piece, head_m) else None
            signal = coils.sample(piece.first_frame, piece.frames, wheels)
            if self.interfered_with:
                spikes.strike(signal, luck)
            value = Coils(
                connected=True,
                block=block,
                first_sample=piece.first_frame,
                rate_hz=RATE_HZ,
                samples=signal.tobytes(),
            )
            end_s = (piece.first_frame + piece.frames) / RATE_HZ
            yield Sent(end_s, value, self._axles_past(piece, head_m))
