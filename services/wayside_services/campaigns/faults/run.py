"""One seeded run: a storm of faults, then a calm in which every train must arrive."""

import math
import random
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

from wayside.logs import silenced_logs
from wayside.routes.control_table import ControlTable
from wayside.runtime.memory import Watcher
from wayside.scenario.model import Scenario
from wayside.scenario.moments import last_moment_s
from wayside.scenario.script import TimedFault, Tolerances
from wayside.site.layout import Layout
from wayside.wire.wiring import DeviceName, Wiring
from wayside_services.campaigns.faults.plan import (
    FIELD_FAULTS,
    NETWORK_FAULTS,
    PlannedFault,
    plan_faults,
)
from wayside_services.campaigns.faults.railway import NetworkRailway
from wayside_services.campaigns.faults.signaller import (
    Failure,
    Signaller,
    SignallersScript,
    winds_points,
)
from wayside_services.campaigns.faults.tamper import FRAME_FAULTS, PARTITION, Disturbance, Tamperer
from wayside_services.campaigns.workings import Workings, joining_trains
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import is_scenario_file, open_scenario, scenario_on
from wayside_services.host.build import builder, check_substitutes, substitutes_from
from wayside_services.judge.judge import Judge
from wayside_services.launch.plan import SCRIPT, named_programs, own_devices
from wayside_services.launch.program import commands_from
from wayside_services.launch.stepped_program import ProgramError
from wayside_services.referee.findings import Hazard

# Run N takes entry N of this round: a site, and how long faults go on starting.
ROUND = (*[("junction", 45.0), ("crossover", 45.0)] * 4, ("junction", 45.0), ("tour", 110.0))
# On a user's own site, they go on until its scenario's last stated time, within these.
OWN_SITE_STORM_S = (120.0, 900.0)
# These bundled sites are worked by their scenarios, since seeded traffic would miss most of them.
WITH_SCENARIOS = ("tour", "town")
TRAINS = 2
MOST_DRIFT = 0.02


@dataclass(frozen=True)
class Case:
    """`site` is a user's own layout or scenario; with none, the bundled ones take turns."""

    seed: int
    index: int
    site: str | None = None
    # As `--use` and `--exec` take them.
    use: tuple[str, ...] = ()
    programs: tuple[str, ...] = ()


@dataclass(frozen=True)
class FaultRun:
    case: Case
    site: str
    faults: list[PlannedFault]
    injected: Counter[str]
    hazards: list[Hazard]
    # Why the railway did not recover; empty if it did.
    unrecovered: list[str]
    simulated_s: float
    rejected_frames: int
    # The devices that other programs ran.
    programs: tuple[str, ...] = ()
    workings: Counter[str] = field(default_factory=Counter)
    failure: Failure | None = None


def run_case(case: Case, watchers: Sequence[Watcher] = ()) -> FaultRun:
    draws = random.Random(f"{case.seed}/{case.index}")
    site, storm_s = _site_of(case)
    base, wiring = _opened(site)
    substitutes = dict(substitutes_from(case.use))
    table = ControlTable(wiring.layout)
    workings = Workings(table)
    failure = _draw_failure(draws, wiring.layout, storm_s) if winds_points(base) else None
    watchers = [workings, *watchers]
    if failure or joining_trains(base.trains):
        watchers.append(signaller := Signaller(table, failure))
        substitutes[str(SCRIPT)] = lambda setup: SignallersScript(setup, scenario, signaller)
    # The builder is called only as each process starts, by when the scenario is known.
    railway = NetworkRailway(
        wiring,
        lambda name, setup: builder(scenario, substitutes)(name, setup),
        draws,
        draws.random() < 0.1,
        _programs_on(wiring, case.programs),
    )
    programs = tuple(railway.programs)
    faults = plan_faults(draws, wiring.layout, railway.breakable, storm_s, programs)
    scenario = _with_faults(base, faults, draws.getrandbits(32))
    judge = Judge(scenario, wiring.layout, busy_until_s=max(fault.until_s for fault in faults))
    judge.watchers += watchers
    railway.watchers.append(judge)
    network, injected = railway.network, Counter[str]()
    network.tamper = tamperer = Tamperer(wiring, draws, injected)
    for host in network.machines:
        network.at(draws.uniform(0.0, 1.0), partial(railway.start, host))
    for fault in faults:
        _schedule(fault, railway, tamperer, draws)
        injected[fault.kind] += fault.kind not in FRAME_FAULTS
    with silenced_logs(), closing(railway):
        try:
            network.run_until(math.inf, lambda: network.now_s >= judge.end_s)
            for program in railway.programs.values():
                program.check_heard()
        except ProgramError as error:
            when = f"in run {case.index} of seed {case.seed}, on {site}, at {network.now_s:.2f} s"
            raise ProgramError(f"{when}, {error}") from None
    outcome = judge.outcome(network.now_s)
    # A stop that a fault has spoilt is not held against recovery.
    unrecovered = list(outcome.unfinished.values())
    rejected = railway.rejected_frames()
    return FaultRun(
        case,
        site,
        faults,
        injected,
        outcome.hazards,
        unrecovered,
        outcome.simulated_s,
        rejected,
        programs,
        workings.counts,
        failure,
    )


def check_uses(cases: Sequence[Case]) -> None:
    """Refuse a user's class or program that none of the runs would try."""
    wirings = [_opened(site)[1] for site in dict.fromkeys(_site_of(case)[0] for case in cases)]
    choices = cases[0].programs
    for name, command in commands_from(choices).items():
        if not any(_has(wiring, name) for wiring in wirings):
            # It raises, with the cause.
            named_programs(wirings[0], {name: command})
    devices = {
        name
        for wiring in wirings
        for name in {*own_devices(wiring), SCRIPT} - _programs_on(wiring, choices).keys()
    }
    check_substitutes(substitutes_from(cases[0].use), devices)


def _programs_on(wiring: Wiring, choices: Sequence[str]) -> dict[DeviceName, str]:
    """The sites take turns, and a device may be on only some of them."""
    commands = commands_from(choices)
    return named_programs(wiring, {name: commands[name] for name in commands if _has(wiring, name)})


def _has(wiring: Wiring, name: str) -> bool:
    return any(name in (one.kind, one.id, str(one)) for one in own_devices(wiring))


def _site_of(case: Case) -> tuple[str, float]:
    if not case.site:
        return ROUND[case.index % len(ROUND)]
    least_s, most_s = OWN_SITE_STORM_S
    return case.site, min(max(last_moment_s(_opened(case.site)[0].model_dump()), least_s), most_s)


def _draw_failure(draws: random.Random, layout: Layout, storm_s: float) -> Failure:
    """Early enough that a train is likely still to need the points."""
    points = draws.choice(list(layout.graph.node_of_points))
    return Failure(points, round(draws.uniform(0.0, storm_s / 2), 2))


@cache
def _opened(site: str) -> tuple[Scenario, Wiring]:
    if (site in WITH_SCENARIOS and not Path(site).is_file()) or is_scenario_file(site):
        scenario, layout = open_scenario(site)
    else:
        layout = open_layout(site)
        scenario = scenario_on(layout, TRAINS)
    return scenario, Wiring(layout.without_drivers())


def _with_faults(base: Scenario, faults: list[PlannedFault], seed: int) -> Scenario:
    """Faults upset a timetable, so all that is asked is that no hazard arises and trains arrive."""
    in_field = [
        TimedFault(at_s=f.at_s, until_s=f.until_s, fault=f.kind, target=f.target or "")
        for f in faults
        if f.kind in FIELD_FAULTS
    ]
    changes = {
        "seed": seed,
        "maintainer": True,
        "repeat": False,
        "trains": tuple(train.model_copy(update={"dispatched": True}) for train in base.trains),
        "requests": (),
        "faults": tuple(in_field),
        "expect": (),
        "tolerances": Tolerances(),
    }
    return base.model_copy(update=changes)


def _schedule(
    fault: PlannedFault, railway: NetworkRailway, tamperer: Tamperer, draws: random.Random
) -> None:
    network, host = railway.network, fault.target or ""
    if fault.kind in NETWORK_FAULTS:
        sends, reads = draws.choice([(True, False), (False, True), (True, True)])
        share = 1.0 if fault.kind in (PARTITION, "delayed") else draws.choice([0.1, 0.4, 0.8, 1.0])
        delay_s = 0.1 * 50 ** draws.random()
        disturbance = Disturbance(fault.kind, fault.target, sends, reads, share, delay_s)
        network.at(fault.at_s, partial(tamperer.disturbances.append, disturbance))
        network.at(fault.until_s, partial(tamperer.disturbances.remove, disturbance))
    elif fault.kind in ("crash", "restart"):
        network.at(fault.at_s, partial(railway.crash, host, lose_state=draws.random() < 0.25))
        network.at(fault.until_s, partial(railway.start, host))
    elif fault.kind == "freeze":
        network.at(fault.at_s, partial(railway.freeze, host))
        network.at(fault.until_s, partial(railway.thaw, host))
    elif fault.kind == "clock_drift":
        rate = 1 + draws.uniform(-MOST_DRIFT, MOST_DRIFT)
        network.at(fault.at_s, partial(network.set_rate, host, rate))
        network.at(fault.until_s, partial(network.set_rate, host, 1.0))
