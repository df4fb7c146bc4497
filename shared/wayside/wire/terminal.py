"""What a terminal is: one kind of wire, with its message, its ends and its safe value."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Generic, Literal, NamedTuple, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from wayside.errors import InputError, check_known


class Message(BaseModel):
    """A wire's value. Unknown keys are ignored, so a later release can add some."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Cause(NamedTuple):
    """Why a device is restrictive: a code for programs, and words for people."""

    code: str = ""
    words: str = ""


def code_for(words_field: str, **patterns: str) -> Any:
    """Marks a `code` field. A sender that gives only words has its code read from them."""

    @lru_cache(maxsize=256)
    def read(words: str) -> str:
        return next((code for code in patterns if re.search(patterns[code], words)), "")

    def fill(code: object, info: ValidationInfo) -> str:
        return code if code and isinstance(code, str) else read(info.data.get(words_field, ""))

    return BeforeValidator(fill)


NO_CODE: Any = Field(default="", validate_default=True)

M = TypeVar("M", bound=Message)

# vital: repeats at the site's heartbeat, and is restrictive after the site's time-out.
# status: the same, but several times slower, as nothing safe depends on it.
# event: sent once and read once; it does not repeat or time out.
Timing = Literal["vital", "status", "event"]


@dataclass(frozen=True, eq=False)
class Terminal(Generic[M]):
    """One row of the catalogue.

    `topic` is the part after `wayside/<site>/`. In it `{id}` is the thing that the wire is for,
    and `{device}` the device that drives it. It has one wire `per` element of that name.
    `source` and `readers` are kinds of device.
    """

    name: str
    topic: str
    per: str
    source: str
    readers: tuple[str, ...]
    restrictive: M
    meaning: str
    timing: Timing = "vital"
    qos: Literal[0, 1] = 0
    # A railway runs without it, so its source need not know of it, and may leave it silent.
    optional: bool = False

    def __post_init__(self) -> None:
        check_known(f"timing of {self.name}", self.timing, get_args(Timing))
        for key in re.findall("{(.*?)}", self.topic):
            check_known(f"key in the topic of {self.name}", key, ("id", "device"))
        if not isinstance(self.restrictive, Message):
            raise InputError(f"`restrictive` of {self.name} must be an instance of a Message")

    @cached_property
    def model(self) -> type[M]:
        return type(self.restrictive)

    @property
    def is_truth(self) -> bool:
        """For the referee and the panel alone."""
        return self.topic.startswith("truth/")

    @property
    def must_be_heard(self) -> bool:
        """Whether its source has failed if it says nothing here."""
        return self.timing == "vital" and not self.optional

    def __repr__(self) -> str:
        return f"<terminal {self.name}>"


# One wire as a device sees it: the terminal, and the id of the thing that it is for.
Port = tuple[Terminal[Any], str]

# The id on the wire of a terminal that a site has just one of.
SITE = ""
