"""Follows one run, says when it is over, and gives its outcome."""

import math
from collections.abc import Iterator

from wayside.runtime.memory import Watcher
from wayside.runtime.rack import Change
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.stock.cautions import train_warnings
from wayside.wire.terminals.stopping import StopTruth
from wayside.wire.terminals.traffic import Radio
from wayside.wire.terminals.truth import RunTruth, TrainTruth
from wayside.wire.terminals.yard import CouplingTruth, EmptyingTruth, Impedance
from wayside_services.equipment.hump_yard.scenario import HUMPING
from wayside_services.equipment.hump_yard.view import describe_emptying
from wayside_services.judge.arrivals import Arrivals
from wayside_services.judge.closures import Closures
from wayside_services.judge.digest import Digest
from wayside_services.judge.expectations import Expectations
from wayside_services.judge.headway import Capacity, least_of
from wayside_services.judge.outcome import Outcome
from wayside_services.judge.results import Results
from wayside_services.judge.timekeeping import missed_calls
from wayside_services.judge.working import Working
from wayside_services.referee.findings import Event
from wayside_services.referee.referee import Referee

# Longer than any timer that a train waits on, so this much stillness is a deadlock.
STALL_S = 600.0
_WRECKS = ("collision", "derailment")


class Judge:
    """A watcher. The end follows from the changes alone, so it is the same on every bus.

    `watchers` get every change up to the end, and none past it. The run lasts at least until
    `busy_until_s`. With an infinite `limit_s` it never ends, and no train is late.
    """

    def __init__(
        self,
        scenario: Scenario,
        layout: Layout,
        limit_s: float | None = None,
        busy_until_s: float = 0.0,
    ) -> None:
        self.referee = Referee(layout)
        self._arrivals = Arrivals(scenario, layout)
        self.trains = self._arrivals.trains
        self._scenario, self._layout = scenario, layout
        self._digest = Digest()
        self._expectations = Expectations(scenario.expect)
        self.watchers: list[Watcher] = [self.referee, self._digest, self._expectations]
        self._limit_s = scenario.limit_s if limit_s is None else limit_s
        self._results = Results(scenario.tolerances, endless=self._limit_s == math.inf)
        self._working = Working(layout, endless=self._limit_s == math.inf)
        self._closures = Closures(layout)
        self.watchers += [self._working, self._closures]
        # Long enough for a false output at the very end to count.
        self._settle_s = layout.settings.reaction_s + 1.0
        self._script_ends_s = max([busy_until_s, *_script_times_s(scenario)])
        self._last_due_s = max([self._script_ends_s, *_start_times_s(scenario)])
        self._finished_s: float | None = None
        self._active_s = 0.0
        self._wrecked_s = math.inf
        self._hazards_seen = 0
        self.end_s = self._work_out_end()

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        if now_s > self.end_s:
            return
        for watcher in self.watchers:
            watcher(now_s, changes)
        for wire, value in changes:
            if type(value) is TrainTruth:
                self._arrivals.see_train(wire.port[1], value)
                if value.speed_mps > 0 and value.state == "running":
                    self._active_s = now_s
            elif type(value) is Radio:
                self._arrivals.see_radio(value)
            elif type(value) is StopTruth:
                self._results.add_stop(value)
            elif type(value) is CouplingTruth:
                self._results.add_coupling(value)
                self._active_s = now_s
            elif type(value) is EmptyingTruth:
                self._results.events.append(Event(now_s, describe_emptying(value)))
            elif type(value) is Impedance:
                # The only sign that a cut still rolls, which in a long track outlasts a stall.
                self._active_s = now_s
            elif type(value) is RunTruth:
                self._finished_s = now_s if value.finished else None
        hazards = self.referee.hazards
        if len(hazards) > self._hazards_seen:
            if any(hazard.kind in _WRECKS for hazard in hazards[self._hazards_seen :]):
                self._wrecked_s = min(self._wrecked_s, now_s)
            self._hazards_seen = len(hazards)
        self.end_s = self._work_out_end()

    def outcome(self, now_s: float) -> Outcome:
        end_s = min(now_s, self.end_s)
        self.referee(end_s, [])
        checks = [*self._expectations.checks(end_s), *self._results.checks()]
        failures = [f"{h.time_s:.2f} s: {h.description}" for h in self.referee.hazards]
        unfinished = self._unfinished(end_s)
        failures += unfinished.values()
        failures += [f"expected {c.description}, but {c.seen}" for c in checks if not c.met]
        trains = [self._working.fill_in(train, end_s) for train in self._arrivals.results()]
        missed = [words for train in trains for words in missed_calls(train)]
        capacity = Capacity(self._scenario, self._layout, self._working.traces)
        headways = capacity.headways()
        return Outcome(
            scenario=self._scenario.name,
            seed=self._scenario.seed,
            digest=str(self._digest),
            simulated_s=end_s,
            hazards=list(self.referee.hazards),
            events=sorted([*self.referee.events, *self._results.events], key=lambda e: e.time_s),
            trains=trains,
            stops=list(self._results.stops),
            couplings=list(self._results.couplings),
            checks=checks,
            failures=failures,
            unfinished=unfinished,
            blocking=capacity.blocking(),
            headways=headways,
            headway=least_of(headways),
            level_crossings=self._closures.results(end_s),
            warnings=[*train_warnings(self._scenario, self._layout), *missed],
            starts_at=self._scenario.starts_at,
        )

    def _work_out_end(self) -> float:
        if self._limit_s == math.inf:
            return math.inf
        if self._finished_s is None:
            end_s = self._stalls_at_s()
        else:
            end_s = max(self._finished_s, self._script_ends_s) + self._settle_s
        return round(min(end_s, self._wrecked_s + self._settle_s, self._limit_s), 6)

    def _stalls_at_s(self) -> float:
        """Stillness counts only once no train is due to start, or to end a booked wait."""
        return max(self._active_s, self._last_due_s, self._working.waits_until_s) + STALL_S

    def _unfinished(self, end_s: float) -> dict[str, str]:
        stalled = end_s >= self._stalls_at_s() - 1e-3
        if self._limit_s == math.inf or (self._scenario.repeat and not stalled):
            return {}
        late = dict(self._arrivals.failures())
        if self._finished_s is not None or self._wrecked_s < math.inf:
            return late
        cause = f"nothing moved for {STALL_S:g} s" if stalled else f"it is cut off at {end_s:g} s"
        return {**late, "": f"the scenario did not finish: {cause}"}


def _script_times_s(scenario: Scenario) -> Iterator[float]:
    yield from (request.at_s for request in scenario.requests)
    yield from (fault.until_s or fault.at_s for fault in scenario.faults)
    for each in scenario.expect:
        yield each.at_s or each.until_s or each.by_s or each.from_s


def _start_times_s(scenario: Scenario) -> Iterator[float]:
    yield from (train.at_s for train in scenario.trains)
    yield from (cut.at_s for humping in HUMPING.of(scenario) for cut in humping.cuts)
