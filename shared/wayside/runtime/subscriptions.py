"""The topic filters that bring a host its inputs."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from wayside.wire.terminal import Terminal
from wayside.wire.wiring import Wire, Wiring


def filters_for(wiring: Wiring, wires: Iterable[Wire]) -> list[tuple[str, int]]:
    """One wildcard for a terminal whose every wire is read, as some brokers match slowly."""
    read: dict[Terminal[Any], list[Wire]] = {}
    for wire in wires:
        read.setdefault(wire.terminal, []).append(wire)
    totals = Counter(terminal for terminal, _ in wiring.wires)
    filters: dict[str, int] = {}
    for terminal, group in read.items():
        if len(group) == totals[terminal] > 2 and not any(wire.is_private for wire in group):
            filters[wiring.prefix + terminal.topic.format(id="+", device="+")] = terminal.qos
        else:
            filters.update((wire.topic, terminal.qos) for wire in group)
    return list(filters.items())
