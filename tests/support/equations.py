"""One route's netlist, written out as the equations in docs/interlocking.md."""

import re
import textwrap

from wayside_services.examples.layouts import open_layout
from wayside_services.interlocking.logic import Logic

SITE, ROUTE, POINTS = "junction", "A-Main", "P1"
_FENCE = "```equations\n"


def with_equations(page):
    """The page, with its one `equations` block written afresh."""
    before, rest = page.split(_FENCE)
    return before + _FENCE + _Equations(Logic(open_layout(SITE))).text() + rest[rest.index("```") :]


class _Equations:
    """A gate with no name takes that of the attribute that holds it, or is written in place."""

    def __init__(self, logic):
        self._logic, self._gates = logic, logic.netlist.gates
        held = {f"{ROUTE} {key.strip('_')}": net for key, net in vars(logic.routes[ROUTE]).items()}
        held |= {f"{name} was idle": net for name, net in logic.locks.idle.items()}
        self._names = {
            net: name.replace("_", " ")
            for name, net in held.items()
            if type(net) is int and len(self._gates[net].inputs) > 1
        }
        self._names |= {net: gate.name for net, gate in enumerate(self._gates) if gate.name}

    def text(self):
        shown = [
            net
            for net, name in sorted(self._names.items())
            if name.startswith((f"{ROUTE} ", f"{POINTS} "))
            and self._gates[net].kind not in ("input", "last")
        ]
        lines = (f"{self._term(net)} = {self._definition(net)}" for net in shown)
        return "".join(textwrap.fill(line, 100, subsequent_indent=" " * 4) + "\n" for line in lines)

    def _definition(self, net):
        kind, inputs = self._gates[net][:2]
        if kind == "latch":
            return f"latch(set: {self._term(inputs[0])}, hold: {self._term(inputs[1])})"
        if kind == "timer":
            return f"after({self._logic.netlist.delays_s[net]:g} s: {self._term(inputs[0])})"
        if kind == "not":
            return "!" + self._term(inputs[0], within="not")
        joint, identity = {"and": (" & ", "1"), "or": (" | ", "0")}[kind]
        return joint.join(dict.fromkeys(self._operands(net, kind))) or identity

    def _operands(self, net, kind):
        """Nested gates of one kind read as one gate."""
        for one in self._gates[net].inputs:
            if one not in self._names and self._gates[one].kind == kind:
                yield from self._operands(one, kind)
            else:
                yield self._term(one, within=kind)

    def _term(self, net, within=None):
        kind, inputs = self._gates[net][:2]
        if net in self._names:
            name = self._names[net].removeprefix(f"{ROUTE} ").removesuffix(f" {ROUTE}")
            return re.sub(r"[ -]", "_", name) + "'" * (kind == "last")
        if len(inputs) == 1 and kind != "not":
            return self._term(inputs[0], within)
        text = self._definition(net)
        return f"({text})" if len(inputs) > 1 and within not in (None, kind) else text
