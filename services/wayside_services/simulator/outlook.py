"""What a train driver knows of the line ahead: its limits, and each signal within braking reach."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from wayside.routes.network import Trail, section_before, trail_along
from wayside.routes.platforms import STARTER_WITHIN_M
from wayside.runtime.device import Inputs
from wayside.site.layout import Layout
from wayside.track.graph import Passage
from wayside.track.plan import Signal
from wayside.wire.terminals.signalling import LAMP, SIGHT_ASPECTS, SignalAspect
from wayside_services.simulator.movement import leg_after, spans_between
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.world import World

# The most that a train driver runs at on sight, whatever the signal commands.
ON_SIGHT_MPS = 8.0
# After a distant at caution, its main signal is believed from this near: so from its platform.
SIGHTING_M = STARTER_WITHIN_M
# An outlook reaches this much past what is needed, and is renewed once that has been run.
GOOD_FOR_M = 250.0


class Limit(NamedTuple):
    """A speed that the nose must not exceed from one spot of the train's line to another."""

    from_m: float
    to_m: float
    speed_mps: float


class Sighting(NamedTuple):
    signal: str
    line_m: float
    lamp: SignalAspect


class Outlook:
    """Follows the true lie of the points past the next signal, and on for `reach_m` if allowed.

    `to_stop` names signals in order: those to pass, then one to stop at even if it is clear.
    It holds until the nose passes `renew_at_m`, or one of its signals or points changes.
    """

    def __init__(
        self, world: World, inputs: Inputs, train: Train, reach_m: float, to_stop: deque[str]
    ) -> None:
        self._world, self._inputs, self._train, self._to_stop = world, inputs, train, to_stop
        self.legs = list(train.legs)
        self.renew_at_m = train.nose_m + GOOD_FOR_M
        self.limits: list[Limit] = []
        # Those that bind the train, each with the aspect that it is to act on.
        self.signals: list[Sighting] = []
        self.distants: list[Sighting] = []
        self.points: set[str] = set()
        # The first signal that the train may not pass, or a buffer stop.
        self.stop_m = math.inf
        # The first points that do not lie for the train. Only a train driver on sight heeds them.
        self.wrong_points_m = math.inf
        # The end of the track, if the outlook reaches it.
        self.end: str | None = None
        self._horizon_m = self.renew_at_m + reach_m
        # As they will be when the train has come as far as has been read.
        self._is_shunting, self._warned_of = train.is_shunting, train.warned_of
        self._read_line()

    @property
    def block_ends_m(self) -> float:
        """The next signal, or else a buffer stop."""
        return self.signals[0].line_m if self.signals else self.stop_m

    def is_in_last_section(self) -> bool:
        """Whether the nose is in the section before `stop_m`, where that ends its block."""
        left_m = self.stop_m - self._train.nose_m
        return all(left_m <= before_m for _, before_m in self.trail()[:-1])

    def shows_any(self, signals: set[str]) -> bool:
        return any(one.signal in signals for one in (*self.signals, *self.distants))

    def trail(self) -> Trail:
        """The sections from the tail to the next signal or end."""
        layout, last = self._world.layout, self.legs[-1]
        if self.signals:
            to_m, section = self.signals[0].line_m, section_before(layout, self.signals[0].signal)
        else:
            length_m = layout.graph.tracks[last.heading.track].length_m
            at_m = layout.graph.along_m(last.heading, length_m)
            to_m, section = last.end_m, layout.sections.at(last.heading.track, at_m).id
        return trail_along(layout, spans_between(self.legs, self._train.tail_m, to_m), section)

    def _read_line(self) -> None:
        train, graph = self._train, self._world.layout.graph
        if train.held_by is not None:
            # It is behind the nose, and must clear before the train may move.
            self._read_signal(train.held_by, train.nose_m)
        for leg in train.legs:
            self._read_leg(leg)
        # A loop with no signal on it has no next signal to find.
        for _ in range(2 * len(graph.tracks) + 1):
            last = self.legs[-1]
            if self.stop_m != math.inf or (self.signals and last.end_m > self._horizon_m):
                break
            onward = leg_after(self._world, last)
            if onward is None:
                end = graph.end_ahead[last.heading]
                self.end, self.stop_m = end.id, math.inf if end.open else last.end_m
                break
            self.legs.append(onward[1])
            self._read_node(onward[0], last.end_m)
            self._read_leg(onward[1])
        for first in (*self.signals[:1], *self.distants[:1]):
            self.renew_at_m = min(self.renew_at_m, first.line_m)

    def _read_node(self, passage: Passage, line_m: float) -> None:
        for points, lie in passage.lies:
            self.points.add(points)
            if self._world.lies.get(points) != lie:
                self.wrong_points_m = min(self.wrong_points_m, line_m)

    def _read_leg(self, leg: Leg) -> None:
        layout, train = self._world.layout, self._train
        self.limits += limits_of(layout, leg, train.length_m, train.tail_m, self._horizon_m)
        for head in layout.heads_on[leg.heading.track]:
            # The train driver calls in as the tail clears each head.
            clear_m = leg.line_m(head.at_m) + train.length_m
            if train.nose_m <= clear_m < self.renew_at_m:
                self.renew_at_m = clear_m
        for signal in self._world.lamps_on[leg.heading]:
            line_m = leg.line_m(signal.at_m)
            if line_m < train.nose_m or self.stop_m != math.inf:
                continue
            if signal.kind == "distant":
                lamp = self._inputs.read(LAMP, signal.id)
                self.distants.append(Sighting(signal.id, line_m, lamp))
                self._warned_of = warning_from(layout, signal.id, lamp)
            elif signal.kind == "main" or self._is_shunting:
                self._read_signal(signal.id, line_m)

    def _read_signal(self, signal: str, line_m: float) -> None:
        lamp = self._inputs.read(LAMP, signal)
        if signal == self._warned_of and self._train.nose_m < line_m - SIGHTING_M:
            lamp, self.renew_at_m = SignalAspect(), min(self.renew_at_m, line_m - SIGHTING_M)
        if signal == self._train.queues_at:
            lamp = SignalAspect()
        self.signals.append(Sighting(signal, line_m, lamp))
        self._is_shunting = shunts_past(self._world.layout.signals[signal], lamp)
        speed_mps = speed_past_mps(lamp)
        if self._to_stop and self._to_stop[0] == signal:
            self._to_stop.popleft()
            speed_mps = speed_mps if self._to_stop else 0.0
        if speed_mps == 0:
            self.stop_m = line_m
        else:
            self.limits.append(Limit(line_m, math.inf, speed_mps))


def limits_of(
    layout: Layout, leg: Leg, length_m: float, from_m: float = -math.inf, to_m: float = math.inf
) -> Iterator[Limit]:
    """A leg's turnouts, and its stretches between two spots. Each holds until the tail is clear."""
    start_m = leg.start_m
    for near_m, far_m, speed_mps in layout.speeds_between(
        leg.heading, from_m - start_m, to_m - start_m
    ):
        yield Limit(start_m + near_m, start_m + far_m + length_m, speed_mps)
    for heading, line_m in ((leg.heading.reversed(), start_m), (leg.heading, leg.end_m)):
        if heading in layout.turnout_speeds_mps:
            yield Limit(line_m, line_m + length_m, layout.turnout_speeds_mps[heading])


def speed_past_mps(lamp: SignalAspect) -> float:
    if lamp.aspect == "on_sight":
        return min(lamp.speed_mps or ON_SIGHT_MPS, ON_SIGHT_MPS)
    if lamp.aspect in SIGHT_ASPECTS:
        return min(lamp.authority_mps, ON_SIGHT_MPS)
    return lamp.authority_mps


def shunts_past(signal: Signal, lamp: SignalAspect) -> bool:
    """Whether shunt signals bind a train that has passed this one."""
    return signal.kind == "shunt" or lamp.aspect in ("shunt", "stop")


def warning_from(layout: Layout, distant: str, lamp: SignalAspect) -> str | None:
    """The main signal to expect at stop. A dark distant warns too."""
    return None if lamp.aspect == "proceed" else layout.repeats[distant]
