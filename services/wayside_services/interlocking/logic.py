"""Compiles a control table into the netlist: start-up, each route, aspects and point control."""

from wayside.routes.control_table import ControlTable
from wayside.routes.protection import other_lie
from wayside.routes.table import OverlapLie, TableRoute
from wayside.routes.timings import CRAWL_MPS
from wayside.site.layout import Layout
from wayside.track.plan import Lie

from .aspect_logic import AspectLogic
from .aspects import RouteSpeeds
from .crossing_logic import CrossingLogic
from .field_inputs import LIES, FieldInputs, Group
from .hand_logic import HandLogic
from .locks import Locks
from .netlist import Net, Netlist
from .route_logic import Context, RouteGates


class Logic:
    """A layout's netlist, with the gates that are its inputs and outputs.

    Without `hand_working` it is the netlist that older saved state was written from.
    """

    def __init__(self, layout: Layout, hand_working: bool = True) -> None:
        self.layout = layout
        self.table = ControlTable(layout)
        self.netlist = Netlist()
        self.inputs = FieldInputs(self.netlist, layout)
        groups = list(dict.fromkeys(layout.linked_points.values()))
        self.hand = HandLogic(self.netlist, self.inputs, layout, groups if hand_working else ())
        self.crossings = CrossingLogic(self.netlist, self.inputs, layout)
        self.locks = Locks(self.netlist, self.table, self.inputs, self.hand)
        self.ready = self._add_start_up()
        context = self._context()
        self.routes = {name: RouteGates(context, row) for name, row in self.table.rows.items()}
        self.routes_from: dict[str, list[RouteGates]] = {name: [] for name in layout.signals}
        for route in self.routes.values():
            self.routes_from[route.row.entry].append(route)
        self.routes_to = context.ending_at
        self.speeds = {name: self._speeds(row) for name, row in self.table.rows.items()}
        self.aspects = AspectLogic(self.netlist, self.table, self.routes)
        self.proceed = self.aspects.proceed
        self.crossings.add_opening(self.ready, ((r.row, r.free) for r in self.routes.values()))
        # For each automatic signal's route: it is time to ask for it.
        self.due = {
            name: route.add_automatic_working()
            for name, route in self.routes.items()
            if layout.signals[route.row.entry].automatic
        }
        self._latch_of = {last: latch for latch, last in self.netlist.last_of.items()}
        self.move: dict[tuple[Group, Lie], Net] = {}
        self.may_move: dict[Group, Net] = {}
        self.may_throw: dict[tuple[Group, Lie], Net] = {}
        for group in groups:
            self._add_points(group)

    def _add_start_up(self) -> Net:
        """With no record of its locks, it waits for an empty site or for every train to stand."""
        net = self.netlist
        wait_s = self.layout.settings.interlocking.steady_clear_s
        for row in self.table.rows.values():
            route = self.table.track_of(row)
            running_s = route.length_m / (row.speed_mps or CRAWL_MPS) if route else 0.0
            wait_s = max(wait_s, running_s + (row.release_s or 0.0))
        was_ready = net.memory(
            "ready",
            "the interlocking has just started, and waits until every section is clear"
            f" or {wait_s:.0f} s have passed",
        )
        self.start_up_timer = net.timer("start-up timer", net.invert(was_ready), wait_s)
        empty = net.all_of(self.inputs.clear.values())
        return net.latch(was_ready, net.either(empty, self.start_up_timer), net.all_of([]))

    def _context(self) -> Context:
        context = Context(
            self.netlist, self.table, self.inputs, self.locks, self.hand, self.crossings, self.ready
        )
        for row in self.table.rows.values():
            context.starting_at.setdefault(row.entry, []).append(row)
            if self.table.exit_signal(row) is not None:
                context.ending_at.setdefault(row.exit, []).append(row)
            # A row that was struck out of the table opposes nothing.
            for other in filter(self.table.rows.__contains__, row.opposing):
                context.opposing.setdefault(row.id, []).append(other)
                context.opposing.setdefault(other, []).append(row.id)
        return context

    def _speeds(self, row: TableRoute) -> RouteSpeeds:
        stopping_mps = self.table.timings.stopping_mps(self.table.track_of(row))
        return RouteSpeeds(row.speed_mps or 0.0, row.ceiling_mps or 0.0, stopping_mps)

    def _add_points(self, group: Group) -> None:
        """Points move when a route or an operator calls them, unless track or route locked."""
        net, locks, names = self.netlist, self.locks, " and ".join(group)
        unlocked, unswung, by_hand = [], [], bool(self.hand.on_power(group))
        for row, locked_lie, was_free in locks.on_points[group]:
            # A route moves its points after it has taken them, but not once its signal has cleared.
            releases = [self.routes[row.id].approach_free, self._latch_of[was_free]]
            why_off = f"points {names} are locked by route {row.id}"
            if locked_lie == "either":
                # Winding takes too long to do in the overlap of a signal that is off.
                unswung += [net.any_of(releases, why_off=why_off)] if by_hand else []
                onward = locks.swinging_routes(group, row.exit)
                releases.append(net.any_of(self.routes[other].called for other in onward))
            unlocked.append(net.any_of(releases, why_off=why_off))
        steady = [self.inputs.steady[section] for section in locks.sections_under(group)]
        self.may_move[group] = net.all_of([self.ready, *steady, *unlocked], f"{names} may move")
        away = {
            lie: net.invert(net.all_of(self.inputs.detected[name, lie] for name in group))
            for lie in LIES
        }
        thrown = self._add_throws(group, away, unlocked)
        calls: dict[OverlapLie, list[Net]] = {"normal": [], "reverse": [], "either": []}
        for lock in locks.on_points[group]:
            calls[lock.lie].append(self.routes[lock.row.id].called)
        # Blades left half way would hold up an overlap that needs them detected either way.
        undetected = net.invert(net.all_of(self.inputs.detected_either[name] for name in group))
        calls["normal"].append(
            net.both(net.any_of(calls["either"]), undetected, net.invert(thrown["reverse"]))
        )
        free_for = {lie: locks.free_for_lie(group, lie) for lie in LIES}
        powered = self.hand.add_orders(group, net.both(self.may_move[group], *unswung), free_for)
        for lie in LIES:
            called = net.any_of([thrown[lie], *calls[lie]])
            self.move[group, lie] = net.all_of(
                [called, free_for[lie], self.may_move[group], away[lie], *powered],
                f"{names} move {lie}",
            )
        self.hand.add_motor(group, (self.move[group, lie] for lie in LIES))

    def _add_throws(
        self, group: Group, away: dict[Lie, Net], unlocked: list[Net]
    ) -> dict[Lie, Net]:
        """An operator's throw is latched until the points are detected, locked or occupied."""
        net, locks, inputs = self.netlist, self.locks, self.inputs
        asked = {lie: inputs.request(f"throw_{lie}", *group) for lie in LIES}
        free = [*(inputs.clear[section] for section in locks.sections_under(group)), *unlocked]
        thrown = {}
        for lie in LIES:
            self.may_throw[group, lie] = net.both(
                self.ready, locks.obtainable(group, lie, None), *self.hand.on_power(group)
            )
            not_cancelled = map(net.invert, (asked[other_lie(lie)], inputs.restart))
            thrown[lie] = net.latch(
                net.memory(f"{' and '.join(group)} thrown {lie}"),
                net.both(asked[lie], self.may_throw[group, lie]),
                net.both(away[lie], locks.free_for_lie(group, lie), *free, *not_cancelled),
            )
        return thrown
