"""How soon a railway starts, how much memory it takes, and how many wires a machine carries."""

import os
import subprocess
import time
from typing import Any

from wayside.errors import BusError
from wayside.wire.wiring import Wiring
from wayside_services.benchmarks.sites import main_lines
from wayside_services.examples.scenario_files import open_live, open_scenario, scenario_on
from wayside_services.judge.judge import Judge
from wayside_services.launch.launch import Launch
from wayside_services.launch.plan import Options
from wayside_services.launch.processes import WAYSIDE
from wayside_services.launch.realtime import RealtimeRailway
from wayside_services.launch.run import memory_railway, open_railway

_DAY_S = 86_400.0
_SETTLE_S, _LISTEN_S = 5.0, 20.0
_GROWTH = 1.4


def resident_mb(pid: int) -> float:
    listing = subprocess.run(["ps", "-o", "rss=", "-p", str(pid)], capture_output=True, check=True)
    return round(int(listing.stdout) / 1024, 1)


def measure_start(broker: str | None, share: float) -> dict[str, Any]:
    """From the command until a train moves; and each service's size once it has worked a while."""
    command = [*WAYSIDE, "run", "tour", "--events", *(["--broker", broker] if broker else [])]
    began_s = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as run:
        moved = any(b"sets off" in line for line in run.stderr or ())
        moving_s = time.perf_counter() - began_s
        run.terminate()
    if not moved:
        raise BusError("`wayside run tour` ended before a train moved")
    launches = list[Launch]()
    with open_railway(*open_scenario("tour"), Options(broker=broker), (), launches.append) as tour:
        tour.run_until(90 * share)
        sizes = {name: resident_mb(pid) for name, pid in launches[0].processes.pids.items()}
    return {"moving_s": round(moving_s, 2), "resident_mb": sizes}


def measure_day(_broker: str | None, share: float) -> dict[str, Any]:
    """This process's size, as it runs `tour` again and again on the memory bus."""
    scenario, layout = open_live("tour", timetable=True, traffic=None)
    bus, judge = memory_railway(scenario, layout), Judge(scenario, layout, float("inf"))
    bus.watchers.append(judge)
    sizes_mb = []
    for _ in range(6):
        bus.run_for(_DAY_S * share / 6)
        sizes_mb.append(resident_mb(os.getpid()))
    hazards = len(judge.referee.hazards)
    return {"simulated_s": round(bus.now_s), "resident_mb": sizes_mb, "hazards": hazards}


def measure_wires(broker: str | None, share: float) -> dict[str, Any]:
    """Runs ever larger idle railways in real time, until one has a false time-out."""
    lines, carried = 4, 0
    while True:
        layout = main_lines(lines)
        vital = sum(wire.terminal.timing == "vital" for wire in Wiring(layout).wires.values())
        options = Options(clock="realtime", broker=broker)
        with open_railway(scenario_on(layout), layout, options) as railway:
            if isinstance(railway, RealtimeRailway) and not _is_steady(railway, _LISTEN_S * share):
                frames_per_s = round(carried / layout.settings.wires.heartbeat_s)
                return {"carried": carried, "frames_per_s": frames_per_s, "failed_at": vital}
        lines, carried = round(lines * _GROWTH), vital


def _is_steady(railway: RealtimeRailway, for_s: float) -> bool:
    observer = railway.observer

    def troubles() -> int:
        reports = [health.report for health in observer.hosts.values()]
        return sum(report.timeouts + sum(report.rejected.values()) for report in reports)

    railway.run_until(_SETTLE_S)
    before = troubles()
    failed = railway.run_until(_SETTLE_S + for_s, lambda: not observer.live)
    return not failed and troubles() == before
