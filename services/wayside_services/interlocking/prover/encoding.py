"""Turns scans of a netlist into clauses. Only the gates that a question depends on are encoded."""

from collections.abc import Container, Iterable, Sequence
from typing import Literal, Self

from pysat.solvers import Minisat22

from ..logic import Logic
from ..netlist import Net, Netlist

TRUE, FALSE = 1, -1
MOST_CONFLICTS = 2_000_000

# "any" lets every gate fail at once. That covers "one", and needs no extra variables.
Faults = Literal["none", "one", "any"]


class Model:
    """The logic's netlist with any watchers, and the only things that are assumed of its inputs.

    A section is not both clear and occupied, points are not detected both ways, and a scan has
    at most one request. Timers may expire at any moment while they run.
    """

    def __init__(self, netlist: Netlist, logic: Logic) -> None:
        self.netlist, self.logic = netlist, logic
        inputs = logic.inputs
        # The gates past this many are the watchers', which never fail.
        self.fallible_gates = len(logic.netlist.gates)
        self.latch_of = {last: latch for latch, last in netlist.last_of.items()}
        pairs = [(net, inputs.occupied[name]) for name, net in inputs.clear.items()]
        for name in logic.layout.graph.node_of_points:
            pairs.append((inputs.detected[name, "normal"], inputs.detected[name, "reverse"]))
        self.excludes = dict(pairs) | {other: one for one, other in pairs}
        self.requests = {inputs.restart, *inputs.requests.values()}


class Encoding:
    """Scan 0 stands for the past: the latches in `start` were on, or with None, any could be."""

    def __init__(
        self,
        model: Model,
        faults: Faults,
        opaque: Container[Net] = (),
        *,
        start: Container[Net] | None,
    ) -> None:
        self._opaque = opaque
        self._model, self._faults, self._start = model, faults, start
        self._solver = Minisat22()
        self._solver.add_clause([TRUE])
        self._variables = 1
        self._scans: list[dict[Net, int]] = []
        self._last_request: dict[int, int] = {}
        self._last_fault = FALSE
        self._failing: dict[Net, int] = {}
        # The variable that says a gate is dead in a scan, when only one may be.
        self.dead: dict[tuple[int, Net], int] = {}
        self._answer: list[int] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def literal(self, scan: int, net: Net) -> int:
        """The literal for a gate's output in a scan."""
        scans, gates = self._scans, self._model.netlist.gates
        while len(scans) <= scan:
            scans.append({})
        stack = [(scan, net)]
        while stack:
            when, gate = stack[-1]
            known = scans[when]
            kind, inputs, _, _ = gates[gate]
            if gate in known:
                pass
            elif kind == "input":
                known[gate] = self._input(when, gate)
            elif gate in self._opaque:
                known[gate] = self._fresh()
            elif when == 0 and kind in ("latch", "last"):
                known[gate] = self._remembered(gate)
            elif kind == "last":
                latch = self._model.latch_of[gate]
                if latch not in scans[when - 1]:
                    stack.append((when - 1, latch))
                    continue
                known[gate] = scans[when - 1][latch]
            elif missing := [(when, source) for source in inputs if source not in known]:
                stack += missing
                continue
            else:
                known[gate] = self._gate(when, gate, kind, [known[source] for source in inputs])
            stack.pop()
        return scans[scan][net]

    def inputs_used(self) -> list[Net]:
        gates = self._model.netlist.gates
        return sorted({net for scan in self._scans for net in scan if gates[net].kind == "input"})

    def require(self, *literals: int) -> None:
        """At least one of these holds from now on."""
        self._solver.add_clause(literals)

    def forbid(self, scan: int, net: Net) -> None:
        """A watcher's gate is off."""
        kind, inputs, _, _ = self._model.netlist.gates[net]
        terms = inputs if kind == "and" and net >= self._model.fallible_gates else (net,)
        self.require(*[-self.literal(scan, term) for term in terms])

    def any_of(self, literals: Iterable[int]) -> int:
        return -self._all_of([-literal for literal in literals])

    def same(self, one: int, other: int) -> int:
        return self.any_of([self._all_of([one, other]), self._all_of([-one, -other])])

    def possible(self, assumed: Sequence[int]) -> bool | None:
        """Whether these can all hold together; None if the solver gave up."""
        self._solver.conf_budget(MOST_CONFLICTS)
        found: bool | None = self._solver.solve_limited(assumptions=assumed)
        if found:
            self._answer = self._solver.get_model()
        return found

    def holds(self, literal: int) -> bool:
        """A literal's value in the last answer that was possible."""
        index = abs(literal) - 1
        return (index < len(self._answer) and self._answer[index] > 0) == (literal > 0)

    def culprits(self) -> set[int]:
        """Assumptions that were enough to make the last question impossible."""
        return set(self._solver.get_core() or ())

    def _fresh(self) -> int:
        self._variables += 1
        return self._variables

    def _remembered(self, net: Net) -> int:
        if self._start is None:
            return self._fresh()
        return TRUE if self._model.netlist.last_of.get(net) in self._start else FALSE

    def _input(self, scan: int, net: Net) -> int:
        variable = self._fresh()
        if net in self._model.requests:
            earlier = self._last_request.get(scan, FALSE)
            self._last_request[scan] = self._only_one(earlier, variable)
        elif (other := self._model.excludes.get(net)) in self._scans[scan]:
            self.require(-variable, -self._scans[scan][other])
        return variable

    def _only_one(self, some_earlier: int, variable: int) -> int:
        """Adds a variable to a set of which at most one is true. Gives "some of the set is"."""
        some = self._fresh()
        self.require(-some_earlier, -variable)
        self.require(-some_earlier, some)
        self.require(-variable, some)
        return some

    def _gate(self, scan: int, net: Net, kind: str, inputs: list[int]) -> int:
        if kind == "or":
            terms = [self.any_of(inputs)]
        elif kind == "not":
            terms = [-inputs[0]]
        elif kind == "latch":
            terms = [inputs[1], self.any_of([inputs[0], inputs[2]])]
        else:
            terms = inputs
        if self._faults == "none" or net >= self._model.fallible_gates or FALSE in terms:
            return self._all_of(terms)
        if self._faults == "any":
            # Free to be off, but on only with cause.
            output = self._fresh()
            for term in terms:
                self._solver.add_clause((-output, term))
            return output
        if net not in self._failing:
            self._failing[net] = self._fresh()
            self._last_fault = self._only_one(self._last_fault, self._failing[net])
        dead = self.dead[scan, net] = self._fresh()
        self.require(-dead, self._failing[net])
        return self._all_of([*terms, -dead])

    def _all_of(self, literals: list[int]) -> int:
        if FALSE in literals:
            return FALSE
        terms = [literal for literal in literals if literal != TRUE]
        if len(terms) < 2:
            return terms[0] if terms else TRUE
        output, add_clause = self._fresh(), self._solver.add_clause
        for term in terms:
            add_clause((-output, term))
        add_clause([output, *(-term for term in terms)])
        return output
