"""The simulator's truth, for the referee and the panel. No device is wired to it."""

from typing import Literal

from wayside.wire.terminal import Message, Terminal

TrainState = Literal["waiting", "running", "arrived", "strayed", "lost"]


class TrainTruth(Message):
    """Where a train really is. Sent every cycle while it moves, and each second while it stands."""

    # strayed: it left the site by another end than its own. lost: it ran into a buffer stop.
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

    @property
    def unfinished(self) -> bool:
        """Offered or running. A train that was never offered has no cars."""
        return self.cars > 0 and self.state in ("waiting", "running")


class BladesTruth(Message):
    """Where the blades really are. None is anywhere between the two lies."""

    lie: Literal["normal", "reverse"] | None = None


class RunTruth(Message):
    """Whether every train and cut of the scenario has finished."""

    finished: bool = False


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
