"""How a simulated train really behaves. No device is told any of it."""

from typing import Literal

from pydantic import Field

from wayside.files.record import NotNegative, Positive, Record

# In `service`, each flaw of the world that a scenario does not state is drawn from its seed.
Conditions = Literal["ideal", "service"]


class SlipperyPatch(Record):
    """Poor rail, placed by how far the train has run since it entered the site."""

    after_m: NotNegative
    length_m: Positive = 30.0
    # The wheels slide when the brake asks for more than this.
    adhesion_mps2: Positive = 0.6


class Physics(Record):
    """What differs from one train to the next."""

    # True wheel size and braking, as shares of what is assumed and asked.
    wheel_factor: float = Field(default=1.0, ge=0.5, le=2)
    brake_factor: Positive = 1.0
    dead_time_s: float = Field(default=0.3, ge=0, le=10)
    lag_s: Positive = 0.3
    slippery: tuple[SlipperyPatch, ...] = ()
