"""Wires between the trains' drivers and the dispatcher."""

from wayside.wire.terminal import Message, Terminal


class Call(Message):
    """What a driver tells the dispatcher."""

    train: str
    length_m: float
    destination: str
    next_signal: str | None


class Radio(Message):
    """The latest call from each train that is on the site or waiting to enter it."""

    heard: bool = False
    calls: tuple[Call, ...] = ()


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
