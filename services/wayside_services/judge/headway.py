"""The least headway between each two trains that followed one another."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cache
from itertools import pairwise

from wayside.scenario.model import Scenario
from wayside.scenario.physics import Physics
from wayside.scenario.trains import TrainRun, consist_of
from wayside.site.layout import Layout
from wayside.stock.consist import plain_cars
from wayside_services.judge.answers import BlockingTime, Headway
from wayside_services.judge.approach import Running
from wayside_services.judge.blocking import blocking_times
from wayside_services.judge.holding import RESET_S, Clearing, Holdings, setting_s
from wayside_services.judge.trace import Trace

# Added to each headway before it is rounded up, as no two runs of a train are quite alike.
ALLOWANCE_S = 1.5
_STEP_S = 0.5
_AT_REST_MPS = 0.1


class Capacity:
    """Works out a run's blocking times and headways from its traces."""

    def __init__(self, scenario: Scenario, layout: Layout, traces: list[Trace]) -> None:
        self._layout, self._traces = layout, traces
        self._runs = {run.id: run for run in scenario.trains}
        self._holdings = Holdings(layout)
        self._running = cache(self._running_of)
        # For each kind of journey, the quickest train that made it unhindered.
        self._patterns: dict[Hashable, Trace] = {}
        for trace in sorted(filter(_ran_freely, traces), key=_running_time_s):
            self._patterns.setdefault(self._kind_of(trace), trace)

    def blocking(self) -> list[BlockingTime]:
        runnings = map(self._running, self._traces)
        return [
            one for each in runnings for one in blocking_times(each, self._holdings, self._layout)
        ]

    def headways(self) -> list[Headway]:
        """Where no two trains share track, each follows itself.

        No headway is given for a follower whose times hang on another train's.
        """
        whole = (trace for trace in self._traces if not trace.has_split)
        pairs = _successive(self._traces) or {(trace, trace): "" for trace in whole}
        return [
            found
            for (leader, follower), section in pairs.items()
            if not (follower.is_tied or follower.train in leader.hosts)
            and (found := self._between(leader, follower, section))
        ]

    def _running_of(self, trace: Trace) -> Running:
        run = self._runs.get(trace.train)
        if run is None:
            # Seeded trains, and those that are offered by hand, are of plain cars.
            return Running(trace, plain_cars(1), Physics(), self._holdings.timings)
        return Running(trace, consist_of(run, self._layout), run.physics, self._holdings.timings)

    def _kind_of(self, trace: Trace) -> Hashable:
        is_fitted = any(unit.id == trace.train for unit in self._layout.site.onboard)
        run = self._runs.get(trace.train)
        return trace if run is None or is_fitted else _without_its_hour(run)

    def _between(self, leader: Trace, follower: Trace, section: str) -> Headway | None:
        """The follower's whole journey is moved in time, until it is as close as it can be."""
        pattern = self._patterns.get(self._kind_of(follower), follower)
        from_origin = leader.origin == follower.origin and _start_s(leader) <= _start_s(follower)
        if not from_origin and _routes(pattern) != _routes(follower):
            pattern = follower
        running = self._running(pattern)
        clearings = self._clearings(leader, follower, pattern)
        clear_s = [one.free_s + setting_s(self._layout, one.throws_points) for one in clearings]
        if math.inf in clear_s or max(clear_s) == -math.inf:
            return None
        unhindered_s = max(
            at_s - by_s for at_s, by_s in zip(clear_s, running.needed_s, strict=True)
        )
        lates_s = [
            at_s - one.green_s for at_s, one in zip(clear_s, running.approaches, strict=True)
        ]
        # A train that is not let onto the site when it is due has met a signal at stop.
        lates_s[0] = let_in_s = clear_s[0] - _start_s(pattern)
        shift_s = max(lates_s)
        while shift_s - _STEP_S >= let_in_s and running.meets_only_greens(
            [at_s - shift_s + _STEP_S for at_s in clear_s]
        ):
            shift_s -= _STEP_S
        if from_origin:
            gap_s = _start_s(pattern) - self._lead_in_s(pattern, clearings) - leader.due_s
            actual_s = follower.due_s - leader.due_s
        else:
            gap_s = _entered_s(pattern, section) - _entered_s(leader, section)
            actual_s = _entered_s(follower, section) - _entered_s(leader, section)
        unhindered_s = math.ceil(gap_s + max(unhindered_s, shift_s) + ALLOWANCE_S)
        was_slowed = pattern is follower is not leader and actual_s < unhindered_s
        return Headway(
            headway_s=float(math.ceil(gap_s + shift_s + ALLOWANCE_S)),
            section=clearings[lates_s.index(max(lates_s))].section,
            leader=leader.train,
            follower=follower.train,
            at=self._origin_of(leader) if from_origin else section,
            from_origin=from_origin,
            unhindered_s=float(unhindered_s),
            actual_s=None if leader is follower else round(actual_s, 2),
            hindered=was_slowed or not _ran_freely(pattern, is_alone=leader is follower),
        )

    def _clearings(self, leader: Trace, follower: Trace, pattern: Trace) -> list[Clearing]:
        # Where the follower has overtaken, or went in between, it waits for nothing.
        locked_s = {one.locking.link.row.id: one.locking.locked_s for one in follower.passings}
        last_s = math.inf if leader is follower else max(locked_s.values())
        before_s = [
            last_s if leader is follower else locked_s.get(route, last_s)
            for route in _routes(pattern)
        ]
        clearings = self._holdings.clearings(leader, pattern, before_s)
        berth = self._holdings.berth_clearing(leader, pattern, before_s[0])
        if pattern.berth:
            # It is put on only once its berth and its first route are free, and that takes time.
            free_s, section, _ = max(berth, clearings[0])
            clearings[0] = clearings[0]._replace(free_s=free_s + RESET_S, section=section)
        return clearings

    def _lead_in_s(self, pattern: Trace, clearings: list[Clearing]) -> float:
        """From when a train is due until it starts, if nothing is in its way."""
        # One that comes at speed is let in only when the points of its second route lie too.
        awaited = clearings[: 2 if pattern.samples[0].speed_mps > _AT_REST_MPS else 1]
        throws = any(clearing.throws_points for clearing in awaited)
        return RESET_S * bool(pattern.berth) + setting_s(self._layout, throws)

    def _origin_of(self, trace: Trace) -> str:
        ends = (end for end, signal in self._layout.entry_signals.items() if signal == trace.origin)
        return next(ends, trace.origin)


def least_of(headways: list[Headway]) -> Headway | None:
    """Figures that are sure come first, then those of trains with one origin."""
    return min(
        headways, key=lambda one: (one.hindered, not one.from_origin, one.headway_s), default=None
    )


def _successive(traces: list[Trace]) -> dict[tuple[Trace, Trace], str]:
    """Each pair of trains that ran over a section in turn, and the first such section."""
    passages: dict[str, list[tuple[float, Trace]]] = defaultdict(list)
    for trace in traces:
        for section, time_s in _entries(trace):
            passages[section].append((time_s, trace))
    turns = [
        (time_s, section, leader, follower)
        for section, over in passages.items()
        for (_, leader), (time_s, follower) in pairwise(sorted(over, key=lambda one: one[0]))
        if leader is not follower
    ]
    pairs: dict[tuple[Trace, Trace], str] = {}
    for _, section, leader, follower in sorted(turns, key=lambda turn: turn[:2]):
        pairs.setdefault((leader, follower), section)
    return pairs


def _entries(trace: Trace) -> Iterator[tuple[str, float]]:
    for passing in trace.passings:
        for section, times in passing.locking.sections.items():
            if times.occupied_s is not None:
                yield section, times.occupied_s


def _entered_s(trace: Trace, section: str) -> float:
    return next((time_s for name, time_s in _entries(trace) if name == section), _start_s(trace))


def _routes(trace: Trace) -> list[str]:
    return [passing.locking.link.row.id for passing in trace.passings]


def _start_s(trace: Trace) -> float:
    """When it first moved."""
    return next(
        (one.time_s for one, ahead in pairwise(trace.samples) if ahead.at_m > one.at_m),
        trace.samples[0].time_s,
    )


def _ran_freely(trace: Trace, is_alone: bool = False) -> bool:
    """A lone train's first signal is at caution only while the railway starts up."""
    cautions = [one for one in trace.cautions if not (is_alone and one is trace.passings[0])]
    return trace.ended_s is not None and not trace.was_held and not cautions


def _running_time_s(trace: Trace) -> float:
    return round(trace.passings[-1].time_s - _start_s(trace))


def _without_its_hour(run: TrainRun) -> str:
    """All that a journey's running hangs on, with its times counted from its start."""
    via = [
        (
            stop.timed,
            stop.model_dump(exclude={"arrive_s", "depart_s", "pass_s"}),
            stop.depart_s and round(stop.depart_s - run.at_s, 3),
        )
        for stop in run.via
    ]
    return f"{via} {run.model_dump(exclude={'id', 'at_s', 'arrive_s', 'via'})}"
