"""Whether every train can still finish from where it stands: the banker's algorithm, on track."""

from collections.abc import Mapping
from typing import NamedTuple

from wayside.routes.journeys import Journey, Move, Stand

# How much dearer than its best way a train's way round another may be: a loop, not another line.
DETOUR_M = 800.0


class Prospects:
    """Whether one train can finish past others. The last answer usually proves the next."""

    def __init__(self, journey: Journey) -> None:
        self.journey = journey
        # From each stand: what the last way found needs, and what last barred every way.
        self._enough: dict[Stand, frozenset[str]] = {}
        self._barred_by: dict[Stand, set[str]] = {}

    def can_finish(self, stand: Stand, held: set[str]) -> bool:
        if stand in self._enough and self._enough[stand].isdisjoint(held):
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
            self._enough[stand] = frozenset[str]().union(*(move.needs for move in way))
        return way is not None


class Standing(NamedTuple):
    prospects: Prospects
    stand: Stand


def stuck_trains(trains: Mapping[str, Standing]) -> frozenset[str]:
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
        for name, (prospects, stand) in list(left.items()):
            held -= holds[name]
            if prospects.can_finish(stand, held):
                del left[name]
            else:
                held |= holds[name]
        if len(left) < before:
            continue
        for name, (prospects, stand) in left.items():
            held -= holds[name]
            reached = _drawn_forward(prospects.journey, stand, held)
            left[name], holds[name] = Standing(prospects, reached), set(reached.holds)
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
