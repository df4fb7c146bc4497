"""Gates and how they connect. This one structure is both run and proved.

A scan works out every gate once, in the order that they were added.

    input   set from outside
    last    what a latch gave in the scan before; the only way to read a later gate
    and     every input is on (with none, it is on)
    or      some input is on (with none, it is off)
    not     its input is off
    latch   (set, hold, its own last): on when set, and stays on, but only while hold is on
    timer   (run, expired): on once run has been on, unbroken, for its delay
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Kind = Literal["input", "last", "and", "or", "not", "latch", "timer"]

# A gate's place in the netlist.
Net = int


class Gate(NamedTuple):
    """`why_off` says in railway words what it means when this gate gives no output."""

    kind: Kind
    inputs: tuple[Net, ...]
    name: str
    why_off: str = ""


class Netlist:
    """A circuit, and the means to build one."""

    def __init__(self) -> None:
        self.gates: list[Gate] = []
        # Each latch, with the net that holds its last value, and those that are on at rest.
        self.last_of: dict[Net, Net] = {}
        self.on_at_rest: set[Net] = set()
        self.delays_s: dict[Net, float] = {}
        self._shared: dict[tuple[Kind, tuple[Net, ...], str], Net] = {}

    def copy(self) -> "Netlist":
        other = Netlist()
        other.gates = list(self.gates)
        other.last_of = dict(self.last_of)
        other.on_at_rest = set(self.on_at_rest)
        other.delays_s = dict(self.delays_s)
        return other

    def input(self, name: str, why_off: str = "") -> Net:
        return self._add(Gate("input", (), name, why_off))

    def memory(self, name: str, why_off: str = "", *, on_at_rest: bool = False) -> Net:
        """The last value of a latch that is yet to be added."""
        last = self._add(Gate("last", (), name, why_off))
        if on_at_rest:
            self.on_at_rest.add(last)
        return last

    def latch(self, last: Net, set_by: Net, held_by: Net) -> Net:
        latch = self._add(self.gates[last]._replace(kind="latch", inputs=(set_by, held_by, last)))
        self.last_of[latch] = last
        return latch

    def timer(self, name: str, run: Net, delay_s: float, why_off: str = "") -> Net:
        expired = self.input(name)
        timer = self._add(Gate("timer", (run, expired), name, why_off))
        self.delays_s[timer] = delay_s
        return timer

    def all_of(self, inputs: Iterable[Net], name: str = "", why_off: str = "") -> Net:
        return self._combine("and", inputs, name, why_off)

    def any_of(self, inputs: Iterable[Net], name: str = "", why_off: str = "") -> Net:
        """When it is off, its last input is taken to be the reason."""
        return self._combine("or", inputs, name, why_off)

    def both(self, *inputs: Net) -> Net:
        return self.all_of(inputs)

    def either(self, *inputs: Net) -> Net:
        return self.any_of(inputs)

    def invert(self, net: Net, why_off: str = "") -> Net:
        """A dead gate ahead of this reads as on, so invert only what is itself the fact."""
        return self._combine("not", (net,), "", why_off)

    def _combine(self, kind: Kind, inputs: Iterable[Net], name: str, why_off: str) -> Net:
        nets = tuple(dict.fromkeys(inputs))
        if name:
            return self._add(Gate(kind, nets, name, why_off))
        if len(nets) == 1 and kind != "not" and not why_off:
            return nets[0]
        if (kind, nets, why_off) not in self._shared:
            self._shared[kind, nets, why_off] = self._add(Gate(kind, nets, "", why_off))
        return self._shared[kind, nets, why_off]

    def _add(self, gate: Gate) -> Net:
        self.gates.append(gate)
        return len(self.gates) - 1
