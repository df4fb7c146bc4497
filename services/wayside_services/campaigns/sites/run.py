"""One seeded run: draw a site, try to prove it, and then try to have an accident on it."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Literal

from wayside.files.record import Record
from wayside.logs import silenced_logs
from wayside.routes.control_table import ControlTable
from wayside.runtime.device import CYCLE_S
from wayside.runtime.memory import Watcher
from wayside.scenario.model import SCENARIO_FORMAT, Scenario
from wayside.scenario.script import TimedRequest
from wayside.site.idealised import levelled, without_clearances
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.wire.terminals.operator import REQUESTS, Requests
from wayside_services.campaigns.sites.drawing import (
    draw_cars,
    draw_faults,
    draw_layout,
    draw_trains,
)
from wayside_services.campaigns.sites.moves import with_moves
from wayside_services.campaigns.sites.scheme import equipment_of
from wayside_services.campaigns.sites.signaller import TURN_S, Signaller
from wayside_services.campaigns.workings import Workings, joining_trains
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.prover.proof import prove
from wayside_services.judge.judge import Judge
from wayside_services.launch.run import memory_railway
from wayside_services.referee.findings import Hazard

Rule = Literal["gradients", "clearance"]
_BLINDED: dict[Rule, Callable[[Site], Site]] = {
    "gradients": levelled,
    "clearance": without_clearances,
}
RUN_S = 360.0
# One train must come and stand before the other can be called on, at a walking pace.
RUN_WITH_JOIN_S = 720.0


@dataclass(frozen=True)
class Case:
    """`without` is a rule that the table and the proof are to go without."""

    seed: int
    index: int
    without: Rule | None = None

    @property
    def name(self) -> str:
        return f"sites-{self.seed}-{self.index}" + (f"-no-{self.without}" if self.without else "")


@dataclass(frozen=True)
class SiteRun:
    """`files` has the site and a scenario that repeat the run, by the suffix of their names."""

    case: Case
    files: dict[str, Record]
    # The property that could not be proved; empty if the site was proved.
    refused_for: str
    hazards: list[Hazard]
    accepted: Counter[str]
    overruns: int
    distance_m: float
    simulated_s: float
    equipment: dict[str, bool]
    workings: Counter[str]


def run_case(case: Case, watchers: Sequence[Watcher] = ()) -> SiteRun:
    draws = Random(f"sites/{case.seed}/{case.index}")
    cars = draw_cars(draws)
    layout = believed = draw_layout(draws, case.name, cars)
    if case.without is not None:
        believed = Layout(_BLINDED[case.without](layout.site))
        layout = _with_table_of(believed, layout)
    proof = prove(Logic(believed))
    refused_for = proof.counterexample.property if proof.counterexample else proof.result
    table = ControlTable(layout)
    trains = with_moves(draws, table, draw_trains(draws, layout, cars))
    scenario = Scenario(
        wayside_scenario=SCENARIO_FORMAT,
        name=case.name,
        site=f"{case.name}.site.yaml",
        seed=draws.getrandbits(31),
        limit_s=RUN_WITH_JOIN_S if joining_trains(trains) else RUN_S,
        trains=tuple(trains),
        faults=tuple(draw_faults(draws, layout)),
    )
    judge, signaller = Judge(scenario, layout), Signaller(table, scenario, draws)
    workings = Workings(table)
    judge.watchers += [signaller, workings, *watchers]
    with silenced_logs():
        made = _work_railway(scenario, layout, judge, signaller)
    outcome = judge.outcome(judge.end_s)
    return SiteRun(
        case,
        {".site.yaml": layout.site, ".yaml": scenario.model_copy(update={"requests": tuple(made)})},
        "" if proof.proved else refused_for,
        outcome.hazards,
        signaller.accepted,
        sum("at stop; it dropped" in event.description for event in outcome.events),
        sum(train.distance_m for train in outcome.trains),
        outcome.simulated_s,
        equipment_of(layout),
        workings.counts,
    )


def _with_table_of(believed: Layout, true: Layout) -> Layout:
    """The true track, under the table and the assumptions of the believed one."""
    clearance = {"clearance_m": true.settings.interlocking.clearance_m}
    interlocking = believed.settings.interlocking.model_copy(update=clearance)
    changes = {
        "table": tuple(ControlTable(believed).rows.values()),
        "settings": true.settings.model_copy(update={"interlocking": interlocking}),
    }
    return Layout(true.site.model_copy(update=changes))


def _work_railway(
    scenario: Scenario, layout: Layout, judge: Judge, signaller: Signaller
) -> list[TimedRequest]:
    bus, made = memory_railway(scenario, layout), []
    bus.watchers.append(judge)
    while bus.now_s < judge.end_s:
        bus.run_for(TURN_S)
        if requests := signaller.requests(bus.now_s):
            # As a scenario's own requests would be sent, in the next cycle.
            bus.drive(REQUESTS, "scenario", Requests(requests=tuple(requests)))
            at_s = round(bus.now_s + CYCLE_S, 2)
            made += [TimedRequest(at_s=at_s, do=one.action, target=one.target) for one in requests]
    return made
