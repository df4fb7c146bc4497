"""Throughput on the memory bus, and how it changes with the size of the layout."""

import time
from typing import Any

from wayside.errors import WaysideError
from wayside_services.benchmarks.sites import BUSY_LINES, main_lines, ten_trains
from wayside_services.benchmarks.sumo import installed_sumo
from wayside_services.judge.judge import Judge
from wayside_services.launch.run import memory_railway

# By then every section has been reset, which is a cost of starting and not of running.
_STARTED_S = 2.0
_TURN_S = 20.0
_TURNS_TO_SUMOS = 4
_LONGEST_S = 900.0


class _Run:
    """Ten trains under the referee, as `wayside run --bus memory` has them."""

    def __init__(self, lines: int) -> None:
        began_s = time.perf_counter()
        layout, scenario = main_lines(lines), ten_trains()
        self._judge = Judge(scenario, layout)
        self.bus = memory_railway(scenario, layout)
        self.bus.watchers.append(self._judge)
        self.bus.run_until(_STARTED_S)
        self.start_s, self.wall_s = time.perf_counter() - began_s, 0.0
        self._moved_at_start_s = self._moved_s()

    def goes_on(self, share: float) -> bool:
        return self.bus.now_s < min(self._judge.end_s, _LONGEST_S * share)

    def turn(self) -> None:
        began_s = time.perf_counter()
        self.bus.run_for(_TURN_S, lambda: self.bus.now_s >= self._judge.end_s)
        self.wall_s += time.perf_counter() - began_s

    @property
    def train_s_per_s(self) -> float:
        for hazard in self._judge.referee.hazards:
            raise WaysideError(f"the benchmark's railway was unsafe: {hazard.description}")
        return (self._moved_s() - self._moved_at_start_s) / self.wall_s

    def _moved_s(self) -> float:
        return sum(truth.moving_s for truth in self._judge.trains.values())


def measure(_broker: str | None, share: float) -> dict[str, Any]:
    run = _Run(BUSY_LINES)
    with installed_sumo() as sumo:
        # A machine's speed can halve for seconds at a time, so both must meet such spells alike.
        while run.goes_on(share):
            if sumo is not None:
                sumo.turn()
            for _ in range(_TURNS_TO_SUMOS):
                if run.goes_on(share):
                    run.turn()
    baseline = sumo and sumo.train_s_per_s
    return {
        "train_s_per_s": round(run.train_s_per_s),
        "baseline_train_s_per_s": baseline and round(baseline),
        "ratio": baseline and round(run.train_s_per_s / baseline, 4),
        "devices": len(run.bus.wiring.devices),
        "wall_s": round(run.wall_s, 2),
    }


def measure_scale(_broker: str | None, share: float) -> dict[str, Any]:
    small, large = _Run(BUSY_LINES), _Run(10 * BUSY_LINES)
    while small.goes_on(share):
        small.turn()
        large.turn()
    return {
        "ratio": round(small.train_s_per_s / large.train_s_per_s, 2),
        "train_s_per_s": round(large.train_s_per_s),
        "baseline_train_s_per_s": round(small.train_s_per_s),
        "wires": len(large.bus.wiring.wires),
        "baseline_wires": len(small.bus.wiring.wires),
        "start_s": round(large.start_s, 2),
        "baseline_start_s": round(small.start_s, 2),
    }
