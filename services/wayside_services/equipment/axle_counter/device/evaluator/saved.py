"""What an evaluator keeps across a restart. It changes at a reset or a disturbance, not a train."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import ValidationError

from wayside.files.record import Record
from wayside.files.version import readable_up_to
from wayside.logs import log

SAVED_FORMAT = 1


class SavedSection(Record):
    """One section. With no baseline it is disturbed, and `reason` says why."""

    # Each head, and which way it counts. If these differ, the layout was edited.
    signs: dict[str, int]
    # Each head's boot, upsets, forward and backward when the section was last known to be empty.
    baseline: dict[str, tuple[int, int, int, int]] | None
    reason: str
    needs_sweep: bool
    stray: int
    resets: int


class _Saved(Record):
    wayside_axle_evaluator: Annotated[int, readable_up_to(SAVED_FORMAT)]
    sections: dict[str, SavedSection]


def pack(sections: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """Plain data for the host, from each section's `SavedSection` as plain data."""
    return {"wayside_axle_evaluator": SAVED_FORMAT, "sections": dict(sections)}


def unpack(evaluator: str, saved: Mapping[str, Any] | None) -> dict[str, SavedSection]:
    """State that cannot be read is as good as none: every section then needs a reset."""
    if saved is None:
        return {}
    try:
        return _Saved.model_validate(saved).sections
    except ValidationError as error:
        cause = error.errors()[0]["msg"]
        log.warning("saved state not used", evaluator=evaluator, cause=cause)
        return {}
