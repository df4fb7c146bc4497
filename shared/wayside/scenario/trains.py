"""The trains of a scenario."""

from pydantic import Field

from wayside.files.record import Id, NotNegative, Positive, Record
from wayside.scenario.physics import Physics


class TrainRun(Record):
    """One train's journey between two ends."""

    id: Id
    origin: Id = Field(alias="from")
    destination: Id = Field(alias="to")
    at_s: NotNegative = 0.0
    # A train listed under the site's `onboard` takes its length from there.
    cars: int | None = Field(default=None, ge=1, le=100)
    entry_speed_mps: NotNegative = 0.0
    top_speed_mps: Positive = 40.0
    # False leaves its routes to the scenario's requests or the signaller.
    dispatched: bool = True
    physics: Physics = Field(default_factory=Physics)


class Traffic(Record):
    """Trains drawn from the seed, between ends that they can reach."""

    trains: int = Field(ge=1, le=10_000)
