"""The track and its lineside equipment, as a site file states them."""

from typing import Annotated, Literal

from pydantic import AfterValidator

from wayside.files.record import Id, NotNegative, Positive, Record

# Up is from a track's begin to its end, the way that positions grow.
Direction = Literal["up", "down"]
Lie = Literal["normal", "reverse"]


def _check_track_end(text: str) -> str:
    track, _, side = text.rpartition(".")
    if not track or side not in ("begin", "end"):
        raise ValueError(f"{text!r} is not a track's end; write TRACK.begin or TRACK.end")
    return text


TrackEnd = Annotated[str, AfterValidator(_check_track_end)]


class Gradient(Record):
    """A slope. Positive climbs in the up direction."""

    from_m: NotNegative
    to_m: NotNegative
    permille: float


class SpeedLimit(Record):
    """A speed that takes the place of the track's own. Where several overlap, the lowest holds."""

    from_m: NotNegative = 0.0
    # Without one, it runs to the track's end.
    to_m: Positive | None = None
    speed_mps: Positive
    # Without one, it holds both ways.
    direction: Direction | None = None


class Track(Record):
    """Plain line with no branch in it."""

    id: Id
    length_m: Positive
    speed_mps: Positive | None = None
    speeds: tuple[SpeedLimit, ...] = ()
    gradients: tuple[Gradient, ...] = ()
    # The source's coordinates from begin to end, kept for drawing only.
    geometry: tuple[tuple[float, float], ...] = ()


class Joint(Record):
    """Two tracks that run straight into each other."""

    a: TrackEnd
    b: TrackEnd
    id: Id | None = None


class Points(Record):
    """A turnout. `linked_to` names points that always take the same lie, as in a crossover."""

    id: Id
    toe: TrackEnd
    normal: TrackEnd
    reverse: TrackEnd
    reverse_speed_mps: Positive | None = None
    linked_to: Id | None = None
    # Without one, the site's `settings.interlocking.clearance_m` holds.
    clearance_m: NotNegative | None = None


class Crossing(Record):
    """Lines a1-b1 and a2-b2 cross. A single slip adds a1-b2; a double slip adds a2-b1 too.

    A slip is worked as two sets of points: `ID.a` picks a1 (normal) or a2, `ID.b` picks b1 or b2.
    """

    id: Id
    kind: Literal["diamond", "single_slip", "double_slip"] = "diamond"
    a1: TrackEnd
    b1: TrackEnd
    a2: TrackEnd
    b2: TrackEnd
    clearance_m: NotNegative | None = None


class End(Record):
    """Where the track stops. Trains enter and leave at an open end; a closed one is a dead end."""

    id: Id
    at: TrackEnd
    open: bool = True


class Located(Record):
    """Something at one spot on a track."""

    id: Id
    track: Id
    at_m: NotNegative


class Head(Located):
    """An axle-counter head. An axle going up passes coil A first, and counts forward."""

    generated: bool = False


class Signal(Located):
    """A main signal, for trains that travel in its `direction`."""

    direction: Direction
    # The patent's rule: accept a route only with a vehicle on the approach.
    needs_vehicle: bool = False
    generated: bool = False


class SectionLabel(Located):
    """Names the section that holds this spot. The heads alone decide where sections lie."""

    evaluator: Id = "E1"
