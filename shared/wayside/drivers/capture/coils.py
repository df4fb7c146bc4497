"""A capture of an axle head's two coils."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from wayside.drivers.capture.header import Role
from wayside.drivers.capture.signal import in_blocks, open_signal
from wayside.drivers.capture.source import Capture, Timed
from wayside.runtime.device import CYCLE_S
from wayside.wire.terminals.axles import FULL_SCALE_DEG, Coils

_DEGREES = {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "rad": math.degrees(1)}
COIL_ROLES = (
    Role("a", "coil_a_deg", ("coila", "phasea", "a"), _DEGREES),
    Role("b", "coil_b_deg", ("coilb", "phaseb", "b"), _DEGREES),
)
# The closing level is the median of this much, so that a spike at the very end is not held.
_CLOSING_S = 0.001
_LEAST_CLOSING_FRAMES = 5
_MOST_BLOCK_FRAMES = 1 << 20


def read_coils(capture: Capture, block_s: float = CYCLE_S, boot: int = 0) -> Iterator[Timed[Coils]]:
    """Blocks of samples, and last the steady level that the capture ended on."""
    rate_hz, pieces = open_signal(capture, COIL_ROLES, FULL_SCALE_DEG)
    frames = min(max(round(block_s * rate_hz), 1), _MOST_BLOCK_FRAMES)
    closing = max(round(_CLOSING_S * rate_hz), _LEAST_CLOSING_FRAMES)
    coils = partial(Coils, connected=True, boot=boot, rate_hz=rate_hz)
    number, end, last_deg = 0, 0, np.empty((0, 2))
    for block in in_blocks(pieces, frames):
        # Skipping a number tells the head that samples were lost.
        number += 1 if block.first == end else 2
        end = block.end
        counts = np.rint(block.frames * (32768 / FULL_SCALE_DEG)).clip(-32768, 32767)
        last_deg = np.concatenate((last_deg, block.frames[-closing:]))[-closing:]
        samples = counts.astype("<i2").tobytes()
        yield Timed(end / rate_hz, coils(block=number, first_sample=block.first, samples=samples))
    a_deg, b_deg = np.median(last_deg, axis=0).clip(-FULL_SCALE_DEG, FULL_SCALE_DEG).tolist()
    at_rest = coils(block=number + 1, first_sample=end, rest_a_deg=a_deg, rest_b_deg=b_deg)
    yield Timed(end / rate_hz, at_rest)
