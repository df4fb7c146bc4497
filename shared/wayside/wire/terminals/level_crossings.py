"""Wires of a level crossing."""

from wayside.wire.terminal import Message, Terminal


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
