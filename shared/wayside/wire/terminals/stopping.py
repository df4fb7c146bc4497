"""Wires of the stop-profile unit and the station markers."""

from pydantic import Field

from wayside.wire.terminal import Message, Terminal


class SpeedCommand(Message):
    """The speed that the signalling allows where the train is. Zero means stop."""

    speed_mps: float = Field(default=0.0, ge=0)


class Demand(Message):
    """Traction (positive) or brake (negative). `emergency` overrides it with the full brake."""

    emergency: bool = True
    acceleration_mps2: float = 0.0


class StopTruth(Message):
    """A train's first standstill at a platform. A positive error is an overrun."""

    train: str = ""
    platform: str = ""
    cars: int = 0
    error_m: float = 0.0


SPEED_COMMAND = Terminal(
    "speed-command",
    topic="field/{id}/speed-command",
    per="onboard",
    source="simulator",
    readers=("stop-profile",),
    restrictive=SpeedCommand(),
    meaning="The signal's speed command, as picked up from the rails.",
)
DEMAND = Terminal(
    "demand",
    topic="stop-profile/{id}/demand",
    per="onboard",
    source="stop-profile",
    readers=("simulator",),
    restrictive=Demand(),
    meaning="What the unit asks of traction and brake.",
)
STOP_TRUTH = Terminal(
    "stop-truth",
    topic="truth/{id}/stop",
    per="onboard",
    source="simulator",
    readers=(),
    restrictive=StopTruth(),
    meaning="Where a train really stopped.",
    timing="event",
    qos=1,
)
