"""Wires of the axle counter."""

from typing import Literal

from wayside.wire.terminal import Message, Terminal


class Coils(Message):
    """A block of phase samples from both coils, or their resting level while nothing passes."""

    connected: bool = False
    # Grows by one with each new value, so a reader can tell that it missed one.
    block: int = 0
    first_sample: int = 0
    rate_hz: float = 20_000.0
    # Little-endian int16 pairs (A, B), full scale 90 degrees. Empty while at rest.
    samples: bytes = b""
    rest_a_deg: float = 0.0
    rest_b_deg: float = 0.0


class AxleCount(Message):
    """A head's running totals since it started."""

    healthy: bool = False
    covered: bool = True
    boot: int = 0
    forward: int = 0
    backward: int = 0


class SectionState(Message):
    """Only `vacant` means clear."""

    state: Literal["vacant", "occupied", "disturbed", "waiting_for_sweep"] = "disturbed"
    reason: str = "no word from the evaluator"

    @property
    def clear(self) -> bool:
        return self.state == "vacant"


COILS = Terminal(
    "coils",
    topic="field/{id}/coils",
    per="head",
    source="simulator",
    readers=("axle-head",),
    restrictive=Coils(),
    meaning="Phase shift of a head's two coils.",
)
AXLE_COUNT = Terminal(
    "count",
    topic="axle-head/{id}/count",
    per="head",
    source="axle-head",
    readers=("axle-evaluator",),
    restrictive=AxleCount(),
    meaning="Axles that have passed a head, and whether a wheel is on it.",
)
SECTION = Terminal(
    "section",
    topic="axle-evaluator/{device}/{id}",
    per="section",
    source="axle-evaluator",
    readers=("interlocking", "dispatcher", "simulator"),
    restrictive=SectionState(),
    meaning="Whether a section is proved empty.",
)
