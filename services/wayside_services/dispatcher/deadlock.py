"""Whether every train can still finish from where it stands: the banker's algorithm, on track."""

from collections.abc import Mapping
from typing import NamedTuple

from wayside.routes.journeys import Journey, Move, Stand

# The most that a detour round another train may add to the cost: a loop, not another line.
DETOUR_M = 800.0


class Reachability:
    """Whether a train can reach its destination past held sections. Answers are cached."""

    def __init__(self, journey: Journey) -> None:
        self.journey = journey
        # From each stand: what the last way found needs, and what last barred every way.
        self._needed: dict[Stand, frozenset[str]] = {}
        self._barred_by: dict[Stand, set[str]] = {}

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


class TrainAtStand(NamedTuple):
    reachability: Reachability
    stand: Stand


def stuck_trains(trains: Mapping[str, TrainAtStand]) -> frozenset[str]:
    """The trains for which no order of moves to the end was found. Empty means no deadlock.

    A train that can finish while the others stand still is taken away. When none can, as on a
    ring, the first that can draw forward does. Each step depends only on where the trains then
    are, so the state after it passes this check too, and the dispatcher can always go on.
    """
    left = {name: trains[name] for name in sorted(trains) if trains[name].stand.signal is not None}
    holds = {name: set(train.stand.holds) for name, train in left.items()}
    held = set[str]().union(*holds.values())
    while left:
        before = len(left)
        for name, (reachability, stand) in list(left.items()):
            held -= holds[name]
            if reachability.can_finish(stand, held):
                del left[name]
            else:
                held |= holds[name]
        if len(left) < before:
            continue
        for name, (reachability, stand) in left.items():
            held -= holds[name]
            reached = _drawn_forward(reachability.journey, stand, held)
            left[name], holds[name] = TrainAtStand(reachability, reached), set(reached.holds)
            held |= holds[name]
            if reached is not stand:
                break
        else:
            break
    return frozenset(left)


def _drawn_forward(journey: Journey, stand: Stand, held: set[str]) -> Stand:
    for move in journey.best_way(stand) or ():
        if not move.needs.isdisjoint(held):
            break
        stand = move.after
    return stand
