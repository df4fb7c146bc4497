"""The ways that one train, of one length, can take to its destination."""

import heapq
import math
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, replace
from functools import cache
from itertools import count
from typing import NamedTuple

from wayside.routes.network import STAND_OFF_M, TURN_COST_M, Link, Network, Starter, Trail, place_at
from wayside.wire.terminals.traffic import Stage, Turn

# A section this close behind the tail still counts as held.
TAIL_MARGIN_M = 2.0

# The signals to pass, platforms to call at and buffer stops to turn at; and the other turns.
Via = tuple[str | Turn, ...]


class Stand(NamedTuple):
    """A train at a signal: what it must still pass, and the sections that it covers there."""

    # None once the stage is over. It then has a trail only if it stays, to split or be joined.
    signal: str | None
    via: Via
    trail: Trail

    @property
    def sections(self) -> frozenset[str]:
        return frozenset(section for section, _ in self.trail)

    @property
    def holds(self) -> list[str]:
        """What it keeps from the routes that need it."""
        sections = [section for section, _ in self.trail]
        return sections if self.signal is None else [place_at(self.signal), *sections]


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
    """Finds ways through one stage, and remembers them.

    It turns only where its `via` says, or with `turns_anywhere` at any buffer stop too.
    """

    def __init__(
        self,
        network: Network,
        stage: Stage,
        avoided: Set[str] = frozenset(),
        turns_anywhere: bool = False,
    ) -> None:
        self._network, self._turns_anywhere = network, turns_anywhere
        self.length_m = stage.length_m
        self.destination = stage.destination
        # Where the train that it is to join stands.
        self._host_in = stage.section if stage.joins else None
        self.over = Stand(
            None, (), ((stage.section, 0.0),) if stage.section and stage.halts else ()
        )
        # Routes that are not to be used.
        self.avoided = avoided
        self._best: dict[Stand, Way | None] = {}
        self.moves_from = cache(self._moves_from)
        self.cost_m = cache(self._cost_m)
        self._at_least_m = cache(self._estimate_m)

    def at_stop(self, stop: str, via: Via, trail: Trail) -> Stand | None:
        """The train at a signal or a buffer stop. None if it can go no further."""
        if stop not in self._network.starters:
            return self.at_signal(stop, via, trail)
        ended = self.at_end(stop, via)
        return ended[0] if ended else None

    def at_signal(self, signal: str, via: Via, trail: Trail) -> Stand:
        """The train once it has come along a trail to a signal, and turned if it is to."""
        if turned := self._turned(signal, via):
            return turned[0]
        if signal == self.destination and not via and signal not in self._network.ends:
            return self.over
        reach_m = self.length_m + STAND_OFF_M + TAIL_MARGIN_M
        return Stand(signal, via, tuple(held for held in trail if held[1] < reach_m))

    def at_end(self, end: str, via: Via) -> tuple[Stand, Trail] | None:
        """The train once it has come to an end, and what it takes to turn. None if it cannot."""
        if end == self.destination and not via:
            return self.over, ()
        if turned := self._turned(end, via):
            return turned
        starter = self._network.starter(end, self.length_m)
        if starter is None or not (self._turns_anywhere or via[:1] == (end,)):
            return None
        return self._leaving_by(starter, _past(via, end))

    def unnamed_turns(self, stand: Stand, way: Way) -> Iterator[tuple[int, str]]:
        """Each buffer stop that a way turns at unasked, after how much of `via` is then left."""
        for move in way:
            route = move.link.route
            via = _past(stand.via, route.entry, *move.link.platforms)
            ends = route.exit == self.destination and not via
            if route.to_end and not ends and via[:1] != (route.exit,):
                yield len(via), route.exit
            stand = move.after

    def _turned(self, stop: str, via: Via) -> tuple[Stand, Trail] | None:
        turn = via[0] if via else None
        if not isinstance(turn, Turn) or turn.at != stop:
            return None
        starters = (one for one in self._network.starters_behind(stop) if one.signal == turn.signal)
        return next((self._leaving_by(starter, via[1:]) for starter in starters), None)

    def _leaving_by(self, starter: Starter, via: Via) -> tuple[Stand, Trail]:
        via = _past(via, *starter.platforms)
        return self.at_signal(starter.signal, via, starter.trail), starter.trail

    def _moves_from(self, stand: Stand) -> list[Move]:
        links = [] if stand.signal is None else self._network.links_from[stand.signal]
        # A train that is longer than a loop would wait for its own tail.
        links = [link for link in links if link.clear.isdisjoint(stand.sections)]
        links = [link for link in links if self._may_take(link)]
        moves = (self._move(stand, link) for link in links if link.route.id not in self.avoided)
        return [move for move in moves if move is not None]

    def called_on(self, stand: Stand, link: Link) -> Move | None:
        """The move by a calling-on route, for a train that is to share its last section."""
        move, shared = self._move(stand, link), set(link.row.permissive)
        if move is None or move.route in self.avoided or self.best_way(move.after) is None:
            return None
        return replace(move, clear=move.clear - shared, needs=move.needs - shared)

    def _may_take(self, link: Link) -> bool:
        """No way counts on calling on but a joiner's, and that must find its way round its host."""
        if self._host_in in link.row.permissive:
            return True
        return link.row.kind != "call_on" and self._host_in not in link.needs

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
        here, cost_m = stand.signal, 0.0
        for step in stand.via:
            if step not in self._network.platforms:
                reached, left = (step.at, step.signal) if isinstance(step, Turn) else (step, step)
                here, cost_m = left, cost_m + self._network.least_cost_m(here, reached)
        return cost_m + self._network.least_cost_m(here, self.destination)

    def _move(self, stand: Stand, link: Link) -> Move | None:
        route = link.route
        via = _past(stand.via, route.entry, *link.platforms)
        turn: Trail = ()
        if route.to_end:
            ended = self.at_end(route.exit, via)
            if ended is None:
                return None
            after, turn = ended
        elif turned := self._turned(route.exit, via):
            after, turn = turned
        else:
            behind = tuple((name, round(left_m + link.length_m, 1)) for name, left_m in stand.trail)
            after = self.at_signal(route.exit, via, behind + link.trail)
        sections = frozenset(route.sections).union(section for section, _ in turn)
        cost_m = link.cost_m + (TURN_COST_M if turn else 0.0)
        # What it starts on is its own, though the other part of a split train may be there too.
        clear, needs = link.clear | sections, (link.needs - stand.sections) | sections
        if self._host_in is not None:
            is_joining = self._host_in in link.row.permissive
            if is_joining != (after.signal is None) or (is_joining and turn):
                return None
            clear, needs = clear - {self._host_in}, needs - {self._host_in}
        return Move(link, after, sections, clear, needs, cost_m)


def _past(via: Via, *passed: str) -> Via:
    for name in passed:
        if via and via[0] == name:
            via = via[1:]
    return via
