"""Wires of the cable-position receiver."""

from typing import Annotated, Literal

from pydantic import Field

from wayside.wire.terminal import NO_CODE, Message, Terminal, code_for

BASEBAND_RATE_HZ = 2_000.0
_LOST = {
    "no_origin": "first crossing",
    "carrier_stopped": "carrier stopped",
    "interference": "^interference",
    "no_signal": "no word from the antennas",
    "samples_missed": "a block from|sample rate",
    "silent": "^no word",
}


class Antennas(Message):
    """A block of baseband samples from both antennas. It may be empty with no cable in reach."""

    connected: bool = False
    # Grows by one with each new value, so a reader can tell that it missed one.
    block: int = 0
    first_sample: int = 0
    rate_hz: float = Field(default=BASEBAND_RATE_HZ, ge=500, le=100_000)
    # Little-endian int16, four to a sample: leading I and Q, then trailing I and Q. Any scale will
    # do. The block is sent as its last sample is taken.
    samples: bytes = b""


class CablePosition(Message):
    """How far the leading antenna is past the first crossing of the cable that it is over.

    `distance_m` holds only while `tracking`. It is in nominal metres, as if each crossing lay
    `crossing_spacing_m` past the last. The platform's `cable_survey` says where they do lie.
    """

    state: Literal["off_cable", "tracking", "lost"] = "lost"
    distance_m: float = 0.0
    speed_mps: float = 0.0
    # How long before this value was sent the antenna was at `distance_m`.
    age_s: float = 0.0
    # Whether the antennas hear a cable, and the signed distance run while they did. These and the
    # speed need no first crossing, so they hold even for a receiver that started on the cable.
    carrier: bool = False
    travelled_m: float = 0.0
    # Why the state is `lost`.
    reason: str = ""
    code: Annotated[str, code_for("reason", **_LOST)] = NO_CODE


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
    restrictive=CablePosition(reason="no word from the receiver"),
    meaning="A train's position along the platform cable.",
)
