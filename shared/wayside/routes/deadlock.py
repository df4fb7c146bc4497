"""Whether every train can still finish from where it stands: the banker's algorithm, on track."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from wayside.routes.journeys import Journey, Stand
from wayside.routes.reachability import TrainAtStand

# Orders of splitting and joining are searched. Past this many, and more for each stage that is
# still to come, the trains are taken to be stuck.
MOST_TRIED, MORE_FOR_EACH_STAGE = 150, 10

Trains = Mapping[str, TrainAtStand]
_Listed = tuple[tuple[str, TrainAtStand], ...]


def stuck_trains(trains: Trains, coming: Trains | None = None) -> frozenset[str]:
    """The trains for which no order of moves to the end was found. Empty means no deadlock.

    A train that can finish while the others stand still is taken away. When none can, as on a
    ring, the first that can draw forward does. Each step depends only on where the trains then
    are, so the state after it passes this check too, and the dispatcher can always go on.

    Of those that are `coming`, it counts the ones that trains on the site split from or join.
    """
    partners = working_of(trains, {**(coming or {}), **trains})
    needed = {name: train for name, train in (coming or {}).items() if name in partners}
    if not any(train.reachability.partners for train in trains.values()):
        return _search(_Railway(dict(sorted(trains.items())), {}))
    return _remembered(tuple(sorted(trains.items())), tuple(needed.items()))


# A search is dear, and is asked for again each time that any train calls.
@lru_cache(maxsize=512)
def _remembered(trains: _Listed, coming: _Listed) -> frozenset[str]:
    return _search(_Railway(dict(trains), dict(coming)))


def stuck_alone(coming: Trains) -> frozenset[str]:
    """The same, for trains that all have yet to come onto an empty railway."""
    return _search(_Railway({}, coming))


def working_of(names: Iterable[str], trains: Trains) -> set[str]:
    """These trains, and all that they depend on through splitting and joining."""
    found, queue = set[str](), list(names)
    while queue:
        name = queue.pop()
        if name in trains and name not in found:
            found.add(name)
            queue += trains[name].reachability.partners
    return found


def _search(first: "_Railway") -> frozenset[str]:
    """Depth first, as a train that stops to split or join may shut others out."""
    everyone = (*first.left.values(), *first.coming.values())
    most = MOST_TRIED + MORE_FOR_EACH_STAGE * sum(len(one.reachability.stages) for one in everyone)
    fewest = frozenset([*first.left, *first.coming])
    stack, seen = [iter([first])], set[frozenset[tuple[str, TrainAtStand]]]()
    while stack and fewest and len(seen) < most:
        railway = next(stack[-1], None)
        if railway is None:
            stack.pop()
        if railway is None or frozenset(railway.left.items()) in seen:
            continue
        railway.settle()
        fewest = min(fewest, frozenset([*railway.left, *railway.coming]), key=len)
        if railway.has_work and (state := frozenset(railway.left.items())) not in seen:
            seen.add(state)
            stack.append(railway.choices())
    return fewest


class _Railway:
    """The trains that are `left` on the site, and those that are `coming` and hold nothing."""

    def __init__(self, left: Trains, coming: Trains) -> None:
        self.left: dict[str, TrainAtStand] = {}
        self.coming = dict(coming)
        self._holders: Counter[str] = Counter()
        self._held: set[str] = set()
        for name, train in left.items():
            self._put(name, train)

    @property
    def has_work(self) -> bool:
        return bool(self.coming) or any(one.reachability.partners for one in self.left.values())

    def settle(self) -> None:
        """Do all that can shut no train out; with no work left, draw trains forward too."""
        while True:
            steps = [self._step(name) for name in [*self.left, *self.coming]]
            if not any(steps) and (self.has_work or not self._draw_one_forward()):
                return

    def choices(self) -> Iterator["_Railway"]:
        """Each next move that may help or harm: to a stop for work, or part of the way."""
        for name, train in [*self.left.items(), *self.coming.items()]:
            if train.stage.halts and self._can_finish(name, train):
                yield self._with(name, train.reachability.journey.over)
        for name, train in self.left.items():
            if self._is_shut_in(train):
                continue
            reachability, held = train.reachability, self._held_by_others(name)
            if reachability.partners:
                yield from (self._with(name, one) for one in reachability.nearer(train.stand, held))
            elif (
                reached := _drawn_forward(reachability.journey, train.stand, held)
            ) != train.stand:
                yield self._with(name, reached)

    def _step(self, name: str) -> bool:
        train = self.left.get(name) or self.coming[name]
        stage, has_stopped = train.stage, train.stand.signal is None
        if not stage.halts:
            is_done = (has_stopped and name in self.left) or self._can_finish(name, train)
            if is_done:
                self._put(name, None)
            return is_done
        if not has_stopped or name in self.coming:
            return False
        if stage.detaches in self.coming:
            self._put(stage.detaches, self.coming[stage.detaches])
        elif stage.detaches or stage.awaits in self.left or stage.awaits in self.coming:
            return False
        self._put(name, train.reachability.next_stage)
        return True

    def _can_finish(self, name: str, train: TrainAtStand) -> bool:
        """Whether it can get to the end of its stage while the others stand still."""
        stage, stand = train.stage, train.stand
        if name in self.coming and (stage.parts_from or not self._held.isdisjoint(stand.holds)):
            return False
        if stand.signal is None or self._is_shut_in(train):
            return False
        if stage.joins is not None:
            host = self.left.get(stage.joins)
            is_ready = host and host.stand.signal is None and host.stage.awaits == name
            if not is_ready or self._holders[stage.section or ""] > 1:
                return False
        return train.reachability.can_finish(stand, self._held_by_others(name))

    def _is_shut_in(self, train: TrainAtStand) -> bool:
        ahead = self.left.get(train.behind or train.stage.follows or "")
        return ahead is not None and not ahead.stand.sections.isdisjoint(train.stand.sections)

    def _draw_one_forward(self) -> bool:
        for name, train in self.left.items():
            journey, held = train.reachability.journey, self._held_by_others(name)
            reached = _drawn_forward(journey, train.stand, held)
            if reached is not train.stand and not self._is_shut_in(train):
                self._put(name, train._replace(stand=reached))
                return True
        return False

    def _held_by_others(self, name: str) -> set[str]:
        own = set(self.left[name].stand.holds) if name in self.left else ()
        return self._held.difference(one for one in own if self._holders[one] == 1)

    def _with(self, name: str, stand: Stand) -> "_Railway":
        railway = _Railway(self.left, self.coming)
        railway._put(name, (self.left.get(name) or self.coming[name])._replace(stand=stand))
        return railway

    def _put(self, name: str, train: TrainAtStand | None) -> None:
        """Move a train, or with None take it away."""
        self.coming.pop(name, None)
        if name in self.left:
            freed = set(self.left[name].stand.holds)
            self._holders.subtract(freed)
            self._held -= {one for one in freed if not self._holders[one]}
        if train is None:
            self.left.pop(name, None)
        else:
            self.left[name] = train
            self._holders.update(taken := set(train.stand.holds))
            self._held |= taken


def _drawn_forward(journey: Journey, stand: Stand, held: set[str]) -> Stand:
    for move in journey.best_way(stand) or ():
        if not move.needs.isdisjoint(held):
            break
        stand = move.after
    return stand
