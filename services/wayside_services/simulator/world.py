"""The truth that the simulator's parts share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from hashlib import blake2b

from wayside.routes.network import network_of
from wayside.runtime.device import Inputs, Step
from wayside.scenario.model import Scenario
from wayside.scenario.plans import Plan, plans_of
from wayside.scenario.trains import TrainRun, consist_of, waypoints_of
from wayside.site.layout import Layout
from wayside.stock.consist import Consist
from wayside.track.graph import Heading
from wayside.track.plan import Lie, Signal
from wayside.wire.terminals.operator import FaultName
from wayside.wire.terminals.traffic import Call
from wayside.wire.terminals.truth import TrainState
from wayside_services.simulator.flaws import draw_flaws
from wayside_services.simulator.slopes import Slopes
from wayside_services.simulator.timekeeper import Timekeeper
from wayside_services.simulator.train import Leg, Train


@dataclass
class World:
    """Everything as it is at `now_s`, the end of the cycle being simulated."""

    layout: Layout
    scenario: Scenario
    # Differs each time that the simulator starts.
    boot: int = 0
    cycle: int = 0
    now_s: float = 0.0
    # The trains that are on the site.
    trains: dict[str, Train] = field(default_factory=dict)
    # None while the blades are between their lies.
    lies: dict[str, Lie | None] = field(default_factory=dict)
    # All that is broken, and the part of it that operators broke.
    faults: frozenset[tuple[FaultName, str]] = frozenset()
    injected: frozenset[tuple[FaultName, str]] = frozenset()
    # The points whose lie changed in this cycle.
    moved_points: set[str] = field(default_factory=set)
    # Trains for admission to take away, and how each journey ended; `waiting` begins it again.
    ended: dict[str, TrainState] = field(default_factory=dict)
    # What each train driver last said on the radio.
    calls: dict[str, Call] = field(default_factory=dict)
    # By first signal: the trains that are due there, and have not yet called.
    queues: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # For each train that is running or due, and each that the scenario lists and is yet to come.
    timekeepers: dict[str, Timekeeper] = field(default_factory=dict)
    # For each train that is being put on the track, the heads that its crew has loosened.
    heads_out_of_use: dict[str, list[str]] = field(default_factory=dict)
    # And since when its sections have been disturbed by that.
    disturbed_since_s: dict[str, float] = field(default_factory=dict)
    parts: list["Part"] = field(default_factory=list)

    @cached_property
    def slopes(self) -> Slopes:
        return Slopes(self.layout)

    @cached_property
    def shared_sections(self) -> frozenset[str]:
        """Those that a move may be let into while vehicles are there."""
        return network_of(self.layout).shared_sections

    @cached_property
    def plans(self) -> dict[str, Plan]:
        return plans_of(self.scenario.trains, self.layout)

    @cached_property
    def lamps_on(self) -> dict[Heading, list[Signal]]:
        """The signals of every kind, in the order that a train meets them."""
        graph = self.layout.graph
        found: dict[Heading, list[Signal]] = {heading: [] for heading in graph.headings()}
        for signal in self.layout.all_signals.values():
            found[Heading(signal.track, signal.direction)].append(signal)
        for heading, signals in found.items():
            signals.sort(key=lambda signal: signal.at_m, reverse=heading.direction == "down")
        return found

    def timekeeper(self, run: TrainRun) -> Timekeeper:
        if run.id not in self.timekeepers:
            self.timekeepers[run.id] = Timekeeper(run, waypoints_of(run, self.layout))
        return self.timekeepers[run.id]

    def gather_faults(self) -> None:
        """Call this when `injected` or `heads_out_of_use` has changed."""
        loosened = (head for heads in self.heads_out_of_use.values() for head in heads)
        self.faults = self.injected.union(("loose_coil", head) for head in loosened)

    def seed_for(self, *purpose: str) -> int:
        """A seed of its own for each use, so that one part's draws never shift another's."""
        text = repr((self.scenario.seed, *purpose)).encode()
        return int.from_bytes(blake2b(text, digest_size=8).digest())

    def new_train(
        self, run: TrainRun, first_leg: Leg, nose_m: float, consist: Consist | None = None
    ) -> Train:
        unit = next((unit for unit in self.layout.site.onboard if unit.id == run.id), None)
        seed = self.seed_for("flaws", run.id)
        flaws = draw_flaws(run.physics, self.scenario.conditions, unit, seed)
        return Train(run, consist or consist_of(run, self.layout), first_leg, nose_m, flaws)


# The order within a cycle: what moves, then what senses it.
Stage = IntEnum("Stage", "POINTS ADMISSION DRIVING CONTROLS MOVEMENT SENSING RADIO MAINTENANCE")


class Part(ABC):
    """One piece of the physics. Each is ticked once in every cycle, in the order of its stage."""

    stage = Stage.SENSING

    def __init__(self, world: World) -> None:
        self.world = world

    @abstractmethod
    def tick(self, inputs: Inputs, step: Step) -> None:
        """Bring this part up to `world.now_s`, and set the wires that it drives.

        `inputs.changed` holds what arrived since the last tick.
        """

    def exercise(self, element: str, name: str) -> None:  # noqa: B027
        """The maintainer tries a piece of equipment, which must then show its real signal."""

    @property
    def finished(self) -> bool:
        """False while the scenario still has work for this part."""
        return True
