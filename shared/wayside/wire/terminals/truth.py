"""The simulator's truth, for the referee and the panel. No device is wired to it."""

from typing import Literal

from wayside.track.vehicles import CAR_LENGTH_M
from wayside.wire.terminal import Message, Terminal

TrainState = Literal["waiting", "running", "arrived", "strayed", "lost"]


class TrainTruth(Message):
    """Where a train really is. Sent every cycle while it moves, and each second while it stands."""

    # strayed: it left the site by another end than its own. lost: it is off the rails.
    state: TrainState = "waiting"
    time_s: float = 0.0
    # (track, from_m, to_m) under the body, from tail to nose, in the order travelled.
    spans: tuple[tuple[str, float, float], ...] = ()
    # How far the nose has gone past an open end, out of the site.
    nose_outside_m: float = 0.0
    cars: int = 0
    speed_mps: float = 0.0
    # The brake is asked for, though it may not yet bite.
    braking: bool = False
    distance_m: float = 0.0
    moving_s: float = 0.0
    # 0 for a train of plain cars, whose length and axles follow from `cars`.
    length_m: float = 0.0
    # Any other's axles, behind the nose. They are given once a second, and when they change.
    axles_m: tuple[float, ...] = ()
    # Its vehicles' ids from the nose, given when it comes on and when they change.
    vehicles: tuple[str, ...] = ()
    # How often it has changed ends.
    turns: int = 0
    # For a portion: the train that it was detached from.
    detached_from: str = ""
    # With `arrived`: the train that it is now part of, and its own speed when the two touched.
    joined_to: str = ""
    joined_at_mps: float = 0.0

    @property
    def whole_length_m(self) -> float:
        return self.length_m or self.cars * CAR_LENGTH_M

    @property
    def unfinished(self) -> bool:
        """Offered or running. A train that was never offered has no cars."""
        return self.cars > 0 and self.state in ("waiting", "running")


class CallTruth(Message):
    """A stop, or a passing that the timetable gives a time for. What is yet to come is None."""

    at: str
    # False where it is only to pass. It then arrives and departs at one moment.
    stops: bool = True
    booked_arrival_s: float | None = None
    booked_departure_s: float | None = None
    arrived_s: float | None = None
    # When it may leave: at its booked time, but not before its dwell is over.
    ready_s: float | None = None
    # A call that was run through has this, and no `arrived_s`.
    departed_s: float | None = None
    # Once it has come: how late it arrived, and then how late it left. Early is negative.
    delay_s: float | None = None


class Timekeeping(Message):
    """A train's journey against its timetable. Sent whole when it changes, and repeated."""

    time_s: float = 0.0
    origin: str = ""
    destination: str = ""
    # When it is due at its origin, and at its destination.
    booked_start_s: float = 0.0
    booked_end_s: float | None = None
    # When its nose came onto the site, and when its journey ended.
    started_s: float | None = None
    ended_s: float | None = None
    calls: tuple[CallTruth, ...] = ()
    # While it stands and its timetable would have it run: where, and since when.
    held_at: str | None = None
    held_since_s: float | None = None
    # What its train driver can see to be the cause. The dispatcher may know more.
    held_by: str = ""
    # While it stands for its timetable, a turn or an overrun: when that is over.
    waits_until_s: float | None = None


class BladesTruth(Message):
    """Where the blades really are. None is anywhere between the two lies."""

    lie: Literal["normal", "reverse"] | None = None


class RunTruth(Message):
    """Whether every train and cut of the scenario has finished."""

    finished: bool = False
    # The time of day at 0 s, as HH:MM:SS, if the scenario has one.
    starts_at: str | None = None


TRAIN_TRUTH = Terminal(
    "train-truth",
    topic="truth/{id}/position",
    per="train",
    source="simulator",
    readers=(),
    restrictive=TrainTruth(),
    meaning="Where a train really is.",
    timing="event",
)
TIMEKEEPING = Terminal(
    "timekeeping",
    topic="truth/{id}/timekeeping",
    per="train",
    source="simulator",
    readers=(),
    restrictive=Timekeeping(),
    meaning="A train's calls, as booked and as made, and whether it is held.",
    timing="event",
    qos=1,
)
# Trains come and go, so these wires are made as they are met.
TRAIN_WIRES = (TRAIN_TRUTH, TIMEKEEPING)
BLADES_TRUTH = Terminal(
    "blades-truth",
    topic="truth/{id}/blades",
    per="points",
    source="simulator",
    readers=(),
    restrictive=BladesTruth(),
    meaning="Where a set of points really lies.",
    timing="status",
)
RUN_TRUTH = Terminal(
    "run-truth",
    topic="truth/@run/state",
    per="site",
    source="simulator",
    readers=(),
    restrictive=RunTruth(),
    meaning="Whether the simulator has anything left to move.",
    timing="status",
)
