"""Reads the truth and the devices' outputs, and hands each to the part that judges it."""

from collections.abc import Iterator
from operator import itemgetter

from wayside.equipment.installed import installed, load
from wayside.runtime.rack import Change
from wayside.site.layout import Layout
from wayside.track.plan import Lie
from wayside.wire.terminal import Message
from wayside.wire.terminals import signalling
from wayside.wire.terminals.axles import SectionState
from wayside.wire.terminals.hand_working import Clips, HandOrders
from wayside.wire.terminals.level_crossings import CrossingTruth
from wayside.wire.terminals.operator import Faults
from wayside.wire.terminals.stopping import StopStatus
from wayside.wire.terminals.truth import BladesTruth, TrainTruth
from wayside.wire.wiring import Wire
from wayside_services.referee.aspects import Aspects
from wayside_services.referee.berthing import Berthing
from wayside_services.referee.discrepancies import Discrepancy, DiscrepancyTimer, grace_s
from wayside_services.referee.findings import Findings
from wayside_services.referee.ground import Ground
from wayside_services.referee.lamps import Lamps, most_allowed_mps
from wayside_services.referee.occupancy import Occupancy
from wayside_services.referee.paths import PathFinder
from wayside_services.referee.points import Points
from wayside_services.referee.signals import Signals
from wayside_services.referee.trains import Trains

_LIE_OF_CONTACTS: dict[tuple[bool, bool], Lie] = {(True, False): "normal", (False, True): "reverse"}


class Referee:
    """Finds hazards. Call it with each cycle's changes, in any order within the cycle."""

    def __init__(self, layout: Layout) -> None:
        self._findings = findings = Findings()
        self.hazards, self.events = findings.hazards, findings.events
        self.hazard_counts = findings.hazard_counts
        self._ground = ground = Ground(layout)
        self._points = Points(layout, findings)
        self._lamps = lamps = Lamps(layout, PathFinder(ground, self._points.lies))
        self._signals, self._aspects = Signals(ground, lamps, self._points), Aspects(layout, lamps)
        self._trains = Trains(ground, lamps, self._points, findings)
        self._bodies = self._trains.bodies
        self._berthing, self._timer = Berthing(layout, findings), DiscrepancyTimer(findings)
        self._occupancy = Occupancy()
        self._vacant: set[str] = set()
        # With no simulator, the contacts are the nearest thing to the truth.
        self._simulated_points: set[str] = set()
        self._hand_orders = HandOrders()
        self._status = signalling.INTERLOCKING_STATUS.restrictive
        # The wires that each operator has cut, and the signal that each command wire is for.
        self._cut: dict[str, set[str]] = {}
        self._commanded: dict[str, str] = {}
        self._now_s = 0.0
        self._changed = False
        self._status_wire = ""
        self._added = [load(one.hazards)(layout) for one in installed().added if one.hazards]

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        self._now_s = now_s
        self._timer.report_overdue(now_s)
        for found in (hazard for watch in self._added for hazard in watch(now_s, changes)):
            self._findings.hazard(found.time_s, found.kind, found.description, *found.subjects)
        trains, units = [], []
        for wire, value in changes:
            if type(value) is TrainTruth:
                trains.append((wire.port[1], value))
            elif type(value) is StopStatus:
                units.append((wire.port[1], value))
            else:
                self._changed |= self._see_wire(wire, value)
        if trains:
            self._changed |= any(train in self._berthing.dwelling for train, _ in trains)
            self._changed |= self._trains.see(now_s, sorted(trains, key=itemgetter(0)))
        for train, status in sorted(units, key=itemgetter(0)):
            self._changed |= train in self._berthing.dwelling
            self._berthing.see_status(now_s, train, status, self._bodies.get(train))
        if self._changed:
            self._changed = False
            self._trains.contact.look_for_fouling(now_s, self._bodies)
            self._timer.note(now_s, self._discrepancies())

    def _discrepancies(self) -> Iterator[Discrepancy]:
        now_s, trains = self._now_s, self._occupancy
        trains.update(now_s, self._bodies)
        for section in sorted(trains.axle_in.keys() & self._vacant):
            since_s, train = trains.axle_in[section]
            words = f"section {section} showed clear with an axle of {train} in it"
            grace = grace_s(now_s, since_s, self._ground.layout.settings.reaction_s)
            yield Discrepancy("false_clear", (section, train), words, grace)
        yield from self._signals.discrepancies(now_s, trains, self._vacant)
        yield from self._aspects.discrepancies(now_s)
        yield from self._points.discrepancies(self._now_s)
        yield from self._berthing.discrepancies(self._bodies)

    def _see_wire(self, wire: Wire, value: Message) -> bool:
        """False for a wire that the referee has no use for."""
        subject = wire.port[1]
        if type(value) is SectionState:
            (self._vacant.add if value.state == "vacant" else self._vacant.discard)(subject)
        elif type(value) is signalling.SignalAspect and wire.terminal is signalling.LAMP:
            self._see_lamp(subject, value)
        elif type(value) is signalling.SignalAspect:
            self._commanded[wire.name] = subject
            self._lamps.see_command(self._now_s, subject, value)
        elif type(value) is BladesTruth:
            self._simulated_points.add(subject)
            self._see_blades(subject, value.lie)
        elif type(value) is signalling.Blades and subject not in self._simulated_points:
            self._see_blades(subject, _LIE_OF_CONTACTS.get((value.normal, value.reverse)))
        elif type(value) is signalling.Detection:
            self._points.see_detection(subject, value.lie)
        elif type(value) is CrossingTruth:
            self._trains.roads.see_road(subject, value)
        elif type(value) is Clips:
            self._points.see_clips(value.clipped)
        elif type(value) is HandOrders:
            self._hand_orders = value
        elif type(value) is signalling.InterlockingStatus:
            self._status, self._status_wire = value, wire.name
            self._see_interlocking()
        elif type(value) is Faults:
            self._cut[subject] = {fault.target for fault in value.faults}
            self._see_interlocking()
        else:
            return False
        return True

    def _see_interlocking(self) -> None:
        """The interlocking's outputs are not judged while their wires are cut or dead."""
        cut = set[str]().union(*self._cut.values())
        known = (
            self._status != signalling.INTERLOCKING_STATUS.restrictive
            and self._status_wire not in cut
        )
        self._signals.locked = self._status.locked if known else None
        # One that has just started may hold locks that it has no record of.
        self._trains.locked = self._signals.locked if self._status.ready else None
        self._lamps.cut_off = {self._commanded[name] for name in cut if name in self._commanded}

    def _see_lamp(self, signal: str, lamp: signalling.SignalAspect) -> None:
        before, path = self._lamps.off.get(signal), self._lamps.paths.get(signal)
        has_fallen = before is not None and most_allowed_mps(lamp) < most_allowed_mps(before)
        if path is not None and (lamp.aspect == "stop" or has_fallen):
            self._trains.driving.see_drop(self._now_s, signal, path, self._bodies)
        self._lamps.see_lamp(self._now_s, signal, lamp)

    def _see_blades(self, points: str, lie: Lie | None) -> None:
        if points in self._hand_orders.orders and self._points.lies.get(points) not in (None, lie):
            for signal in self._lamps.cleared_over(points):
                words = f"points {points} were wound by hand while {self._lamps.shows(signal)}"
                self._findings.hazard(self._now_s, "points_wound_in_path", words, points, signal)
        self._points.see_blades(self._now_s, points, lie, self._bodies)
        self._lamps.follow_blades(points)
