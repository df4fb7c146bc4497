"""A run whose trains are followed by their truth alone."""

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

from tests.support.memory_run import run_in_memory
from tests.support.railways import scenario_of
from wayside.scenario.checks import checked_scenario
from wayside.wire.terminals.truth import TrainTruth
from wayside.wire.wiring import Wiring


class Stand(NamedTuple):
    from_s: float
    to_s: float
    track: str
    tail_m: float
    nose_m: float


class Followed:
    def __init__(self, layout, *trains, devices=None, **more):
        self.truths = defaultdict(list)
        scenario = checked_scenario(scenario_of(*trains, **more), Wiring(layout))
        self.outcome = run_in_memory(scenario, layout, devices, [self._see])
        self.trains = {train.id: train for train in self.outcome.trains}

    def _see(self, now_s, changes):
        for wire, value in changes:
            if type(value) is TrainTruth and value.spans:
                self.truths[wire.port[1]].append(value)

    def stands(self, train="T"):
        """Each standstill after it first moved, from its first report to the next in motion."""
        runs = [list(run) for _, run in groupby(self.truths[train], lambda t: t.speed_mps == 0)]
        return [
            Stand(
                run[0].time_s,
                (runs[index + 1][0] if index + 1 < len(runs) else run[-1]).time_s,
                run[0].spans[-1][0],
                run[0].spans[0][1],
                run[0].spans[-1][2],
            )
            for index, run in enumerate(runs)
            if index and run[0].speed_mps == 0
        ]
