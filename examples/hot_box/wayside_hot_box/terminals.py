"""The detector's wires."""

from typing import Literal

from wayside import Message, Terminal
from wayside.wire.terminals.operator import Answers


class Scan(Message):
    """What the scanner by the rail has seen. Its wheel sensor counts even while it is blind."""

    working: bool = False
    # A running total, so that a reader can tell that it has missed some.
    axles: int = 0
    # One for each axle that the total last grew by.
    rises_c: tuple[float, ...] = ()


class Alarm(Message):
    """Only `normal` means that every bearing was seen, and none was hot."""

    state: Literal["failed", "normal", "hot"] = "failed"
    # Of the hottest bearing, while the state is `hot`.
    rise_c: float = 0.0


class HottestTruth(Message):
    """The hottest bearing that has just passed, as it really is."""

    train: str = ""
    rise_c: float = 0.0


SCAN = Terminal(
    "hot-box-scan",
    topic="field/{id}/hot-box-scan",
    per="detector",
    source="simulator",
    readers=("hot-box-detector",),
    restrictive=Scan(),
    meaning="How much hotter than the air each passing bearing is.",
)
ALARM = Terminal(
    "hot-box-alarm",
    topic="hot-box-detector/{id}/alarm",
    per="detector",
    source="hot-box-detector",
    # In a deployment the referee sits in the simulator, and sees only what that reads.
    readers=("simulator",),
    restrictive=Alarm(),
    meaning="Whether a hot bearing has passed, or may have.",
)
ANSWERS = Terminal(
    "hot-box-answers",
    topic="hot-box-detector/{id}/@answers",
    per="detector",
    source="hot-box-detector",
    readers=(),
    restrictive=Answers(),
    meaning="The answer to each acknowledgement.",
    timing="event",
    qos=1,
)
HOTTEST_TRUTH = Terminal(
    "hot-box-truth",
    topic="truth/{id}/hottest-bearing",
    per="detector",
    source="simulator",
    readers=(),
    restrictive=HottestTruth(),
    meaning="What really passed a detector.",
    timing="event",
    qos=1,
)
