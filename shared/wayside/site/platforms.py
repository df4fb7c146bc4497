"""Platforms, and the trains that are fitted to stop at them."""

from pydantic import Field

from wayside.files.record import Id, NotNegative, Positive, Record


class Platform(Record):
    """A platform with its markers. Trains stop centred on it."""

    id: Id
    track: Id
    from_m: NotNegative
    to_m: NotNegative
    cable: bool = True


class Onboard(Record):
    """A train that carries a cable receiver and a stop-profile unit."""

    id: Id
    cars: int = Field(ge=2, le=10)


class StopProfileSettings(Record):
    """The stop-profile unit."""

    profile_mps2: Positive = 0.8
