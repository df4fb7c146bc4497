"""Road lights, and barriers that are held up by power and fall by their own weight."""

from random import Random
from typing import Literal

from wayside.runtime.device import CYCLES_PER_S, Inputs, Step
from wayside.wire.terminals.level_crossings import (
    CROSSING_CONTACTS,
    CROSSING_DRIVE,
    CROSSING_TRUTH,
    CrossingContacts,
    CrossingTruth,
)
from wayside_services.simulator.world import Part, Stage, World

# A crossing's `barrier_s` is the most that its barriers may take; sound ones are a little faster.
TRAVEL_SHARE = 0.9
# In service, wind and wear make each stroke differ.
SERVICE_SHARES = (0.7, 1.0)


class RoadEquipment(Part):
    """Every road starts with no power, and so closed. Stuck barriers stay just where they are."""

    stage = Stage.POINTS

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._roads = [_Road(world, name) for name in world.layout.level_crossings]

    def tick(self, inputs: Inputs, step: Step) -> None:
        for road in self._roads:
            road.tick(inputs, step)


class _Road:
    def __init__(self, world: World, name: str) -> None:
        self._world, self._name = world, name
        self._random = Random(world.seed_for("barriers", name))
        # From 0 (down) to 1 (up), and how much of that a cycle of this stroke moves them.
        self._raised, self._stride = 0.0, 0.0
        self._goal = 0.0
        self._truth = CrossingTruth()

    def tick(self, inputs: Inputs, step: Step) -> None:
        world, name, last = self._world, self._name, self._truth
        drive = inputs.read(CROSSING_DRIVE, name)
        is_stuck = ("stuck_barrier", name) in world.faults
        stuck_since_s = last.stuck_since_s if drive.barriers_up == self._goal else None
        self._move(float(drive.barriers_up), is_stuck)
        is_late = self._raised != self._goal and (is_stuck or stuck_since_s is not None)
        is_dark = not drive.lights_off and ("failed_lights", name) in world.faults
        now = {
            "lights": not drive.lights_off and not is_dark,
            "barriers": self._position(),
            "warning_since_s": self._since_s(not drive.lights_off, last.warning_since_s),
            "dark_since_s": self._since_s(is_dark, last.dark_since_s),
            "stuck_since_s": self._since_s(is_late, stuck_since_s),
        }
        if any(getattr(last, key) != value for key, value in now.items()):
            truth = self._truth = last.model_copy(update={**now, "time_s": world.now_s})
            up, down = self._raised == 1, self._raised == 0
            step.set(CROSSING_CONTACTS, name, CrossingContacts(up=up, down=down, lit=truth.lights))
            step.set(CROSSING_TRUTH, name, truth)

    def _move(self, goal: float, is_stuck: bool) -> None:
        if goal != self._goal:
            is_rough = self._world.scenario.conditions == "service"
            share = self._random.uniform(*SERVICE_SHARES) if is_rough else TRAVEL_SHARE
            most_s = self._world.layout.level_crossings[self._name].barrier_s
            self._goal, self._stride = goal, 1 / (most_s * share * CYCLES_PER_S)
        if not is_stuck:
            moved = self._raised + (self._stride if goal else -self._stride)
            self._raised = min(max(moved, 0.0), 1.0)

    def _position(self) -> Literal["up", "moving", "down"]:
        return "up" if self._raised == 1 else "moving" if self._raised else "down"

    def _since_s(self, is_so: bool, since_s: float | None) -> float | None:
        if not is_so:
            return None
        return self._world.now_s if since_s is None else since_s
