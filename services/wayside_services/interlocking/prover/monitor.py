"""A watcher for each route, built of the same gates, that records the track reserved for a train.

Once a signal has been off, each section of its path is reserved for a train that may have seen it.
That ends only when the train has passed, when no train was near, or when a timer has run.
A train that stands in the last section has passed it, once it has had the time to come to rest.
A watcher reads the field inputs, the aspects and the timers, and none of the locks.
"""

from ..logic import Logic
from ..netlist import Net, Netlist
from .dead_ends import DeadEnds
from .running import Running
from .survey import Path, Rear


class Monitor:
    """`reserved` and `touched` have a latch for each section of the path."""

    def __init__(
        self, net: Netlist, logic: Logic, name: str, path: Path, dead_ends: DeadEnds
    ) -> None:
        self.name, self.path, self.route = name, path, logic.routes[name]
        self._net, self._logic = net, logic
        self.off = net.either(self.route.clear, self.route.on_sight)
        # Its last section is plain line, so that vehicles in it stand on the path or not at all.
        nodes = [logic.layout.sections.by_id[name].nodes for name in path.sections[-1:]]
        kinds = {logic.layout.graph.nodes[node].kind for last in nodes for node in last}
        self._ends_plainly = kinds <= {"joint"} and not path.leaves_site and not path.endless
        # A move on sight may find vehicles there, if a section before it shows the move going in,
        # and if they cannot turn at a buffer stop and come back into that section with no route.
        self.meets_vehicles = (
            self._ends_plainly
            and path.kind != "main"
            and len(path.sections) > 1
            and path.sections[-1] not in dict(dead_ends.turning_toward(path.sections[-2]))
        )
        self.was_reserved = [
            net.memory(f"{section} reserved for {name}") for section in path.sections
        ]
        # A section has been other than clear since the signal was last off.
        self.touched: list[Net] = []
        for section in path.sections:
            taken = net.invert(logic.inputs.clear[section])
            lasts = net.either(taken, net.invert(self.off))
            self.touched.append(net.latch(net.memory(f"{section} touched"), taken, lasts))
        if self.meets_vehicles:
            # Those vehicles say nothing of where this move has got to.
            self.touched[-1] = self.touched[-2]
        self.reserved: list[Net] = []
        self.overlap_reserved = self.off

    def connect(self, rear: Rear, running: Running, let_in: list[Net]) -> None:
        """`let_in`: a train may be coming in from outside, too near to stop."""
        net, route, clear = self._net, self.route, self._logic.inputs.clear
        if not self.path.sections:
            return

        def after(timer: Net, least_s: float) -> Net:
            return timer if net.delays_s[timer] >= least_s else net.any_of([])

        # A train that is already past the signal has to reach the last section, which it occupies.
        emergency_s = rear.stopping_s + running.to_last_section_s
        nobody_near = net.all_of(
            [
                net.invert(self.touched[0]),
                *(clear[section] for section in rear.sections),
                *(net.invert(coming) for coming in let_in),
            ]
        )
        if self.path.signal in rear.entry_signals:
            nobody_near = net.any_of([])
        all_at_once = net.either(nobody_near, after(route.emergency_timer, emergency_s))
        for index, section in enumerate(self.path.sections):
            went_on = self.touched[min(index + 1, len(self.touched) - 1)]
            in_turn = net.all_of(
                [
                    *(net.invert(behind) for behind in self.reserved[-1:]),
                    clear[section],
                    net.either(went_on, after(route.release_timer, rear.stopping_s)),
                ]
            )
            endings = [all_at_once, in_turn]
            if index == len(self.touched) - 1 and self._ends_plainly and route.standing_timer:
                # With no section before this one, the train may not yet have reached the signal.
                least_s = running.to_stand_s + (0.0 if index else rear.stopping_s)
                endings.append(after(route.standing_timer, least_s))
            stands = net.either(self.off, net.invert(net.any_of(endings)))
            self.reserved.append(net.latch(self.was_reserved[index], self.off, stands))
        has_overlap = self.path.overlap or self.path.overlap_points
        stood = after(route.overlap_timer, running.to_stand_s if has_overlap else 0.0)
        may_overrun = net.both(self.reserved[-1], net.invert(stood))
        memory = net.memory(f"overlap reserved for {self.name}")
        self.overlap_reserved = net.latch(memory, self.off, net.either(self.off, may_overrun))
