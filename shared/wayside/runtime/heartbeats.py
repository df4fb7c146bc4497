"""Sends each wire's changes at once, and repeats its value."""

import math
from dataclasses import dataclass, field

from wayside.runtime.guard import Sender
from wayside.site.settings import WireSettings
from wayside.wire.frame import pack_payload
from wayside.wire.terminal import Message
from wayside.wire.timing import heartbeat_s
from wayside.wire.wiring import Wire

# Repeats go out a few at a time, so that a change never waits behind a whole site's.
WIRES_IN_A_BURST = 12


@dataclass
class _Schedule:
    """The wires that share one heartbeat."""

    wires: list[Wire] = field(default_factory=list)
    cursor: int = 0
    due_s: float = -math.inf


class Outputs:
    """A wire is silent until it is first set, and while it is in `silenced`."""

    def __init__(self, sender: Sender, settings: WireSettings) -> None:
        self.silenced: set[Wire] = set()
        self.due_s = math.inf
        self._sender = sender
        self._settings = settings
        self._payloads: dict[Wire, bytes] = {}
        self._schedules: dict[float, _Schedule] = {}

    def set(self, wire: Wire, value: Message, stamp_ms: int | None) -> None:
        """With no stamp the value is only held, for the next heartbeat."""
        payload = pack_payload(value)
        if wire.terminal.timing != "event":
            if wire not in self._payloads:
                period_s = heartbeat_s(wire.terminal, self._settings)
                self._schedules.setdefault(period_s, _Schedule()).wires.append(wire)
                self.due_s = -math.inf
            self._payloads[wire] = payload
        if stamp_ms is not None:
            self._send(wire, payload, stamp_ms)

    def repeat(self, now_s: float, stamp_ms: int) -> None:
        for period_s, one in self._schedules.items():
            bursts = math.ceil(len(one.wires) / WIRES_IN_A_BURST)
            # After a delay, catch up by at most one round.
            one.due_s = max(one.due_s, now_s - period_s * (bursts - 1) / bursts)
            while one.due_s <= now_s:
                one.due_s += period_s / bursts
                for wire in one.wires[one.cursor : one.cursor + WIRES_IN_A_BURST]:
                    self._send(wire, self._payloads[wire], stamp_ms)
                one.cursor += WIRES_IN_A_BURST
                if one.cursor >= len(one.wires):
                    one.cursor = 0
        self.due_s = min((one.due_s for one in self._schedules.values()), default=math.inf)

    def repeat_all(self, stamp_ms: int) -> None:
        for wire, payload in self._payloads.items():
            self._send(wire, payload, stamp_ms)

    def _send(self, wire: Wire, payload: bytes, stamp_ms: int) -> None:
        if wire not in self.silenced:
            self._sender.send(wire.topic, str(wire.source), stamp_ms, payload, wire.terminal.qos)
