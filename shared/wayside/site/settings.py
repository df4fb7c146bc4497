"""The figures that a site can change."""

from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, model_validator

from wayside.files.open_record import OpenRecord
from wayside.files.record import NotNegative, Positive, Record
from wayside.track.vehicles import AXLE_GAP_M, OVERHANG_M

if TYPE_CHECKING:
    from wayside.equipment.family import Family

# Vehicles 3 m wide need this much track to draw apart at 1 in 6.
CLEARANCE_M = 18.0


class InterlockingSettings(Record):
    """What the control table and its timers are worked out from."""

    # The least that any train brakes at on the level; timers and speed commands rest on it.
    braking_mps2: Positive = 0.5
    # How far from points or a crossing vehicles on two legs can touch.
    clearance_m: NotNegative = CLEARANCE_M
    # The most that any vehicle reaches past its end axle, and has between two axles.
    overhang_m: NotNegative = OVERHANG_M
    axle_gap_m: NotNegative = AXLE_GAP_M
    point_throw_s: Positive = 3.0
    # Track kept clear beyond a signal at stop. Zero gives no overlaps.
    overlap_m: NotNegative = 50.0
    # A section frees no lock and no points until it has been clear for this long.
    steady_clear_s: Positive = 2.0
    emergency_release_s: Positive = 120.0
    on_sight_speed_mps: Positive = 5.0
    # A proceed-on-sight authority lapses after this long.
    on_sight_s: Positive = 120.0
    # The speed of a shunt move, and of a train that is called on.
    shunt_speed_mps: Positive = 5.0


class WireSettings(Record):
    """How often a vital wire repeats its value, and how long a silent one is believed."""

    heartbeat_s: Positive = 0.3
    timeout_s: Positive = 0.75

    @model_validator(mode="after")
    def _leaves_room_for_a_lost_frame(self) -> Self:
        if self.timeout_s < 2 * self.heartbeat_s:
            raise ValueError("timeout_s must be at least twice heartbeat_s")
        return self


class Settings(OpenRecord):
    """Every setting of a site, by the equipment that it belongs to."""

    line_speed_mps: Positive = 25.0
    # How long the referee lets an output lag behind the truth.
    reaction_s: Positive = 2.0
    # Adds heads at signals and around junctions, as an import does.
    place_heads: bool = False
    wires: WireSettings = Field(default_factory=WireSettings)
    interlocking: InterlockingSettings = Field(default_factory=InterlockingSettings)

    @classmethod
    def keys_from(cls, family: "Family") -> dict[str, tuple[Any, Any]]:
        return {
            key.name: (key.record, Field(default_factory=key.record)) for key in family.settings
        }
