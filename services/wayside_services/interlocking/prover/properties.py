"""The safety properties, each as gates that come on when it is broken.

Induction also needs lemmas about the interlocking's own latches. They are guesses: each is proved
before it is used, so a wrong one can leave a proof undecided but cannot make it pass.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from wayside_services.interlocking.field_inputs import LIES, Group
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.netlist import Net
from wayside_services.interlocking.prover.monitor import Monitor
from wayside_services.interlocking.prover.survey import Path, Survey

STATEMENTS = {
    "path": "a signal off stop has a path to the next signal that is detected, locked and clear",
    "no_shared_track": "no two such paths share track",
    "overlap": "its overlap is clear and locked",
    "flank": "its flanks are protected where the track allows",
    "points": "points are never commanded while occupied or locked",
    "release": "a lock ahead of a train is freed only by its passage or by the timer",
    "aspect": "a signal shows proceed only if the next one is off",
}


class Check(NamedTuple):
    """One case of a property. The `parties` whose nets are on are routes to name."""

    property: str
    broken: Net
    words: str
    parties: Sequence[tuple[Net, str]] = ()


@dataclass
class Task:
    """What is proved together. Like a check, each lemma or step is a net that must stay off.

    A lemma is about the latches: it holds at rest and survives a scan. A step is about one scan.
    `needs` are lemmas taken to hold before the scan, and `follows` are steps taken to hold in it.
    Checks that are `within_a_scan` follow from the lemmas, whatever came before.

    The gates in `opaque` are left free, which keeps a task small and can only make it harder.
    """

    checks: list[Check] = field(default_factory=list)
    lemmas: list[Net] = field(default_factory=list)
    steps: list[Net] = field(default_factory=list)
    needs: list[Net] = field(default_factory=list)
    follows: list[Net] = field(default_factory=list)
    opaque: set[Net] = field(default_factory=set)
    within_a_scan: bool = False


class _Claim(NamedTuple):
    """A route's claim to one section: it is owed, or the route could clear its signal at once."""

    monitor: Monitor
    owed: Net
    held: Net
    # The claim is backed by a lock, and begins only with a request that found the section free.
    backed: list[Net]
    begins: Net


class Properties:
    """A copy of the netlist with the watchers added, and the tasks that prove it."""

    def __init__(self, logic: Logic, survey: Survey, paths: dict[str, Path]) -> None:
        self.logic = logic
        self.netlist = net = logic.netlist.copy()
        self.tasks: list[Task] = []
        self.monitors = [Monitor(net, logic, name, path) for name, path in paths.items()]
        # By route, the lemmas that tie what is owed to the locks that are held.
        self._holding: dict[str, list[Net]] = {}
        from_signal: dict[str, list[Monitor]] = defaultdict(list)
        for monitor in self.monitors:
            from_signal[monitor.path.signal].append(monitor)
        rear_of = cache(survey.rear)
        letting_in = {}
        for monitor in self.monitors:
            rear = rear_of(monitor.path.signal)
            others = [other for signal in rear.entry_signals for other in from_signal[signal]]
            monitor.connect(rear, [owed for other in others for owed in other.was_owed[:1]])
            self._holding[monitor.name] = self._holding_lemmas(monitor)
            letting_in[monitor.name] = others
        # By section, the claims of paths; and of overlaps, by the signal that they lie beyond.
        self._over: dict[str, list[_Claim]] = defaultdict(list)
        self._beyond: dict[str, dict[str, list[_Claim]]] = defaultdict(lambda: defaultdict(list))
        own_locks = {*logic.locks.idle.values(), *net.last_of.values()}
        for monitor in self.monitors:
            lemmas = [*self._holding[monitor.name], *self._sequence_lemmas(monitor)]
            task = Task(list(self._route_checks(monitor)), lemmas, self._add_claims(monitor))
            task.needs = [*lemmas, *self._needs(letting_in[monitor.name])]
            task.opaque = {*monitor.route.unclaimed.values(), *monitor.route.obtainable} - own_locks
            self.tasks.append(task)
        self._add_aspects()
        self._add_points()
        self._add_sections()

    def _needs(self, monitors: Iterable[Monitor]) -> list[Net]:
        return [lemma for monitor in monitors for lemma in self._holding[monitor.name]]

    def _holding_lemmas(self, monitor: Monitor) -> list[Net]:
        net, route = self.netlist, monitor.route
        free = dict(zip(route.row.sections, route.free, strict=False))
        pairs = [(route.intact, lock) for lock in (*route.free, route.overlap_free)]
        for section, owed in zip(monitor.path.sections, monitor.owed, strict=True):
            pairs += [(owed, route.approach_free), (owed, free.get(section, route.free[-1]))]
        if monitor.owed:
            pairs += [(monitor.overlap_owed, n) for n in (route.approach_free, route.overlap_free)]
        lemmas = [net.both(*pair) for pair in pairs]
        chain = zip(monitor.owed, monitor.owed[1:], strict=False)
        return lemmas + [net.both(behind, net.invert(ahead)) for behind, ahead in chain]

    def _sequence_lemmas(self, monitor: Monitor) -> list[Net]:
        net, route = self.netlist, monitor.route
        touched = dict(zip(monitor.path.sections, monitor.touched, strict=True))
        lemmas = [net.both(route.untouched, first) for first in monitor.touched[:1]]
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
        free = dict(zip(route.row.sections, route.free, strict=False))
        never_locked = net.all_of([])
        debts = [
            ("path", name, owed, free.get(name, never_locked))
            for name, owed in zip(path.sections, monitor.owed, strict=True)
        ]
        for name in path.overlap:
            lock = route.overlap_free if name in route.row.overlap else never_locked
            debts.append(("overlap", name, monitor.overlap_owed, lock))
        for kind, name, owed, lock in debts:
            words = f"section {name} of its {kind} is not locked"
            yield Check(kind, net.both(monitor.off, lock), f"{is_off} {words}")
            words = f"route {monitor.name} frees section {name} while a train may still run onto it"
            yield Check("release", net.both(owed, lock), words)
        for timer in (route.release_timer, route.emergency_timer):
            running = net.gates[timer].inputs[0]
            yield Check(
                "release", net.both(running, monitor.off), f"{is_off} its release is timing"
            )
        for name in path.sections[-1:] if path.overlap else ():
            early = net.both(net.gates[route.overlap_timer].inputs[0], inputs.clear[name])
            yield Check("release", early, f"the overlap of {monitor.name} times out with no train")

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
                tasks[path.next_signal].checks.append(
                    Check("aspect", net.both(proceed, stops), words)
                )
        self.tasks += tasks.values()

    def _add_points(self) -> None:
        net, logic, layout = self.netlist, self.logic, self.logic.layout
        tasks: dict[Group, Task] = {}
        moving: dict[str, Net] = {}
        for name, group in layout.linked_points.items():
            moving[name] = net.any_of(logic.move[group, lie] for lie in LIES)
            section = layout.sections.of_node[layout.graph.node_of_points[name].id].id
            under = net.both(moving[name], net.invert(logic.inputs.clear[section]))
            words = f"points {name} are commanded while section {section} is not clear"
            task = tasks.setdefault(group, Task(within_a_scan=True))
            task.checks.append(Check("points", under, words))
        for monitor in self.monitors:
            path = monitor.path
            holds = [(n.points, monitor.owed[n.until], "on the path") for n in path.points]
            holds += [(n.points, monitor.owed[n.until], "on the flank") for n in path.flank]
            for name, lie in path.overlap_points.items():
                onward = logic.routes_from[path.next_signal or ""] if lie is None else []
                unswung = net.invert(net.any_of(route.called for route in onward))
                holds.append((name, net.both(monitor.overlap_owed, unswung), "in the overlap"))
            for name, held, place in holds:
                task = tasks[layout.linked_points[name]]
                words = f"points {name} {place} of route {monitor.name} are commanded while locked"
                task.checks.append(Check("points", net.both(held, moving[name]), words))
                task.needs += self._holding[monitor.name]
        self.tasks += tasks.values()

    def _add_claims(self, monitor: Monitor) -> list[Net]:
        """Gives the steps that say how each claim begins."""
        net, route, path = self.netlist, monitor.route, monitor.path
        actions = ("set_route", "authorise_on_sight")
        asked = net.any_of(self.logic.inputs.requests[action, monitor.name] for action in actions)

        def claim(section: str, owed: Net, lock: Net) -> _Claim:
            held = net.either(owed, route.intact)
            was_held = net.either(net.last_of[owed], route.was_intact)
            granted = net.both(asked, route.unclaimed.get(section, asked))
            begins = net.both(held, net.invert(was_held), net.invert(granted))
            backed = [net.both(owed, lock), net.both(route.intact, lock)]
            return _Claim(monitor, owed, held, backed, begins)

        free = dict(zip(route.row.sections, route.free, strict=False))
        steps = []
        for section, owed in zip(path.sections, monitor.owed, strict=True):
            self._over[section].append(claim(section, owed, free.get(section, route.free[-1])))
            steps.append(self._over[section][-1].begins)
        for section in path.overlap:
            claims = self._beyond[section][path.next_signal or ""]
            claims.append(claim(section, monitor.overlap_owed, route.overlap_free))
            steps.append(claims[-1].begins)
        return steps

    def _add_sections(self) -> None:
        net = self.netlist
        for section, users in self._over.items():
            lemmas = [self._two_of([user.held for user in users])]
            words = f"two trains may run onto section {section}"
            shared = self._two_of([user.owed for user in users])
            checks = [Check("no_shared_track", shared, words, _parties(users))]
            claims = list(users)
            for signal, arriving in self._beyond[section].items():
                crossing = [user for user in users if user.monitor.path.signal != signal]
                sides = (arriving, crossing)
                lemmas.append(net.all_of(net.any_of(c.held for c in side) for side in sides))
                fouled = net.all_of(net.any_of(c.owed for c in side) for side in sides)
                words = f"section {section}, in the overlap of signal {signal}, is given away"
                checks.append(Check("overlap", fouled, words, _parties(crossing)))
                claims += arriving
            task = Task(lemmas=lemmas, follows=[claim.begins for claim in claims])
            task.needs = [*lemmas, *(lemma for claim in claims for lemma in claim.backed)]
            task.opaque = {n for claim in claims for n in (claim.owed, claim.monitor.route.intact)}
            self.tasks += [task, Task(checks, needs=lemmas, within_a_scan=True)]

    def _two_of(self, nets: list[Net]) -> Net:
        net = self.netlist
        pairs = []
        some = nets[0]
        for one in nets[1:]:
            pairs.append(net.both(some, one))
            some = net.either(some, one)
        return net.any_of(pairs)


def _parties(claims: list[_Claim]) -> list[tuple[Net, str]]:
    return [(claim.owed, claim.monitor.name) for claim in claims]
