"""Evaluates a netlist by events: a scan visits only the gates whose inputs changed."""

import heapq
from collections.abc import Collection, Mapping

from .netlist import Net, Netlist

# The logic settles in a few scans; one that does not is oscillating.
MOST_SCANS = 100


class Scanner:
    """The present value of every gate. Gates in `dead` give no output, whatever their inputs."""

    def __init__(self, netlist: Netlist, dead: Collection[Net] = ()) -> None:
        self.netlist = netlist
        gates = netlist.gates
        self.values = [False] * len(gates)
        # Gates whose value has changed, for the caller to read and empty.
        self.changed: list[Net] = []
        self._dead = set(dead)
        self._readers: list[list[Net]] = [[] for _ in gates]
        for net, gate in enumerate(gates):
            for source in gate.inputs:
                self._readers[source].append(net)
        self._inputs_on = [0] * len(gates)
        self._due = [net for net, gate in enumerate(gates) if gate.kind not in ("input", "last")]
        self._flipped: list[Net] = []
        self._first = True
        for last in sorted(netlist.on_at_rest):
            self.put(last, True)

    def put(self, net: Net, value: bool) -> None:
        """Change an input, or restore a latch's last value, ahead of the next scan."""
        if self.values[net] == value:
            return
        self.values[net] = value
        self.changed.append(net)
        inputs_on, due, change = self._inputs_on, self._due, 1 if value else -1
        for reader in self._readers[net]:
            inputs_on[reader] += change
            heapq.heappush(due, reader)

    def fail(self, net: Net, dead: bool = True) -> None:
        """Kill a gate, or mend it, ahead of the next scan."""
        self._dead = self._dead | {net} if dead else self._dead - {net}
        heapq.heappush(self._due, net)

    def scan(self) -> None:
        values, gates, due = self.values, self.netlist.gates, self._due
        flipped, self._flipped = self._flipped, []
        for latch in flipped:
            self.put(self.netlist.last_of[latch], values[latch])
        while due:
            net = heapq.heappop(due)
            kind, inputs, _, _ = gates[net]
            if kind == "or":
                value = self._inputs_on[net] > 0
            elif kind == "not":
                value = not values[inputs[0]]
            elif kind == "latch":
                value = values[inputs[1]] and (values[inputs[0]] or values[inputs[2]])
            else:
                value = self._inputs_on[net] == len(inputs)
            value = value and net not in self._dead
            if value != values[net]:
                self.put(net, value)
                if kind == "latch":
                    self._flipped.append(net)
        # A latch can also differ from its last value by never coming on at all.
        if self._first:
            self._first = False
            self._flipped = list(self.netlist.last_of)

    @property
    def settled(self) -> bool:
        """Whether another scan would change nothing."""
        return not self._due and not self._flipped

    def why_off(self, net: Net) -> list[Net]:
        """The nearest gates behind this one that are off and can say what that means."""
        found: dict[Net, None] = {}
        waiting, seen = [net], set()
        while waiting:
            net = waiting.pop()
            if self.values[net] or net in seen:
                continue
            seen.add(net)
            gate = self.netlist.gates[net]
            if gate.kind == "timer" and not self.values[gate.inputs[0]]:
                waiting.append(gate.inputs[0])
            elif gate.why_off:
                found[net] = None
            elif gate.kind == "and":
                waiting += reversed(gate.inputs)
            elif gate.kind == "or":
                waiting += gate.inputs[-1:]
        return list(found)


class TimedScanner(Scanner):
    """A scanner whose timers run against the time that it is given."""

    def __init__(self, netlist: Netlist, dead: Collection[Net] = ()) -> None:
        super().__init__(netlist, dead)
        self._timers_run_by: dict[Net, list[Net]] = {}
        for timer in netlist.delays_s:
            self._timers_run_by.setdefault(netlist.gates[timer].inputs[0], []).append(timer)
        self.expires_at_s: dict[Net, float] = {}
        self._expiries: list[tuple[float, Net]] = []
        self._timed_up_to = 0

    def settle(self, now_s: float) -> None:
        """Scan until nothing changes."""
        # New inputs come first, so that one which breaks a timer's run wins over its expiry.
        self._scan_until_still(now_s)
        while (expiry_s := self.next_expiry_s()) is not None and expiry_s <= now_s:
            _, timer = heapq.heappop(self._expiries)
            del self.expires_at_s[timer]
            self.put(self.netlist.gates[timer].inputs[1], True)
            self._scan_until_still(now_s)

    def pulse(self, request: Net, now_s: float) -> None:
        """Make one request. The proof rests on there being no more than one in a scan."""
        self.put(request, True)
        self._timed_scan(now_s)
        self.put(request, False)
        self.settle(now_s)

    def next_expiry_s(self) -> float | None:
        expiries = self._expiries
        while expiries and self.expires_at_s.get(expiries[0][1]) != expiries[0][0]:
            heapq.heappop(expiries)
        return expiries[0][0] if expiries else None

    def take_changes(self) -> list[Net]:
        """The gates that changed since the last call. Call it only when settled."""
        changed, self.changed, self._timed_up_to = self.changed, [], 0
        return changed

    def hand_over(self) -> tuple[bytes, dict[Net, float]]:
        """Each gate's value, and when each running timer expires. Call it only when settled."""
        return bytes(self.values), self.expires_at_s

    def take_over(self, values: bytes, expires_at_s: dict[Net, float]) -> None:
        for net, value in enumerate(values):
            if value != self.values[net]:
                self.put(net, bool(value))
        self._due, self._flipped, self._first = [], [], False
        self.take_changes()
        self.expires_at_s = expires_at_s
        self._expiries = sorted((expiry_s, timer) for timer, expiry_s in expires_at_s.items())

    def take_over_from(
        self, same: Mapping[Net, Net], values: bytes, expires_at_s: Mapping[Net, float]
    ) -> None:
        """Go on from another netlist, of whose gates `same` has those that hold the state.

        A timer of our own that is found running has run for no one knows how long, and expires.
        """
        gates, ours = self.netlist.gates, set(same.values())
        for theirs, net in same.items():
            if gates[net].kind != "timer":
                self.put(net, bool(values[theirs]))
        for _ in range(MOST_SCANS):
            self.scan()
        expiries = {same[timer]: expiry_s for timer, expiry_s in expires_at_s.items()}
        for timer in self.netlist.delays_s.keys() - ours:
            if self.values[gates[timer].inputs[0]]:
                expiries[timer] = 0.0
        self.take_over(bytes(self.values), expiries)

    def _scan_until_still(self, now_s: float) -> None:
        for _ in range(MOST_SCANS):
            if self.settled:
                return
            self._timed_scan(now_s)
        raise RuntimeError("the interlocking's logic does not settle")

    def _timed_scan(self, now_s: float) -> None:
        self.scan()
        fresh = self.changed[self._timed_up_to :]
        self._timed_up_to = len(self.changed)
        for net in fresh:
            for timer in self._timers_run_by.get(net, ()):
                self.put(self.netlist.gates[timer].inputs[1], False)
                self.expires_at_s.pop(timer, None)
                if self.values[net]:
                    self.expires_at_s[timer] = now_s + self.netlist.delays_s[timer]
                    heapq.heappush(self._expiries, (self.expires_at_s[timer], timer))
