"""Runs a scenario on any bus and clock, under the referee."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from wayside.runtime.memory import MemoryBus, Watcher
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.wire.wiring import Wiring
from wayside_services.host.build import Substitutes, builder
from wayside_services.judge.judge import Judge
from wayside_services.judge.outcome import Outcome
from wayside_services.launch.base import Railway
from wayside_services.launch.launch import Launch
from wayside_services.launch.lockstep import LockstepRailway
from wayside_services.launch.plan import SCRIPT, Options, own_devices
from wayside_services.launch.program_device import with_programs
from wayside_services.launch.realtime import RealtimeRailway
from wayside_services.launch.workable import check_workable


def memory_railway(
    scenario: Scenario, layout: Layout, substitutes: Substitutes | None = None
) -> MemoryBus:
    """Drivers need real time, so their wires are simulated."""
    wiring = Wiring(layout.without_drivers())
    return MemoryBus(wiring, [*own_devices(wiring), SCRIPT], builder(scenario, substitutes))


@contextmanager
def open_railway(
    scenario: Scenario,
    layout: Layout,
    options: Options,
    watchers: Sequence[Watcher] = (),
    on_launch: Callable[[Launch], None] | None = None,
) -> Iterator[Railway]:
    """A railway at time zero. `on_launch` may start more processes beside its own."""
    in_memory = options.bus == "memory"
    wiring = Wiring(layout.without_drivers()) if in_memory else Wiring(layout, options.simulator)
    check_workable(scenario, wiring)
    with ExitStack() as stack:
        build = builder(scenario, options.devices)
        if options.clock == "lockstep":
            build = with_programs(stack, wiring, options.programs, options.wait_s, build)
        if in_memory:
            bus = MemoryBus(wiring, [*own_devices(wiring), SCRIPT], build)
            bus.watchers += watchers
            yield bus
            return
        launch = Launch(stack, scenario, wiring, options)
        if on_launch is not None:
            on_launch(launch)
        railway = (
            LockstepRailway(launch, build)
            if options.clock == "lockstep"
            else RealtimeRailway(launch)
        )
        stack.callback(railway.close)
        for watcher in watchers:
            if isinstance(watcher, Judge):
                railway.report_hazards(watcher.referee.hazard_counts)
        railway.start()
        if isinstance(railway, RealtimeRailway):
            # What was said while waiting for other programs counts as said at time zero.
            for watcher in watchers:
                watcher(0.0, list(railway.observer.values.items()))
        railway.watchers += watchers
        yield railway
        if isinstance(railway, RealtimeRailway):
            railway.check_programs()


def run_to_end(railway: Railway, judge: Judge) -> None:
    """The judge must be among the railway's watchers."""
    railway.run_until(math.inf, lambda: railway.now_s >= judge.end_s)


def outcome_of(railway: Railway, judge: Judge, began_s: float) -> Outcome:
    """`began_s` is on the monotonic clock."""
    outcome = judge.outcome(railway.now_s)
    outcome.wall_s = time.monotonic() - began_s
    outcome.hosts = {"memory": os.getpid()}
    if isinstance(railway, LockstepRailway | RealtimeRailway):
        launch = railway.launch
        outcome.bus, outcome.clock = "mqtt", launch.options.clock
        outcome.hosts = {host: launch.processes.pids[host] for host in launch.hosts}
    if isinstance(railway, RealtimeRailway):
        reports = [health.report for health in railway.observer.hosts.values()]
        outcome.timeouts = sum(report.timeouts for report in reports)
        outcome.rejected_frames = sum(sum(report.rejected.values()) for report in reports)
    return outcome
