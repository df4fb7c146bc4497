"""The safety properties, each as gates that come on when it is broken.

Induction also needs lemmas about the interlocking's own latches. They are guesses: each is proved
before it is used, so a wrong one can leave a proof undecided but cannot make it pass.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from ..field_inputs import LIES, Group
from ..logic import Logic
from ..netlist import Net
from .authorities import authorities_mps
from .claims import Claims
from .fouling import Exposure, FoulingSurvey
from .monitor import Monitor
from .running import Running, running_over
from .survey import Path, Rear, Survey
from .tasks import Check, Task

# Speeds that differ by less are the same.
_ROUNDING_MPS = 1e-6

STATEMENTS = {
    "path": "a signal off stop has a path to the next signal that is detected, locked and clear",
    "no_shared_track": "no two such paths share track",
    "overlap": "its overlap is clear and locked",
    "flank": "its flanks are protected where the track allows",
    "clearance": "no vehicle can foul its path, stand across it unseen, or turn back into it",
    "points": "points are never commanded while locked, or with a vehicle over them",
    "release": "a lock ahead of a train is freed only by its passage or by a long enough timer",
    "speed": "a train can hold each speed that a signal allows, and brake from it for the next",
    "aspect": "a signal shows proceed only if the next one is off",
}


class Properties:
    """A copy of the netlist with the watchers added, and the tasks that prove it."""

    def __init__(self, logic: Logic, survey: Survey, paths: dict[str, Path]) -> None:
        self.logic = logic
        self.netlist = net = logic.netlist.copy()
        self.tasks: list[Task] = []
        self.monitors = [Monitor(net, logic, name, path) for name, path in paths.items()]
        # By route, the lemmas that tie what is reserved to the locks that are held.
        self._holding: dict[str, list[Net]] = {}
        from_signal: dict[str, list[Monitor]] = defaultdict(list)
        for monitor in self.monitors:
            from_signal[monitor.path.signal].append(monitor)
        rear_of = cache(survey.rear)
        self._authorities_mps = authorities_mps(logic)
        letting_in = {}
        self._fouling = FoulingSurvey(logic.layout)
        for monitor in self.monitors:
            rear = rear_of(monitor.path.signal)
            others = [other for signal in rear.entry_signals for other in from_signal[signal]]
            commanded_mps = monitor.route.row.speed_mps or 0.0
            running = running_over(logic.layout, survey, monitor.path, commanded_mps)
            let_in = [reserved for one in others for reserved in one.was_reserved[:1]]
            monitor.connect(rear, running, let_in)
            self.tasks.append(Task(self._speed_checks(monitor, rear, running), within_a_scan=True))
            self._holding[monitor.name] = self._holding_lemmas(monitor)
            letting_in[monitor.name] = others
        claims = Claims(net, logic)
        own_locks = {*logic.locks.idle.values(), *net.last_of.values()}
        for monitor in self.monitors:
            lemmas = [*self._holding[monitor.name], *self._sequence_lemmas(monitor)]
            exposure = self._fouling.exposure(monitor.path)
            checks = [*self._route_checks(monitor), *self._clearance_checks(monitor, exposure)]
            task = Task(checks, lemmas, claims.add(monitor, exposure, self._holding[monitor.name]))
            borrowed = [n for other in letting_in[monitor.name] for n in self._holding[other.name]]
            task.needs = [*lemmas, *borrowed]
            task.opaque = {*monitor.route.unclaimed.values(), *monitor.route.obtainable} - own_locks
            self.tasks.append(task)
        self._add_aspects()
        self._add_points()
        self.tasks += claims.tasks()

    def _holding_lemmas(self, monitor: Monitor) -> list[Net]:
        net, route = self.netlist, monitor.route
        free = dict(zip(route.row.sections, route.free, strict=False))
        pairs = [(route.intact, lock) for lock in (*route.free, route.overlap_free)]
        for section, reserved in zip(monitor.path.sections, monitor.reserved, strict=True):
            lock = free.get(section, route.free[-1])
            pairs += [(reserved, route.approach_free), (reserved, lock)]
        if monitor.reserved:
            overlap = monitor.overlap_reserved
            pairs += [(overlap, route.approach_free), (overlap, route.overlap_free)]
        lemmas = [net.both(*pair) for pair in pairs]
        chain = zip(monitor.reserved, monitor.reserved[1:], strict=False)
        return lemmas + [net.both(behind, net.invert(ahead)) for behind, ahead in chain]

    def _sequence_lemmas(self, monitor: Monitor) -> list[Net]:
        net, route = self.netlist, monitor.route
        touched = dict(zip(monitor.path.sections, monitor.touched, strict=True))
        lemmas = [net.both(route.not_entered, first) for first in monitor.touched[:1]]
        latest = None
        for section, reached in zip(route.row.sections, route.reached, strict=True):
            latest = touched.get(section, latest)
            if latest is not None:
                lemmas.append(net.both(reached, net.invert(latest)))
        return lemmas

    def _route_checks(self, monitor: Monitor) -> Iterable[Check]:
        net, inputs, path, route = self.netlist, self.logic.inputs, monitor.path, monitor.route
        is_off = f"signal {path.signal} is off for route {monitor.name}, but"

        def unless(name: str, when: Net, needed: Net, words: str) -> Check:
            return Check(name, net.both(when, net.invert(needed)), f"{is_off} {words}")

        if path.endless:
            yield Check("path", monitor.off, f"{is_off} its path reaches no signal or end")
        beyond = [(name, lie) for name, lie in path.overlap_points.items() if lie]
        for kind, place, lies in (
            ("path", "on its path", [needed[:2] for needed in path.points]),
            ("overlap", "in its overlap", beyond),
            ("flank", "on its flank", [needed[:2] for needed in path.flank]),
        ):
            for name, lie in dict.fromkeys(lies):
                words = f"points {name} {place} are not detected {lie}"
                yield unless(kind, monitor.off, inputs.detected[name, lie], words)
        for name in [name for name, lie in path.overlap_points.items() if lie is None]:
            onward = self.logic.routes_from[path.next_signal or ""]
            swung = [net.last_of[other.called] for other in onward]
            home = net.any_of([*(inputs.detected[name, lie] for lie in LIES), *swung])
            words = f"points {name} in its overlap are not detected"
            yield unless("overlap", monitor.off, home, words)
        for kind, sections in (("path", path.sections), ("overlap", path.overlap)):
            for name in sections:
                words = f"section {name} of its {kind} is not clear"
                yield unless(kind, route.clear, inputs.clear[name], words)
        for name in path.sections:
            occupied = net.both(route.on_sight, inputs.occupied[name])
            yield Check("path", occupied, f"{is_off} section {name} of its path is occupied")
        free = dict(zip(route.row.sections, route.free, strict=False))
        never_locked = net.all_of([])
        reservations = [
            ("path", name, reserved, free.get(name, never_locked))
            for name, reserved in zip(path.sections, monitor.reserved, strict=True)
        ]
        for name in path.overlap:
            lock = route.overlap_free if name in route.row.overlap else never_locked
            reservations.append(("overlap", name, monitor.overlap_reserved, lock))
        for kind, name, reserved, lock in reservations:
            words = f"section {name} of its {kind} is not locked"
            yield Check(kind, net.both(monitor.off, lock), f"{is_off} {words}")
            words = f"route {monitor.name} frees section {name} while a train may still run onto it"
            yield Check("release", net.both(reserved, lock), words)
        for timer in (route.release_timer, route.emergency_timer):
            timing = net.both(net.gates[timer].inputs[0], monitor.off)
            yield Check("release", timing, f"{is_off} its release is timing")
        for name in path.sections[-1:] if path.overlap else ():
            early = net.both(net.gates[route.overlap_timer].inputs[0], inputs.clear[name])
            yield Check("release", early, f"the overlap of {monitor.name} times out with no train")

    def _speed_checks(self, monitor: Monitor, rear: Rear, running: Running) -> list[Check]:
        """Each is a fact of the site and its table, which does harm once the signal is off."""
        never, route = self.netlist.any_of([]), monitor.route
        is_off = f"signal {monitor.path.signal} is off for route {monitor.name}, but"
        braking_mps2 = self.logic.layout.settings.interlocking.braking_mps2
        pull, commanded_mps = max(rear.pull, running.pull), route.row.speed_mps or 0.0
        too_fast = self._why_ceiling_fails(monitor, running)
        return [
            Check(
                "speed",
                monitor.off if pull.mps2 >= braking_mps2 else never,
                f"{is_off} a train that brakes at {braking_mps2:g} m/s² cannot hold its speed on"
                f" the fall of {pull.permille:.3g} ‰ on {pull.track}",
            ),
            Check(
                "speed",
                route.clear if commanded_mps > running.most_mps + _ROUNDING_MPS else never,
                f"{is_off} it commands {commanded_mps:g} m/s, where {running.because}"
                f" only {running.most_mps:.4g} m/s",
            ),
            Check("speed", route.clear if too_fast else never, f"{is_off} {too_fast}"),
        ]

    def _why_ceiling_fails(self, monitor: Monitor, running: Running) -> str:
        """Tries every speed that the route can allow. It is empty if all of them are safe."""
        row, ahead = monitor.route.row, monitor.path.next_signal
        counts_on_ahead = ahead is not None and self.logic.table.exit_signal(row) == ahead
        for onward_mps, allowed_mps in sorted(self._authorities_mps[monitor.name].items()):
            if allowed_mps <= (row.speed_mps or 0.0):
                continue
            allows = f"it can allow {allowed_mps:g} m/s"
            if allowed_mps > running.highest_mps + _ROUNDING_MPS:
                return f"{allows}, where the line allows at most {running.highest_mps:g} m/s"
            to_mps = onward_mps if counts_on_ahead else 0.0
            if allowed_mps > math.hypot(running.stopping_mps, to_mps) + _ROUNDING_MPS:
                mark = f"signal {ahead}" if ahead else "the buffer stop"
                return f"{allows}, from which a train cannot brake to {to_mps:g} m/s by {mark}"
        return ""

    def _clearance_checks(self, monitor: Monitor, exposure: Exposure) -> Iterable[Check]:
        net, inputs, route = self.netlist, self.logic.inputs, monitor.route
        is_off = f"signal {monitor.path.signal} is off for route {monitor.name}, but"
        for words in dict.fromkeys(exposure.unseen):
            yield Check("clearance", monitor.off, f"{is_off} {words}")
        for name, harm in exposure.sections.items():
            taken = net.either(
                net.both(route.clear, net.invert(inputs.clear[name])),
                net.both(route.on_sight, inputs.occupied[name]),
            )
            words = f"{is_off} section {name} is not clear, and a vehicle there {harm}"
            yield Check("clearance", taken, words)

    def _add_aspects(self) -> None:
        net, logic = self.netlist, self.logic
        tasks: dict[str | None, Task] = defaultdict(lambda: Task(within_a_scan=True))
        for monitor in self.monitors:
            path, proceed = monitor.path, logic.proceed[monitor.name]
            onward = logic.routes_from[path.next_signal] if path.next_signal else []
            stops = net.invert(net.any_of(route.clear for route in onward))
            if not path.leaves_site:
                ahead = f"signal {path.next_signal} at stop" if path.next_signal else "a dead end"
                words = f"signal {path.signal} shows proceed toward {ahead}"
                check = Check("aspect", net.both(proceed, stops), words)
                tasks[path.next_signal].checks.append(check)
        self.tasks += tasks.values()

    def _add_points(self) -> None:
        net, logic, layout = self.netlist, self.logic, self.logic.layout
        tasks: dict[Group, Task] = {}
        moving: dict[str, Net] = {}
        for name, group in layout.linked_points.items():
            moving[name] = net.any_of(logic.move[group, lie] for lie in LIES)
            task = tasks.setdefault(group, Task(within_a_scan=True))
            task.checks += self._blade_checks(name, moving[name])
        for monitor in self.monitors:
            path = monitor.path
            holds = [(n.points, monitor.reserved[n.until], "on the path") for n in path.points]
            holds += [(n.points, monitor.reserved[n.until], "on the flank") for n in path.flank]
            for name, lie in path.overlap_points.items():
                onward = logic.routes_from[path.next_signal or ""] if lie is None else []
                unswung = net.invert(net.any_of(route.called for route in onward))
                holds.append((name, net.both(monitor.overlap_reserved, unswung), "in the overlap"))
            for name, held, place in holds:
                task = tasks[layout.linked_points[name]]
                words = f"points {name} {place} of route {monitor.name} are commanded while locked"
                task.checks.append(Check("points", net.both(held, moving[name]), words))
                task.needs += self._holding[monitor.name]
        self.tasks += tasks.values()

    def _blade_checks(self, points: str, moving: Net) -> Iterable[Check]:
        net, layout, clear = self.netlist, self.logic.layout, self.logic.inputs.clear
        own = layout.sections.of_node[layout.graph.node_of_points[points].id].id
        commanded = f"points {points} are commanded while"
        under = net.both(moving, net.invert(clear[own]))
        yield Check("points", under, f"{commanded} section {own} is not clear")
        near = {self._fouling.place_of(p): p.section for p in self._fouling.over_blades(points)}
        for place, section in near.items():
            if section != own:
                over = moving if section is None else net.both(moving, net.invert(clear[section]))
                words = f"{commanded} a vehicle with its axles {place} could be over them"
                yield Check("points", over, words)
