"""Wires of the hump yard."""

from wayside.wire.terminal import Message, Terminal


class CouplingTruth(Message):
    """How a cut's roll ended. `speed_mps` is None when it stopped short."""

    cut: str = ""
    track: str = ""
    speed_mps: float | None = None
    # The distance to the standing cars, as the retarder was told it and as it was.
    measured_m: float | None = None
    true_m: float = 0.0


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
