"""Topics that are no wire: the site clock, signs of life, take-over and the lockstep barrier."""

from typing import Any, Literal

from pydantic import Field

from wayside.wire.terminal import Message
from wayside.wire.topics import escape

ClockMode = Literal["realtime", "lockstep"]
HandOverStep = Literal["ask_trial", "trial", "ask", "state", "taken", "busy", "refused"]

CLOCK = "clock"
BEACON_TOPIC = "clock/beacon"
ALIVE_FILTER = "host/+/alive"


class Held(Message):
    """The process of this `boot` may not run, since `host` has one of its devices."""

    boot: int
    device: str
    host: str
    host_boot: int
    # False while that host may yet turn out to have crashed.
    is_sure: bool


class Beacon(Message):
    """The site clock. The time itself is the frame's stamp."""

    clock: ClockMode = "realtime"
    # The boot id of each host that the clock has lately heard. A host that finds its own here
    # knows that the beacon is no recording.
    boots: tuple[int, ...] = ()
    # None from a clock that keeps no roll of who has each device.
    held: tuple[Held, ...] | None = None


class Alive(Message):
    """A host's sign of life. The host reads it back to learn that the bus still answers in time."""

    devices: tuple[str, ...] = ()
    # Frames that this host has refused, by reason.
    rejected: dict[str, int] = Field(default_factory=dict)
    # Inputs that were alive and then fell silent.
    timeouts: int = 0
    # What the referee has found, by kind. None from a process that holds no referee.
    hazards: dict[str, int] | None = None
    # It waits to take its devices over, and needs the time though it is held.
    standby: bool = False
    # The boot of the process that handed them over.
    succeeds: int | None = None


class HandOver(Message):
    """One step of a take-over, for the process of boot `to`. Long `data` comes in parts."""

    step: HandOverStep
    to: int
    part: int = 0
    parts: int = 1
    data: bytes = b""


class Tick(Message):
    """Lockstep: run `cycle` once `frames` frames of the cycle before have come.

    The host may then run on, up to `until`, for as long as it sends nothing that a device reads.
    """

    cycle: int
    frames: int
    until: int


class Done(Message):
    """Lockstep: the host has run up to `cycle`, and has sent `frames` frames since it started."""

    cycle: int
    frames: int
    next_cycle: int


class Ask(Message):
    """Lockstep: an operator has no cycle of its own, so it asks the clock to drive its wire."""

    wire: str
    value: dict[str, Any]


def host_topic(host: str, what: Literal["alive", "done", "ask", "take-over"]) -> str:
    return f"host/{escape(host)}/{what}"


def tick_topic(host: str) -> str:
    return f"clock/tick/{escape(host)}"
