"""Wires between the trains' drivers and the dispatcher."""

from pydantic import Field

from wayside.wire.terminal import Message, Terminal
from wayside.wire.terminals.operator import Answers


class Call(Message):
    """What a driver tells the dispatcher. It changes only at signals, heads and stops."""

    train: str
    length_m: float
    destination: str
    # What the train comes to next: a signal, or else an end of the track.
    next_signal: str | None
    next_end: str | None = None
    # The signals to pass, platforms to call at and buffer stops to turn at, from here on.
    via: tuple[str, ...] = ()
    # The sections from the tail to what comes next, each with how far before that it is left.
    trail: tuple[tuple[str, float], ...] = ()
    # Not yet on the site: outside an open end, or ready to be put on at `next_signal`.
    waiting: bool = False
    # The next signal or platform where the timetable will hold it, so it needs no route beyond.
    held_at: str | None = None
    # False leaves its routes to somebody else.
    dispatched: bool = True


class Radio(Message):
    """The latest call from each train on the site, and from the first in each queue to enter."""

    heard: bool = False
    calls: tuple[Call, ...] = ()
    # The trains that are due but have yet to call, in order, by the signal that they will start at.
    queues: dict[str, tuple[str, ...]] = Field(default_factory=dict)


class Berths(Message):
    """The waiting trains that may be put on the track, as the line behind their signal is kept."""

    trains: tuple[str, ...] = ()


class Wait(Message):
    """Why a train has no clear signal to go on with."""

    train: str
    # The first signal on its way that has no route set for it.
    signal: str
    why: str


class Waits(Message):
    """One for each train that wants a route and has not got it, whether or not it stands yet."""

    waits: tuple[Wait, ...] = ()


RADIO = Terminal(
    "radio",
    topic="field/radio/calls",
    per="site",
    source="simulator",
    readers=("dispatcher",),
    restrictive=Radio(),
    meaning="Where each train is bound, and which signal it comes to next.",
    timing="status",
)
WAITS = Terminal(
    "waits",
    topic="dispatcher/{device}/waits",
    per="site",
    source="dispatcher",
    readers=(),
    restrictive=Waits(),
    meaning="Which trains are kept waiting for a route, and why.",
    timing="status",
)
TRAIN_ANSWERS = Terminal(
    "train-answers",
    topic="dispatcher/{device}/@answers",
    per="site",
    source="dispatcher",
    readers=(),
    restrictive=Answers(),
    meaning="The dispatcher's answer to each `why` that names no signal or route.",
    timing="event",
    qos=1,
)
BERTHS = Terminal(
    "berths",
    topic="dispatcher/{device}/berths",
    per="site",
    source="dispatcher",
    readers=("simulator",),
    restrictive=Berths(),
    meaning="Which trains may be put on the track at a signal.",
    timing="status",
)
