"""A capture of an axle head's two coils: their phase shifts, or carriers and a reference."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from wayside.drivers.capture.coil_carrier import COIL_ROLES, CoilCarrier, find_coil_carrier
from wayside.drivers.capture.phase_detector import detect_phase
from wayside.drivers.capture.signal import Frames, Piece, Signal, in_blocks, open_signal
from wayside.drivers.capture.source import Capture, Timed
from wayside.runtime.device import CYCLE_S
from wayside.wire.terminals.axles import FULL_SCALE_DEG, Coils

__all__ = ["COIL_ROLES", "coil_values", "open_coils", "read_coils"]

# The closing level is the median of this much, so that a burst at the very end is not held.
_CLOSING_S = 0.003
_LEAST_CLOSING_FRAMES = 5
# Nor is the hum: within this of the median over its longest cycle, that median is taken.
_HUM_S, _HUM_DEG = 0.06, 10.0
_MOST_BLOCK_FRAMES = 1 << 20


def read_coils(capture: Capture, block_s: float = CYCLE_S, boot: int = 0) -> Iterator[Timed[Coils]]:
    """Blocks of samples, and last the steady level that the capture ended on."""
    yield from coil_values(open_coils(capture, find_coil_carrier(capture)), block_s, boot)


def open_coils(capture: Capture, carrier: CoilCarrier | None) -> Signal:
    """Both coils' phase shifts in degrees, with NaN wherever a carrier is lost."""
    return detect_phase(carrier) if carrier else open_signal(capture, COIL_ROLES, FULL_SCALE_DEG)


def coil_values(signal: Signal, block_s: float, boot: int = 0) -> Iterator[Timed[Coils]]:
    rate_hz, pieces = signal
    frames = min(max(round(block_s * rate_hz), 1), _MOST_BLOCK_FRAMES)
    kept = min(max(round(_HUM_S * rate_hz), _LEAST_CLOSING_FRAMES), _MOST_BLOCK_FRAMES)
    coils = partial(Coils, connected=True, boot=boot, rate_hz=rate_hz)
    number, end, last_deg = 0, 0, np.empty((0, 2))
    for block in (part for whole in in_blocks(pieces, frames) for part in _by_loss(whole)):
        if np.isnan(block.frames[0, 0]):
            last_deg = last_deg[:0]
            yield Timed(block.end / rate_hz, coils(connected=False))
            continue
        # Skipping a number tells the head that samples were lost.
        number += 1 if block.first == end else 2
        end = block.end
        counts = np.rint(block.frames * (32768 / FULL_SCALE_DEG)).clip(-32768, 32767)
        last_deg = np.concatenate((last_deg, block.frames[-kept:]))[-kept:]
        samples = counts.astype("<i2").tobytes()
        yield Timed(end / rate_hz, coils(block=number, first_sample=block.first, samples=samples))
    if len(last_deg):
        a_deg, b_deg = _closing_deg(last_deg, rate_hz).tolist()
        at_rest = coils(block=number + 1, first_sample=end, rest_a_deg=a_deg, rest_b_deg=b_deg)
        yield Timed(end / rate_hz, at_rest)


def _by_loss(block: Piece) -> Iterator[Piece]:
    """Cut where a carrier is lost, and where it is back."""
    cuts = (np.flatnonzero(np.diff(np.isnan(block.frames[:, 0]))) + 1).tolist()
    for start, end in zip([0, *cuts], [*cuts, len(block.frames)], strict=True):
        yield Piece(block.first + start, block.frames[start:end])


def _closing_deg(last_deg: Frames, rate_hz: float) -> Frames:
    closing = max(round(_CLOSING_S * rate_hz), _LEAST_CLOSING_FRAMES)
    now_deg, usual_deg = np.median(last_deg[-closing:], axis=0), np.median(last_deg, axis=0)
    is_hum = np.abs(now_deg - usual_deg).max() < _HUM_DEG
    level_deg: Frames = (usual_deg if is_hum else now_deg).clip(-FULL_SCALE_DEG, FULL_SCALE_DEG)
    return level_deg
