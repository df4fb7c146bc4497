"""The keys that this family adds to site and scenario files."""

from typing import Any

from pydantic import Field

from wayside import Layout, ListKey, Located, PlacedError, Record, SettingsKey
from wayside.scenario.trains import cars_of
from wayside.track.vehicles import axle_offsets_m


class Detector(Located):
    """A hot axle-box detector."""


class HotBoxSettings(Record):
    """For every detector of the site."""

    # A bearing this much hotter than the air raises the alarm.
    alarm_rise_c: float = Field(default=60.0, gt=0)


class HotBearing(Record):
    """A bearing that runs hot. Axles are counted from the nose, as the train sets off."""

    train: str
    axle: int = Field(ge=1)
    rise_c: float = Field(gt=0)


def _check_bearings(scenario: Any, layout: Layout) -> None:
    """A bearing that is on no train would pass no detector, and so prove nothing."""
    trains = {train.id: train for train in scenario.trains}
    for index, hot in enumerate(HOT_BEARINGS.of(scenario)):
        if hot.train not in trains:
            raise PlacedError(("hot_bearings", index, "train"), f"no train is named {hot.train!r}")
        if hot.axle > (axles := len(axle_offsets_m(cars_of(trains[hot.train], layout)))):
            raise PlacedError(("hot_bearings", index, "axle"), f"{hot.train} has {axles} axles")


DETECTORS = ListKey("hot_box_detectors", Detector)
SETTINGS = SettingsKey("hot_box", HotBoxSettings)
HOT_BEARINGS = ListKey("hot_bearings", HotBearing, _check_bearings)
