"""The truth that the simulator's parts share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from hashlib import blake2b

from wayside.runtime.device import Inputs, Step
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.site.track import Lie
from wayside.wire.terminals.operator import FaultKind
from wayside_services.simulator.train import Train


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
    faults: frozenset[tuple[FaultKind, str]] = frozenset()

    def seed_for(self, *purpose: str) -> int:
        """A seed of its own for each use, so that one part's draws never shift another's."""
        text = repr((self.scenario.seed, *purpose)).encode()
        return int.from_bytes(blake2b(text, digest_size=8).digest())


class Part(ABC):
    """One piece of the physics. Parts are ticked in a fixed order, once in every cycle."""

    def __init__(self, world: World) -> None:
        self.world = world

    @abstractmethod
    def tick(self, inputs: Inputs, step: Step) -> None:
        """Bring this part up to `world.now_s`, and set the wires that it drives.

        `inputs.changed` holds what arrived since the last tick.
        """

    @property
    def finished(self) -> bool:
        """False while the scenario still has work for this part."""
        return True
