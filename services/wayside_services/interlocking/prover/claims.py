"""The properties that keep two routes apart: who may claim a section, and who then may not."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..logic import Logic
from ..netlist import Net, Netlist
from .fouling import Exposure, Leg
from .monitor import Monitor
from .tasks import Check, Task


class _Claim(NamedTuple):
    """A route's claim to one section: it is reserved, or the route's signal could clear at once."""

    monitor: Monitor
    reserved: Net
    held: Net
    # The claim is backed by a lock, and begins only with a request that found the section free.
    backed: list[Net]
    begins: Net


class Claims:
    """Gathers every route's claims, and then gives the tasks that set them against each other."""

    def __init__(self, net: Netlist, logic: Logic) -> None:
        self._net, self._requests = net, logic.inputs.requests
        # By section, the claims of paths; and of overlaps, by the signal that they lie beyond.
        self._over: dict[str, list[_Claim]] = defaultdict(list)
        self._beyond: dict[str, dict[str, list[_Claim]]] = defaultdict(lambda: defaultdict(list))
        # By leg and section: the paths that run there, and those that a train there would foul.
        self._running_near: dict[tuple[Leg, str], list[_Claim]] = defaultdict(list)
        self._fouled_from: dict[tuple[Leg, str], list[_Claim]] = defaultdict(list)

    def add(self, monitor: Monitor, exposure: Exposure, holding: list[Net]) -> list[Net]:
        """Gives the steps that say how each claim begins. `holding` are the route's lemmas."""
        net, route, path = self._net, monitor.route, monitor.path
        claims = []

        def claim(section: str, reserved: Net, backed: list[Net]) -> _Claim:
            claims.append(self._claim(monitor, reserved, route.unclaimed.get(section), backed))
            return claims[-1]

        def backed_by(lock: Net, reserved: Net) -> list[Net]:
            return [net.both(reserved, lock), net.both(route.intact, lock)]

        free = dict(zip(route.row.sections, route.free, strict=False))
        for section, reserved in zip(path.sections, monitor.reserved, strict=True):
            lock = free.get(section, route.free[-1])
            self._over[section].append(claim(section, reserved, backed_by(lock, reserved)))
        for leg, indexes in exposure.runs_near.items():
            for index in sorted(indexes):
                self._running_near[leg, path.sections[index]].append(claims[index])
        for section in path.overlap:
            backed = backed_by(route.overlap_free, monitor.overlap_reserved)
            beyond = self._beyond[section][path.next_signal or ""]
            beyond.append(claim(section, monitor.overlap_reserved, backed))
        for (leg, section), until in exposure.kept.items():
            self._fouled_from[leg, section].append(claim(section, monitor.reserved[until], holding))
        return [claim.begins for claim in claims]

    def keep_apart(
        self, called_on: Monitor, onward: Monitor, holding: Mapping[str, list[Net]]
    ) -> list[Task]:
        """A train is not called on toward a signal that may be off for the train in front."""
        if not called_on.reserved or not onward.reserved:
            return []
        sides = (
            (called_on, called_on.reserved[-1], onward),
            (onward, onward.reserved[0], called_on),
        )
        claims = [
            self._claim(one, reserved, one.route.unopposed.get(other.name), holding[one.name])
            for one, reserved, other in sides
        ]
        held, reserved = self._both_sides(claims[:1], claims[1:])
        words = f"a train is called on toward signal {onward.path.signal}, which is or was just off"
        begun = Task(steps=[claim.begins for claim in claims])
        begun.needs = [*holding[called_on.name], *holding[onward.name]]
        check = Check("permissive", reserved, words, _parties(claims))
        return [begun, *_exclusion(claims, [held], [check])]

    def tasks(self) -> Iterable[Task]:
        for section, users in self._over.items():
            lemmas = [self._two_of([user.held for user in users])]
            words = f"two trains may run onto section {section}"
            shared = self._two_of([user.reserved for user in users])
            checks = [Check("no_shared_track", shared, words, _parties(users))]
            claims = list(users)
            for signal, arriving in self._beyond[section].items():
                crossing = [user for user in users if user.monitor.path.signal != signal]
                held, reserved = self._both_sides(arriving, crossing)
                lemmas.append(held)
                words = f"section {section}, in the overlap of signal {signal}, is given away"
                checks.append(Check("overlap", reserved, words, _parties(crossing)))
                claims += arriving
            yield from _exclusion(claims, lemmas, checks)
        for (leg, section), fouled in self._fouled_from.items():
            if beside := self._running_near.get((leg, section)):
                held, reserved = self._both_sides(fouled, beside)
                words = f"two trains may foul each other at {leg[0]}, one of them in {section}"
                check = Check("clearance", reserved, words, _parties([*fouled, *beside]))
                yield from _exclusion([*fouled, *beside], [held], [check])

    def _claim(
        self, monitor: Monitor, reserved: Net, found_free: Net | None, backed: list[Net]
    ) -> _Claim:
        net, route = self._net, monitor.route
        actions = ("set_route", "authorise_on_sight")
        asked = net.any_of(self._requests[action, monitor.name] for action in actions)
        held = net.either(reserved, route.intact)
        was_held = net.either(net.last_of[reserved], route.was_intact)
        granted = asked if found_free is None else net.both(asked, found_free)
        begins = net.both(held, net.invert(was_held), net.invert(granted))
        return _Claim(monitor, reserved, held, backed, begins)

    def _both_sides(self, *sides: list[_Claim]) -> tuple[Net, Net]:
        """Some claim on each side is held; and some claim on each side is reserved."""
        net = self._net
        held = net.all_of(net.any_of(claim.held for claim in side) for side in sides)
        return held, net.all_of(net.any_of(claim.reserved for claim in side) for side in sides)

    def _two_of(self, nets: list[Net]) -> Net:
        net = self._net
        pairs = []
        some = nets[0]
        for one in nets[1:]:
            pairs.append(net.both(some, one))
            some = net.either(some, one)
        return net.any_of(pairs)


def _exclusion(claims: list[_Claim], lemmas: list[Net], checks: list[Check]) -> list[Task]:
    """The lemmas follow from how the claims begin, and the checks from the lemmas."""
    task = Task(lemmas=lemmas, follows=[claim.begins for claim in claims])
    task.needs = [*lemmas, *(lemma for claim in claims for lemma in claim.backed)]
    task.opaque = {net for claim in claims for net in (claim.reserved, claim.monitor.route.intact)}
    return [task, Task(checks, needs=lemmas, within_a_scan=True)]


def _parties(claims: list[_Claim]) -> list[tuple[Net, str]]:
    return [(claim.reserved, claim.monitor.name) for claim in claims]
