"""Wires of the cable-position receiver."""

from typing import Literal

from wayside.wire.terminal import Message, Terminal


class Antennas(Message):
    """A block of baseband samples from both antennas. Empty while they hear no cable."""

    connected: bool = False
    # Grows by one with each new value, so a reader can tell that it missed one.
    block: int = 0
    first_sample: int = 0
    rate_hz: float = 4_000.0
    # Little-endian int16, four to a sample: leading I and Q, then trailing I and Q.
    samples: bytes = b""


class CablePosition(Message):
    """How far the leading antenna is past the first crossing of the cable that it is over.

    `CableSettings` says where that crossing lies. The figures hold only while `tracking`.
    """

    state: Literal["off_cable", "tracking", "lost"] = "lost"
    distance_m: float = 0.0
    speed_mps: float = 0.0
    # How long before this value was sent the antenna was at `distance_m`.
    age_s: float = 0.0


ANTENNAS = Terminal(
    "antennas",
    topic="field/{id}/antennas",
    per="onboard",
    source="simulator",
    readers=("cable-receiver",),
    restrictive=Antennas(),
    meaning="What a train's two cable antennas pick up.",
)
CABLE_POSITION = Terminal(
    "cable-position",
    topic="cable-receiver/{id}/position",
    per="onboard",
    source="cable-receiver",
    readers=("stop-profile",),
    restrictive=CablePosition(),
    meaning="A train's position along the platform cable.",
)
