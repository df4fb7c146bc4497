"""The track and its lineside equipment, as a site file states them."""

from typing import Annotated, ClassVar, Literal
from unicodedata import category

from pydantic import AfterValidator, Field

from wayside.files.record import Id, NotNegative, Positive, Record

# Up is from a track's begin to its end, the way that positions grow.
Direction = Literal["up", "down"]
Lie = Literal["normal", "reverse"]


def is_track_end(text: str) -> bool:
    track, _, side = text.rpartition(".")
    return bool(track) and side in ("begin", "end")


def _check_track_end(text: str) -> str:
    if not is_track_end(text):
        raise ValueError(f"{text!r} is not a track's end; write TRACK.begin or TRACK.end")
    return text


def _check_leg(text: str) -> str:
    name, _, leg = text.rpartition(".")
    is_leg = name and leg in (*Points.leg_names, *Trap.leg_names, *Crossing.leg_names)
    if text and not is_leg and not is_track_end(text):
        raise ValueError(
            f"{text!r} is not a track's end; write TRACK.begin or TRACK.end,"
            " or a leg of other points, such as POINTS.toe"
        )
    return text


TrackEnd = Annotated[str, AfterValidator(_check_track_end)]
# A track's end, or the leg of another junction. It is left out where that one names this.
Leg = Annotated[str, AfterValidator(_check_leg)]


def _check_name(text: str) -> str:
    """A name is printed as it is, so it must not be able to steer a terminal."""
    if any(category(character) == "Cc" for character in text):
        raise ValueError("a name is one line, with no control characters")
    return text


class Named(Record):
    """Something with an id for wires and files, and perhaps another name for people."""

    id: Id
    name: Annotated[str, AfterValidator(_check_name)] = Field(default="", max_length=200)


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


class Track(Named):
    """Plain line with no branch in it."""

    length_m: Positive
    speed_mps: Positive | None = None
    # The direction of running. Only a shunt move may go against it.
    direction: Direction | None = None
    speeds: tuple[SpeedLimit, ...] = ()
    gradients: tuple[Gradient, ...] = ()
    # The source's coordinates from begin to end, kept for drawing only.
    geometry: tuple[tuple[float, float], ...] = ()
    # It stands for a direct join of two junctions, and is not shown to people.
    generated: bool = False


class Joint(Record):
    """Two tracks that run straight into each other."""

    a: TrackEnd
    b: TrackEnd
    id: Id | None = None


class Junction(Named):
    """Points, a trap or a crossing."""

    leg_names: ClassVar[tuple[str, ...]]

    @property
    def legs(self) -> dict[str, str]:
        return {leg: getattr(self, leg) for leg in self.leg_names}


class Points(Junction):
    """A turnout. `linked_to` names points that always take the same lie, as in a crossover."""

    leg_names = ("toe", "normal", "reverse")

    toe: Leg = ""
    normal: Leg = ""
    reverse: Leg = ""
    reverse_speed_mps: Positive | None = None
    linked_to: Id | None = None
    # Without one, the site's `settings.interlocking.clearance_m` holds.
    clearance_m: NotNegative | None = None


class Trap(Junction):
    """Derails a vehicle that comes from the toe while it lies normal. It is worked as points."""

    leg_names = ("toe", "heel")

    kind: Literal["trap_points", "derailer"] = "trap_points"
    toe: Leg = ""
    heel: Leg = ""
    linked_to: Id | None = None


class Crossing(Junction):
    """Lines a1-b1 and a2-b2 cross. A single slip adds a1-b2; a double slip adds a2-b1 too.

    A slip is worked as two sets of points: `ID.a` picks a1 (normal) or a2, `ID.b` picks b1 or b2.
    """

    leg_names = ("a1", "b1", "a2", "b2")

    kind: Literal["diamond", "single_slip", "double_slip"] = "diamond"
    a1: Leg = ""
    b1: Leg = ""
    a2: Leg = ""
    b2: Leg = ""
    clearance_m: NotNegative | None = None


class End(Named):
    """Where the track stops. Trains enter and leave at an open end; a closed one is a dead end."""

    at: TrackEnd
    open: bool = True
    # What trains may do at an open end.
    use: Literal["both", "entry", "exit"] = "both"


class Located(Named):
    """Something at one spot on a track."""

    track: Id
    at_m: NotNegative


class Head(Located):
    """An axle-counter head. An axle going up passes coil A first, and counts forward."""

    generated: bool = False


class Signal(Located):
    """A signal, for trains that travel in its `direction`.

    A shunt signal binds only shunt moves. A distant is never at stop: it repeats a main signal.
    """

    direction: Direction
    kind: Literal["main", "shunt", "distant"] = "main"
    # Its one route sets itself again behind each train.
    automatic: bool = False
    # With four, it also warns of a caution at the next signal.
    aspects: int = Field(default=3, ge=3, le=4)
    # A main signal's two lesser aspects: for shunt moves, and into an occupied platform.
    shunt: bool = False
    calling_on: bool = False
    # Without one, the site's `settings.interlocking.overlap_m` holds.
    overlap_m: NotNegative | None = None
    # The patent's rule: accept a route only with a vehicle on the approach.
    needs_vehicle: bool = False
    generated: bool = False


class SectionLabel(Located):
    """Names the section that holds this spot. The heads alone decide where sections lie."""

    evaluator: Id = "E1"
