"""The evaluator that runs and the clauses that are proved give the same value at every gate."""

import random

import pytest

from tests.support import layouts
from wayside_services.interlocking.field_inputs import LIES
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.prover.encoding import Encoding, Model
from wayside_services.interlocking.scanner import Scanner

SCANS = 30


def wander(logic, scanner, draw):
    """Mostly a healthy railway, so that routes get set and released."""
    inputs, netlist = logic.inputs, logic.netlist
    for name, clear in inputs.clear.items():
        state = draw.choices(("clear", "occupied", "disturbed"), (30, 3, 1))[0]
        scanner.put(clear, state == "clear")
        scanner.put(inputs.occupied[name], state == "occupied")
    for name in logic.layout.graph.node_of_points:
        lying = draw.choices((*LIES, None), (12, 4, 1))[0]
        for lie in LIES:
            scanner.put(inputs.detected[name, lie], lie == lying)
    for timer in netlist.delays_s:
        scanner.put(netlist.gates[timer].inputs[1], draw.random() < 0.6)
    setting = [net for (action, _), net in inputs.requests.items() if action == "set_route"]
    every = [inputs.restart, *inputs.requests.values()]
    asked = draw.choice(draw.choice((setting, every)))
    for net in every:
        scanner.put(net, net == asked)


@pytest.mark.parametrize("faults", ["none", "one"])
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))]
)
def test_they_agree_scan_by_scan(seed, faults):
    draw = random.Random(seed)
    logic = Logic(layouts.tangle(seed) if seed else layouts.terminus())
    gates = logic.netlist.gates
    scanner, signals_cleared = Scanner(logic.netlist), 0
    failing = draw.choice(list(logic.routes.values())).free[0]
    with Encoding(Model(logic.netlist, logic), faults, start=logic.netlist.on_at_rest) as encoding:
        for scan in range(1, SCANS + 1):
            wander(logic, scanner, draw)
            dead = faults == "one" and draw.random() < 0.3
            scanner.fail(failing, dead)
            scanner.scan()
            signals_cleared += any(scanner.values[route.clear] for route in logic.routes.values())
            literals = [encoding.literal(scan, net) for net in range(len(gates))]
            as_run = [lit if on else -lit for lit, on in zip(literals, scanner.values, strict=True)]
            for net, gate in enumerate(gates):
                if gate.kind == "input":
                    encoding.require(as_run[net])
                elif variable := encoding.dead.get((scan, net)):
                    encoding.require(variable if dead and net == failing else -variable)
            assert encoding.possible([])
            assert not encoding.possible([encoding.any_of(-literal for literal in as_run)])
    assert signals_cleared
