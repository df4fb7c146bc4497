"""The scenario file."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from wayside.equipment.family import Family
from wayside.errors import PlacedError
from wayside.files.open_record import OpenRecord
from wayside.files.record import Id, Positive, entries_of
from wayside.files.version import readable_up_to
from wayside.scenario.moments import allow_clock_times, in_seconds, last_moment_s
from wayside.scenario.physics import Conditions
from wayside.scenario.script import Expectation, TimedFault, TimedRequest, Tolerances
from wayside.scenario.trains import Traffic, TrainRun

SCENARIO_FORMAT = 1
DEFAULT_LIMIT_S = 14_400.0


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
    # The run fails if it has not ended by then. Left out, it grows with a long timetable.
    limit_s: Positive = DEFAULT_LIMIT_S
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

    @model_validator(mode="before")
    @classmethod
    def _read_clock_times(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if given.get("timetable") is not None:
            raise PlacedError(("timetable",), "only a scenario's file can name a timetable")
        return in_seconds({key: value for key, value in given.items() if key != "timetable"})

    @model_validator(mode="after")
    def _outlast_the_timetable(self) -> Self:
        if "limit_s" not in self.model_fields_set:
            last_s = last_moment_s(self.model_dump())
            if last_s > DEFAULT_LIMIT_S / 2:
                # It stays unset, so that a copy with other trains works its own out.
                vars(self)["limit_s"] = last_s + DEFAULT_LIMIT_S
        return self

    @classmethod
    def model_json_schema(cls, *arguments: Any, **options: Any) -> dict[str, Any]:
        """What may be typed, which is more than is stored."""
        schema = super().model_json_schema(*arguments, **options)
        allow_clock_times(schema)
        about = "A CSV file with a row for each call, relative to this one."
        schema["properties"]["timetable"] = {"type": ["string", "null"], "description": about}
        # A train in the timetable has its ends from there.
        schema["$defs"]["TrainRun"]["required"] = ["id"]
        schema["if"] = {"required": ["timetable"]}
        schema["else"] = {"properties": {"trains": {"items": {"required": ["from", "to"]}}}}
        return schema
