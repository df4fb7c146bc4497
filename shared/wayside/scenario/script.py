"""The timed parts of a scenario: what is asked, what breaks, and what must then be seen."""

from typing import Any, Self

from pydantic import Field, model_validator

from wayside.equipment.family import Family
from wayside.equipment.installed import installed
from wayside.files.open_record import OpenRecord
from wayside.files.record import Id, NotNegative, Positive, Record
from wayside.wire.terminals.operator import ActionName, FaultName


class TimedRequest(Record):
    """An operator's request."""

    at_s: NotNegative
    do: ActionName
    target: Id


class TimedFault(Record):
    """A fault, mended at `until_s` if that is given."""

    at_s: NotNegative
    until_s: Positive | None = None
    fault: FaultName
    target: str

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.until_s is not None and self.until_s <= self.at_s:
            raise ValueError("until_s must be later than at_s")
        return self


class Expectation(OpenRecord):
    """A state of one element, such as a signal, a section, a route or a train.

    It must hold `at_s`; or throughout `from_s` to `until_s`; or at some moment from `from_s`
    `by_s`. With no time given it must hold at some moment of the run.
    """

    state: str = Field(alias="is")
    at_s: NotNegative | None = None
    from_s: NotNegative = 0.0
    until_s: Positive | None = None
    by_s: Positive | None = None

    @classmethod
    def keys_from(cls, family: Family) -> dict[str, tuple[Any, Any]]:
        return {element.key: (Id | None, None) for element in family.elements if element.states}

    @model_validator(mode="after")
    def _names_one_thing_and_one_time(self) -> Self:
        keys = [element.key for element in installed().elements.values() if element.states]
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise ValueError(f"give exactly one of {', '.join(keys)}")
        ends_s = [end_s for end_s in (self.at_s, self.until_s, self.by_s) if end_s is not None]
        if len(ends_s) > 1:
            raise ValueError("give only one of at_s, until_s and by_s")
        if ends_s and ends_s[0] < self.from_s:
            raise ValueError("from_s is later than the time that it should lead up to")
        return self

    @property
    def subject(self) -> tuple[str, str]:
        """The name of the element that it is about, and its id."""
        named = (
            (one.name, one.states and vars(self)[one.key]) for one in installed().elements.values()
        )
        return next((element, name) for element, name in named if name)


class Tolerances(Record):
    """Limits on every stop and coupling of the run."""

    stop_error_m: Positive | None = None
    coupling_speed_mps: Positive | None = None
