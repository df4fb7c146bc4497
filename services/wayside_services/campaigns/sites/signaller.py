"""A signaller who sees the truth, and uses it to cancel, throw and release at the worst moments."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from random import Random

from wayside.routes.control_table import ControlTable
from wayside.routes.table import TableRoute
from wayside.runtime.rack import Change
from wayside.scenario.model import Scenario
from wayside.track.graph import Heading, Node
from wayside.track.vehicles import CAR_LENGTH_M
from wayside.wire.terminals.hand_working import Clips
from wayside.wire.terminals.operator import Action, Answers, Request
from wayside.wire.terminals.signalling import InterlockingStatus
from wayside.wire.terminals.traffic import Radio
from wayside.wire.terminals.truth import BladesTruth, TrainTruth
from wayside_services.campaigns.sites.moves import routes_toward
from wayside_services.campaigns.workings import joining_trains
from wayside_services.simulator.dynamics import FULL_BRAKE_MPS2
from wayside_services.simulator.train_driver import AFTER_OVERRUN_S

TURN_S = 0.5
_LOOKS_AHEAD_M = 2500.0
# The share of signals that are put back in a train's face.
_AMBUSHED = 0.4
_BY_A_JUNCTION_M, _SLOW_MPS = 45.0, 4.0
# A train stands this far before a signal, or less.
_STANDING_ROOM_M = 12.0


class Signaller:
    """A watcher. Ask it for `requests` once a turn."""

    def __init__(self, table: ControlTable, scenario: Scenario, draws: Random) -> None:
        # What the interlocking accepted, by action.
        self.accepted: Counter[str] = Counter()
        self._table, self._layout, self._draws = table, table.layout, draws
        self._runs = {run.id: run for run in scenario.trains}
        self._failed_points = [fault.target for fault in scenario.faults]
        self._joining = joining_trains(scenario.trains)
        self._toward = cache(partial(routes_toward, table))
        self._rows_from: dict[str, list[TableRoute]] = {name: [] for name in table.layout.signals}
        for row in table.rows.values():
            self._rows_from[row.entry].append(row)
        self._truths: dict[str, TrainTruth] = {}
        self._lies: dict[str, str | None] = {}
        self._status, self._radio, self._clips = InterlockingStatus(), Radio(), Clips()
        # By train and signal: when to set a route, and at what share of the braking distance to
        # take it away again.
        self._plans: dict[tuple[str, str], tuple[float, float]] = {}

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        for wire, value in changes:
            if type(value) is TrainTruth:
                self._truths[wire.port[1]] = value
            elif type(value) is BladesTruth:
                self._lies[wire.port[1]] = value.lie
            elif type(value) is InterlockingStatus:
                self._status = value
            elif type(value) is Radio:
                self._radio = value
            elif type(value) is Clips:
                self._clips = value
            elif type(value) is Answers:
                ours = (one for one in value.answers if one.operator == "scenario" and one.accepted)
                self.accepted.update(answer.request.action for answer in ours)

    def requests(self, now_s: float) -> list[Request]:
        ahead = {
            call.train: self._signals_ahead(call.train, call.next_signal)
            for call in self._radio.calls
        }
        asked = [one for train in ahead for one in self._work(now_s, train, ahead)]
        asked += self._meddle(ahead)
        asked += self._work_by_hand()
        return [Request(action=action, target=target) for action, target in asked]

    def _work(
        self, now_s: float, train: str, ahead: dict[str, dict[str, float]]
    ) -> Iterator[tuple[Action, str]]:
        """Clear the signals ahead of a train, and put some back when it is too late or nearly."""
        draws = self._draws
        for signal, distance_m in ahead[train].items():
            if self._is_run_past(signal):
                continue
            if self._is_beyond_a_join(train, signal) and draws.random() < 0.998:
                # A route out of the platform would keep the other train from being called on.
                return
            if (train, signal) not in self._plans:
                held = 0.7 if self._would_stand_by_a_junction(train, signal) else 0.2
                wait_s = draws.uniform(30, 90) + distance_m / 8 if draws.random() < held else 0.0
                # A train that only just fails to stop is the longest in reaching the signal.
                share = draws.choice((draws.uniform(0.85, 1.0), draws.uniform(0, 2.2)))
                share = share if draws.random() < _AMBUSHED else -1.0
                if train in self._joining and not self._may_call_on(signal):
                    # The worst moments of a join come at its last signal, so it must get there.
                    wait_s, share = 0.0, -1.0
                self._plans[train, signal] = now_s + wait_s, share
            set_at_s, share = self._plans[train, signal]
            rows = self._rows_from[signal]
            row = next((row for row in rows if self._status.routes.get(row.id) == "set"), None)
            if row is None:
                if rows and now_s >= set_at_s and draws.random() < 0.6:
                    toward = self._toward_its_move(train, rows)
                    strays = train not in self._joining and draws.random() < 0.03
                    row = draws.choice(toward if toward and not strays else rows)
                    is_clipped = not self._clips.clipped.keys().isdisjoint(row.points | row.flank)
                    on_sight = draws.random() < (0.6 if is_clipped else 0.04)
                    yield "authorise_on_sight" if on_sight else "set_route", row.id
                return
            if share >= 0 and distance_m <= max(share * self._stopping_m(train, signal), 6):
                self._plans[train, signal] = now_s + draws.choice((2, 40, 150)), -1.0
                releases = draws.random() < 0.4 and self._may_release(row, ahead)
                yield "release_route" if releases else "cancel_route", row.id
                return

    def _is_run_past(self, signal: str) -> bool:
        """Whether it is a shunt signal that lies within another signal's route."""
        if self._layout.signals[signal].kind != "shunt":
            return False
        head, heading = self._layout.signal_heads[signal]
        beyond = self._layout.sections.beyond(head.id, heading)
        holder = self._table.rows.get(self._status.locked.get(beyond.id if beyond else "", ""))
        return holder is not None and holder.kind != "shunt"

    def _may_call_on(self, signal: str) -> bool:
        return any(row.permissive for row in self._rows_from[signal])

    def _is_beyond_a_join(self, train: str, signal: str) -> bool:
        on_site = {call.train for call in (*self._radio.calls, *self._radio.coming)}
        is_due = train in self._joining and self._joining <= on_site
        return is_due and not self._toward_its_move(train, self._rows_from[signal])

    def _toward_its_move(self, train: str, rows: list[TableRoute]) -> list[TableRoute]:
        """Those that lead to where the train is to turn, divide or join."""
        run = self._runs[train]
        via = self._runs.get(run.destination, run).via
        return [row for row in rows if via and row in self._toward(via[0].at)]

    def _work_by_hand(self) -> Iterator[tuple[Action, str]]:
        """Have failed points wound, and sound ones at times, and take clips off at any moment."""
        draws = self._draws
        for points in self._lies:
            if points in self._clips.clipped:
                if draws.random() < (0.006 if points in self._failed_points else 0.1):
                    yield draws.choice(("unclip", "unclip", "wind_normal", "wind_reverse")), points
            elif draws.random() < (0.02 if points in self._failed_points else 0.0002):
                yield draws.choice(("wind_normal", "wind_reverse")), points

    def _meddle(self, ahead: dict[str, dict[str, float]]) -> Iterator[tuple[Action, str]]:
        """Take whatever the interlocking lets go of, as soon as it does."""
        draws, rows = self._draws, self._table.rows
        for points, lie in self._lies.items():
            if lie is not None and draws.random() < 0.12:
                yield "throw_normal" if lie == "reverse" else "throw_reverse", points
        for node in self._junctions_by_slow_trains():
            section = self._layout.sections.of_node[node.id].id
            over = [name for name, row in rows.items() if section in row.sections]
            if over and node.kind != "joint" and draws.random() < 0.1:
                yield "set_route", draws.choice(over)
        awaited = {
            signal
            for train, signals in ahead.items()
            for signal in signals
            if not self._is_beyond_a_join(train, signal)
        }
        for name, state in self._status.routes.items():
            if state != "in_use" and rows[name].entry not in awaited and draws.random() < 0.06:
                yield "cancel_route", name
            elif state != "set" and draws.random() < 0.02 and self._may_release(rows[name], ahead):
                yield "release_route", name
        inner = [
            row for row in rows.values() if row.entry not in self._layout.entry_signals.values()
        ]
        if inner and draws.random() < 0.03:
            yield "set_route", draws.choice(inner).id

    def _stopping_m(self, train: str, signal: str) -> float:
        physics, speed_mps = self._runs[train].physics, self._truths[train].speed_mps
        pull_mps2 = self._table.approach(signal).fall.pull_mps2
        braking_mps2 = max(FULL_BRAKE_MPS2 * physics.brake_factor - pull_mps2, 0.05)
        return speed_mps * (physics.dead_time_s + physics.lag_s + speed_mps / (2 * braking_mps2))

    def _would_stand_by_a_junction(self, train: str, signal: str) -> bool:
        graph, post = self._layout.graph, self._layout.signals[signal]
        heading = Heading(post.track, post.direction)
        behind = graph.node_ahead.get(heading.reversed())
        room_m = graph.along_m(heading, post.at_m) - self._truths[train].cars * CAR_LENGTH_M
        return behind is not None and behind.kind != "joint" and room_m < _BY_A_JUNCTION_M

    def _junctions_by_slow_trains(self) -> Iterator[Node]:
        graph = self._layout.graph
        for truth in self._truths.values():
            for track, *ends_m in truth.spans if truth.speed_mps < _SLOW_MPS else ():
                for heading in (Heading(track, "up"), Heading(track, "down")):
                    away_m = min(graph.along_m(heading.reversed(), at_m) for at_m in ends_m)
                    if away_m < _BY_A_JUNCTION_M and heading in graph.node_ahead:
                        yield graph.node_ahead[heading]

    def _may_release(self, row: TableRoute, ahead: dict[str, dict[str, float]]) -> bool:
        """The proof takes this on trust: every train is in the last section when the time is up."""
        route, speed_mps = self._table.track_of(row), row.speed_mps or 0.0
        if route is None:
            return False
        layout, release_s = self._layout, row.release_s or 0.0
        slowest_mps = min(
            speed_mps,
            layout.settings.interlocking.on_sight_speed_mps,
            *(points.reverse_speed_mps or speed_mps for points in layout.site.points),
        )
        timings = self._table.timings
        to_last_m = timings.to_last_section_m(route)
        room_m = route.length_m - to_last_m - (0 if route.to_end else timings.setback_m(row.exit))
        for call in self._radio.calls:
            truth, top_mps = self._truths[call.train], self._runs[call.train].top_speed_mps
            inside = any(section in row.sections for section, _ in call.trail)
            may_move = truth.speed_mps > 0 or self._status.routes.get(row.id) == "set"
            if not inside and not (row.entry in ahead[call.train] and may_move):
                continue
            if call.via or self._runs[call.train].destination in self._runs:
                # It may stop on the way, and move again.
                return False
            past_the_signal = row.entry not in ahead[call.train]
            keeps_to_speed = past_the_signal and truth.speed_mps > 0.9 * speed_mps > 0
            crawling_s = (timings.setback_m(row.entry) + to_last_m) / min(slowest_mps, top_mps)
            at_worst_s = release_s + AFTER_OVERRUN_S + 15 + crawling_s / 0.9
            in_time = at_worst_s < self._table.emergency_release_s(row)
            if room_m < _STANDING_ROOM_M or not (in_time or (keeps_to_speed and not truth.braking)):
                return False
        return True

    def _signals_ahead(self, train: str, next_signal: str | None) -> dict[str, float]:
        """Each signal that the blades now lead a train to, and how far off it is."""
        graph, spans = self._layout.graph, self._truths[train].spans
        found = {} if next_signal is None else {next_signal: 0.0}
        if spans and spans[-1][1] != spans[-1][2]:
            track, from_m, to_m = spans[-1]
            heading = Heading(track, "up" if to_m > from_m else "down")
            start_m = -graph.along_m(heading, to_m)
        elif next_signal is not None:
            post = self._layout.signals[next_signal]
            heading = Heading(post.track, post.direction)
            start_m = -graph.along_m(heading, post.at_m)
        else:
            return found
        while start_m < _LOOKS_AHEAD_M:
            for signal in self._layout.signals_on[heading]:
                if (distance_m := start_m + graph.along_m(heading, signal.at_m)) >= 0:
                    found[signal.id] = distance_m
            start_m += graph.tracks[heading.track].length_m
            ways = graph.passages(heading)
            if not ways:
                break
            heading = max(
                ways, key=lambda way: sum(self._lies.get(p) == x for p, x in way.lies)
            ).onto
        return found
