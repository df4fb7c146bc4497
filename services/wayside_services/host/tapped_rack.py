"""A rack that a referee can look into, with no bus between them."""

from collections.abc import Callable
from typing import Any

from wayside.runtime.rack import Change, Rack
from wayside.wire.terminal import Message, Terminal
from wayside.wire.wiring import Wire


class TappedRack(Rack):
    """Shows `tap` what its devices say, but the terminals in `as_read` as its devices read them."""

    tap: Callable[[list[Change]], None]
    as_read: tuple[Terminal[Any], ...] = ()

    def step(self, now_s: float) -> list[Change]:
        changes = super().step(now_s)
        self.tap([change for change in changes if change[0].terminal not in self.as_read])
        return changes

    def deliver(self, wire: Wire, value: Message, sent_s: float) -> None:
        super().deliver(wire, value, sent_s)
        if wire.terminal in self.as_read:
            self.tap([(wire, value)])
