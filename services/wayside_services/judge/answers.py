"""What a run tells a timetable planner. docs/headway.md gives the method.

Times are seconds of the run, and None stands for what had not happened when it ended.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class CallResult:
    """A stop, or a passing that has a booked time. Early is a negative delay."""

    at: str
    arrived_s: float | None
    departed_s: float | None
    delay_s: float | None
    booked_arrival_s: float | None = None
    booked_departure_s: float | None = None
    stops: bool = True


@dataclass(frozen=True)
class Hold:
    """The train stood while its timetable would have had it run."""

    at: str
    from_s: float
    for_s: float
    why: str


@dataclass(frozen=True)
class Caution:
    """A signal that was met at caution, though the train was not booked to stop at the next."""

    at: str
    time_s: float
    why: str


@dataclass(frozen=True)
class BlockingTime:
    """From `from_s` to `to_s`, a train needs a section to itself to run unhindered under greens.

    `use` is `route` if the train runs over it, `berth` if it is put on the track there, and
    otherwise `overlap` or `fouling`. A section that it runs over lies from `from_m` to `to_m` of
    the distance that its nose has run.
    """

    section: str
    train: str
    route: str
    use: str
    from_s: float
    to_s: float | None
    locked_s: float | None = None
    occupied_s: float | None = None
    cleared_s: float | None = None
    released_s: float | None = None
    from_m: float | None = None
    to_m: float | None = None


@dataclass(frozen=True)
class Headway:
    """How closely `follower` can follow `leader` and meet only greens. `section` sets that.

    It is measured `at` their origin, as the difference in `at_s`; or, if they join later, as their
    noses enter the first section that they share. `actual_s` is that measure in this run, and None
    for a train that follows itself. Closer than `unhindered_s`, the follower brakes for a caution
    that clears before it gets there. If it was `hindered` in this run, the figures are too low.
    """

    headway_s: float
    section: str
    leader: str
    follower: str
    at: str
    from_origin: bool
    unhindered_s: float
    actual_s: float | None = None
    hindered: bool = False
