"""Where platforms lie on a train's line, and the detectors that watch them."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from wayside.runtime.device import CYCLE_S, Inputs, Step
from wayside.track.plan import Direction
from wayside.track.platforms import Platform
from wayside.wire.terminals.stopping import PLATFORM_DETECTOR, PlatformDetector
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.world import Part, World

_REMEMBERED_WHEELS = 4


class Placed(NamedTuple):
    """A platform, with its centre and its entry end on a train's own line."""

    platform: Platform
    direction: Direction
    centre_m: float
    entry_m: float


class PlatformMap:
    """Finds the platforms under a train or ahead of it."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._on_track: dict[str, list[Platform]] = {}
        for platform in world.layout.site.platforms:
            self._on_track.setdefault(platform.track, []).append(platform)
        self._under: WeakKeyDictionary[Train, tuple[Leg, Leg, list[Placed]]] = WeakKeyDictionary()

    def under(self, train: Train) -> list[Placed]:
        """Those on the tracks that a train is on. They are looked up only when those change."""
        legs = train.legs
        if len(legs) == 1 and legs[0].heading.track not in self._on_track:
            return []
        known = self._under.get(train)
        if known is None or known[0] is not legs[0] or known[1] is not legs[-1]:
            known = self._under[train] = legs[0], legs[-1], list(self._on(legs))
        return known[2]

    def _on(self, legs: Iterable[Leg]) -> Iterator[Placed]:
        for leg in legs:
            for platform in self._on_track.get(leg.heading.track, ()):
                centre_m = leg.line_m(platform.centre_m)
                entry_m = centre_m - platform.length_m / 2
                yield Placed(platform, leg.heading.direction, centre_m, entry_m)

    def around(self, train: Train, ahead_m: float) -> list[Placed]:
        """Those on its tracks, and on the ones that the points now lead it to, nearest first."""
        graph, lies = self._world.layout.graph, self._world.lies
        legs = list(train.legs)
        while legs[-1].end_m < train.nose_m + ahead_m:
            _, _, end_m = last = legs[-1]
            ways = graph.passages(last.heading)
            way = next((w for w in ways if all(lies.get(n) == lie for n, lie in w.lies)), None)
            # Trailing points lead only one way, however they lie just now.
            way = ways[0] if len(ways) == 1 else way
            if way is None:
                break
            legs.append(Leg(way.onto, end_m, end_m + graph.tracks[way.onto.track].length_m))
        return sorted(self._on(legs), key=lambda placed: placed.centre_m)


class PlatformDetectors(Part):
    """Each platform's occupancy and its centre's wheel detector. They see unfitted trains too."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._map = PlatformMap(world)
        self._wheels = {platform.id: 0 for platform in world.layout.site.platforms}
        self._wheels_s = {name: deque[float](maxlen=_REMEMBERED_WHEELS) for name in self._wheels}
        self._occupied: set[str] = set()
        self._unsent = set(self._wheels)

    def tick(self, inputs: Inputs, step: Step) -> None:
        if not self._wheels:
            return
        occupied = set()
        for train in self.world.trains.values():
            for platform, _, centre_m, entry_m in self._map.under(train):
                first_m = train.nose_m - train.axle_offsets_m[0]
                last_m = train.nose_m - train.axle_offsets_m[-1]
                if first_m >= entry_m and last_m <= entry_m + platform.length_m:
                    occupied.add(platform.id)
                    if first_m >= centre_m and train.nose_m > train.last_nose_m:
                        self._count_wheels(platform.id, train, centre_m)
        if self._unsent or occupied != self._occupied:
            for name in sorted(self._unsent | (occupied ^ self._occupied)):
                value = PlatformDetector(
                    connected=True,
                    occupied=name in occupied,
                    wheels=self._wheels[name],
                    wheels_s=tuple(self._wheels_s[name]),
                )
                step.set(PLATFORM_DETECTOR, name, value)
            self._occupied, self._unsent = occupied, set()

    def _count_wheels(self, platform: str, train: Train, centre_m: float) -> None:
        was_m, is_m = train.last_nose_m - centre_m, train.nose_m - centre_m
        for offset_m in train.axle_offsets_m:
            if offset_m > is_m:
                return
            if offset_m > was_m:
                self._wheels[platform] += 1
                ago_s = (is_m - offset_m) / (is_m - was_m) * CYCLE_S
                self._wheels_s[platform].append(self.world.now_s - ago_s)
                self._unsent.add(platform)
