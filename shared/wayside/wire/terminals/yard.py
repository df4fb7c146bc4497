"""Wires of the hump yard."""

from typing import Literal

from pydantic import Field

from wayside.wire.terminal import Message, Terminal
from wayside.wire.terminals.operator import Answers

DistanceFault = Literal["no_reading", "too_few_frequencies", "broken_rail", "fits_no_track"]


class ImpedancePoint(Message):
    """A complex impedance at one frequency."""

    frequency_hz: float = Field(gt=0)
    resistance_ohm: float
    reactance_ohm: float


class Impedance(Message):
    """What a meter sees between a track's rails, through its lead. No points is no reading."""

    points: tuple[ImpedancePoint, ...] = Field(default=(), max_length=1000)


class Distance(Message):
    """How far it is from a track's entry to the nearest axle. With a fault there is no distance."""

    distance_m: float | None = Field(default=None, ge=0)
    fault: DistanceFault | None = None
    # Away from the entry. None until there have been enough readings to tell.
    speed_mps: float | None = None
    # For display: the bridge's total as tried, and as kept, at each of its steps. Beside a fit,
    # it is what the bridge would have made of the same track.
    bridge_steps_m: tuple[tuple[int, int], ...] = ()
    # The rest come from the `fit` method only. The uncertainty is one sigma.
    uncertainty_m: float | None = None
    ballast_ohm_km: float | None = None
    shunt_ohm: float | None = None
    rail_ohm_km: float | None = None
    # The meter's gain, which is already taken out. None until the sensor has been calibrated.
    gain: float | None = None


class HumpReading(Message):
    """The raw readings of the cut between the test section and the retarder's exit, if any."""

    # Counts the cuts. None while there is no cut there.
    number: int | None = None
    # The sorting track that the points lie for.
    track: str = ""
    # When the first axle struck each treadle, on any one clock.
    treadles_s: tuple[float, ...] = ()
    # From the weigh rail.
    axle_loads_kg: tuple[float, ...] = ()
    # From the anemometer. Less than zero is a wind from behind.
    headwind_mps: float = 0.0


class Release(Message):
    """The speed at which to let one cut go. Any other cut is braked to the lowest speed."""

    # As in the hump reading.
    number: int | None = None
    speed_mps: float = Field(default=0.0, ge=0)
    # What the speed was worked out from.
    distance_m: float | None = None
    resistance_n_per_kn: float | None = None
    # Why the speed is the lowest, when that is for want of a measurement.
    fault: str | None = None


class CouplingTruth(Message):
    """How a cut's roll ended. `speed_mps` is None when it stopped short."""

    cut: str = ""
    track: str = ""
    speed_mps: float | None = None
    # The distance to the standing cars, as the retarder was told it and as it was.
    measured_m: float | None = None
    true_m: float = 0.0
    # The site's coupling limit, or the scenario's tolerance if that is lower.
    limit_mps: float | None = None
    over_limit: bool = False


class EmptyingTruth(Message):
    """A shunter has emptied a sorting track that was too full for the next cut."""

    track: str = ""
    cut: str = ""
    room_m: float = 0.0
    cut_length_m: float = 0.0


IMPEDANCE = Terminal(
    "impedance",
    topic="field/{id}/impedance",
    per="yard-track",
    source="simulator",
    readers=("distance-sensor",),
    restrictive=Impedance(),
    meaning="A sorting track's impedance at each frequency.",
)
DISTANCE = Terminal(
    "distance",
    topic="distance-sensor/{device}/{id}",
    per="yard-track",
    source="distance-sensor",
    readers=("retarder",),
    restrictive=Distance(fault="no_reading"),
    meaning="The distance to the nearest axle in a sorting track, and its speed.",
)
CALIBRATION_ANSWERS = Terminal(
    "calibration-answers",
    topic="distance-sensor/{device}/@answers",
    per="yard",
    source="distance-sensor",
    readers=(),
    restrictive=Answers(),
    meaning="A distance sensor's answer to each request to calibrate.",
    timing="event",
    qos=1,
)
HUMP = Terminal(
    "hump",
    topic="field/{id}/hump",
    per="yard",
    source="simulator",
    readers=("retarder",),
    restrictive=HumpReading(),
    meaning="Treadle times, axle loads and wind for the cut that nears the retarder.",
)
RELEASE = Terminal(
    "release",
    topic="retarder/{id}/release",
    per="yard",
    source="retarder",
    readers=("simulator",),
    restrictive=Release(),
    meaning="The speed at which the retarder's brakes let a cut go.",
)
COUPLING_TRUTH = Terminal(
    "coupling-truth",
    topic="truth/{id}/coupling",
    per="yard",
    source="simulator",
    readers=(),
    restrictive=CouplingTruth(),
    meaning="How a cut really met the standing cars.",
    timing="event",
    qos=1,
)
EMPTYING_TRUTH = Terminal(
    "emptying-truth",
    topic="truth/{id}/emptying",
    per="yard",
    source="simulator",
    readers=(),
    restrictive=EmptyingTruth(),
    meaning="A full sorting track has been emptied.",
    timing="event",
    qos=1,
)
