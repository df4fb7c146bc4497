"""Settings of the position cable, its receiver and the stop-profile unit."""

import math
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from wayside.equipment.family import SettingsKey
from wayside.errors import Place, PlacedError
from wayside.files.record import NotNegative, Positive, Record
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.track.platforms import Platform

# The antennas' nulls must lie at least this share of a crossing spacing apart to be told apart.
_LEAST_STAGGER = 0.2
_ROUNDING = 1e-9
# A survey is a mistake if its mean pitch is further than this from the nominal, or if it puts a
# crossing further off the platform than such a pitch and a lead-in could.
_MOST_PITCH_ERROR = 0.02
_MOST_OVERHANG_M = 2.0

StopMode = Literal["default", "patent"]


class Crossings(NamedTuple):
    """Where the site says that a cable's outermost crossings lie on its track, and how many."""

    first_m: float
    last_m: float
    number: int


class CableSettings(Record):
    """The cable's crossings and the train's two antennas.

    As drawn, the cable runs the whole length of a platform, with its crossings centred on it. A
    platform's `cable_survey` says where they were laid. The receiver's `distance_m` is zero when
    the leading antenna is over the first crossing that it meets, and grows by
    `crossing_spacing_m` with each further one.
    """

    crossing_spacing_m: Positive = 0.30
    # How far the trailing antenna is behind the leading one.
    antenna_spacing_m: Positive = 0.15
    # How far the leading antenna is behind the nose. By default it is at the first axle.
    antenna_behind_nose_m: NotNegative = 2.0
    # The least run of cable with no crossing at each end, where the receiver finds the carrier.
    lead_in_m: Positive = 1.0

    def crossings(self, cable_length_m: float) -> int:
        """How many crossings a cable of this length has."""
        spans = (cable_length_m - 2 * self.lead_in_m) / self.crossing_spacing_m
        return max(math.floor(spans + _ROUNDING) + 1, 0)

    def first_crossing_m(self, cable_length_m: float) -> float:
        """How far the first crossing lies from either end of a cable of this length."""
        spans = max(self.crossings(cable_length_m) - 1, 0)
        return (cable_length_m - spans * self.crossing_spacing_m) / 2

    def crossings_of(self, platform: Platform) -> Crossings | None:
        """As surveyed, or else as drawn. None for a platform that has no cable."""
        number, survey = self.crossings(platform.length_m), platform.cable_survey
        if not platform.cable or not number:
            return None
        if survey is not None:
            return Crossings(survey.first_m, survey.last_m, survey.crossings or number)
        in_m = self.first_crossing_m(platform.length_m)
        return Crossings(platform.from_m + in_m, platform.to_m - in_m, number)

    @model_validator(mode="after")
    def _antennas_are_staggered(self) -> Self:
        share = self.antenna_spacing_m / self.crossing_spacing_m
        if abs(share - round(share)) < _LEAST_STAGGER - _ROUNDING:
            raise ValueError(
                f"antenna_spacing_m ({self.antenna_spacing_m:g}) is at or near a multiple of "
                f"crossing_spacing_m ({self.crossing_spacing_m:g}), so both antennas would pass "
                "their nulls together and count nothing; use an odd multiple of "
                f"{self.crossing_spacing_m / 2:g}"
            )
        return self

    @model_validator(mode="after")
    def _both_antennas_fit_the_lead_in(self) -> Self:
        least_m = self.antenna_spacing_m + 2 * self.crossing_spacing_m
        if self.lead_in_m < least_m - _ROUNDING:
            raise ValueError(
                f"lead_in_m must be at least {least_m:g}, so that both antennas hear the cable "
                "before its first crossing"
            )
        return self


class StopProfileSettings(Record):
    """The stop-profile unit."""

    # `patent` is counters and plain feedback. The default adds the cable and the estimation.
    mode: StopMode = "default"
    profile_mps2: float = Field(default=0.8, ge=0.3, le=1.3)
    # A stop this near its mark is berthed.
    berth_m: float = Field(default=0.3, ge=0.1)
    dwell_s: Positive = 15.0


def check_surveys(site: Site, layout: Layout) -> None:
    """Raise `PlacedError` at the first cable survey that cannot be right."""
    for index, platform in enumerate(site.platforms):
        if platform.cable_survey is not None:
            _check_survey(("platforms", index, "cable_survey"), platform, CABLE.of(layout.settings))


def _check_survey(place: Place, platform: Platform, settings: CableSettings) -> None:
    stated = settings.crossings_of(platform)
    if stated is None or stated.number < 2:
        why = "is too short for a cable" if platform.cable else "says `cable: false`"
        raise PlacedError(place, f"the platform {platform.id!r} has a cable_survey, but {why}")
    if stated.last_m <= stated.first_m:
        raise PlacedError((*place, "last_m"), "last_m must be greater than first_m")
    overhang_m = _MOST_OVERHANG_M + _MOST_PITCH_ERROR * platform.length_m
    for key, at_m in (("first_m", stated.first_m), ("last_m", stated.last_m)):
        if not platform.from_m - overhang_m <= at_m <= platform.to_m + overhang_m:
            raise PlacedError(
                (*place, key),
                f"{at_m:g} m is far off the platform, which runs from {platform.from_m:g} to "
                f"{platform.to_m:g} m; a survey is measured along the track",
            )
    pitch_m = (stated.last_m - stated.first_m) / (stated.number - 1)
    if abs(pitch_m / settings.crossing_spacing_m - 1) > _MOST_PITCH_ERROR:
        raise PlacedError(
            place,
            f"{stated.number} crossings from {stated.first_m:g} to {stated.last_m:g} m lie "
            f"{pitch_m:.4f} m apart, which is over {_MOST_PITCH_ERROR:.0%} from crossing_spacing_m "
            f"({settings.crossing_spacing_m:g}); check both places and `crossings`",
        )


CABLE = SettingsKey("cable", CableSettings, check_surveys)
STOP_PROFILE = SettingsKey("stop_profile", StopProfileSettings)
