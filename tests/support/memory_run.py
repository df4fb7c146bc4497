"""A scenario that is already built, run in this process with watchers of the test's own."""

import time

from wayside_services.judge.judge import Judge
from wayside_services.launch.run import memory_railway, outcome_of, run_to_end


def run_in_memory(scenario, layout, substitutes=None, watchers=()):
    began_s = time.monotonic()
    judge = Judge(scenario, layout)
    judge.watchers += watchers
    bus = memory_railway(scenario, layout, substitutes)
    bus.watchers.append(judge)
    run_to_end(bus, judge)
    return outcome_of(bus, judge, began_s)
