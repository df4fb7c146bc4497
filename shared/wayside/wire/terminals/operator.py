"""Wires on which people, and the dispatcher, work the railway or break it."""

from typing import Literal

from pydantic import Field

from wayside.wire.terminal import Message, Terminal

# Who has a set of these wires: the scenario's script, the panel, a user's own program,
# the dispatcher, and the simulator's maintainer, who resets sections that it sees are empty.
Operator = Literal["scenario", "panel", "console", "dispatcher", "maintainer"]

Action = Literal[
    "set_route",
    "cancel_route",
    "release_route",
    "authorise_on_sight",
    "throw_normal",
    "throw_reverse",
    "why",
    "reset_direct",
    "reset_conditional",
    "reset_preparatory",
]

FaultKind = Literal[
    "cut_wire",
    "killed_device",
    "jammed_points",
    "stuck_coil",
    "loose_coil",
    "coil_interference",
    "cut_cable",
    "missing_szm",
    "missing_pem",
    "missing_clm",
    "dead_odometer",
    "broken_rail",
]

# The kind of thing that each action and each fault is for.
ACTION_TARGETS: dict[Action, str] = {
    "set_route": "route",
    "cancel_route": "route",
    "release_route": "route",
    "authorise_on_sight": "route",
    "throw_normal": "points",
    "throw_reverse": "points",
    "why": "signal or route",
    "reset_direct": "section",
    "reset_conditional": "section",
    "reset_preparatory": "section",
}
FAULT_TARGETS: dict[FaultKind, str] = {
    "cut_wire": "wire",
    "killed_device": "device",
    "jammed_points": "points",
    "stuck_coil": "head",
    "loose_coil": "head",
    "coil_interference": "head",
    "cut_cable": "platform",
    "missing_szm": "platform",
    "missing_pem": "platform",
    "missing_clm": "platform",
    "dead_odometer": "fitted train",
    "broken_rail": "yard track",
}


class Request(Message):
    """An action, and the route, signal, points or section that it is for."""

    action: Action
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

    kind: FaultKind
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
