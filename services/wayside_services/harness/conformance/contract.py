"""What each kind of device adds to the clauses that all of them share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from wayside.site.layout import Layout
from wayside.site.wiring import DeviceName
from wayside.wire.terminal import Message, Port
from wayside_services.harness.conformance.rig import BreachError, Rig
from wayside_services.harness.layouts import open_layout

Clause = tuple[str, Callable[[], None]]

_COAX_EVERY_S = 0.25
_PERMIT_S = 10.0


class Contract(ABC):
    """`guard` is one input without which `watched` must never be permissive."""

    site: ClassVar[str]
    device: ClassVar[DeviceName]
    guard: ClassVar[Port]
    watched: ClassVar[Port]

    def __init__(self, rig: Rig) -> None:
        self.rig = rig

    @classmethod
    def layout(cls) -> Layout:
        return open_layout(cls.site)

    @abstractmethod
    def good_value(self) -> Message:
        """The value on `guard` that allows the device to be permissive."""

    @abstractmethod
    def is_permissive(self, value: Any) -> bool:
        """Of a value on `watched`."""

    @abstractmethod
    def work(self) -> list[Clause]:
        """The clauses of its normal work. Each starts with the device permissive."""

    def feed(self) -> None:
        """Put every input as it is on a quiet railway."""
        self.rig.drive(*self.guard, self.good_value())

    def coax(self) -> None:  # noqa: B027
        """Ask for whatever the device needs before it is permissive, such as a reset."""

    def closing_work(self) -> list[Clause]:
        """Clauses after which the rig can no longer drive the inputs."""
        return []

    def permit(self) -> None:
        """Bring the device to be permissive."""
        rig = self.rig
        rig.silenced.clear()
        self.feed()
        # So that what it showed before these inputs is not taken for its answer to them.
        rig.wait(_COAX_EVERY_S)
        for _ in range(round(_PERMIT_S / _COAX_EVERY_S)):
            if self.is_permissive(rig.read(*self.watched)):
                return
            self.coax()
            rig.wait(_COAX_EVERY_S)
        raise BreachError(f"with every input good for {_PERMIT_S:g} s, {rig.shows(*self.watched)}")
