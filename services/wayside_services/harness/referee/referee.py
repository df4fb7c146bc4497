"""Reads the truth and the devices' outputs, and lists the hazards."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import combinations
from operator import itemgetter

from wayside.runtime.rack import Change
from wayside.site.graph import Heading
from wayside.site.layout import Layout
from wayside.site.track import Lie
from wayside.wire.terminals.axles import SectionState
from wayside.wire.terminals.operator import Faults
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS, LAMP, Blades, InterlockingStatus
from wayside.wire.terminals.signalling import SignalAspect as Lamp
from wayside.wire.terminals.truth import BladesTruth, TrainTruth
from wayside_services.harness.referee.body import Body
from wayside_services.harness.referee.findings import Event, Hazard, HazardKind
from wayside_services.harness.referee.outputs import OutputCheck
from wayside_services.harness.referee.paths import Path, PathFinder

# A railway that is left running must not grow without bound.
MOST_FINDINGS = 1000
_LIE_OF_CONTACTS: dict[tuple[bool, bool], Lie] = {(True, False): "normal", (False, True): "reverse"}


@dataclass(frozen=True)
class _Drop:
    """A signal's return to stop: its path then, and each train's odometer and speed."""

    time_s: float
    path: Path
    trains: dict[str, tuple[float, float]]


class Referee:
    """Give it each cycle's changes, in any order within the cycle."""

    def __init__(self, layout: Layout) -> None:
        self.hazards: list[Hazard] = []
        self.events: deque[Event] = deque(maxlen=MOST_FINDINGS)
        self._layout = layout
        self._lies: dict[str, Lie | None] = {}
        # With no simulator, the contacts are the nearest thing to the truth.
        self._simulated_points: set[str] = set()
        self._moved_s: dict[str, float] = {}
        self._bodies: dict[str, Body] = {}
        self._drops: dict[str, _Drop] = {}
        self._collided: set[tuple[str, str]] = set()
        self._finder = PathFinder(layout, self._lies)
        self._outputs = OutputCheck(layout.settings.reaction_s)
        self._status = INTERLOCKING_STATUS.restrictive
        self._cuts_status: dict[str, bool] = {}
        self._now_s = 0.0
        self._changed = False

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        self._now_s = now_s
        for hazard in self._outputs.overdue(now_s):
            self._add(hazard)
        trains = []
        for wire, value in changes:
            subject = wire.port[1]
            if type(value) is TrainTruth:
                trains.append((subject, value))
            elif type(value) is SectionState:
                vacant = self._outputs.vacant
                (vacant.add if value.state == "vacant" else vacant.discard)(subject)
                self._changed = True
            elif type(value) is Lamp and wire.terminal is LAMP:
                self._see_lamp(subject, value)
            elif type(value) is BladesTruth:
                self._simulated_points.add(subject)
                self._see_blades(subject, value.lie)
            elif type(value) is Blades and subject not in self._simulated_points:
                self._see_blades(subject, _LIE_OF_CONTACTS.get((value.normal, value.reverse)))
            elif type(value) is InterlockingStatus:
                self._status = value
                self._see_locks()
            elif type(value) is Faults:
                self._cuts_status[subject] = any(f.target.endswith("@status") for f in value.faults)
                self._see_locks()
        for train, truth in sorted(trains, key=itemgetter(0)):
            self._see_train(train, truth)
        if trains and len(self._bodies) > 1:
            self._look_for_collisions()
        if self._changed:
            self._changed = False
            train_in = {
                section: train
                for train, body in sorted(self._bodies.items())
                for section in sorted(body.sections)
            }
            self._outputs.look(now_s, train_in)

    def _add(self, hazard: Hazard) -> None:
        if len(self.hazards) < MOST_FINDINGS:
            self.hazards.append(hazard)

    def _report(self, kind: HazardKind, words: str, *subjects: str) -> None:
        self._add(Hazard(round(self._now_s, 3), kind, words, subjects))

    def _see_locks(self) -> None:
        known = self._status != INTERLOCKING_STATUS.restrictive
        known = known and not any(self._cuts_status.values())
        self._outputs.locked = self._status.locked if known else None
        self._changed = True

    def _see_lamp(self, signal: str, lamp: Lamp) -> None:
        outputs = self._outputs
        self._changed = True
        if lamp.aspect != "stop":
            outputs.aspects[signal] = lamp.aspect
            outputs.paths[signal] = self._finder.beyond(signal)
            self._drops.pop(signal, None)
        elif outputs.aspects.pop(signal, None) is not None:
            trains = {
                train: (body.truth.distance_m, body.truth.speed_mps)
                for train, body in self._bodies.items()
            }
            self._drops[signal] = _Drop(self._now_s, outputs.paths.pop(signal), trains)

    def _see_blades(self, points: str, lie: Lie | None) -> None:
        before = self._lies.get(points)
        self._lies[points] = lie
        if before is not None and lie != before:
            self._moved_s[points] = self._now_s
            node = self._layout.graph.node_of_points[points]
            for train, body in self._bodies.items():
                if node.id in self._nodes_under(body):
                    words = f"points {points} moved under {train}"
                    self._report("points_moved_under_vehicle", words, points, train)
        paths = self._outputs.paths
        for signal in [signal for signal, path in paths.items() if points in path.points]:
            paths[signal] = self._finder.beyond(signal)
            self._changed = True

    def _nodes_under(self, body: Body) -> list[str]:
        ahead = self._layout.graph.node_ahead
        return [ahead[heading].id for heading in body.headings[:-1] if heading in ahead]

    def _see_train(self, train: str, truth: TrainTruth) -> None:
        body = self._bodies.get(train) or self._bodies.setdefault(train, Body(self._layout))
        before, old_headings, old_signals = body.truth, body.headings, body.signals_behind_m
        old_sections = body.sections
        if not truth.braking:
            body.last_not_braking_s = self._now_s
        if body.update(truth):
            self._changed |= body.sections != old_sections
            # On its first report a train has come no further than its odometer says.
            moved_m = truth.distance_m - (before.distance_m if before.cars else 0.0)
            for signal, behind_m in body.signals_behind_m.items():
                if signal not in old_signals and 0 < behind_m <= moved_m + 0.01:
                    self._see_passing(train, body, signal, behind_m)
            for into, out_of in body.crossings():
                if out_of not in old_headings and out_of.reversed() not in old_headings:
                    self._see_crossing(train, into, out_of)
        if truth.state == "lost" and before.state != "lost":
            where = f" on {truth.spans[-1][0]}" if truth.spans else ""
            self._report("derailment", f"{train} left the rails{where}", train)
        if truth.state == "arrived":
            del self._bodies[train]

    def _see_crossing(self, train: str, into: Heading, out_of: Heading) -> None:
        for passage in self._layout.graph.passages(into):
            for points, lie in passage.lies if passage.onto == out_of else ():
                # Blades that were never reported are hardware's, and cannot be judged.
                if self._lies.get(points, lie) != lie:
                    words = f"{train} ran through points {points}, which did not lie {lie}"
                    self._report("points_run_through", words, points, train)

    def _see_passing(self, train: str, body: Body, signal: str, behind_m: float) -> None:
        if signal in self._outputs.aspects:
            return
        words = f"{train} passed signal {signal} at stop"
        blame = self._blame_for_passing(train, body, signal, behind_m)
        if blame is None:
            excuse = "it dropped inside the braking distance, and the route stayed locked"
            self.events.append(Event(round(self._now_s, 3), f"{words}; {excuse}"))
        else:
            self._report("signal_passed_at_stop", f"{words}: {blame}", signal, train)

    def _blame_for_passing(self, train: str, body: Body, signal: str, past_m: float) -> str | None:
        drop = self._drops.get(signal)
        if drop is None or train not in drop.trains:
            return "it had not been clear for this train"
        settings = self._layout.settings
        distance_m, speed_mps = drop.trains[train]
        needed_m = speed_mps * settings.reaction_s + speed_mps**2 / (
            2 * settings.interlocking.braking_mps2
        )
        # A train that was just starting still has its traction to shed.
        if body.truth.distance_m - past_m - distance_m > needed_m + 2.0:
            return "it had dropped early enough to stop"
        if body.last_not_braking_s > drop.time_s + settings.reaction_s:
            return "the train did not brake at once"
        locked = self._outputs.locked
        if any(self._moved_s.get(points, -math.inf) > drop.time_s for points in drop.path.points):
            return "its points had moved since it dropped"
        if locked is not None and self._status.ready and drop.path.sections[0] not in locked:
            return "its route had been released"
        return None

    def _look_for_collisions(self) -> None:
        near: dict[str, list[str]] = {}
        for train, body in self._bodies.items():
            for track, _, _ in body.spans:
                near.setdefault(track, []).append(train)
            if len(body.spans) > 1:
                for node in self._nodes_under(body):
                    near.setdefault(f"\0{node}", []).append(train)
        for place, trains in near.items():
            if len(trains) > 1:
                for one, other in combinations(sorted(trains), 2):
                    self._check_pair(place, one, other)

    def _check_pair(self, place: str, one: str, other: str) -> None:
        pair = one, other
        if one == other or pair in self._collided:
            return
        at_node = place.startswith("\0")
        where = place[1:] if at_node else self._bodies[one].overlaps(self._bodies[other])
        if where is not None:
            self._collided.add(pair)
            words = f"{one} and {other} collided {'at' if at_node else 'on'} {where}"
            self._report("collision", words, one, other)
