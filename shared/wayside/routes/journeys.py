"""The ways that one train, of one length, can take to its destination."""

import heapq
import math
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass
from functools import cache
from itertools import count, pairwise
from typing import NamedTuple

from wayside.routes.network import STAND_OFF_M, TURN_COST_M, Link, Network, Trail, place_at

# A section this close behind the tail still counts as held.
TAIL_MARGIN_M = 2.0


class Stand(NamedTuple):
    """A train at a signal: what it must still pass, and the sections that it covers there."""

    # None once the journey is over.
    signal: str | None
    via: tuple[str, ...]
    trail: Trail

    @property
    def sections(self) -> frozenset[str]:
        return frozenset(section for section, _ in self.trail)

    @property
    def holds(self) -> list[str]:
        """What it keeps from the routes that need it."""
        if self.signal is None:
            return []
        return [place_at(self.signal), *(section for section, _ in self.trail)]


JOURNEY_OVER = Stand(None, (), ())


@dataclass(frozen=True, eq=False)
class Move:
    """One route, with the turn at its end if it has one, and where that leaves the train."""

    link: Link
    after: Stand
    # The sections that the train runs over; then those with the route's `clear`, and its `needs`.
    sections: frozenset[str]
    clear: frozenset[str]
    needs: frozenset[str]
    cost_m: float

    @property
    def route(self) -> str:
        return self.link.route.id


Way = tuple[Move, ...]


class Journey:
    """Finds ways, and remembers them. `via` names what to pass, and buffer stops to turn at."""

    def __init__(
        self, network: Network, length_m: float, destination: str, avoided: Set[str] = frozenset()
    ) -> None:
        self._network = network
        self.length_m = length_m
        self.destination = destination
        # Routes that are not to be used.
        self.avoided = avoided
        self._best: dict[Stand, Way | None] = {}
        self.moves_from = cache(self._moves_from)
        self.cost_m = cache(self._cost_m)
        self._at_least_m = cache(self._estimate_m)

    def at_signal(self, signal: str, via: tuple[str, ...], trail: Trail) -> Stand:
        """The train once it has come along a trail to a signal."""
        if signal == self.destination and not via and signal not in self._network.ends:
            return JOURNEY_OVER
        reach_m = self.length_m + STAND_OFF_M + TAIL_MARGIN_M
        return Stand(signal, via, tuple(held for held in trail if held[1] < reach_m))

    def at_end(self, end: str, via: tuple[str, ...]) -> tuple[Stand, Trail] | None:
        """The train once it has come to an end, and what it takes to turn. None if it cannot."""
        if end == self.destination and not via:
            return JOURNEY_OVER, ()
        starter = self._network.starter(end, self.length_m)
        if starter is None:
            return None
        via = _past(via, end, *starter.platforms)
        return self.at_signal(starter.signal, via, starter.trail), starter.trail

    def _moves_from(self, stand: Stand) -> list[Move]:
        links = [] if stand.signal is None else self._network.links_from[stand.signal]
        # A train that is longer than a loop would wait for its own tail.
        links = [link for link in links if link.clear.isdisjoint(stand.sections)]
        moves = (self._move(stand, link) for link in links if link.route.id not in self.avoided)
        return [move for move in moves if move is not None]

    def best_way(self, stand: Stand) -> Way | None:
        """The cheapest way on an empty railway. None if there is no way."""
        if stand not in self._best:
            way = self._best[stand] = self.way(stand, lambda _: True, math.inf)
            for index, move in enumerate(way or (), 1):
                self._best.setdefault(move.after, (way or ())[index:])
        return self._best[stand]

    def _cost_m(self, stand: Stand) -> float:
        way = self.best_way(stand)
        return math.inf if way is None else sum(move.cost_m for move in way)

    def way(self, stand: Stand, allowed: Callable[[Move], bool], most_m: float) -> Way | None:
        """The cheapest whole way of allowed moves that costs at most `most_m`."""
        for way in self.beginnings(stand, allowed, most_m):
            if way[-1].after.signal is None:
                return way
        return () if stand.signal is None else None

    def beginnings(
        self, stand: Stand, allowed: Callable[[Move], bool], most_m: float
    ) -> Iterator[Way]:
        """A way to each signal that can be reached, the most promising first (A*)."""
        order = count()
        queue: list[tuple[float, int, float, Stand, Way]] = [(0.0, 0, 0.0, stand, ())]
        seen = set()
        while queue:
            _, _, cost_m, here, way = heapq.heappop(queue)
            if here in seen:
                continue
            seen.add(here)
            if way:
                yield way
            for move in self.moves_from(here):
                so_far_m = cost_m + move.cost_m
                whole_m = so_far_m + self._at_least_m(move.after)
                if whole_m <= most_m and whole_m != math.inf and allowed(move):
                    entry = (round(whole_m, 3), next(order), so_far_m, move.after, (*way, move))
                    heapq.heappush(queue, entry)

    def _estimate_m(self, stand: Stand) -> float:
        if stand.signal is None:
            return 0.0
        via = (name for name in stand.via if name not in self._network.platforms)
        legs = pairwise((stand.signal, *via, self.destination))
        return sum(self._network.least_cost_m(*leg) for leg in legs)

    def _move(self, stand: Stand, link: Link) -> Move | None:
        route = link.route
        via = _past(stand.via, route.entry, *link.platforms)
        turn: Trail = ()
        if route.to_end:
            ended = self.at_end(route.exit, via)
            if ended is None:
                return None
            after, turn = ended
        else:
            behind = tuple((name, round(left_m + link.length_m, 1)) for name, left_m in stand.trail)
            after = self.at_signal(route.exit, via, behind + link.trail)
        sections = frozenset(route.sections).union(section for section, _ in turn)
        cost_m = link.cost_m + (TURN_COST_M if turn else 0.0)
        clear, needs = link.clear | sections, link.needs | sections
        return Move(link, after, sections, clear, needs, cost_m)


def _past(via: tuple[str, ...], *passed: str) -> tuple[str, ...]:
    for name in passed:
        if via and via[0] == name:
            via = via[1:]
    return via
