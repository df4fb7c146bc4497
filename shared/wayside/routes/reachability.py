"""Whether one train can get to the end of its stage, and what it has to do after that."""

from collections.abc import Iterator, Set
from functools import cached_property
from typing import NamedTuple

from wayside.routes.journeys import Journey, Move, Stand, Way
from wayside.routes.network import Network
from wayside.wire.terminals.traffic import Stage

# The most that a detour round another train may add to the cost: a loop, not another line.
DETOUR_M = 800.0


class Reachability:
    """Whether a train can end the first of its stages past held sections. Answers are cached."""

    def __init__(
        self,
        network: Network,
        stages: tuple[Stage, ...],
        avoided: Set[str] = frozenset(),
        turns_anywhere: bool = False,
    ) -> None:
        self._network, self.stages = network, stages
        self.journey = Journey(network, stages[0], avoided, turns_anywhere)
        # The trains that it has yet to part from, leave behind, wait for or join.
        self.partners = [name for stage in stages for name in stage.partners]
        # From each stand: what the last way found needs, and what last barred every way.
        self._needed: dict[Stand, frozenset[str]] = {}
        self._barred_by: dict[Stand, set[str]] = {}
        # From each stand: all that its detours need, and how far they get past some of that.
        self._detours_need: dict[Stand, frozenset[str]] = {}
        self._nearer: dict[tuple[Stand, frozenset[str]], list[Stand]] = {}

    @cached_property
    def next_stage(self) -> "TrainAtStand":
        """The train once it has split, or been joined, at the end of this one."""
        after, here = Reachability(self._network, self.stages[1:]), self.stages[0].destination
        stand = after.journey.at_stop(here, self.stages[1].via, self.journey.over.trail)
        if stand is None:
            raise ValueError(f"a train has no way on from {here}, where it is to split or join")
        return TrainAtStand(after, stand)

    def can_finish(self, stand: Stand, held: set[str]) -> bool:
        if stand in self._needed and self._needed[stand].isdisjoint(held):
            return True
        if stand in self._barred_by and self._barred_by[stand] <= held:
            return False
        barred_by: set[str] = set()

        def is_free(move: Move) -> bool:
            in_the_way = move.needs & held
            barred_by.update(in_the_way)
            return not in_the_way

        way = self.journey.best_way(stand)
        if way is not None and not all(map(is_free, way)):
            way = self.journey.way(stand, is_free, self.journey.cost_m(stand) + DETOUR_M)
        if way is None:
            self._barred_by[stand] = barred_by
        else:
            self._needed[stand] = frozenset[str]().union(*(move.needs for move in way))
        return way is not None

    def nearer(self, stand: Stand, held: set[str]) -> list[Stand]:
        """Each signal short of the end of its stage that the dispatcher could send it to."""
        if stand not in self._detours_need:
            reached = (stand, *(way[-1].after for way in self._detours(stand, frozenset())))
            moves = (move for one in reached for move in self.journey.moves_from(one))
            self._detours_need[stand] = frozenset[str]().union(*(move.needs for move in moves))
        in_the_way, cost_m = self._detours_need[stand] & held, self.journey.cost_m
        if (stand, in_the_way) not in self._nearer:
            ends = (way[-1].after for way in self._detours(stand, in_the_way))
            found = [one for one in ends if one.signal and cost_m(one) < cost_m(stand)]
            self._nearer[stand, in_the_way] = found
        return self._nearer[stand, in_the_way]

    def _detours(self, stand: Stand, held: frozenset[str]) -> Iterator[Way]:
        most_m = self.journey.cost_m(stand) + DETOUR_M
        return self.journey.beginnings(stand, lambda move: move.needs.isdisjoint(held), most_m)


class TrainAtStand(NamedTuple):
    reachability: Reachability
    stand: Stand
    # A train that shares a platform with it, and stands in its way out.
    behind: str | None = None

    @property
    def stage(self) -> Stage:
        return self.reachability.stages[0]
