"""What the interlocking keeps across a restart: the latches that are not at rest."""

import hashlib
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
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

    def restore(self, saved: Mapping[str, Any] | None, earlier: Iterable[Netlist]) -> None:
        """`earlier` gives the same site's netlist as earlier releases built it."""
        if saved is None or saved.get("format") != SAVED_FORMAT:
            return
        moved, netlist = saved.get("latches"), self._scanner.netlist
        ours = {last: last for last in self._lasts}
        if saved.get("netlist") != self.fingerprint:
            writer = written_by(saved.get("netlist"), earlier)
            same = {} if writer is None else same_gates(writer, netlist)
            if writer is None or not same.keys() >= set(writer.last_of.values()):
                return
            ours = {last: same[last] for last in writer.last_of.values()}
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


def written_by(fingerprint: object, netlists: Iterable[Netlist]) -> Netlist | None:
    return next((one for one in netlists if _fingerprint(one) == fingerprint), None)


def same_gates(old: Netlist, new: Netlist) -> dict[Net, Net]:
    """For each input, latch's last value and timer, the one of that name in a later netlist."""
    named: dict[tuple[str, str], deque[Net]] = defaultdict(deque)
    for net, gate in enumerate(new.gates):
        if gate.kind in ("input", "last", "timer"):
            named[gate.kind, gate.name].append(net)
    return {
        net: found.popleft()
        for net, gate in enumerate(old.gates)
        if (found := named.get((gate.kind, gate.name)))
    }
