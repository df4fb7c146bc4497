"""What the interlocking keeps across a restart: the latches that are not at rest."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from wayside_services.interlocking.netlist import Net
from wayside_services.interlocking.scanner import Scanner

SAVED_FORMAT = 1


class Retention:
    """A record made by any other netlist is treated as lost."""

    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        netlist = scanner.netlist
        self._lasts = set(netlist.last_of.values())
        shape = repr([gate[:3] for gate in netlist.gates]).encode()
        self._fingerprint = hashlib.sha256(shape).hexdigest()[:16]
        self._moved: set[Net] = set()

    def restore(self, saved: Mapping[str, Any] | None) -> None:
        if saved is None or saved.get("format") != SAVED_FORMAT:
            return
        moved = saved.get("latches")
        if saved.get("netlist") != self._fingerprint or not isinstance(moved, list | tuple):
            return
        if all(isinstance(last, int) and last in self._lasts for last in moved):
            for last in moved:
                self._scanner.put(last, last not in self._scanner.netlist.on_at_rest)

    def record(self, changed: Iterable[Net]) -> Mapping[str, Any] | None:
        """What to save after these gates changed, or None if the last record still holds."""
        lasts = self._lasts.intersection(changed)
        if not lasts:
            return None
        at_rest, values = self._scanner.netlist.on_at_rest, self._scanner.values
        self._moved -= lasts
        self._moved.update(last for last in lasts if values[last] != (last in at_rest))
        return {
            "format": SAVED_FORMAT,
            "netlist": self._fingerprint,
            "latches": sorted(self._moved),
        }
