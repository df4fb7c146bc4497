"""The simulator as a device on the bus."""

from collections.abc import Sequence

from wayside.equipment.installed import installed, load
from wayside.runtime.device import CYCLES_PER_S, Device, Inputs, Setup, Step
from wayside.scenario.model import Scenario
from wayside.wire.terminal import SITE, Message, Port
from wayside.wire.terminals.operator import FAULTS, Faults
from wayside.wire.terminals.truth import RUN_TRUTH, RunTruth
from wayside_services.simulator.world import Part, World


class Simulator(Device):
    """Ticks the parts once a cycle. In real time it catches up, cycle by cycle, if it runs late."""

    def __init__(self, setup: Setup, scenario: Scenario, parts: Sequence[type[Part]] = ()) -> None:
        super().__init__(setup)
        self.world = World(setup.layout, scenario, setup.boot)
        named = (name for family in installed().families.values() for name in family.physics)
        in_order = sorted(parts or map(load, named), key=lambda part: part.stage)
        self.world.parts += [part(self.world) for part in in_order]
        self._first_cycle: int | None = None
        self._next_cycle = 0
        self._faults: dict[str, Faults] = {}
        self._finished: bool | None = None
        # Inputs are gathered here, since in real time they arrive between ticks.
        self._inputs = Inputs()
        self._queued_events: list[tuple[Port, Message]] = []

    def step(self, now_s: float, inputs: Inputs) -> Step:
        for port, value in inputs.changed.items():
            if port[0].timing == "event":
                self._queued_events.append((port, value))
            else:
                self._inputs.put(*port, value, inputs.sent_s(*port))
        if self._first_cycle is None:
            self._first_cycle = round(now_s * CYCLES_PER_S)
        step = Step()
        if now_s >= (self._first_cycle + self._next_cycle) / CYCLES_PER_S:
            self._tick(step)
        step.wake_at_s = (self._first_cycle + self._next_cycle) / CYCLES_PER_S
        return step

    def _tick(self, step: Step) -> None:
        world = self.world
        world.cycle, world.now_s = self._next_cycle, self._next_cycle / CYCLES_PER_S
        self._next_cycle += 1
        self._release_events()
        for operator, faults in self._inputs.changes(FAULTS):
            self._faults[operator] = faults
            world.injected = frozenset(
                (fault.kind, fault.target)
                for held in self._faults.values()
                for fault in held.faults
            )
            world.gather_faults()
        for part in world.parts:
            part.tick(self._inputs, step)
        self._inputs.settle()
        finished = all(part.finished for part in world.parts)
        if finished != self._finished:
            self._finished = finished
            starts_at = world.scenario.starts_at
            step.set(RUN_TRUTH, SITE, RunTruth(finished=finished, starts_at=starts_at))

    def _release_events(self) -> None:
        """One event on each wire in a tick; the rest wait for the next."""
        queued, self._queued_events = self._queued_events, []
        for port, value in queued:
            if port in self._inputs.changed:
                self._queued_events.append((port, value))
            else:
                self._inputs.put(*port, value, self.world.now_s)
