"""The safety properties, each as gates that come on when it is broken.

Induction also needs lemmas about the interlocking's own latches. They are guesses: each is proved
before it is used, so a wrong one can leave a proof undecided but cannot make it pass.
"""

import math
from collections import defaultdict
from functools import cache

from ..logic import Logic
from ..netlist import Net
from .aspect_checks import aspect_tasks
from .authorities import authorities_mps
from .claims import Claims
from .crossing_checks import crossing_tasks
from .fouling import FoulingSurvey
from .monitor import Monitor
from .permissive import permissive_checks
from .point_checks import point_tasks
from .route_checks import RouteChecks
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
    "aspect": "a signal shows only its own aspects, and proceed only if the next one is off",
}
# These are listed only for a site that has some case of them.
WHERE_THEY_APPLY = {
    "direction": "only a shunt move within the site goes against the direction of running",
    "automatic": "an automatic signal's route sets no points, and can be set again behind a train",
    "permissive": "a move meets vehicles only on sight, in its last section, and while they stay",
    "level_crossing": "a road is warned in time, and stays closed while a train may run onto it",
    "hand_working": "points are wound only while free, and a clip serves only a move on sight",
}


class Properties:
    """A copy of the netlist with the watchers added, and the tasks that prove it."""

    def __init__(self, logic: Logic, survey: Survey, paths: dict[str, Path]) -> None:
        self.logic = logic
        self.netlist = net = logic.netlist.copy()
        self.tasks: list[Task] = []
        self._fouling = FoulingSurvey(logic.layout)
        dead_ends = self._fouling.dead_ends
        self.monitors = [Monitor(net, logic, name, path, dead_ends) for name, path in paths.items()]
        # By route, the lemmas that tie what is reserved to the locks that are held.
        self._holding: dict[str, list[Net]] = {}
        from_signal: dict[str, list[Monitor]] = defaultdict(list)
        for monitor in self.monitors:
            from_signal[monitor.path.signal].append(monitor)
        rear_of = cache(survey.rear)
        self._authorities_mps = authorities_mps(logic)
        letting_in = {}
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
            checks = RouteChecks(net, logic, monitor).all(exposure)
            onward = from_signal[monitor.path.next_signal or ""]
            checks += permissive_checks(net, logic, monitor, onward)
            task = Task(checks, lemmas, claims.add(monitor, exposure, self._holding[monitor.name]))
            others = [*letting_in[monitor.name], *(onward if monitor.meets_vehicles else ())]
            borrowed = [n for other in others for n in self._holding[other.name]]
            task.needs = [*lemmas, *borrowed]
            task.opaque = {*monitor.route.unclaimed.values(), *monitor.route.obtainable} - own_locks
            self.tasks.append(task)
            for other in onward if monitor.path.kind == "call_on" else ():
                self.tasks += claims.keep_apart(monitor, other, self._holding)
        self.tasks += aspect_tasks(net, logic, self.monitors)
        self.tasks += point_tasks(net, logic, self._fouling, self.monitors, self._holding)
        self.tasks += crossing_tasks(net, logic, dead_ends, self.monitors, self._holding)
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

    def _speed_checks(self, monitor: Monitor, rear: Rear, running: Running) -> list[Check]:
        """Each is a fact of the site and its table, which does harm once the signal is off."""
        never, route = self.netlist.any_of([]), monitor.route
        is_off = f"signal {monitor.path.signal} is off for route {monitor.name}, but"
        braking_mps2 = self.logic.layout.settings.interlocking.braking_mps2
        pull, commanded_mps = max(rear.pull, running.pull), route.row.speed_mps or 0.0
        too_fast = self._why_ceiling_fails(monitor, running)
        shunt_mps = self.logic.layout.settings.interlocking.shunt_speed_mps
        if monitor.path.kind != "main" and commanded_mps > shunt_mps + _ROUNDING_MPS:
            too_fast = f"it commands {commanded_mps:g} m/s, where a move on sight has {shunt_mps:g}"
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
