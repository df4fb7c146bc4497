"""Parting a train, and making one of two that have touched. No axle moves in either."""

from collections import deque

from wayside.scenario.trains import Portion, TrainRun
from wayside_services.simulator.train import Contact, Leg, Train
from wayside_services.simulator.world import World

# Couplers latch at up to this speed. Anything faster is left to be the collision that it is.
LATCHES_UP_TO_MPS = 2.0
# Positions on two trains' lines are summed apart, so they differ in their last digits.
_ROUNDING_M = 1e-6


def why_not_parted(host: Train, portion: Portion) -> str | None:
    if (portion.front or portion.rear or 0) >= host.cars:
        return f"it has too few vehicles to detach {portion.train}"
    if host.tail_m < host.legs[0].start_m:
        return f"it cannot detach {portion.train} with its tail outside the site"
    return None


def part(world: World, host: Train, portion: Portion, run: TrainRun) -> Train:
    """Shortens the host, and gives the vehicles that have left it as a train that faces alike."""
    ahead, behind = host.consist.parted(portion.front or host.cars - (portion.rear or 0))
    axles = len(ahead.axle_offsets_m)
    front = ahead, host.axles[:axles], host.nose_m, list(host.legs)
    rear = behind, host.axles[axles:], host.nose_m - ahead.length_m, list(host.legs)
    leaves, stays = (front, rear) if portion.front else (rear, front)
    train = world.new_train(run, host.legs[0], leaves[2], leaves[0])
    train.form(*leaves)
    host.form(*stays)
    train.dynamics.apply_brake()
    train.detached_from, train.is_shunting = host.id, True
    if portion.front:
        train.held_by, host.held_by = host.held_by, None
    return train


def latch(joiner: Train, host: Train) -> None:
    """For a train that has just moved. If it has run gently into its host, it stops there."""
    if host.awaits != joiner.id or host.speed_mps or joiner.speed_mps > LATCHES_UP_TO_MPS:
        return
    for head_on, end_m in ((False, host.tail_m), (True, host.nose_m)):
        under = next((leg for leg in host.legs if leg.end_m >= end_m), host.legs[-1])
        for leg in joiner.legs:
            touches_m = leg.line_m(under.track_m(end_m))
            has_reached = joiner.last_nose_m - _ROUNDING_M <= touches_m < joiner.nose_m
            if has_reached and leg.heading == (
                under.heading.reversed() if head_on else under.heading
            ):
                joiner.contact = Contact(host.id, joiner.speed_mps, head_on)
                joiner.distance_m -= joiner.nose_m - touches_m
                joiner.nose_m, joiner.speed_mps = touches_m, 0.0
                return


def join(host: Train, joiner: Train, head_on: bool) -> None:
    """The host takes in a train whose nose touches it, and goes on facing its own way."""
    theirs = list(joiner.legs)
    # The joiner may have come another way than the track that is kept behind the host.
    legs, nose_m = deque(leg for leg in host.legs if leg.end_m > host.tail_m), host.nose_m
    if head_on:
        consist = joiner.consist.reversed().followed_by(host.consist)
        axles = joiner.axles[::-1] + host.axles
        both_m = host.nose_m + joiner.nose_m
        nose_m += joiner.length_m
        for leg in reversed(theirs):
            if both_m - leg.start_m > legs[-1].end_m + _ROUNDING_M:
                legs.append(Leg(leg.heading.reversed(), legs[-1].end_m, both_m - leg.start_m))
    else:
        consist, axles = host.consist.followed_by(joiner.consist), host.axles + joiner.axles
        shift_m = host.tail_m - joiner.nose_m
        for leg in reversed(theirs):
            if leg.start_m + shift_m < legs[0].start_m - _ROUNDING_M:
                legs.appendleft(Leg(leg.heading, leg.start_m + shift_m, legs[0].start_m))
    host.form(consist, axles, nose_m, legs)
    host.awaits = None
