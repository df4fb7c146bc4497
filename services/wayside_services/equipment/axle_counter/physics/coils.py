"""The coils of every head, as the trains' wheels pass them."""

import random
from bisect import bisect_left, bisect_right
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wayside.runtime.device import CYCLES_PER_S, Inputs, Step
from wayside.wire.terminals.axles import COILS, Coils
from wayside.wire.terminals.operator import FaultName
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.world import Part, World

from ..scenario import COIL_FLAWS, WHEEL_FLAWS, stated
from ..site import AXLE_HEAD
from . import coil_signal
from .coil_signal import COUNTS_PER_DEG, GRID_M, RATE_HZ, Wheel
from .rough_coils import RoughCoils, draw_flaws
from .rough_wheels import draw_wheels

_FRAMES = RATE_HZ // CYCLES_PER_S
# With no wheel near, rough coils send blocks up to this long, which cost far less.
_IDLE_S = 0.4
_COIL_FAULTS = ("stuck_coil", "loose_coil", "coil_interference")


class _Pass(NamedTuple):
    """A wheel near a head, and its distance up from the head's centre before and after a cycle."""

    wheel: Wheel
    from_m: float
    to_m: float


class _Spot(NamedTuple):
    """A head on a train's own line. `way` is 1 where that line runs up, and -1 where down."""

    line_m: float
    head: str
    way: int


def _draw_wheels(train: str, axles: int, world: World) -> list[Wheel]:
    """The first so many of those that a train came onto the site with."""
    chance = random.Random(world.seed_for("wheels", train))
    flaws = stated(WHEEL_FLAWS.of(world.scenario), "train", train)
    in_service = world.scenario.conditions == "service"
    if flaws or in_service:
        return draw_wheels(chance, axles, flaws, in_service)
    diameter_m = coil_signal.draw_diameter_m(chance)
    return [coil_signal.draw_wheel(chance, diameter_m) for _ in range(axles)]


def _wheels_of(train: Train, world: World) -> list[Wheel]:
    """Each axle keeps its wheel through turns, splits and joins, as it may stand on a head."""
    counts = {name: number + 1 for name, number in sorted(train.axles)}
    drawn = {name: _draw_wheels(name, count, world) for name, count in counts.items()}
    return [drawn[name][number] for name, number in train.axles]


class _Consist:
    """A train's wheels, and the heads on the tracks under it. It holds while its axles do."""

    def __init__(self, train: Train, world: World) -> None:
        self.train, self.axles = train, train.axles
        self._heads_on = world.layout.heads_on
        self._wheels = _wheels_of(train, world)
        self._nose_m = train.last_nose_m
        self._end_legs: tuple[Leg, Leg] | None = None
        self._spots: list[_Spot] = []
        self._spots_m: list[float] = []

    def find_passes(self, reach_m: float, passes: dict[str, list[_Pass]]) -> None:
        """Add each wheel that has been within reach of a head since the last call."""
        train, offsets_m = self.train, self.train.axle_offsets_m
        from_m, to_m = self._nose_m, train.nose_m
        self._nose_m = to_m
        low_m, high_m = (from_m, to_m) if from_m <= to_m else (to_m, from_m)
        low_m, high_m = low_m - reach_m, high_m + reach_m
        if train.legs and (train.legs[0], train.legs[-1]) != self._end_legs:
            self._find_spots()
        first = bisect_left(self._spots_m, low_m - offsets_m[-1])
        if first == len(self._spots_m) or self._spots_m[first] > high_m:
            return
        for line_m, head, way in self._spots[first : bisect_right(self._spots_m, high_m)]:
            for axle in range(
                bisect_left(offsets_m, low_m - line_m), bisect_right(offsets_m, high_m - line_m)
            ):
                over_m = line_m + offsets_m[axle]
                passes.setdefault(head, []).append(
                    _Pass(self._wheels[axle], way * (from_m - over_m), way * (to_m - over_m))
                )

    def _find_spots(self) -> None:
        legs = self.train.legs
        self._end_legs = (legs[0], legs[-1])
        self._spots = sorted(
            _Spot(leg.line_m(head.at_m), head.id, 1 if leg.heading.direction == "up" else -1)
            for leg in legs
            for head in self._heads_on[leg.heading.track]
        )
        self._spots_m = [spot.line_m for spot in self._spots]


class _Source:
    """One head's coils."""

    def __init__(self, rest_deg: tuple[float, float]) -> None:
        self._mounted_deg = rest_deg
        self.block = 0
        self.faults: set[FaultName] = set()
        # The wheels that stood there when a steady value was sent; None after a block.
        self.standing: list[_Pass] | None = None
        self.rough: RoughCoils | None = None
        # Cycles whose samples are still to be sent.
        self.cycles_owed = 0

    @property
    def rest_deg(self) -> tuple[float, float]:
        a_deg, b_deg = self._mounted_deg
        return a_deg, coil_signal.LOOSE_DEG if "loose_coil" in self.faults else b_deg


class CoilPart(Part):
    """Sends samples while a wheel moves near a head, and one steady value otherwise.

    Rough coils send samples all the time, since a steady value would give their level away.

    `stuck_coil` freezes coil A at its resting level, `loose_coil` takes coil B off the rail, and
    `coil_interference` puts spikes on both.
    """

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._spacing_m = AXLE_HEAD.of(world.layout.settings).coil_spacing_m
        self._reach_m = coil_signal.reach_m(self._spacing_m)
        idle_s = min(_IDLE_S, world.layout.settings.wires.timeout_s / 2)
        self._idle_cycles = int(idle_s * CYCLES_PER_S)
        self._chance = random.Random(world.seed_for("coils"))
        self._background = coil_signal.Background(world.seed_for("coil noise"))
        self._sources = {
            head: _Source(coil_signal.draw_rest_deg(self._chance)) for head in world.layout.heads
        }
        for head, source in self._sources.items():
            source.rough = self._roughen(head, source.rest_deg)
        self._consists: dict[Train, _Consist] = {}
        self._faults: frozenset[tuple[FaultName, str]] = frozenset()
        # Heads that are not known to be at rest, and so need a look in the next cycle.
        self._busy = list(self._sources)
        self._on_test: set[str] = set()

    def _roughen(self, head: str, rest_deg: tuple[float, float]) -> RoughCoils | None:
        scenario = self.world.scenario
        flaws = stated(COIL_FLAWS.of(scenario), "head", head)
        in_service = scenario.conditions == "service"
        if not (flaws or in_service or WHEEL_FLAWS.of(scenario)):
            return None
        chance = random.Random(self.world.seed_for("rough coils", head))
        return RoughCoils(draw_flaws(chance, flaws, in_service), rest_deg, self._background, chance)

    def exercise(self, element: str, name: str) -> None:
        if element == "head":
            self._on_test.add(name)

    @cached_property
    def _interference(self) -> coil_signal.Interference:
        return coil_signal.Interference(self.world.seed_for("coil interference"))

    def tick(self, inputs: Inputs, step: Step) -> None:
        passes: dict[str, list[_Pass]] = {head: [] for head in self._busy}
        self._find_passes(passes)
        struck = self._take_faults() if self.world.faults is not self._faults else []
        struck += sorted(self._on_test)
        self._on_test.clear()
        for head in struck:
            passes.setdefault(head, [])
        self._busy = []
        for head, near in passes.items():
            source = self._sources[head]
            moving = any(one.from_m != one.to_m for one in near)
            is_idle = not (near or source.faults or head in struck) and source.block
            if source.rough and is_idle and source.cycles_owed + 1 < self._idle_cycles:
                source.cycles_owed += 1
            elif source.rough or moving or head in struck or "coil_interference" in source.faults:
                step.outputs[COILS, head] = self._block(source, near)
            elif near != source.standing:
                step.outputs[COILS, head] = self._steady(source, near)
            if source.standing != []:
                self._busy.append(head)

    def _find_passes(self, passes: dict[str, list[_Pass]]) -> None:
        trains = self.world.trains
        for train in trains.values():
            if train not in self._consists or self._consists[train].axles is not train.axles:
                self._consists[train] = _Consist(train, self.world)
        for train, consist in self._consists.items():
            # A joiner's wheels are now its host's.
            if train.contact is None or trains.get(train.id) is train:
                consist.find_passes(self._reach_m, passes)
        # Only now, since a train's last axle may have gone out in the cycle that it left.
        if len(self._consists) > len(trains):
            self._consists = {train: self._consists[train] for train in trains.values()}

    def _take_faults(self) -> list[str]:
        """The heads where a fault has begun or ended."""
        changed, self._faults = self._faults ^ self.world.faults, self.world.faults
        struck = []
        for kind, head in sorted(changed):
            if kind in _COIL_FAULTS and head in self._sources:
                self._sources[head].faults ^= {kind}
                struck.append(head)
        return struck

    def _wheel_signal(self, one: _Pass, frames: int) -> coil_signal.Signal:
        table = coil_signal.wheel_table(one.wheel, self._spacing_m)
        first, last = (one.from_m + self._reach_m) / GRID_M, (one.to_m + self._reach_m) / GRID_M
        return coil_signal.look_up(table, first, last, frames)

    def _block(self, source: _Source, near: list[_Pass]) -> Coils:
        owed = source.cycles_owed * _FRAMES
        first_sample = self.world.cycle * _FRAMES - owed
        wheels = None
        for one in near:
            wheel_signal = self._wheel_signal(one, _FRAMES)
            if "loose_coil" in source.faults:
                wheel_signal[1::2] = 0
            wheels = wheel_signal if wheels is None else wheels + wheel_signal
        if source.rough:
            source.rough.rest_deg = source.rest_deg
            wheels = None if wheels is None else np.pad(wheels, (2 * owed, 0))
            signal = source.rough.sample(first_sample, owed + _FRAMES, wheels)
        else:
            signal = self._background.stretch(self._chance, source.rest_deg, first_sample, _FRAMES)
            if wheels is not None:
                signal += wheels
        if "coil_interference" in source.faults:
            self._interference.strike(signal, self._chance)
        if "stuck_coil" in source.faults:
            signal[0::2] = round(source.rest_deg[0] * COUNTS_PER_DEG)
        source.standing = None
        return self._next_value(source, samples=signal.tobytes())

    def _steady(self, source: _Source, near: list[_Pass]) -> Coils:
        a_deg, b_deg = source.rest_deg
        for one in near:
            a_counts, b_counts = self._wheel_signal(one, 1).tolist()
            if "stuck_coil" not in source.faults:
                a_deg += a_counts / COUNTS_PER_DEG
            if "loose_coil" not in source.faults:
                b_deg += b_counts / COUNTS_PER_DEG
        source.standing = near
        return self._next_value(source, rest_a_deg=a_deg, rest_b_deg=b_deg)

    def _next_value(self, source: _Source, **signal: Any) -> Coils:
        source.block += 1
        owed, source.cycles_owed = source.cycles_owed, 0
        return Coils(
            connected=True,
            boot=self.world.boot,
            block=source.block,
            first_sample=(self.world.cycle - owed) * _FRAMES,
            rate_hz=RATE_HZ,
            **signal,
        )
