"""The keys that this family adds to site and scenario files."""

from pydantic import Field

from wayside import ListKey, Located, Record, SettingsKey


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


DETECTORS = ListKey("hot_box_detectors", Detector)
SETTINGS = SettingsKey("hot_box", HotBoxSettings)
HOT_BEARINGS = ListKey("hot_bearings", HotBearing)
