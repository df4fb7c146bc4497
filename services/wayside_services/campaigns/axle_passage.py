"""One seeded train at a section with a head at each end, and the coil values that it makes.

entry head                exit head
    |----------------------->|        the first axle is at `x`, and the others at `x - offset`
    0                    SECTION_M
"""

import math
import random
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayside.wire.terminals.axles import Coils
from wayside_services.equipment.axle_counter.physics import coil_signal
from wayside_services.equipment.axle_counter.physics.coil_signal import (
    GRID_M,
    RATE_HZ,
    Background,
    Interference,
    Signal,
    Wheel,
)

SECTION_M = 20.0
TOP_SPEED_MPS = 125.0
CLOSEST_AXLES_M = 0.7
# Shorter than the section, so that a train is in it from its first axle to its last.
_WIDEST_GAP_M = 14.0
_CLEAR_OF_HEADS_M = 1.0
# A head may hold back this much of a block, to see whether a burst ends.
_HELD_FRAMES = RATE_HZ // 100


class Move(NamedTuple):
    """A stretch of the first axle's journey at one speed, which may be zero."""

    first_frame: int
    frames: int
    from_m: float
    to_m: float

    def at_m(self, frame: float) -> float:
        return self.from_m + (self.to_m - self.from_m) * (frame - self.first_frame) / self.frames


class Sent(NamedTuple):
    """A coil value, when it is complete, and the true counts if no wheel is then near the head."""

    time_s: float
    value: Coils
    axles_past: range | None


class Passage:
    """Draws the train, its journey and its troubles."""

    # When the section is reset, and from when a head that is free has nothing more to say.
    start_s, end_s = 0.0, math.inf

    def __init__(self, chance: random.Random, coil_spacing_m: float) -> None:
        self._chance = chance
        self._reach_m = coil_signal.reach_m(coil_spacing_m)
        # 1 if the train runs up, and so meets coil A first.
        self.way = chance.choice((1, -1))
        kind = chance.random()
        if kind < 0.02:
            # A crawl, from 0.05 to 5 m/s.
            self.speed_mps, axles = 0.05 * 100 ** chance.random(), chance.randint(2, 8)
        else:
            # Most are fast, where a wheel gives the fewest samples to go by.
            drawn_mps = chance.triangular(5, TOP_SPEED_MPS, TOP_SPEED_MPS)
            self.speed_mps = TOP_SPEED_MPS if kind > 0.9 else drawn_mps
            axles = chance.randint(256, 300) if chance.random() < 0.01 else chance.randint(2, 102)
        self.offsets_m = list(accumulate((self._gap_m() for _ in range(axles - 1)), initial=0.0))
        self._table = self._lay_out_wheels(coil_spacing_m)
        self.interfered_with = chance.random() < 0.2
        self.reverses = chance.random() < 0.15
        self.block_frames = round(
            RATE_HZ * (0.05 if chance.random() < 0.05 else chance.uniform(0.3, 0.6))
        )
        self.moves: list[Move] = []
        self._plan()

    def _gap_m(self) -> float:
        kind = self._chance.random()
        if kind < 0.3:
            return CLOSEST_AXLES_M
        return self._chance.uniform(CLOSEST_AXLES_M, 2.6 if kind < 0.9 else _WIDEST_GAP_M)

    def _draw_wheels(self) -> list[Wheel]:
        diameter_m = coil_signal.draw_diameter_m(self._chance)
        return [coil_signal.draw_wheel(self._chance, diameter_m) for _ in self.offsets_m]

    def _lay_out_wheels(self, coil_spacing_m: float) -> NDArray[np.uint32]:
        """A table like one wheel's, for the whole train."""
        table = np.zeros(round((self.offsets_m[-1] + 2 * self._reach_m) / GRID_M) + 2, np.uint32)
        for offset_m, wheel in zip(self.offsets_m, self._draw_wheels(), strict=True):
            frames = coil_signal.wheel_table(wheel, coil_spacing_m)[:: self.way]
            start = round(offset_m / GRID_M)
            # The closest axles are just out of each other's reach.
            table[start : start + len(frames)] = frames
        return table

    def _plan(self) -> None:
        chance = self._chance
        end_m = SECTION_M + self.offsets_m[-1] + _CLEAR_OF_HEADS_M
        if self.reverses:
            # A wheel parks on a head and rocks. Then the train goes on, at once or after rolling
            # back some way, or it backs right out.
            on_head_m = chance.choice((0.0, SECTION_M)) + chance.choice(self.offsets_m)
            self._park(on_head_m + chance.uniform(-0.15, 0.15))
            for _ in range(chance.randint(0, 8)):
                self._stand(chance.uniform(0.01, 0.3))
                self._go(on_head_m + chance.uniform(-0.25, 0.25), chance.uniform(0.2, 2.0))
            ending = chance.random()
            if ending < 1 / 3:
                end_m = -_CLEAR_OF_HEADS_M
            elif ending < 2 / 3:
                self._go(chance.uniform(-_CLEAR_OF_HEADS_M, on_head_m), self.speed_mps)
                self._stand(chance.uniform(0.2, 1.0))
        self._go(end_m, self.speed_mps)

    def _end(self) -> tuple[int, float]:
        if not self.moves:
            return 0, -_CLEAR_OF_HEADS_M
        last = self.moves[-1]
        return last.first_frame + last.frames, last.to_m

    def _go(self, to_m: float, speed_mps: float) -> None:
        frame, from_m = self._end()
        frames = max(1, math.ceil(abs(to_m - from_m) / speed_mps * RATE_HZ))
        self.moves.append(Move(frame, frames, from_m, to_m))

    def _park(self, at_m: float) -> None:
        self._go(at_m, self.speed_mps)

    def _stand(self, duration_s: float) -> None:
        frame, at_m = self._end()
        self.moves.append(Move(frame, round(duration_s * RATE_HZ), at_m, at_m))

    @property
    def axles_in(self) -> int:
        """How many of the axles ever pass the entry head."""
        return bisect_left(self.offsets_m, max(move.to_m for move in self.moves))

    def occupies(self, from_s: float, to_s: float) -> bool:
        """Whether an axle is in the section at any moment between two times."""
        return any(
            high_m > 0 and low_m < SECTION_M + self.offsets_m[-1]
            for low_m, high_m in self._spans_m(from_s * RATE_HZ, to_s * RATE_HZ)
        )

    def _spans_m(self, from_frame: float, to_frame: float) -> Iterator[list[float]]:
        """The lowest and highest place of the first axle, in each move between two frames."""
        for move in self.moves:
            first = max(from_frame, move.first_frame)
            last = min(to_frame, move.first_frame + move.frames)
            if first <= last:
                yield sorted((move.at_m(first), move.at_m(last)))

    def coil_values(self, head_m: float, noise: Background, spikes: Interference) -> Iterator[Sent]:
        """All that one head's wire carries. It begins and ends with a steady value."""
        chance = self._chance
        rest_deg = a_deg, b_deg = coil_signal.draw_rest_deg(chance)
        block, steady = 0, False
        end, at_m = self._end()
        # A stand clear of the heads comes before and after.
        before, after = Move(0, 1, -_CLEAR_OF_HEADS_M, -_CLEAR_OF_HEADS_M), Move(end, 1, at_m, at_m)
        for piece in chain([before], self._blocks(), [after]):
            near = self._is_near(piece, head_m)
            if steady and not near:
                continue
            samples, frame, steady = b"", piece.first_frame, not near
            if near:
                signal = noise.stretch(chance, rest_deg, piece.first_frame, piece.frames)
                signal += self._wheel_signal(piece, head_m)
                if self.interfered_with:
                    spikes.strike(signal, chance)
                samples, frame = signal.tobytes(), frame + piece.frames
            block += 1
            value = Coils(
                connected=True,
                block=block,
                first_sample=piece.first_frame,
                rate_hz=RATE_HZ,
                samples=samples,
                rest_a_deg=a_deg,
                rest_b_deg=b_deg,
            )
            yield Sent(frame / RATE_HZ, value, self._axles_past(piece, head_m))

    def _blocks(self) -> Iterator[Move]:
        for move in self.moves:
            end = move.first_frame + move.frames
            for first in range(move.first_frame, end, self.block_frames):
                frames = min(self.block_frames, end - first)
                yield Move(first, frames, move.at_m(first), move.at_m(first + frames))

    def _is_near(self, piece: Move, head_m: float) -> bool:
        """Whether the head feels a wheel at any time in a block."""
        low_m, high_m = sorted((piece.from_m - head_m, piece.to_m - head_m))
        first = bisect_left(self.offsets_m, low_m - self._reach_m)
        return first < bisect_right(self.offsets_m, high_m + self._reach_m)

    def _wheel_signal(self, piece: Move, head_m: float) -> Signal:
        first = (piece.from_m - head_m + self._reach_m) / GRID_M
        last = (piece.to_m - head_m + self._reach_m) / GRID_M
        return coil_signal.look_up(self._table, first, last, piece.frames)

    def _axles_past(self, piece: Move, head_m: float) -> range | None:
        """The true counts in a block's last moment, unless it ends with a wheel near the head."""
        past = bisect_left(self.offsets_m, piece.to_m - head_m - self._reach_m)
        near = bisect_right(self.offsets_m, piece.to_m - head_m + self._reach_m)
        if past != near:
            return None
        end = piece.first_frame + piece.frames
        spans_m = [[piece.to_m], *self._spans_m(end - _HELD_FRAMES, end)]
        places_m = [at_m - head_m for span_m in spans_m for at_m in span_m]
        fewest = bisect_left(self.offsets_m, min(places_m) - self._reach_m)
        return range(fewest, bisect_left(self.offsets_m, max(places_m) + self._reach_m) + 1)
