"""What the sensor keeps across a restart: what it has learnt of its meter's gain."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, ValidationError

from wayside.files.record import Record
from wayside.files.version import readable_up_to
from wayside.logs import log

SAVED_FORMAT = 1

_GainValue = Annotated[float, Field(ge=0.5, le=2)]


class SavedGain(Record):
    """One track's calibration."""

    value: _GainValue
    sigma: float = Field(ge=0, le=1)
    # The site's figures that it rests on. If these differ, the site was edited.
    length_m: float
    inductance_h_per_m: float


class Saved(Record):
    wayside_distance_sensor: Annotated[int, readable_up_to(SAVED_FORMAT)]
    tracks: dict[str, SavedGain] = Field(default_factory=dict)
    least_gain: _GainValue = 1.0


def unpack(sensor: str, saved: Mapping[str, Any] | None) -> Saved:
    """State that cannot be read is as good as none: the sensor is then not calibrated."""
    if saved is not None:
        try:
            return Saved.model_validate(saved)
        except ValidationError as error:
            log.warning("saved state not used", sensor=sensor, cause=error.errors()[0]["msg"])
    return Saved(wayside_distance_sensor=SAVED_FORMAT)
