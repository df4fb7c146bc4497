"""A rack on the lockstep clock. The memory bus and lockstep over MQTT both run this."""

import math

from wayside.runtime.device import CYCLES_PER_S
from wayside.runtime.rack import Change, Rack
from wayside.wire.terminals.operator import FAULTS
from wayside.wire.timing import timeout_s
from wayside.wire.wiring import Wire

NEVER = 2**62


def cycle_time_s(cycle: int) -> float:
    return cycle / CYCLES_PER_S


def cycle_stamp_ms(cycle: int) -> int:
    return cycle * 1000 // CYCLES_PER_S


def stamp_cycle(stamp_ms: int) -> int:
    return stamp_ms * CYCLES_PER_S // 1000


def is_read(wire: Wire) -> bool:
    """Whether a change on a wire can give any host work in the next cycle."""
    return bool(wire.readers) or wire.terminal is FAULTS


def first_cycle_from(time_s: float) -> int:
    """The first cycle whose time is not before `time_s`."""
    if time_s == math.inf:
        return NEVER
    cycle = int(max(time_s, 0.0) * CYCLES_PER_S)
    return cycle if cycle_time_s(cycle) >= time_s else cycle + 1


class Stepper:
    """Runs a rack one cycle at a time. What is sent in one cycle is read in the next.

    Virtual time needs no heartbeats, since a wire falls silent only by a fault that its host knows
    of. The host then sends the restrictive value at the moment that readers would have timed out.
    """

    def __init__(self, rack: Rack) -> None:
        self.rack = rack
        self._cycle = -1
        self._silenced: set[Wire] = set()
        self._dies_at: dict[Wire, int] = {}

    def next_cycle(self) -> int:
        """The next cycle with work in it if nothing arrives, or `NEVER`."""
        wake = min([first_cycle_from(self.rack.next_step_s()), *self._dies_at.values()])
        return max(wake, self._cycle + 1)

    def run(self, cycle: int, arrivals: list[Change]) -> list[Change]:
        """Deliver what the cycle before sent, and give what this one sends."""
        self._cycle = cycle
        sent_s = cycle_time_s(cycle - 1)
        if len(arrivals) > 1:
            # MQTT keeps no order across topics, and a device must not see the difference.
            arrivals = sorted(arrivals, key=lambda change: change[0].topic)
        for wire, value in arrivals:
            self.rack.deliver(wire, value, sent_s)
        changes = self.rack.step(cycle_time_s(cycle))
        if self._silenced or self.rack.silenced:
            return self._through_faults(cycle, changes)
        return changes

    def _through_faults(self, cycle: int, changes: list[Change]) -> list[Change]:
        silenced = self.rack.silenced
        sent = {wire: value for wire, value in changes if wire not in silenced}
        for wire in silenced - self._silenced:
            if wire.terminal.timing != "event":
                silence_s = timeout_s(wire.terminal, self.rack.wiring.layout.settings.wires)
                self._dies_at[wire] = cycle - 1 + first_cycle_from(silence_s)
        for wire in self._silenced - silenced:
            self._dies_at.pop(wire, None)
            if wire.terminal.timing != "event":
                sent.setdefault(wire, self.rack.output_values.get(wire, wire.terminal.restrictive))
        for wire, dies_at in list(self._dies_at.items()):
            if dies_at <= cycle:
                del self._dies_at[wire]
                sent[wire] = wire.terminal.restrictive
        self._silenced = set(silenced)
        return list(sent.items())
