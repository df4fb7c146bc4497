"""The point controller: drives one point machine, and proves where its blades lie."""

from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.track.plan import Lie
from wayside.wire.terminals.signalling import (
    BLADES,
    DETECTION,
    MOTOR,
    POINTS_COMMAND,
    Detection,
    Motor,
)

# In throw times: how long the motor may run, and how long it then cools before it tries again.
RUN_THROWS = 2.0
REST_THROWS = 3.0


class PointController(Device):
    """The motor runs only while it is commanded, and nothing is detected while it runs."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._throw_s = setup.layout.settings.interlocking.point_throw_s
        self._goal: Lie | None = None
        self._running = False
        self._until_s = 0.0
        self._jammed = False

    def step(self, now_s: float, inputs: Inputs) -> Step:
        name = self.setup.id
        blades = inputs.read(BLADES, name)
        lie: Lie | None = None
        if blades.normal != blades.reverse:
            lie = "normal" if blades.normal else "reverse"
        wanted = inputs.read(POINTS_COMMAND, name).move_to
        self._drive(now_s, None if wanted == lie else wanted)

        if blades.normal and blades.reverse:
            detection = Detection(reason="both detection contacts are made", code="both_contacts")
        elif self._jammed:
            detection = Detection(
                reason=f"jammed: the blades did not reach {self._goal}", code="jammed"
            )
        elif self._goal is not None:
            detection = Detection(reason=f"moving to {self._goal}", code="moving")
        elif lie is None:
            detection = Detection(reason="no detection contact is made", code="no_contact")
        else:
            detection = Detection(lie=lie, reason="")
        driven = self._goal if self._running else None
        step = Step(wake_at_s=None if self._goal is None else self._until_s)
        step.set(MOTOR, name, Motor(to_normal=driven == "normal", to_reverse=driven == "reverse"))
        step.set(DETECTION, name, detection)
        return step

    def _drive(self, now_s: float, goal: Lie | None) -> None:
        if goal != self._goal:
            self._goal, self._running, self._jammed = goal, True, False
        elif goal is not None and now_s >= self._until_s:
            self._running, self._jammed = not self._running, True
        else:
            return
        self._until_s = now_s + self._throw_s * (RUN_THROWS if self._running else REST_THROWS)
