"""Clips transients off a recorded carrier, before a narrow filter can draw them out."""

from collections.abc import Iterable, Iterator

import numpy as np

from wayside.drivers.capture.signal import Frames, Piece, in_blocks
from wayside.drivers.capture.source import Capture

# Long enough to hold a peak of any hum, which would take the carrier with it if it were clipped.
_BLOCK_S = 0.05
# The carrier's peak is the value that this share of the samples stays under.
_PEAK_SHARE = 0.9
_CEILING_OVER_PEAK = 1.3
# Noise alone passes the ceiling now and then, but hardly ever twice the ceiling for this long.
_TRANSIENT_S = 0.0001


def clip_transients(capture: Capture, spell: Iterable[Piece], rate_hz: float) -> Iterator[Piece]:
    """One unbroken run of frames, with each channel held under a ceiling that follows its level.

    A block takes the highest ceiling of itself and its neighbours, so that a carrier which comes,
    goes or leaves a null within it is not mistaken for a transient.
    """
    blocks = (_Block(piece) for piece in in_blocks(spell, round(_BLOCK_S * rate_hz)))
    before = block = next(blocks, None)
    warned = False
    while before is not None and block is not None:
        after = next(blocks, None)
        ceiling = _CEILING_OVER_PEAK * np.max([before.peak, block.peak, (after or block).peak], 0)
        over = np.flatnonzero((np.abs(block.swings) > 2 * ceiling).any(axis=1))
        if not warned and len(over) > max(_TRANSIENT_S * rate_hz, 3):
            first_s, warned = (block.first + over[0]) / rate_hz, True
            capture.warn(f"transients were clipped, from {first_s:.3f} s on")
        yield Piece(block.first, block.swings.clip(-ceiling, ceiling) + block.middle)
        before, block = block, after


class _Block:
    def __init__(self, piece: Piece) -> None:
        self.first = piece.first
        self.middle: Frames = piece.frames.mean(axis=0)
        self.swings = piece.frames - self.middle
        self.peak: Frames = np.quantile(np.abs(self.swings), _PEAK_SHARE, axis=0)
