"""Hump yards. Cuts roll free there, so a yard lies outside the interlocked track graph."""

from typing import Literal, Self

from pydantic import Field, model_validator

from wayside.equipment.family import ListKey, SettingsKey
from wayside.files.record import Id, NotNegative, Positive, Record
from wayside.site.checks import check_unique
from wayside.site.layout import Layout

DistanceMethod = Literal["fit", "bridge"]


class DistanceSensorSettings(Record):
    """How the distance sensor turns a track's impedance into a distance."""

    method: DistanceMethod = "fit"
    # Of the loop that the two rails make, at 270 Hz. An error in it acts as one in the gain does.
    inductance_h_per_m: float = Field(default=1.5e-6, ge=1e-7, le=1e-5)
    # Far more resistance than this, where an axle should be, is a broken rail.
    worst_shunt_ohm: Positive = 0.25
    # The meter's noise, as a share of the impedance (one sigma).
    noise_share: float = Field(default=0.0003, ge=1e-6, le=0.05)
    # The most that the meter's gain may be out, until it has been calibrated.
    gain_tolerance_share: float = Field(default=0.02, ge=0, le=0.04)
    # How far one track's inductance may be from another's (one sigma).
    track_spread_share: float = Field(default=0.001, ge=0, le=0.02)


class RetarderSettings(Record):
    """What the retarder aims for, and what it takes a car to be like."""

    coupling_limit_mps: float = Field(default=1.8, gt=0, le=10)
    # What it brakes to when it knows too little. Any slower and cuts would stall inside it.
    lowest_speed_mps: Positive = 1.0
    # Drag coefficient times area: of a cut's first car, and of each car behind that.
    first_car_drag_m2: float = Field(default=9.0, ge=0, le=50)
    next_car_drag_m2: float = Field(default=3.0, ge=0, le=50)
    # The inertia of a turning wheelset, as added mass.
    axle_inertia_kg: float = Field(default=400.0, ge=0, le=2000)

    @model_validator(mode="after")
    def _lowest_speed_is_safe(self) -> Self:
        if self.lowest_speed_mps >= self.coupling_limit_mps:
            raise ValueError("lowest_speed_mps must be less than coupling_limit_mps")
        return self


class Hump(Record):
    """From the crest: a gentle test section with three treadles, then a ramp to the retarder."""

    push_speed_mps: float = Field(default=1.4, ge=0.5, le=3)
    # Distances from the crest. The test section ends at the last.
    treadles_m: tuple[NotNegative, NotNegative, NotNegative] = (2.0, 12.0, 22.0)
    test_fall_permille: float = Field(default=15.0, ge=5, le=60)
    ramp_m: float = Field(default=90.0, ge=20, le=500)
    ramp_fall_permille: float = Field(default=40.0, ge=5, le=80)

    @model_validator(mode="after")
    def _treadles_are_apart(self) -> Self:
        first_m, second_m, third_m = self.treadles_m
        if min(second_m - first_m, third_m - second_m) < 2 or third_m > 200:
            raise ValueError("treadles_m must rise by 2 m or more each time, to at most 200 m")
        return self


class YardTrack(Record):
    """A sorting track. It begins at the retarder's exit, and its far end is shorted."""

    id: Id
    length_m: float = Field(default=600.0, ge=50, le=2000)
    # Away from the hump. Less than zero is a rise.
    fall_permille: float = Field(default=0.8, ge=-10, le=10)
    # Of the cable between the sensor and the rails.
    lead_ohm: float = Field(default=0.0, ge=0, le=10)


class Yard(Record):
    """A hump, one retarder, and one distance sensor that serves every sorting track."""

    id: Id
    tracks: tuple[YardTrack, ...] = Field(min_length=1)
    hump: Hump = Field(default_factory=Hump)


def _check_track_ids(site: Record, _layout: Layout) -> None:
    check_unique(
        (("yards", index, "tracks", number, "id"), track.id)
        for index, yard in enumerate(YARDS.of(site))
        for number, track in enumerate(yard.tracks)
    )


YARDS = ListKey("yards", Yard, _check_track_ids)
DISTANCE_SENSOR = SettingsKey("distance_sensor", DistanceSensorSettings)
RETARDER = SettingsKey("retarder", RetarderSettings)
