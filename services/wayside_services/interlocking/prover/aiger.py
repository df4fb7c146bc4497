"""Writes the netlist and its watchers in the AIGER format, for any other model checker.

The file holds none of our lemmas and no constraints. Its inputs are free, its latches start at
zero, and its one output is true in a scan that breaks any property.
"""

from collections.abc import Iterable

from ..netlist import Net
from .encoding import Model
from .properties import Properties

# A literal is twice its variable, plus one if it is inverted.
_FALSE, _TRUE = 0, 1


def aiger_file(properties: Properties, single_faults: bool, binary: bool = True) -> bytes:
    """With `single_faults`, each of the interlocking's gates has an input that makes it dead."""
    circuit = _Circuit(Model(properties.netlist, properties.logic), single_faults)
    broken = (circuit.literals[check.broken] for task in properties.tasks for check in task.checks)
    output = circuit.any_of(dict.fromkeys(broken))
    inputs, latches, ands = circuit.inputs, circuit.next_values(), circuit.ands
    first_and = len(inputs) + len(latches) + 1
    counts = (first_and - 1 + len(ands), len(inputs), len(latches), 1, len(ands))
    lines = [" ".join(["aig" if binary else "aag", *map(str, counts)])]
    if binary:
        lines += [*map(str, latches), str(output)]
        body = b"".join(
            _varint(2 * variable - high) + _varint(high - low)
            for variable, (high, low) in enumerate(ands, first_and)
        )
    else:
        lines += (str(2 * variable) for variable in range(1, len(inputs) + 1))
        lines += (f"{2 * n} {value}" for n, value in enumerate(latches, len(inputs) + 1))
        lines.append(str(output))
        lines += (f"{2 * n} {high} {low}" for n, (high, low) in enumerate(ands, first_and))
        body = b""
    symbols = [f"i{index} {_symbol(name, index)}" for index, name in enumerate(inputs)]
    symbols += (f"l{i} {_symbol(name, len(inputs) + i)}" for i, name in enumerate(circuit.latches))
    return _text(lines) + body + _text([*symbols, "o0 violation"])


class _Circuit:
    """AND gates and inverters. Variables are numbered inputs first, then latches, then ANDs."""

    def __init__(self, model: Model, single_faults: bool) -> None:
        self._model, gates = model, model.netlist.gates
        free = [net for net, gate in enumerate(gates) if gate.kind == "input"]
        self._lasts = [net for net, gate in enumerate(gates) if gate.kind == "last"]
        fallible = [
            net
            for net in range(model.fallible_gates if single_faults else 0)
            if gates[net].kind not in ("input", "last")
        ]
        self.inputs = [gates[net].name for net in free] + [f"gate {net} dead" for net in fallible]
        self.latches = [gates[net].name for net in self._lasts]
        self._variable = {net: n for n, net in enumerate((*free, *fallible, *self._lasts), 1)}
        # Each AND's two inputs, the higher literal first, and its own literal.
        self.ands: dict[tuple[int, int], int] = {}
        self._requested = _FALSE
        self.literals: list[int] = []
        for net in range(len(gates)):
            self.literals.append(self._literal(net))

    def next_values(self) -> list[int]:
        return [
            self.literals[self._model.latch_of[last]] ^ self._rest(last) for last in self._lasts
        ]

    def any_of(self, literals: Iterable[int]) -> int:
        return self._all_of(literal ^ 1 for literal in literals) ^ 1

    def _rest(self, last: Net) -> int:
        """A latch that is on at rest is stored inverted, since every latch starts at zero."""
        return int(last in self._model.netlist.on_at_rest)

    def _literal(self, net: Net) -> int:
        kind, sources, _, _ = self._model.netlist.gates[net]
        terms = [self.literals[source] for source in sources]
        if kind == "input":
            return self._input(net)
        if kind == "last":
            return 2 * self._variable[net] ^ self._rest(net)
        if kind == "or":
            terms = [self.any_of(terms)]
        elif kind == "not":
            terms = [terms[0] ^ 1]
        elif kind == "latch":
            terms = [terms[1], self.any_of([terms[0], terms[2]])]
        alive = [2 * self._variable[net] ^ 1] if net in self._variable else []
        return self._all_of([*terms, *alive])

    def _input(self, net: Net) -> int:
        """Of inputs that cannot be on together, the first wins."""
        literal = 2 * self._variable[net]
        if net in self._model.requests:
            earlier, self._requested = self._requested, self.any_of([self._requested, literal])
            return self._all_of([literal, earlier ^ 1])
        rival = self._model.excludes.get(net, net)
        return self._all_of([literal, self.literals[rival] ^ 1]) if rival < net else literal

    def _all_of(self, literals: Iterable[int]) -> int:
        result = _TRUE
        for literal in literals:
            high, low = max(result, literal), min(result, literal)
            if low == _FALSE or high == low ^ 1:
                result = _FALSE
            elif low in (_TRUE, high):
                result = high
            else:
                fresh = 2 * (len(self._variable) + len(self.ands) + 1)
                result = self.ands.setdefault((high, low), fresh)
        return result


def _varint(number: int) -> bytes:
    """Seven bits to a byte, lowest first, with the top bit set on all but the last."""
    encoded = bytearray()
    while number > 0x7F:
        encoded.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*encoded, number])


def _symbol(name: str, number: int) -> str:
    """Checkers want each name once, with no space or line break in it."""
    return "".join(c if c.isprintable() and not c.isspace() else "_" for c in name) + f"#{number}"


def _text(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
