"""Wires of the interlocking, its points and its signals."""

from typing import Annotated, Literal

from pydantic import Field

from wayside.wire.terminal import NO_CODE, Message, Terminal, code_for

# The last three are sent only on a site that has such signals.
Aspect = Literal[
    "stop", "on_sight", "caution", "proceed", "preliminary_caution", "shunt", "call_on"
]
# Under these, a train driver must be able to stop short of anything.
SIGHT_ASPECTS = ("on_sight", "shunt", "call_on")
RouteState = Literal["setting", "set", "in_use", "releasing"]
_UNDETECTED = {
    "both_contacts": "^both",
    "jammed": "^jam",
    "moving": "^mov",
    "no_contact": "^no det",
}


class PointsCommand(Message):
    """The lie to drive to. None leaves the motor off."""

    move_to: Literal["normal", "reverse"] | None = None


class Motor(Message):
    """Power to a point motor."""

    to_normal: bool = False
    to_reverse: bool = False


class Blades(Message):
    """The detection contacts. Exactly one is made when the blades are home."""

    normal: bool = False
    reverse: bool = False


class Detection(Message):
    """The proved lie, or None and the reason."""

    lie: Literal["normal", "reverse"] | None = None
    reason: str = "no word from the point controller"
    code: Annotated[str, code_for("reason", **_UNDETECTED, silent="^no word")] = NO_CODE


class SignalAspect(Message):
    """A lamp and a speed command. The speed is zero at stop, and holds to the next signal.

    `speed_mps` is safe anywhere on the route. A train driver who keeps to the line's own limits,
    and brakes for the signals ahead, may run up to `ceiling_mps`. Zero allows nothing more.
    """

    aspect: Aspect = "stop"
    speed_mps: float = Field(default=0.0, ge=0)
    ceiling_mps: float = Field(default=0.0, ge=0)

    @property
    def authority_mps(self) -> float:
        """The most that it allows a train driver who knows the line."""
        if self.aspect == "stop" or not self.speed_mps:
            return 0.0
        if self.aspect in SIGHT_ASPECTS:
            return self.speed_mps
        return max(self.speed_mps, self.ceiling_mps)


class InterlockingStatus(Message):
    """Routes that are not idle, and sections that are locked. `ready` is False until it can act.

    setting: asked for, and its signal is not yet clear. set: its signal is clear.
    in_use: a train has entered it. releasing: cancelled or put back to stop, and held by a timer.
    """

    ready: bool = False
    routes: dict[str, RouteState] = Field(default_factory=dict)
    # Each locked section, and the route that holds it.
    locked: dict[str, str] = Field(default_factory=dict)
    # Each section that is held as an overlap, and a route that it lies beyond.
    overlaps: dict[str, str] = Field(default_factory=dict)
    # Why each route that is asked for does not have its signal clear.
    reasons: dict[str, str] = Field(default_factory=dict)


POINTS_COMMAND = Terminal(
    "points-command",
    topic="interlocking/{device}/{id}",
    per="points",
    source="interlocking",
    readers=("point-controller",),
    restrictive=PointsCommand(),
    meaning="Where the interlocking calls a set of points.",
)
MOTOR = Terminal(
    "motor",
    topic="point-controller/{id}/motor",
    per="points",
    source="point-controller",
    readers=("simulator",),
    restrictive=Motor(),
    meaning="Power to the point machine.",
)
BLADES = Terminal(
    "blades",
    topic="field/{id}/blades",
    per="points",
    source="simulator",
    readers=("point-controller",),
    restrictive=Blades(),
    meaning="The blades' detection contacts.",
)
DETECTION = Terminal(
    "detection",
    topic="point-controller/{id}/detection",
    per="points",
    source="point-controller",
    readers=("interlocking",),
    restrictive=Detection(),
    meaning="The proved lie of a set of points.",
)
SIGNAL_COMMAND = Terminal(
    "signal-command",
    topic="interlocking/{device}/{id}",
    per="signal",
    source="interlocking",
    readers=("signal-controller",),
    restrictive=SignalAspect(),
    meaning="What the interlocking allows a signal to show.",
)
LAMP = Terminal(
    "lamp",
    topic="signal-controller/{id}/lamp",
    per="signal",
    source="signal-controller",
    readers=("simulator",),
    restrictive=SignalAspect(),
    meaning="What a signal shows, and the speed that it commands.",
)
INTERLOCKING_STATUS = Terminal(
    "interlocking-status",
    topic="interlocking/{device}/@status",
    per="site",
    source="interlocking",
    readers=("dispatcher",),
    restrictive=InterlockingStatus(),
    meaning="Routes and locks, for the dispatcher and the panel.",
    timing="status",
)
