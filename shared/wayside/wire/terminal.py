"""What a terminal is: one kind of wire, with its message, its ends and its safe value."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict


class Message(BaseModel):
    """A wire's value. Unknown keys are ignored, so a later release can add some."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


M = TypeVar("M", bound=Message)

# What a terminal has one wire for.
Per = Literal[
    "site",
    "head",
    "section",
    "evaluator",
    "points",
    "signal",
    "platform",
    "onboard",
    "yard",
    "yard-track",
    "operator",
    "tester",
    "train",
]

# vital: repeats at the site's heartbeat, and is restrictive after the site's time-out.
# status: the same, but several times slower, as nothing safe depends on it.
# event: sent once and read once; it does not repeat or time out.
Timing = Literal["vital", "status", "event"]


@dataclass(frozen=True, eq=False)
class Terminal(Generic[M]):
    """One row of the catalogue.

    `topic` is the part after `wayside/<site>/`. In it `{id}` is the thing that the wire is for,
    and `{device}` the device that drives it. `source` and `readers` are kinds of device.
    """

    name: str
    topic: str
    per: Per
    source: str
    readers: tuple[str, ...]
    restrictive: M
    meaning: str
    timing: Timing = "vital"
    qos: Literal[0, 1] = 0

    @cached_property
    def model(self) -> type[M]:
        return type(self.restrictive)

    def __repr__(self) -> str:
        return f"<terminal {self.name}>"


# One wire as a device sees it: the terminal, and the id of the thing that it is for.
Port = tuple[Terminal[Any], str]

# The id on the wire of a terminal that a site has just one of.
SITE = ""
