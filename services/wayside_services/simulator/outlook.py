"""What a train driver knows of the line ahead: its limits, and each signal within braking reach."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from wayside.routes.network import Trail, section_before, trail_along
from wayside.runtime.device import Inputs
from wayside.track.graph import Passage
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside_services.simulator.movement import leg_after, spans_between
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.world import World

# The most that a train driver runs at on sight, whatever the signal commands.
ON_SIGHT_MPS = 8.0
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


@dataclass
class Outlook:
    """It holds until the nose passes `renew_at_m`, or one of its signals or points changes."""

    legs: list[Leg]
    renew_at_m: float
    limits: list[Limit] = field(default_factory=list)
    signals: list[Sighting] = field(default_factory=list)
    points: set[str] = field(default_factory=set)
    # The first signal that the train may not pass, or a buffer stop.
    stop_m: float = math.inf
    # The first points that do not lie for the train. Only a train driver on sight heeds them.
    wrong_points_m: float = math.inf
    # The end of the track, if the outlook reaches it.
    end: str | None = None
    steepest_fall: float = 0.0
    # The legs that have gradients.
    graded: list[Leg] = field(default_factory=list)


def look_ahead(
    world: World,
    inputs: Inputs,
    train: Train,
    reach_m: float,
    to_stop: deque[str],
    held_by: str | None = None,
) -> Outlook:
    """Follow the true lie of the points past the next signal, and on for `reach_m` if allowed.

    `to_stop` names signals in order: those to pass, then one to stop at even if it is clear.
    `held_by` is a signal behind the nose that must clear before the train may move.
    """
    outlook = Outlook(list(train.legs), train.nose_m + GOOD_FOR_M)
    horizon_m = outlook.renew_at_m + reach_m
    if held_by is not None:
        _read_signal(inputs, outlook, held_by, train.nose_m, to_stop)
    for leg in train.legs:
        _read_leg(world, inputs, train, outlook, leg, to_stop)
    graph = world.layout.graph
    # A loop with no signal on it has no next signal to find.
    for _ in range(2 * len(graph.tracks) + 1):
        last = outlook.legs[-1]
        if outlook.stop_m != math.inf or (outlook.signals and last.end_m > horizon_m):
            break
        onward = leg_after(world, last)
        if onward is None:
            end = graph.end_ahead[last.heading]
            outlook.end, outlook.stop_m = end.id, math.inf if end.open else last.end_m
            break
        outlook.legs.append(onward[1])
        _read_node(world, outlook, onward[0], last.end_m)
        _read_leg(world, inputs, train, outlook, onward[1], to_stop)
    if outlook.signals:
        outlook.renew_at_m = min(outlook.renew_at_m, outlook.signals[0].line_m)
    return outlook


def speed_past_mps(lamp: SignalAspect) -> float:
    if lamp.aspect == "on_sight":
        return min(lamp.speed_mps or ON_SIGHT_MPS, ON_SIGHT_MPS)
    return 0.0 if lamp.aspect == "stop" else lamp.speed_mps


def trail_of(world: World, train: Train, outlook: Outlook) -> Trail:
    """The sections from the tail to the next signal or end."""
    layout, last = world.layout, outlook.legs[-1]
    if outlook.signals:
        to_m, section = outlook.signals[0].line_m, section_before(layout, outlook.signals[0].signal)
    else:
        length_m = layout.graph.tracks[last.heading.track].length_m
        at_m = layout.graph.along_m(last.heading, length_m)
        to_m, section = last.end_m, layout.sections.at(last.heading.track, at_m).id
    return trail_along(layout, spans_between(outlook.legs, train.tail_m, to_m), section)


def _read_node(world: World, outlook: Outlook, passage: Passage, line_m: float) -> None:
    for points, lie in passage.lies:
        outlook.points.add(points)
        if world.lies.get(points) != lie:
            outlook.wrong_points_m = min(outlook.wrong_points_m, line_m)


def _read_leg(
    world: World, inputs: Inputs, train: Train, outlook: Outlook, leg: Leg, to_stop: deque[str]
) -> None:
    layout = world.layout
    track = layout.graph.tracks[leg.heading.track]
    # A limit holds until the tail has left it.
    line_mps = layout.speed_limit_mps(track.id)
    outlook.limits.append(Limit(leg.start_m, leg.end_m + train.length_m, line_mps))
    for heading, line_m in ((leg.heading.reversed(), leg.start_m), (leg.heading, leg.end_m)):
        turnout_mps = world.turnout_speeds_mps.get(heading)
        if turnout_mps is not None:
            outlook.limits.append(Limit(line_m, line_m + train.length_m, turnout_mps))
    if track.gradients:
        outlook.graded.append(leg)
    for gradient in track.gradients:
        fall = gradient.permille * (-0.001 if leg.heading.direction == "up" else 0.001)
        outlook.steepest_fall = max(outlook.steepest_fall, fall)
    for head in layout.heads_on[track.id]:
        # The train driver calls in as the tail clears each head.
        clear_m = leg.line_m(head.at_m) + train.length_m
        if train.nose_m <= clear_m < outlook.renew_at_m:
            outlook.renew_at_m = clear_m
    for signal in layout.signals_on[leg.heading]:
        line_m = leg.line_m(signal.at_m)
        if line_m >= train.nose_m and outlook.stop_m == math.inf:
            _read_signal(inputs, outlook, signal.id, line_m, to_stop)


def _read_signal(
    inputs: Inputs, outlook: Outlook, signal: str, line_m: float, to_stop: deque[str]
) -> None:
    lamp = inputs.read(LAMP, signal)
    outlook.signals.append(Sighting(signal, line_m, lamp))
    speed_mps = speed_past_mps(lamp)
    if to_stop and to_stop[0] == signal:
        to_stop.popleft()
        speed_mps = speed_mps if to_stop else 0.0
    if speed_mps == 0:
        outlook.stop_m = line_m
    else:
        outlook.limits.append(Limit(line_m, math.inf, speed_mps))
