"""The wall time of one cycle of `tour` over MQTT."""

import time
from contextlib import ExitStack
from typing import Any

from wayside.runtime.device import CYCLES_PER_S
from wayside_services.benchmarks.bare import Relays
from wayside_services.examples.scenario_files import open_scenario
from wayside_services.judge.judge import Judge
from wayside_services.launch.launch import Launch
from wayside_services.launch.plan import Options
from wayside_services.launch.run import open_railway

# The two take turns, so that a busy spell of the machine falls on both.
_TURN_S = 10.0
_ROUNDS_IN_A_TURN = 100


def measure(broker: str | None, share: float) -> dict[str, Any]:
    scenario, layout = open_scenario("tour")
    judge, launches = Judge(scenario, layout), list[Launch]()
    ours_s = bare_s = 0.0
    rounds = 0
    with ExitStack() as stack:
        options = Options(broker=broker)
        railway = stack.enter_context(
            open_railway(scenario, layout, options, [judge], launches.append)
        )
        processes = len(launches[0].hosts)
        barrier = Relays(stack, launches[0].connection, [(0, 1)] * processes)
        while railway.now_s < judge.end_s * share:
            began_s = time.perf_counter()
            railway.run_until(railway.now_s + _TURN_S, lambda: railway.now_s >= judge.end_s)
            ours_s += time.perf_counter() - began_s
            bare_s += sum(barrier.round_s() for _ in range(_ROUNDS_IN_A_TURN))
            rounds += _ROUNDS_IN_A_TURN
        cycles = round(railway.now_s * CYCLES_PER_S)
    return {
        "ratio": round(ours_s / cycles / (bare_s / rounds), 2),
        "cycle_ms": round(1000 * ours_s / cycles, 3),
        "baseline_round_ms": round(1000 * bare_s / rounds, 3),
        "processes": processes,
        "cycles": cycles,
    }
