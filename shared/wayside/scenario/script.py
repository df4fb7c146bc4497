"""The timed parts of a scenario: what is asked, what breaks, and what must then be seen."""

from typing import Self

from pydantic import Field, model_validator

from wayside.files.record import Id, NotNegative, Positive, Record
from wayside.wire.terminals.operator import Action, FaultKind


class TimedRequest(Record):
    """An operator's request."""

    at_s: NotNegative
    do: Action
    target: Id


class TimedFault(Record):
    """A fault, mended at `until_s` if that is given."""

    at_s: NotNegative
    until_s: Positive | None = None
    fault: FaultKind
    target: str

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.until_s is not None and self.until_s <= self.at_s:
            raise ValueError("until_s must be later than at_s")
        return self


# What can be expected of each kind of thing. A signal is `clear` at caution or proceed.
STATES = {
    "signal": ("stop", "on_sight", "caution", "proceed", "clear"),
    "points": ("normal", "reverse", "undetected"),
    "section": ("vacant", "occupied", "disturbed", "waiting_for_sweep"),
    "route": ("idle", "setting", "set", "in_use", "releasing"),
    "train": ("waiting", "moving", "standing", "arrived"),
}


class Expectation(Record):
    """A state of one signal, set of points, section, route or train.

    It must hold `at_s`; or throughout `from_s` to `until_s`; or at some moment from `from_s`
    `by_s`. With no time given it must hold at some moment of the run.
    """

    signal: Id | None = None
    points: Id | None = None
    section: Id | None = None
    route: Id | None = None
    train: Id | None = None
    state: str = Field(alias="is")
    at_s: NotNegative | None = None
    from_s: NotNegative = 0.0
    until_s: Positive | None = None
    by_s: Positive | None = None

    @model_validator(mode="after")
    def _names_one_thing_and_one_time(self) -> Self:
        if sum(getattr(self, key) is not None for key in STATES) != 1:
            raise ValueError(f"give exactly one of {', '.join(STATES)}")
        ends_s = [end_s for end_s in (self.at_s, self.until_s, self.by_s) if end_s is not None]
        if len(ends_s) > 1:
            raise ValueError("give only one of at_s, until_s and by_s")
        if ends_s and ends_s[0] < self.from_s:
            raise ValueError("from_s is later than the time that it should lead up to")
        return self

    @property
    def subject(self) -> tuple[str, str]:
        """What kind of thing it is about, and its id."""
        return next((key, getattr(self, key)) for key in STATES if getattr(self, key))


class Tolerances(Record):
    """Limits on every stop and coupling of the run."""

    stop_error_m: Positive | None = None
    coupling_speed_mps: Positive | None = None
