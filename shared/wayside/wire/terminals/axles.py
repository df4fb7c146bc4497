"""Wires of the axle counter.

How to feed a head
------------------
Each value on a `coils` wire is either a block of samples or a steady level.

- Every value has `connected=True`, a `block` one greater than the value before, and the same
  `boot`. The first `block` may be any number. A repeat of the last value is harmless.
- A block has `samples`: frames of two little-endian int16, coil A then coil B, where 32768 stands
  for 90 degrees. It may hold any number of frames. `first_sample` is the index of its first frame
  at `rate_hz`, and a block that follows a block must begin where that one ended.
- A steady value has no `samples`. It says that from `first_sample` until the next value, the coils
  stay at `rest_a_deg` and `rest_b_deg`: near 0 with no wheel, or a wheel's level if one stands
  there. It is taken as it is, with no spike filter. What follows may begin at any later sample.
- A source with nothing more to send ends on a steady value. A block that nothing follows within
  its own length and the wire's time-out is a stalled source, and the head is unhealthy meanwhile.
- A source that loses its sensor sends `connected=False`. It skips a `block` number for that, as
  it does whenever it loses samples, and takes a new `boot` when it restarts.

By default a coil is covered from 16 degrees, free again below 10, and loose below -12. In a block,
a level must last over 0.4 ms and at least three frames to be seen. After 0.12 s of unbroken blocks
our own head knows the rest level and the hum, and sees fainter wheels, so send blocks all the time
if you can.

An on/off wheel sensor needs no blocks: send a steady value for each change of either channel,
with `WHEEL_DEG` for on and 0 for off, and the time of the change in `first_sample`.
"""

from typing import Annotated, Literal

from pydantic import Field

from wayside.wire.terminal import NO_CODE, Message, Terminal, code_for

FULL_SCALE_DEG = 90.0
FRAME_BYTES = 4
# A usual wheel, right over a coil.
WHEEL_DEG = 45.0

_OF_A_HEAD = {
    "no_signal": "no signal from the coils$|the samples have stopped$",
    "loose_coil": "is loose$",
    "dead_coil": "is dead$",
}
_OF_A_SECTION = {
    **_OF_A_HEAD,
    "upset": "has a fault: ",
    "head_silent": "is silent$",
    "silent": "^no word from",
    "confirming": "being confirmed$",
    "needs_reset": "not been reset|restarted$|missed an axle$|went down$|disagree$|than entered$",
}


class Coils(Message):
    """A block of phase samples from both coils, or their steady level while nothing moves."""

    connected: bool = False
    # Differs each time that the source starts.
    boot: int = 0
    # Grows by one with each new value, so a reader can tell that it missed one.
    block: int = 0
    first_sample: int = 0
    rate_hz: float = Field(default=20_000.0, ge=1, le=1e9)
    # Little-endian int16 pairs (A, B), full scale 90 degrees. Empty while steady.
    samples: bytes = b""
    # Read only when there are no samples.
    rest_a_deg: float = 0.0
    rest_b_deg: float = 0.0


class AxleCount(Message):
    """A head's running totals since it started. They are to be trusted only while `healthy`."""

    healthy: bool = False
    covered: bool = True
    boot: int = 0
    forward: int = 0
    backward: int = 0
    # Times that the head may have missed an axle. Totals from before one prove nothing after it.
    upsets: int = 0
    # Why it is not healthy.
    fault: str = ""
    code: Annotated[str, code_for("fault", **_OF_A_HEAD, upset=".")] = NO_CODE
    # One for each axle that the totals last grew by, in order. Backward is negative.
    speeds_mps: tuple[float, ...] = ()


class SectionState(Message):
    """Only `vacant` means clear."""

    state: Literal["vacant", "occupied", "disturbed", "waiting_for_sweep"] = "disturbed"
    reason: str = "no word from the evaluator"
    code: Annotated[str, code_for("reason", **_OF_A_SECTION)] = NO_CODE
    # Resets that the section has taken.
    resets: int = 0

    @property
    def clear(self) -> bool:
        return self.state == "vacant"


COILS = Terminal(
    "coils",
    topic="field/{id}/coils",
    per="head",
    source="simulator",
    readers=("axle-head",),
    restrictive=Coils(),
    meaning="Phase shift of a head's two coils.",
)
AXLE_COUNT = Terminal(
    "count",
    topic="axle-head/{id}/count",
    per="head",
    source="axle-head",
    readers=("axle-evaluator",),
    restrictive=AxleCount(),
    meaning="Axles that have passed a head, and whether a wheel is on it.",
)
SECTION = Terminal(
    "section",
    topic="axle-evaluator/{device}/{id}",
    per="section",
    source="axle-evaluator",
    readers=("interlocking", "dispatcher", "simulator"),
    restrictive=SectionState(),
    meaning="Whether a section is proved empty.",
)
