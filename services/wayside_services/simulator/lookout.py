"""What a train driver sees of the vehicles ahead, where the signals do not keep them apart."""

import math
from typing import NamedTuple

from wayside.runtime.device import Inputs
from wayside.wire.terminals.signalling import LAMP, SIGHT_ASPECTS
from wayside_services.simulator.movement import spans_between
from wayside_services.simulator.outlook import Outlook, speed_past_mps
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import World


class Vehicles(NamedTuple):
    """Another train, and where its nearer end is on this one's line."""

    near_m: float
    train: Train
    is_coming: bool = False

    def stop_m(self, nose_m: float) -> float:
        """Two that run toward each other have half the gap each."""
        return (nose_m + self.near_m) / 2 if self.is_coming else self.near_m


class Lookout:
    """`look` must follow each new outlook, and `watch` is for each cycle.

    Both are true if the outlook must be renewed.
    """

    def __init__(self, world: World, train: Train) -> None:
        self._world, self._train = world, train
        # Until the next signal.
        self.on_sight = False
        self.ahead: Vehicles | None = None
        # It has stood where another move may be let in, and has no signal to go on by.
        self.draws_up = False
        # Where the train is, or will be, driven on sight from.
        self._from_m = math.inf
        # The train that stood between this one and its signal.
        self._follows = ""

    def look(self, outlook: Outlook, inputs: Inputs) -> bool:
        train = self._train
        if train.speed_mps == 0 and not self.on_sight:
            # Whatever it came in under, a train does not start into what stands in front of it.
            seen = self._nearest(outlook, train.nose_m)
            self.on_sight = seen is not None and seen.near_m < outlook.block_ends_m
        may_be_met = self._may_be_met(outlook)
        self.draws_up = may_be_met and (self.draws_up or self._has_stopped_in(outlook))
        lesser_m = (one.line_m for one in outlook.signals if one.lamp.aspect in SIGHT_ASPECTS)
        self._from_m = min(lesser_m, default=math.inf)
        if self.on_sight or may_be_met:
            self._from_m = -math.inf
        self.ahead = None
        return self.watch(outlook, inputs)

    def watch(self, outlook: Outlook, inputs: Inputs) -> bool:
        """A signal's aspect is for the train in front, until it has been at stop behind that."""
        train, before = self._train, self._train.queues_at
        if self._from_m != math.inf:
            self.ahead = self._nearest(outlook, max(self._from_m, train.nose_m))
        if self.ahead and outlook.signals and self.ahead.near_m < outlook.block_ends_m:
            train.queues_at, self._follows = outlook.signals[0].signal, self.ahead.train.id
        elif before is not None and (
            self._follows not in self._world.trains
            or speed_past_mps(inputs.read(LAMP, before)) == 0
        ):
            train.queues_at = None
        return train.queues_at != before

    def wrong_points_m(self, outlook: Outlook) -> float:
        """Where points that lie wrongly, or an open trap, are in the way of a move on sight."""
        is_seen = outlook.wrong_points_m >= max(self._from_m, self._train.nose_m)
        return outlook.wrong_points_m if is_seen else math.inf

    def _may_be_met(self, outlook: Outlook) -> bool:
        """Its authority ends in a section that is freed for others once it could be standing."""
        shared = self._world.shared_sections
        ends_here = bool(shared) and outlook.block_ends_m == outlook.stop_m < math.inf
        return ends_here and any(section in shared for section, _ in outlook.trail()[-1:])

    def _has_stopped_in(self, outlook: Outlook) -> bool:
        return self._train.speed_mps == 0 and outlook.is_in_last_section()

    def _nearest(self, outlook: Outlook, from_m: float) -> Vehicles | None:
        nearest = None
        for other in self._world.trains.values():
            if other is self._train:
                continue
            for heading, *ends_m in spans_between(other.legs, other.tail_m, other.nose_m):
                for leg in outlook.legs:
                    if leg.heading.track == heading.track:
                        near_m, far_m = sorted(map(leg.line_m, ends_m))
                        if far_m > from_m and (nearest is None or near_m < nearest.near_m):
                            is_coming = other.speed_mps > 0 and heading != leg.heading
                            nearest = Vehicles(near_m, other, is_coming)
        return nearest
