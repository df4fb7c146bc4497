"""The scenario file."""

from typing import Annotated, Any

from pydantic import Field

from wayside.equipment.family import Family
from wayside.files.open_record import OpenRecord
from wayside.files.record import Id, Positive, entries_of
from wayside.files.version import readable_up_to
from wayside.scenario.physics import Conditions
from wayside.scenario.script import Expectation, TimedFault, TimedRequest, Tolerances
from wayside.scenario.trains import Traffic, TrainRun

SCENARIO_FORMAT = 1


class Scenario(OpenRecord):
    """One run on one site. It ends when every train, cut and timed entry is done."""

    wayside_scenario: Annotated[int, readable_up_to(SCENARIO_FORMAT)]
    name: Id
    description: str = ""
    # A layout file, relative to this one, or a bundled site's name.
    site: str
    seed: int = Field(default=1, ge=0)
    # `service` adds the flaws of a real railway to brakes, cables, coils and rails.
    conditions: Conditions = "ideal"
    # The time of day at 0 s, such as `07:00:00`, where times are given by the clock.
    starts_at: str | None = None
    # The run fails if it has not ended by then.
    limit_s: Positive = 14_400.0
    # Offer each train and cut again once it is done, as a live railway does.
    repeat: bool = False
    # Have a maintainer reset disturbed sections that are empty. One always does at the start.
    maintainer: bool = False
    trains: tuple[TrainRun, ...] = ()
    traffic: Traffic | None = None
    requests: tuple[TimedRequest, ...] = ()
    faults: tuple[TimedFault, ...] = ()
    expect: tuple[Expectation, ...] = ()
    tolerances: Tolerances = Field(default_factory=Tolerances)

    @classmethod
    def keys_from(cls, family: Family) -> dict[str, tuple[Any, Any]]:
        return {key.name: (entries_of(key.record), ()) for key in family.scenario_keys}
