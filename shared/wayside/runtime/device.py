"""The device contract: a pure state machine that never knows which clock or bus it runs under."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, cast

from wayside.errors import StateError
from wayside.site.layout import Layout
from wayside.wire.terminal import M, Message, Port, Terminal

# The lockstep cycle, which is also the simulator's step under every clock.
CYCLES_PER_S = 20
CYCLE_S = 1 / CYCLES_PER_S


@dataclass(frozen=True)
class Setup:
    """All that a device is told when it starts."""

    id: str
    layout: Layout
    # Differs each time that the device starts.
    boot: int = 0
    # What the device last asked to save, if that survived.
    saved: Mapping[str, Any] | None = None


class Inputs:
    """A device's wires. One that is unseen, dead or invalid reads as its restrictive value.

    No change is skipped: a host steps the device once for each value that a wire takes.
    """

    __slots__ = ("_sent_s", "_values", "changed")

    def __init__(self) -> None:
        self._values: dict[Port, Message] = {}
        self._sent_s: dict[Port, float] = {}
        # What is new since the last step.
        self.changed: dict[Port, Message] = {}

    def read(self, terminal: Terminal[M], subject: str) -> M:
        """The present value of a wire. An event is there only in the step that it arrives."""
        return cast(M, self._values.get((terminal, subject), terminal.restrictive))

    def changes(self, terminal: Terminal[M]) -> Iterator[tuple[str, M]]:
        """The id and new value of each wire of one terminal that changed since the last step."""
        for (kind, subject), value in self.changed.items():
            if kind is terminal:
                yield subject, cast(M, value)

    def sent_s(self, terminal: Terminal[M], subject: str) -> float:
        """When the present value was sent, on this device's own clock."""
        return self._sent_s.get((terminal, subject), 0.0)

    def put(self, terminal: Terminal[M], subject: str, value: M, sent_s: float = 0.0) -> None:
        """For hosts and tests: a new value arrives."""
        port = (terminal, subject)
        self._values[port] = self.changed[port] = value
        self._sent_s[port] = sent_s

    def held(self) -> list[tuple[Terminal[Any], str, Message, float]]:
        """For hosts: the arguments to `put` that would bring other inputs to these values."""
        return [(*port, value, self._sent_s[port]) for port, value in self._values.items()]

    def settle(self) -> None:
        """For hosts and tests: the device has stepped, so nothing is new any more."""
        for port in self.changed:
            if port[0].timing == "event":
                del self._values[port]
        self.changed = {}


@dataclass(slots=True)
class Step:
    """A device's answer. An output that it leaves out keeps its value."""

    outputs: dict[Port, Message] = field(default_factory=dict)
    # When to step again if no input changes first. Each step replaces the last one's.
    wake_at_s: float | None = None
    # Plain data for the host to store, before it sends the outputs, and hand to the next start.
    save: Mapping[str, Any] | None = None

    def set(self, terminal: Terminal[M], subject: str, value: M) -> None:
        self.outputs[terminal, subject] = value

    def wake_by(self, time_s: float) -> None:
        """Ask to be stepped no later than this."""
        if self.wake_at_s is None or time_s < self.wake_at_s:
            self.wake_at_s = time_s


class Device(ABC):
    """Field logic with no MQTT, clock, file or global randomness in it.

    It is stepped once at the start, and then only when an input changes or its wake time comes.
    `now_s` never goes back. Its zero is the host's start, so it is not comparable across devices.
    """

    # Raise it when what `hand_over` gives changes, and have `take_over` convert the older state.
    state_version: ClassVar[int] = 1

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    @abstractmethod
    def step(self, now_s: float, inputs: Inputs) -> Step:
        """Take the time and the inputs; give the outputs and when to be woken."""

    def hand_over(self) -> dict[str, Any]:
        """All that another process needs to go on from here. This must change nothing."""
        return {name: value for name, value in vars(self).items() if name != "setup"}

    def take_over(self, state: Mapping[str, Any], version: int) -> None:
        """Go on from what `hand_over` gave. It is called for a trial too, before any step."""
        if version != self.state_version:
            raise StateError(f"its state has version {version}, which this one cannot convert")
        vars(self).update(state)
