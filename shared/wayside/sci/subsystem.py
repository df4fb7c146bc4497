"""What one SCI handshake is for: a set of points, a signal, or a train detection system."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, cast

from wayside.sci.catalogue import Protocol
from wayside.sci.telegram import Fields, Telegram
from wayside.wire.terminal import M, Message, Port, Terminal

Values = Mapping[Port, Message]
Reading = tuple[Port, Message]
# An element's name, a telegram's name, and its fields.
Saying = tuple[str, str, Fields]

FORCE_CLEAR_MODES = {
    "reset_direct": "FC-U",
    "reset_conditional": "FC-C",
    "reset_preparatory": "FC-P",
}


def read(values: Values, terminal: Terminal[M], subject: str) -> M:
    return cast(M, values.get((terminal, subject), terminal.restrictive))


class Subsystem(ABC):
    """Turns telegrams into wires and wires into telegrams, at one end. Its session works it."""

    protocol: ClassVar[Protocol]

    def __init__(self, name: str) -> None:
        self.name = name
        # Every name that its telegrams may bear.
        self.names = {name}
        # For its session to take: what to send, and what to put on event wires.
        self.sayings: list[Saying] = []
        self.events: list[Reading] = []

    @abstractmethod
    def forget(self) -> None:
        """Nothing that was heard or said holds any more. It is also called before first use."""

    @abstractmethod
    def hear(self, now_ms: int, element: str, telegram: Telegram) -> None:
        """Take a telegram that is for, or from, the element of that name."""

    @abstractmethod
    def step(self, now_ms: int, values: Values) -> None:
        """Say what has changed. After `forget`, everything has."""

    @abstractmethod
    def readings(self, trouble: str) -> list[Reading]:
        """Each wire that it drives. With any `trouble`, all must be restrictive."""

    def hear_event(self, now_ms: int, port: Port, value: Message, trouble: str) -> None:  # noqa: B027
        """Take a request or an answer from the bus."""
