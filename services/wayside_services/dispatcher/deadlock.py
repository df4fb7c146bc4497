"""Whether every train can still finish from where it stands: the banker's algorithm, on track."""

from collections.abc import Mapping
from typing import NamedTuple

from wayside.site.journeys import Journey, Stand

# How much dearer than its best way a train's way round another may be: a loop, not another line.
DETOUR_M = 800.0


class Standing(NamedTuple):
    journey: Journey
    stand: Stand


def stuck_trains(trains: Mapping[str, Standing]) -> frozenset[str]:
    """The trains for which no order of moves to the end was found. None means no deadlock.

    A train that can finish while the others stand still is taken away. When none can, as on a
    ring, the first that can draw forward does. Each step depends only on where the trains then
    are, so the state after it passes this check too, and the dispatcher can always go on.
    """
    left = {name: trains[name] for name in sorted(trains) if trains[name].stand.signal is not None}
    while left:
        before = len(left)
        for name in list(left):
            if _can_finish(left[name], _held_by_others(left, name)):
                del left[name]
        if len(left) == before and not _draw_one_forward(left):
            break
    return frozenset(left)


def _held_by_others(trains: Mapping[str, Standing], but: str) -> set[str]:
    return {held for name, train in trains.items() if name != but for held, _ in train.stand.trail}


def _can_finish(train: Standing, blocked: set[str]) -> bool:
    journey, stand = train
    best = journey.best_way(stand)
    if best is None:
        return False
    if all(move.needs.isdisjoint(blocked) for move in best):
        return True
    return journey.way(stand, blocked, journey.cost_m(stand) + DETOUR_M) is not None


def _draw_one_forward(trains: dict[str, Standing]) -> bool:
    for name, (journey, stand) in trains.items():
        blocked, reached = _held_by_others(trains, name), stand
        for move in journey.best_way(stand) or ():
            if not move.needs.isdisjoint(blocked):
                break
            reached = move.after
        if reached is not stand:
            trains[name] = Standing(journey, reached)
            return True
    return False
