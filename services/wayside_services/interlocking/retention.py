"""What the interlocking keeps across a restart: the latches that are not at rest."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from .netlist import Net, Netlist
from .scanner import Scanner

SAVED_FORMAT = 1


class Retention:
    """Saves and restores latches. It ignores a record from any netlist but this or `earlier`."""

    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        netlist = scanner.netlist
        self._lasts = set(netlist.last_of.values())
        self.fingerprint = _fingerprint(netlist)
        self._moved: set[Net] = set()

    def restore(self, saved: Mapping[str, Any] | None, earlier: Callable[[], Netlist]) -> None:
        """`earlier` builds the same site's netlist as an earlier release did."""
        if saved is None or saved.get("format") != SAVED_FORMAT:
            return
        moved, netlist = saved.get("latches"), self._scanner.netlist
        writer = netlist if saved.get("netlist") == self.fingerprint else earlier()
        if writer is not netlist and not _has_same_latches(writer, netlist, saved.get("netlist")):
            return
        ours = dict(zip(writer.last_of.values(), netlist.last_of.values(), strict=True))
        if isinstance(moved, list | tuple) and all(type(n) is int and n in ours for n in moved):
            for last in map(ours.__getitem__, moved):
                self._scanner.put(last, last not in netlist.on_at_rest)

    def record(self, changed: Iterable[Net]) -> Mapping[str, Any] | None:
        """What to save after these gates changed, or None if the last record still holds."""
        lasts = self._lasts.intersection(changed)
        if not lasts:
            return None
        at_rest, values = self._scanner.netlist.on_at_rest, self._scanner.values
        self._moved -= lasts
        self._moved.update(last for last in lasts if values[last] != (last in at_rest))
        latches = sorted(self._moved)
        return {"format": SAVED_FORMAT, "netlist": self.fingerprint, "latches": latches}


def _fingerprint(netlist: Netlist) -> str:
    shape = repr([gate[:3] for gate in netlist.gates]).encode()
    return hashlib.sha256(shape).hexdigest()[:16]


def _has_same_latches(writer: Netlist, reader: Netlist, fingerprint: object) -> bool:
    names = [[netlist.gates[net].name for net in netlist.last_of] for netlist in (writer, reader)]
    return _fingerprint(writer) == fingerprint and names[0] == names[1]
