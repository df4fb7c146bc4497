"""Wires between the trains' drivers and the dispatcher."""

from pydantic import Field

from wayside.wire.terminal import Message, Terminal
from wayside.wire.terminals.operator import Answers


class Turn(Message):
    """A train changes ends before the signal or buffer stop `at`, and then faces `signal`."""

    at: str
    signal: str


class Stage(Message):
    """Part of a journey in which a train keeps its vehicles. A split or a join ends one."""

    length_m: float
    # A signal or an end. For a split or a join, it is the one that the train then faces.
    destination: str
    via: tuple[str | Turn, ...] = ()
    # The train that it is first to be detached from.
    parts_from: str | None = None
    # The other part of the train that it was, where that stands in its way out.
    follows: str | None = None
    # Where it ends in a split or a join, and which of these it then does with which train.
    section: str | None = None
    detaches: str | None = None
    awaits: str | None = None
    joins: str | None = None

    @property
    def halts(self) -> bool:
        """Whether the train stays on the track after it."""
        return self.detaches is not None or self.awaits is not None

    @property
    def partners(self) -> list[str]:
        return list(filter(None, (self.parts_from, self.detaches, self.awaits, self.joins)))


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
    # On a site with calling on: the platform that it is to stop in, or does, until it is ready.
    calls_at: str | None = None
    # False, from an earlier release, leaves the dispatcher to choose buffer stops to turn at.
    names_turns: bool = False
    # What is left of a journey that has other turns than at buffer stops, or splits or joins.
    stages: tuple[Stage, ...] = ()


class Radio(Message):
    """The latest call from each train on the site, and from the first in each queue to enter."""

    heard: bool = False
    calls: tuple[Call, ...] = ()
    # The trains that are due but have yet to call, in order, by the signal that they will start at.
    queues: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    # The trains that split or join and are not yet due or detached, as they will first call.
    coming: tuple[Call, ...] = ()


class Berths(Message):
    """The waiting trains that may be put on the track, as the line behind their signal is kept."""

    trains: tuple[str, ...] = ()
    # Those that split or join and have been given their way in, to go first in their queue.
    next_in: tuple[str, ...] = ()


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
