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
    # Each of the rest, if left out, is drawn in service conditions and is absent in ideal ones.
    # 0 is a continuous brake. A fitted train has what the site's `onboard` says, unless told here.
    brake_notches: int | None = Field(default=None, ge=0, le=255)
    # The brake stays as it is until the demand is this far from it, and then trails by as much.
    deadband_mps2: float | None = Field(default=None, ge=0, le=0.5)
    # The electric brake hands over at this speed, with a dip, to a friction brake of this strength.
    handover_mps: float | None = Field(default=None, gt=0, le=50)
    handover_dip_share: float | None = Field(default=None, ge=0, le=1)
    friction_factor: float | None = Field(default=None, ge=0.1, le=3)
    # How much more the friction brake gives at rest than at speed.
    rest_friction_share: float | None = Field(default=None, ge=0, le=2)
    # How much more the line climbs, the way that the train runs, than the site says.
    gradient_error_permille: float | None = Field(default=None, ge=-50, le=50)
    # Whether the rail tones come with no word of their platform, direction or approach.
    bare_tones: bool | None = None
