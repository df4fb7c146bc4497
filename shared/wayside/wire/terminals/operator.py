"""Wires on which people, and the dispatcher, work the railway or break it."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field
from pydantic_core import core_schema

from wayside.errors import unknown
from wayside.wire.terminal import Message, Terminal

# Who has a set of these wires: the scenario's script, the panel, a user's own program,
# the dispatcher, and the simulator's maintainer, who resets sections that it sees are empty.
Operator = Literal["scenario", "panel", "console", "dispatcher", "maintainer"]
# Those who are people, and can also break things.
TESTERS = ("scenario", "panel", "console")


@dataclass(frozen=True)
class _Declared:
    """Holds a name to those that the installed families declare."""

    what: str

    def names(self) -> list[str]:
        from wayside.equipment.installed import installed

        return sorted(installed().actions if self.what == "action" else installed().faults)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return core_schema.no_info_after_validator_function(self._check, handler(source))

    def __get_pydantic_json_schema__(self, _schema: Any, _handler: Any) -> dict[str, Any]:
        return {"enum": self.names(), "type": "string"}

    def _check(self, name: str) -> str:
        if name not in self.names():
            raise ValueError(unknown(self.what, name[:60], self.names()))
        return name


ActionName = Annotated[str, _Declared("action")]
FaultName = Annotated[str, _Declared("fault")]


def __getattr__(name: str) -> Any:
    """Four released names, which follow from the families and so cannot be made on import."""
    from wayside.equipment.installed import installed

    if name in ("Action", "FaultKind"):
        return Literal[tuple(installed().actions if name == "Action" else installed().faults)]
    if name == "FAULT_TARGETS":
        return {fault: element.noun for fault, element in installed().faults.items()}
    if name == "ACTION_TARGETS":
        return {action: target_noun(action) for action in installed().actions}
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def target_noun(action: str) -> str:
    from wayside.equipment.installed import installed

    *others, last = (element.noun for element in reversed(installed().actions[action]))
    return f"{', '.join(others)} or {last}" if others else last


class Request(Message):
    """An action, and the element that it is for."""

    action: ActionName
    target: str


class Requests(Message):
    """Requests made at the same moment."""

    requests: tuple[Request, ...] = ()


class Answer(Message):
    """Whether a request was taken, and if not, what stood in its way."""

    operator: str
    request: Request
    accepted: bool
    reason: str = ""


class Answers(Message):
    """Answers given at the same moment."""

    answers: tuple[Answer, ...] = ()


class Fault(Message):
    """Something broken on purpose."""

    kind: FaultName
    target: str


class Faults(Message):
    """Every fault that one operator has in force. Leaving one out mends it."""

    faults: tuple[Fault, ...] = ()


class NewTrain(Message):
    """A train to offer at an open end, bound for another."""

    id: str = ""
    cars: int = Field(default=2, ge=1, le=100)
    origin: str = ""
    destination: str = ""
    # False leaves its routes to the signaller. That needs both ends to be given.
    dispatched: bool = True


REQUESTS = Terminal(
    "requests",
    topic="operator/{id}/requests",
    per="operator",
    source="operator",
    readers=("interlocking", "axle-evaluator"),
    restrictive=Requests(),
    meaning="Route, points and reset requests.",
    timing="event",
    qos=1,
)
ROUTE_ANSWERS = Terminal(
    "route-answers",
    topic="interlocking/{device}/@answers",
    per="site",
    source="interlocking",
    readers=("dispatcher",),
    restrictive=Answers(),
    meaning="The interlocking's answer to each route or points request.",
    timing="event",
    qos=1,
)
RESET_ANSWERS = Terminal(
    "reset-answers",
    topic="axle-evaluator/{device}/@answers",
    per="evaluator",
    source="axle-evaluator",
    readers=(),
    restrictive=Answers(),
    meaning="An evaluator's answer to each reset.",
    timing="event",
    qos=1,
)
FAULTS = Terminal(
    "faults",
    topic="operator/{id}/faults",
    per="tester",
    source="operator",
    readers=("simulator",),
    restrictive=Faults(),
    meaning="Faults in force. Every host reads it, to cut its own wires and stop its own devices.",
    timing="status",
)
NEW_TRAIN = Terminal(
    "new-train",
    topic="operator/{id}/new-train",
    per="tester",
    source="operator",
    readers=("simulator",),
    restrictive=NewTrain(),
    meaning="A train to add to the simulation.",
    timing="event",
    qos=1,
)
