"""Watches how the trains were worked: each one's timesheet and trace."""

import math
from collections import deque
from typing import Any

from wayside.runtime.rack import Change
from wayside.site.layout import Layout
from wayside.wire.terminal import Terminal
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import DETECTION, INTERLOCKING_STATUS, LAMP, Aspect
from wayside.wire.terminals.traffic import RADIO, WAITS, Call, Radio, Wait, Waits
from wayside.wire.terminals.truth import TIMEKEEPING, TRAIN_TRUTH, Timekeeping, TrainTruth
from wayside_services.judge.answers import Caution
from wayside_services.judge.locking import Lockings
from wayside_services.judge.outcome import TrainResult
from wayside_services.judge.results import KEPT_WHEN_ENDLESS
from wayside_services.judge.timekeeping import Timesheet
from wayside_services.judge.trace import Passing, Trace

# A day's running. Only a train that is routed by hand round a ring comes to it.
MOST_SAMPLES = 86_400
# The wires of one cycle come in no fixed order, so they are taken in this one.
_ORDER: tuple[Terminal[Any], ...] = (
    TRAIN_TRUTH,
    TIMEKEEPING,
    RADIO,
    WAITS,
    SECTION,
    INTERLOCKING_STATUS,
    DETECTION,
    LAMP,
)
_RANKS = {terminal.name: rank for rank, terminal in enumerate(_ORDER)}


class Working:
    """A watcher. An endless run keeps only the last journeys that have ended."""

    def __init__(self, layout: Layout, endless: bool) -> None:
        self._layout = layout
        self._lockings = Lockings(layout)
        self._aspects: dict[str, Aspect] = {}
        self._calls: dict[str, Call] = {}
        self._waits: dict[str, Wait] = {}
        # Each train's latest journey.
        self._journeys: dict[str, tuple[Trace, Timesheet]] = {}
        self._ended: deque[Trace] = deque()
        self._most_ended = KEPT_WHEN_ENDLESS if endless else math.inf
        # When the last booked wait that has begun is over.
        self.waits_until_s = 0.0

    @property
    def traces(self) -> list[Trace]:
        """Of every journey that has passed a signal, in the order that they did so."""
        running = (trace for trace, _ in self._journeys.values() if trace.ended_s is None)
        begun = (trace for trace in (*self._ended, *running) if trace.passings)
        return sorted(begun, key=lambda trace: (trace.passings[0].time_s, trace.train))

    def fill_in(self, result: TrainResult, end_s: float) -> TrainResult:
        if result.id not in self._journeys:
            return result
        trace, timesheet = self._journeys[result.id]
        checked = [
            Caution(one.locking.link.row.entry, round(one.time_s, 2), one.why)
            for one in trace.cautions
        ]
        return timesheet.fill_in(result, checked, end_s)

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        others: list[tuple[int, str, Any]] = []
        for wire, value in changes:
            if type(value) is TrainTruth:
                self._see_train(now_s, wire.port[1], value)
            elif rank := _RANKS.get(wire.terminal.name):
                others.append((rank, wire.port[1], value))
        if others:
            for rank, name, value in sorted(others, key=lambda other: other[0]):
                self._see(now_s, rank, name, value)

    def _see(self, now_s: float, rank: int, name: str, value: Any) -> None:
        terminal = _ORDER[rank]
        if terminal is TIMEKEEPING:
            self._see_timekeeping(now_s, name, value)
        elif terminal is RADIO:
            self._see_radio(value)
        elif terminal is WAITS:
            self._see_waits(now_s, value)
        elif terminal is SECTION:
            self._lockings.see_section(now_s, name, value)
        elif terminal is INTERLOCKING_STATUS:
            self._lockings.see_status(now_s, value)
        elif terminal is DETECTION:
            self._lockings.lies[name] = value.lie
        else:
            self._aspects[name] = value.aspect

    def _see_train(self, now_s: float, train: str, truth: TrainTruth) -> None:
        trace = self._journeys[train][0] if train in self._journeys else None
        if trace is None or trace.ended_s is not None:
            if not truth.unfinished:
                return
            trace = self._begin(now_s, train)
        if truth.detached_from or truth.joined_to:
            self._note_host(trace, truth)
        if truth.state == "waiting":
            if trace.samples:
                # It drew back out of the site, and starts again.
                again = Trace(train, trace.due_s)
                self._journeys[train] = again, self._journeys[train][1]
        elif truth.state != "running":
            self._end(now_s, trace)
        elif len(trace.samples) < MOST_SAMPLES:
            if not trace.samples:
                self._note_berth(now_s, trace, truth)
            for signal, at_m in trace.follow(now_s, truth, self._layout):
                self._pass(now_s, trace, signal, at_m)

    def _note_host(self, trace: Trace, truth: TrainTruth) -> None:
        name = truth.joined_to or truth.detached_from
        is_news = truth.joined_to or not trace.samples
        trace.hosts.add(name)
        if is_news and name in self._journeys:
            host = self._journeys[name][0]
            host.was_joined |= bool(truth.joined_to)
            host.has_split |= not truth.joined_to

    def _begin(self, now_s: float, train: str) -> Trace:
        self._journeys[train] = Trace(train, now_s), Timesheet()
        return self._journeys[train][0]

    def _end(self, now_s: float, trace: Trace) -> None:
        trace.ended_s = now_s
        self._ended.append(trace)
        if len(self._ended) > self._most_ended:
            oldest = self._ended.popleft()
            if self._journeys[oldest.train][0] is oldest:
                del self._journeys[oldest.train]

    def _note_berth(self, now_s: float, trace: Trace, truth: TrainTruth) -> None:
        call = self._calls.get(trace.train)
        is_put_on = call and call.next_signal not in self._layout.entry_signals.values()
        if truth.spans and (is_put_on or truth.detached_from):
            under = (
                self._layout.sections.at(track, at_m)
                for track, *ends_m in truth.spans
                for at_m in ends_m
            )
            names = dict.fromkeys(section.id for section in under)
            trace.berth = {name: self._lockings.occupy(name, now_s) for name in names}

    def _pass(self, now_s: float, trace: Trace, signal: str, at_m: float) -> None:
        locking = self._lockings.take(signal, now_s)
        if locking is None:
            return
        route = locking.link.route
        passing = Passing(now_s, at_m, self._aspects.get(signal, "stop"), locking)
        passing.ends_at_stop = route.to_end and not self._layout.graph.ends[route.exit].open
        passing.has_four_aspects = self._layout.signals[signal].aspects == 4
        if passing.aspect == "caution":
            known = self._journeys[trace.train][1].why_at_stop(now_s, route.exit)
            known = known or self._lockings.reason_at(route.exit)
            passing.why = known or f"no route is set from signal {route.exit}"
        elif passing.aspect != "proceed":
            passing.why = f"signal {signal} shows {passing.aspect.replace('_', ' ')}"
        trace.passings.append(passing)
        self._note_booked_stop(trace)

    def _note_booked_stop(self, trace: Trace) -> None:
        call = self._calls.get(trace.train)
        if call is not None and trace.passings:
            link = trace.passings[-1].locking.link
            route = link.route
            ends_there = route.exit == call.destination and set(call.via) <= {route.entry}
            if not route.to_end and (call.held_at in (route.exit, *link.platforms) or ends_there):
                trace.passings[-1].ends_at_stop = True

    def _see_radio(self, radio: Radio) -> None:
        last, self._calls = self._calls, {call.train: call for call in radio.calls}
        for train, call in self._calls.items():
            if call is not last.get(train) and train in self._journeys:
                self._note_booked_stop(self._journeys[train][0])

    def _see_waits(self, now_s: float, waits: Waits) -> None:
        last, self._waits = self._waits, {wait.train: wait for wait in waits.waits}
        for train in last.keys() | self._waits.keys():
            if last.get(train) != self._waits.get(train) and train in self._journeys:
                self._journeys[train][1].see_wait(now_s, self._waits.get(train))

    def _see_timekeeping(self, now_s: float, train: str, times: Timekeeping) -> None:
        if times.waits_until_s is not None and math.isfinite(times.waits_until_s):
            self.waits_until_s = max(self.waits_until_s, times.waits_until_s)
        if train in self._journeys and times.origin:
            trace, timesheet = self._journeys[train]
            trace.due_s = times.booked_start_s
            trace.was_held |= times.held_at is not None and bool(trace.passings)
            timesheet.see(now_s, times)
