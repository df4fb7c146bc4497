"""A train's work at a stop: detaching a portion, being joined, and having room to turn."""

import math
from collections import deque
from contextlib import suppress

from wayside.routes.network import STAND_OFF_M, first_with_room, starters_from
from wayside.routes.turning import CannotTurn, signal_once_turned
from wayside.scenario.trains import Waypoint
from wayside_services.simulator.coupling import why_not_parted
from wayside_services.simulator.outlook import Outlook
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import World

# How long it takes to change ends, or to be taken off the track.
TURN_ROUND_S = 20.0
# From the stop until the couplers part, and from their touch until the brakes are tested.
UNCOUPLE_S, COUPLE_S = 20.0, 20.0


def work_s(waypoint: Waypoint) -> float:
    """The least time that is needed for what is still to do at a waypoint."""
    parting_s = UNCOUPLE_S * bool(waypoint.detach) + COUPLE_S * bool(waypoint.attach)
    return parting_s + TURN_ROUND_S * waypoint.turn


class Moves:
    """Has the first waypoint's detach and attach done, and takes each out of it once it is."""

    def __init__(self, world: World, train: Train, via: deque[Waypoint]) -> None:
        self._world, self._train, self._via = world, train, via
        # When the crew finished, or will finish, its last job. Set it on arrival.
        self.free_at_s = 0.0
        self._has_asked = False

    @property
    def are_pending(self) -> bool:
        return self._via[0].detach is not None or self._via[0].attach is not None

    def work(self) -> bool:
        """For each cycle while some are pending. True if one has just been done."""
        train, waypoint, now_s = self._train, self._via[0], self._world.now_s
        if self._has_asked:
            if train.detaches is not None or train.awaits is not None:
                return False
            done = "attach" if waypoint.detach is None else "detach"
            # With a dwell it is still a stop, though nothing else is left to do there.
            self._via[0] = waypoint.model_copy(
                update={done: None, "dwell_s": waypoint.dwell_s or 0.0}
            )
            self.free_at_s, self._has_asked = now_s + COUPLE_S * (done == "attach"), False
            return True
        if waypoint.detach is None:
            train.awaits, self._has_asked = waypoint.attach, True
        elif now_s >= self.free_at_s + UNCOUPLE_S and not why_not_parted(train, waypoint.detach):
            train.detaches, self._has_asked = (waypoint.detach, waypoint.at), True
        return False

    def due_s(self, leave_at_s: float) -> float:
        """When the next must be done by, or the train is being delayed."""
        if self._via[0].detach is not None:
            return self.free_at_s + UNCOUPLE_S
        return leave_at_s - work_s(self._via[0])

    def why_late(self) -> str:
        portion = self._via[0].detach
        if portion is None:
            return f"it waits for {self._via[0].attach} to join it"
        waits = f"it waits to detach {portion.train}, which is still on its last journey"
        return why_not_parted(self._train, portion) or waits


def starter_from_buffer_stop(world: World, train: Train, outlook: Outlook) -> str | None:
    """None if the train would have no signal ahead of it once turned, or points before that."""
    starters = starters_from(world.layout, outlook.legs[-1].heading)
    # Vehicles may keep it from the buffers.
    further_m = max(outlook.stop_m - train.nose_m - STAND_OFF_M, 0.0)
    starter = first_with_room(starters, train.length_m + further_m)
    return None if starter is None else starter.signal


def signal_if_turned(world: World, train: Train, outlook: Outlook) -> str | None:
    """The signal that would hold it once it had turned where it stands, if any would."""
    leg = train.legs[-1]
    with suppress(CannotTurn):
        return signal_once_turned(
            world.layout, leg.heading, leg.track_m(train.nose_m), train.length_m
        )
    faces_buffers = not outlook.signals and outlook.stop_m < math.inf
    return starter_from_buffer_stop(world, train, outlook) if faces_buffers else None
