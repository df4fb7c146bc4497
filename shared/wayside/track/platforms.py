"""Platforms, and the trains that are fitted to stop at them."""

from typing import Self

from pydantic import Field, model_validator

from wayside.files.record import Id, NotNegative, Record
from wayside.track.plan import Named
from wayside.track.vehicles import CAR_LENGTH_M

# The SZM lies this many cars before the spot where a two-car train's nose stops.
SZM_CARS = 34
SZM_BEFORE_CENTRE_M = (SZM_CARS - 1) * CAR_LENGTH_M
# About how far ahead of an SZM or PEM a train starts to hear its tone.
TONE_REACH_M = 60.0
# How far a wheel of the nominal size rolls for each pulse of the axle generator.
PULSE_M = 0.152
# Any longer, and the PEM's tone would reach back past the SZM.
_LONGEST_PLATFORM_M = 1_200.0


class CableSurvey(Record):
    """Where a cable's two outermost crossings were found to lie, measured along its track."""

    first_m: float
    last_m: float
    # Left out, it is as many as fit the platform at the nominal spacing.
    crossings: int | None = Field(default=None, ge=2)


class Platform(Named):
    """A platform with its markers. Trains stop centred on it."""

    track: Id
    from_m: NotNegative
    to_m: NotNegative
    cable: bool = True
    cable_survey: CableSurvey | None = None

    @property
    def length_m(self) -> float:
        return self.to_m - self.from_m

    @property
    def centre_m(self) -> float:
        return (self.from_m + self.to_m) / 2

    @model_validator(mode="after")
    def _lies_within_its_markers(self) -> Self:
        if self.length_m > _LONGEST_PLATFORM_M:
            raise ValueError(f"a platform can be at most {_LONGEST_PLATFORM_M:g} m long")
        return self


class Onboard(Record):
    """A train that carries a cable receiver and a stop-profile unit."""

    id: Id
    cars: int = Field(ge=2, le=10)
    # The even steps in which its brake is applied. Left out, the brake is continuous.
    brake_notches: int | None = Field(default=None, ge=3, le=255)
