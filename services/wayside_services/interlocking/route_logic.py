"""The gates of one route. docs/interlocking.md lists them as equations.

    route setting      a request is accepted if the track is clear and no other route locks it
    signal control     it is off while the route is called, intact (all locked), detected and clear
    signal stick       once back at stop, it stays there until the route is asked for again
    approach locking   after it has been off, a cancel waits for the timer if a train is near
    back locking       a route that a train has entered stays locked ahead of the train
    sectional release  sections are released in order: behind a train, or if clear by the timer
    overlap release    with the last section, or once a train there has had time to stand
    standing release   a last section that others may be let into, once its train has stood there
    emergency release  everything at once, after its own timer

Saved state holds a hash of the gates' order and quoted names, so neither may change.
"""

from dataclasses import dataclass, field

from wayside.routes.control_table import ControlTable, held_lies
from wayside.routes.table import TableRoute
from wayside.track.plan import Lie

from .crossing_logic import CrossingLogic
from .field_inputs import LIES, FieldInputs
from .hand_logic import HandLogic
from .locks import Locks
from .netlist import Net, Netlist


@dataclass
class Context:
    """What every route's gates connect to. Routes are listed by signal, `opposing` by route."""

    netlist: Netlist
    table: ControlTable
    inputs: FieldInputs
    locks: Locks
    hand: HandLogic
    crossings: CrossingLogic
    ready: Net
    starting_at: dict[str, list[TableRoute]] = field(default_factory=dict)
    ending_at: dict[str, list[TableRoute]] = field(default_factory=dict)
    opposing: dict[str, list[str]] = field(default_factory=dict)


class RouteGates:
    """Adds a route's gates to the netlist. A `was_` net holds the last scan's value."""

    def __init__(self, context: Context, row: TableRoute) -> None:
        self.row = row
        self._context = context
        self._net, self._inputs = context.netlist, context.inputs
        self._settings = context.table.layout.settings.interlocking
        layout = context.table.layout
        head, heading = layout.signal_heads[row.entry]
        berth = layout.sections.beyond(head.id, heading.reversed())
        self._berth = None if berth is None or berth.id in row.sections else berth.id
        self._was_free = context.locks.sections[row.id]
        self._was_called = context.locks.called[row.id]
        self.was_intact = self._memory("intact")
        self._add_route_setting()
        self._add_signal_control()
        self._add_track_sequence()
        self._add_timers()
        self._add_locking()

    def add_automatic_working(self) -> Net:
        """A gate that is on when the route should be asked for. A cancel stops it until then."""
        net, name = self._net, self.row.id
        was_working = net.memory(
            f"{name} automatic",
            f"route {name} is held at stop until it is asked for",
            on_at_rest=True,
        )
        asked = self._inputs.requests["set_route", name]
        working = net.latch(was_working, asked, net.invert(self._cancel_asked))
        return net.all_of([working, self.may_set, self._not_called], f"{name} due")

    def _memory(self, name: str) -> Net:
        return self._net.memory(f"{self.row.id} {name}")

    def _add_route_setting(self) -> None:
        net, inputs, row, locks = self._net, self._inputs, self.row, self._context.locks
        linked = self._context.table.layout.linked_points
        off_route, onward = (*row.overlap, *row.fouling), self._context.table.exit_signal(row)
        # By section of the route or beside it: no other route's lock is in the way.
        self.unclaimed = {name: locks.free_for_overlap(name, onward) for name in off_route}
        self.unclaimed |= {name: locks.free_for_route(name, row.entry) for name in row.sections}
        self.obtainable = [
            locks.obtainable(linked[name], lie, row.entry) for name, lie in held_lies(row)
        ]
        free = [self.unclaimed[name] for name in (*row.sections, *off_route)] + self.obtainable
        self.unopposed: dict[str, Net] = {}
        for name in self._context.opposing.get(row.id, ()):
            why_off = f"opposing route {name} is locked"
            self.unopposed[name] = net.all_of([locks.idle[name]], why_off=why_off)
            free.append(self.unopposed[name])
        free.append(net.all_of([locks.idle[row.id]], why_off=f"route {row.id} is not yet released"))
        available = net.all_of(free, f"{row.id} available")
        to_be_clear = (*row.sections, *off_route, *row.turnback)
        self.track_clear = net.all_of(
            self._may_enter(name) if name in row.permissive else inputs.clear[name]
            for name in to_be_clear
        )
        steady = (inputs.steady[name] for name in row.sections if name not in row.permissive)
        reclear = net.all_of([self.was_intact, *steady])
        settable = net.both(self.track_clear, self._has_vehicle(), net.either(reclear, available))
        self.may_set = net.both(self._context.ready, net.either(self._was_called, settable))
        self._unoccupied = net.all_of(
            net.invert(inputs.occupied[name], f"section {name} is occupied")
            for name in (*row.sections, *row.fouling, *row.turnback)
        )
        self.may_authorise = net.both(
            self._context.ready,
            self._unoccupied,
            net.either(self.was_intact, available),
            *self._can_be_proved(),
        )
        self._set_accepted = net.both(inputs.request("set_route", row.id), self.may_set)
        self._authorised = net.both(
            inputs.request("authorise_on_sight", row.id), self.may_authorise
        )
        self._accepted = net.any_of([self._set_accepted, self._authorised], f"{row.id} accepted")
        # A repeated request must not lock again what has been released.
        self._takes_locks = net.both(self._accepted, net.either(self.was_intact, available))

    def _may_enter(self, section: str) -> Net:
        """A train is called on only to vehicles. A shunt move may find none."""
        net, row, context = self._net, self.row, self._context
        occupied = self._inputs.occupied[section]
        if row.kind == "call_on":
            return net.all_of([occupied], why_off=f"no train stands in section {section}")
        onward = context.starting_at.get(context.table.exit_signal(row) or "", ())
        # The vehicles there could be leaving, and the shunt's driver could follow them out.
        staying = (context.locks.sections[one.id][0] for one in onward if one.kind == "main")
        return net.any_of(
            [self._inputs.clear[section], net.both(occupied, *staying)],
            why_off=f"section {section} is disturbed, or a train in it has a main route out",
        )

    def _can_be_proved(self) -> list[Net]:
        """Nothing that the signal needs has failed, so an authority on sight can do something."""
        context, terms = self._context, []
        for name, lies in self._lies_needed():
            group = context.table.layout.linked_points[name]
            terms += context.hand.can_lie(group, name, lies, context.locks.sections_under(group))
        return terms + [context.crossings.in_order[name] for name in self.row.level_crossings]

    def _lies_needed(self) -> list[tuple[str, tuple[Lie, ...]]]:
        swinging = (name for name, lie in self.row.overlap_points.items() if lie == "either")
        fixed = [(name, (lie,)) for name, lie in held_lies(self.row)]
        return [*fixed, *((name, LIES) for name in swinging)]

    def _has_vehicle(self) -> Net:
        row, context = self.row, self._context
        near = [name for rear in context.ending_at.get(row.entry, ()) for name in rear.sections]
        near = list(dict.fromkeys([*near, *(row.approach or ())]))
        if not near or not context.table.layout.signals[row.entry].needs_vehicle:
            return self._net.all_of([])
        # Disturbed counts too: a train that stands in such a section could otherwise never leave.
        return self._net.any_of(
            (self._net.invert(self._inputs.clear[name]) for name in near),
            why_off=f"signal {row.entry} needs a vehicle in {' or '.join(near)}",
        )

    def _add_signal_control(self) -> None:
        net, inputs, row = self._net, self._inputs, self.row
        self._release_asked = inputs.request("release_route", row.id)
        self._cancel_asked = net.either(inputs.request("cancel_route", row.id), self._release_asked)
        not_cancelled = net.both(net.invert(self._cancel_asked), net.invert(inputs.restart))
        was_on_sight = self._memory("on sight")
        lapsed = net.timer(f"{row.id} on-sight limit", was_on_sight, self._settings.on_sight_s)
        replaced = net.both(self._set_accepted, self.track_clear)
        terms = [self._was_called, self._unoccupied, net.invert(lapsed), net.invert(replaced)]
        if self._berth is not None:
            # A disturbed section cannot show the train going in, but the one behind shows it gone.
            was_waiting = self._memory("train at the signal")
            terms.append(net.invert(net.both(was_waiting, inputs.clear[self._berth])))
            net.latch(was_waiting, inputs.occupied[self._berth], was_on_sight)
        valid = net.either(self._authorised, net.all_of(terms))
        self._sight_set = net.latch(was_on_sight, self._authorised, net.both(not_cancelled, valid))
        proved = self._points_proved()
        roads = (self._context.crossings.protects[name] for name in row.level_crossings)
        self.conditions = net.both(proved, net.either(self._sight_set, self.track_clear), *roads)
        # An authority on sight that ends must not turn into a clear signal by itself.
        same_authority = net.either(self._sight_set, net.invert(was_on_sight))
        self._was_pending = self._memory("waiting to clear")
        signal_stick = net.both(same_authority, net.either(self._was_pending, self.conditions))
        call_held = net.both(not_cancelled, net.either(self._accepted, signal_stick))
        self.called = net.latch(self._was_called, self._accepted, call_held)
        self._not_called = net.invert(self.called)

    def _points_proved(self) -> Net:
        """Each set is detected. Under an authority on sight, it may be clipped instead."""
        net, inputs, row, context = self._net, self._inputs, self.row, self._context
        detected, secured, let_go = [], [], []
        for name, lies in self._lies_needed():
            proof, group = inputs.detected[name, lies[0]], context.table.layout.linked_points[name]
            # Blades make their contacts while the person who winds them is still at them.
            if either_way := [one for lie in lies for one in context.hand.available(group, lie)]:
                let_go.append(net.any_of(either_way))
            if lies == LIES:
                onward = context.locks.swinging_routes(group, row.exit)
                swung = net.any_of(context.locks.called[other] for other in onward)
                proof = net.either(swung, inputs.detected_either[name])
            detected.append(proof)
            clips = [clip for lie in lies for clip in context.hand.secured(name, lie)]
            secured.append(net.either(*clips, proof))
        if not let_go:
            return net.all_of(detected)
        proved = net.either(net.both(self._sight_set, *secured), net.all_of(detected))
        return net.both(proved, *let_go)

    def _add_track_sequence(self) -> None:
        """`reached[i]`: a train has come past the signal and through each section up to this."""
        net, inputs, sections = self._net, self._inputs, self.row.sections
        in_use = net.both(self._not_called, net.invert(self._was_free[-1]))
        behind = [] if self._berth is None else [inputs.occupied[self._berth]]
        self.reached: list[Net] = []
        for name in sections:
            enters = net.all_of([*behind, inputs.occupied[name]])
            self.reached.append(net.latch(self._memory(f"train reached {name}"), enters, in_use))
            behind = self.reached[-1:]
        self._passed = [*self.reached[1:], *self.reached[-1:]] or [net.any_of([])]
        if not sections:
            return
        # Releasing the first section ends approach locking, so it needs the full track sequence.
        entered, first = self.reached[0], sections[0]
        ahead = net.any_of(inputs.occupied[name] for name in sections[1:] or sections)
        proofs = [self._passed[0]]
        if self._berth is not None:
            leaves = net.both(inputs.clear[self._berth], net.either(inputs.occupied[first], ahead))
            proofs.append(net.latch(self._memory("train left the approach"), leaves, entered))
        if len(sections) > 1:
            cleared = net.both(entered, inputs.clear[first])
            proofs.append(net.latch(self._memory(f"train left {first}"), ahead, cleared))
        self._passed[0] = net.all_of(proofs)

    def _add_timers(self) -> None:
        net, row, locks = self._net, self.row, self._context.locks
        self._steady = [self._inputs.steady[name] for name in row.sections] or [net.all_of([])]
        rearmost_clear = net.any_of(
            net.all_of([*self._was_free[:index][-1:], net.invert(free), self._steady[index]])
            for index, free in enumerate(self._was_free)
        )
        release_s = row.release_s or self._settings.emergency_release_s
        self.release_timer = net.timer(
            f"{row.id} release timer", net.both(self._not_called, rearmost_clear), release_s
        )
        self._unreleased = net.both(self._not_called, net.invert(locks.idle[row.id]))
        self.emergency_timer = net.timer(
            f"{row.id} emergency timer",
            net.latch(self._memory("emergency release"), self._release_asked, self._unreleased),
            self._context.table.emergency_release_s(row),
        )
        in_last = net.any_of(self._inputs.occupied[name] for name in row.sections[-1:])
        at_exit = net.both(self._not_called, net.invert(self._was_free[-1]), in_last)
        standing_s = row.overlap_release_s or release_s
        self.overlap_timer = net.timer(f"{row.id} overlap timer", at_exit, standing_s)
        self.standing_timer: Net | None = None
        if self._context.table.shared_sections.intersection(row.sections[-1:]):
            # With no section before it, nothing shows that the train is in, and not still coming.
            self.standing_timer = net.timer(
                f"{row.id} standing timer",
                net.both(at_exit, *self._was_free[-2:-1]),
                standing_s + (release_s if len(row.sections) == 1 else 0.0),
            )

    def _add_locking(self) -> None:
        net, row, locks = self._net, self.row, self._context.locks
        was_not_entered = self._memory("not entered")
        first_clear = net.all_of(self._inputs.clear[name] for name in row.sections[:1])
        # A route that a fault put back waits for its timer, and meanwhile can say why.
        cancelled = net.latch(self._memory("cancelled"), self._cancel_asked, self._unreleased)
        no_train_near = net.both(cancelled, was_not_entered, first_clear, self._approach_clear())
        self._approach_release = net.either(no_train_near, self.emergency_timer, locks.idle[row.id])
        not_approach_locked = net.either(locks.approach[row.id], self._approach_release)
        self._full_release = net.both(self._not_called, not_approach_locked)

        def section_release(index: int, rear_free: Net) -> Net:
            cause = net.either(self._passed[index], self.release_timer)
            causes = [self._full_release, net.both(rear_free, self._steady[index], cause)]
            if self.standing_timer is not None and index == len(self._was_free) - 1:
                causes.append(net.both(rear_free, self.standing_timer))
            return net.any_of(causes)

        first_free = section_release(0, self._not_called)
        none_released = net.both(net.invert(first_free), net.invert(self.overlap_timer))
        self.intact = net.latch(self.was_intact, self._takes_locks, none_released)
        releasing = net.invert(self.intact)
        self.free = [net.latch(self._was_free[0], first_free, releasing)]
        for index, was_free in enumerate(self._was_free[1:], 1):
            self.free.append(net.latch(was_free, section_release(index, self.free[-1]), releasing))
        overlap_released = net.either(self.free[-1], self.overlap_timer)
        self.overlap_free = net.latch(locks.overlap[row.id], overlap_released, releasing)

        signal_off = net.all_of([self.called, self.intact, self.conditions], f"{row.id} open")
        at_stop = net.invert(signal_off)
        # The route's authority to move. `aspects` decides what the signal shows for it.
        self.on_sight = net.all_of([signal_off, self._sight_set], f"{row.id} on-sight aspect")
        self.clear = net.all_of(
            [signal_off, self.track_clear, net.invert(self._sight_set)], f"{row.id} clear aspect"
        )
        self.approach_free = net.latch(locks.approach[row.id], self._approach_release, at_stop)
        self.not_entered = net.latch(was_not_entered, self.clear, first_clear)
        net.latch(self._was_pending, self._accepted, net.both(self.called, at_stop))

    def _approach_clear(self) -> Net:
        """No train is near the signal. Never so at an open end, as nothing outside is detected."""
        row, context = self.row, self._context
        entries = context.table.approach(row.entry).entries
        if row.entry in entries:
            return self._net.any_of([])
        rear_routes = [rear.id for entry in entries for rear in context.starting_at.get(entry, ())]
        steady = [self._inputs.steady[name] for name in row.approach or ()]
        return self._net.all_of([*steady, *(context.locks.approach[name] for name in rear_routes)])
