"""Wires of a level crossing."""

from typing import Literal

from wayside.wire.terminal import Message, Terminal

# failed: its controller is silent, or its lights or barriers do not do as they are told.
# warning: the lights show, and the barriers are still up.
CrossingState = Literal["failed", "open", "warning", "lowering", "closed", "opening"]


class CrossingCommand(Message):
    """Whether the interlocking lets the road be open. It always lets one that trains strike in."""

    may_open: bool = False


class CrossingProof(Message):
    """Whether a signal may clear over the crossing, and if not, why.

    One that is worked by routes must be closed, with its warning over. One that trains strike in
    must be in order.
    """

    protected: bool = False
    reason: str = "no word from the crossing controller"


class CrossingDrive(Message):
    """Power to the road's equipment. With none, the lights show and the barriers fall."""

    lights_off: bool = False
    barriers_up: bool = False


class CrossingContacts(Message):
    """`up` and `down` are made when every barrier is so, and `lit` when the lamps draw current."""

    up: bool = False
    down: bool = False
    lit: bool = False


class CrossingStatus(Message):
    """What the controller is doing, and why the road is not open."""

    state: CrossingState = "failed"
    reason: str = "no word from the crossing controller"


class CrossingTruth(Message):
    """What the road's users really see. Times are the simulator's."""

    lights: bool = False
    barriers: Literal["up", "moving", "down"] = "up"
    # When either last changed.
    time_s: float = 0.0
    # Since when the lights have been switched on, whether or not they work.
    warning_since_s: float | None = None
    # Since when a fault has kept the lights dark, or the barriers from getting where they are sent.
    dark_since_s: float | None = None
    stuck_since_s: float | None = None


CROSSING_COMMAND = Terminal(
    "crossing-command",
    topic="interlocking/{device}/{id}",
    per="level-crossing",
    source="interlocking",
    readers=("crossing-controller",),
    restrictive=CrossingCommand(),
    meaning="Whether the interlocking lets a level crossing open to the road.",
)
CROSSING_PROOF = Terminal(
    "crossing-proof",
    topic="crossing-controller/{id}/proof",
    per="level-crossing",
    source="crossing-controller",
    readers=("interlocking",),
    restrictive=CrossingProof(),
    meaning="Whether a signal may clear over a level crossing.",
)
CROSSING_DRIVE = Terminal(
    "crossing-drive",
    topic="crossing-controller/{id}/drive",
    per="level-crossing",
    source="crossing-controller",
    readers=("simulator",),
    restrictive=CrossingDrive(),
    meaning="Power that puts a level crossing's lights out, and holds its barriers up.",
)
CROSSING_CONTACTS = Terminal(
    "crossing-contacts",
    topic="field/{id}/crossing",
    per="level-crossing",
    source="simulator",
    readers=("crossing-controller",),
    restrictive=CrossingContacts(),
    meaning="The barriers' contacts, and the proving of the road lights.",
)
CROSSING_STATUS = Terminal(
    "crossing-status",
    topic="crossing-controller/{id}/status",
    per="level-crossing",
    source="crossing-controller",
    readers=(),
    restrictive=CrossingStatus(),
    meaning="What a level crossing is doing, for the panel.",
    timing="status",
)
CROSSING_TRUTH = Terminal(
    "crossing-truth",
    topic="truth/{id}/crossing",
    per="level-crossing",
    source="simulator",
    readers=(),
    restrictive=CrossingTruth(),
    meaning="What a level crossing really shows to the road.",
    timing="status",
)
