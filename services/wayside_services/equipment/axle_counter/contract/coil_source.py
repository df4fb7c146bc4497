"""What the rig puts on a head's `coils` wire."""

import struct
from functools import cache

from wayside.wire.terminals.axles import COILS, FRAME_BYTES, FULL_SCALE_DEG, WHEEL_DEG, Coils
from wayside_services.conformance.rig import Rig

LOOSE_DEG = -40.0
_STEADY_FRAMES = 2000
_LONGEST_BLOCK_FRAMES = 1000


def levels_deg(stage: str, peak_deg: float = WHEEL_DEG) -> tuple[float, float]:
    """A stage is the coils that are covered: `A`, `B`, `X` for both or `-` for neither."""
    return peak_deg * (stage in "AX"), peak_deg * (stage in "BX")


def mirrored(stages: str) -> str:
    return stages.translate(str.maketrans("AB", "BA"))


class CoilSource:
    """Numbers its values as a source that misses nothing does, until it is told to skip."""

    def __init__(self, rig: Rig, head: str) -> None:
        self._rig, self._head = rig, head
        self._boot, self._block, self._next_sample = 1, 10, 0

    def skip(self, blocks: int, frames: int, boots: int) -> None:
        self._block += blocks
        self._next_sample += frames
        self._boot += boots

    def steady(self, a_deg: float = 0.0, b_deg: float = 0.0, connected: bool = True) -> None:
        self._send(_STEADY_FRAMES, rest_a_deg=a_deg, rest_b_deg=b_deg, connected=connected)

    def play(
        self,
        stages: str,
        frames: int = 200,
        peak_deg: float = WHEEL_DEG,
        block_frames: int = _LONGEST_BLOCK_FRAMES,
        flat: str = "",
    ) -> None:
        """Each stage lasts `frames`. A coil has a little noise, unless it is named in `flat`."""
        samples = b"".join(_samples(stage, frames, peak_deg, flat) for stage in stages)
        size = block_frames * FRAME_BYTES
        for start in range(0, len(samples), size):
            block = samples[start : start + size]
            # No faster than a real source, which a small processor can just keep up with.
            self._rig.pause(len(block) / FRAME_BYTES / COILS.restrictive.rate_hz)
            self._send(len(block) // FRAME_BYTES, samples=block)

    def _send(self, frames: int, **fields: object) -> None:
        self._block += 1
        place = {"boot": self._boot, "block": self._block, "first_sample": self._next_sample}
        self._next_sample += frames
        value = Coils.model_validate({"connected": True, **place, **fields})
        self._rig.drive(COILS, self._head, value)


@cache
def _samples(stage: str, frames: int, peak_deg: float, flat: str) -> bytes:
    counts = [
        round(degrees * 32768 / FULL_SCALE_DEG) + (0 if coil in flat else index * 37 % 5 - 2)
        for index in range(frames)
        for coil, degrees in zip("AB", levels_deg(stage, peak_deg), strict=True)
    ]
    return struct.pack(f"<{len(counts)}h", *counts)
