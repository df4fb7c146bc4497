"""Wires of the stop-profile unit and the station markers."""

from typing import Literal

from pydantic import Field

from wayside.wire.terminal import Message, Terminal


class SpeedCommand(Message):
    """The speed that the signalling allows where the train is. Zero means stop."""

    speed_mps: float = Field(default=0.0, ge=0)


class AxlePulses(Message):
    """The axle generator's running total. It is sent only when that changes."""

    connected: bool = False
    # Differs each time that the generator starts, and so counts from zero again.
    start: int = 0
    pulses: int = Field(default=0, ge=0)
    # When the last pulse came and when the total was read, both on the generator's own clock.
    pulse_s: float = 0.0
    sampled_s: float = 0.0


class Tone(Message):
    """Where a marker's tone was heard, as the axle generator's totals at its two ends."""

    # None if it was already sounding when the generator started.
    began: int | None = None
    # None while it still sounds.
    ceased: int | None = None


class Sighting(Message):
    """What a train has heard of one platform's markers on one approach."""

    # Grows by one with each approach.
    number: int
    platform: str
    direction: Literal["up", "down"]
    szm: Tone | None = None
    pem: Tone | None = None
    clm: Tone | None = None
    # The generator's total at each dip of the carrier since tone 4 ceased.
    dips: tuple[int, ...] = ()


class Heard(Tone):
    """A tone or a dip of the carrier, and no more than the rails can tell of it."""

    marker: Literal["szm", "pem", "clm", "dip"]


class RailTones(Message):
    """The tone receiver's last few markers, oldest first, so a lost frame loses none.

    `sightings` has the same markers by approach, from a receiver that can tell approaches apart.
    """

    connected: bool = False
    # The start of the axle generator whose totals these are.
    start: int = 0
    sightings: tuple[Sighting, ...] = ()
    heard: tuple[Heard, ...] = ()


class Demand(Message):
    """Traction (positive) or brake (negative). `emergency` overrides it with the full brake."""

    emergency: bool = True
    acceleration_mps2: float = 0.0


StopPhase = Literal["running", "approaching", "braking", "inching", "dwelling", "fault"]
StopResult = Literal["berthed", "short", "overrun"]
Degradation = Literal[
    "szm_missing",
    "pem_missing",
    "clm_missing",
    "szm_misplaced",
    "pem_misplaced",
    "clm_misplaced",
    "cable_lost",
    "cable_misplaced",
    "no_tones",
    "no_odometry",
    "position_unsure",
]


class StopStatus(Message):
    """What the unit believes. `platform`, `degraded` and `result` stay until the next approach."""

    phase: StopPhase = "fault"
    # None also while the unit cannot tell which of several platforms it is at.
    platform: str | None = None
    # From the nose to its mark; None outside an approach.
    to_go_m: float | None = None
    reference_mps: float = 0.0
    speed_mps: float = 0.0
    sliding: bool = False
    degraded: tuple[Degradation, ...] = ()
    # None while dwelling means that the unit cannot tell whether the train is berthed.
    result: StopResult | None = None


class PlatformDetector(Message):
    """A platform's occupancy, and the running total of the wheel detector at its centre."""

    connected: bool = False
    occupied: bool = True
    wheels: int = Field(default=0, ge=0)
    # When the last few wheels passed, oldest first, on the detector's own clock.
    wheels_s: tuple[float, ...] = ()


class MarkerTones(Message):
    """What a platform's markers put on the rails."""

    # Tone 1 at each SZM, and tone 3 at each PEM.
    approach_tones: bool = False
    # The CLM's carrier, and tone 4 on it.
    carrier: bool = False
    centre_tone: bool = False
    # How often the carrier has dipped under this train.
    dips: int = Field(default=0, ge=0)
    # The detector's time for the wheel that ended the tone or made the last dip.
    wheel_s: float | None = None


class StopTruth(Message):
    """A train's first standstill at a platform. A positive error is an overrun."""

    train: str = ""
    platform: str = ""
    cars: int = 0
    error_m: float = 0.0
    # False if it ran through. The error is then how far it had gone when it was given up.
    stopped: bool = True


SPEED_COMMAND = Terminal(
    "speed-command",
    topic="field/{id}/speed-command",
    per="onboard",
    source="simulator",
    readers=("stop-profile",),
    restrictive=SpeedCommand(),
    meaning="The signal's speed command, as picked up from the rails.",
)
AXLE_PULSES = Terminal(
    "axle-pulses",
    topic="field/{id}/axle-pulses",
    per="onboard",
    source="simulator",
    readers=("stop-profile",),
    restrictive=AxlePulses(),
    meaning="The pulses of a train's axle generator.",
)
RAIL_TONES = Terminal(
    "rail-tones",
    topic="field/{id}/rail-tones",
    per="onboard",
    source="simulator",
    readers=("stop-profile",),
    restrictive=RailTones(),
    meaning="The markers' tones, as a train hears them.",
)
DEMAND = Terminal(
    "demand",
    topic="stop-profile/{id}/demand",
    per="onboard",
    source="stop-profile",
    readers=("simulator",),
    restrictive=Demand(),
    meaning="What the unit asks of traction and brake.",
)
STOP_STATUS = Terminal(
    "stop-status",
    topic="stop-profile/{id}/status",
    per="onboard",
    source="stop-profile",
    readers=("simulator",),
    restrictive=StopStatus(),
    meaning="The unit's phase, distance to go and speeds, and how its last stop went.",
    timing="status",
)
PLATFORM_DETECTOR = Terminal(
    "platform-detector",
    topic="field/{id}/platform-detector",
    per="platform",
    source="simulator",
    readers=("station-marker",),
    restrictive=PlatformDetector(),
    meaning="A platform's occupancy, and the wheels that have passed its centre.",
)
MARKER_TONES = Terminal(
    "marker-tones",
    topic="station-marker/{id}/tones",
    per="platform",
    source="station-marker",
    readers=("simulator",),
    restrictive=MarkerTones(),
    meaning="What a platform's markers put on the rails.",
)
STOP_TRUTH = Terminal(
    "stop-truth",
    topic="truth/{id}/stop",
    per="onboard",
    source="simulator",
    readers=(),
    restrictive=StopTruth(),
    meaning="Where a train really stopped.",
    timing="event",
    qos=1,
)
