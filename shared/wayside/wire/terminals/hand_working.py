"""Wires between the signaller and whoever winds and clips points by hand."""

from typing import Literal

from pydantic import Field

from wayside.wire.terminal import Message, Terminal

HandOrder = Literal["normal", "reverse", "unclip"]


class HandOrders(Message):
    """By points: the lie to wind and clip them in, or that their clip is to come off.

    An order is leave to touch the blades, and work stops at once when it is taken back.
    """

    orders: dict[str, HandOrder] = Field(default_factory=dict)


class Clips(Message):
    """The points that have been seen to lie home and clipped there, each with that lie."""

    clipped: dict[str, Literal["normal", "reverse"]] = Field(default_factory=dict)


HAND_ORDERS = Terminal(
    "hand-orders",
    topic="interlocking/{device}/@hand",
    per="site",
    source="interlocking",
    readers=("simulator",),
    restrictive=HandOrders(),
    meaning="Which points may be wound by hand and clipped, or unclipped.",
    optional=True,
)
CLIPS = Terminal(
    "clips",
    topic="field/@hand/clips",
    per="site",
    source="simulator",
    readers=("interlocking",),
    restrictive=Clips(),
    meaning="Which points are clipped, and in which lie.",
    optional=True,
)
