"""One way to explain all that has been heard on an approach.

An account names a platform and a direction, and says which tones were markers and whether the
cable is to be believed. Its `score` is the logarithm of how likely it makes what was heard.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from wayside.track.platforms import TONE_REACH_M
from wayside.track.vehicles import CAR_LENGTH_M
from wayside.wire.terminals.stopping import Degradation

from .locator import Locator, Reading, Surprise, Wheel
from .survey import Marker, Survey
from .tones import Passed

# The score of each fault, in place of a likelihood.
_TONE_FAILED, _TONE_FAR_OFF, _TONE_BEGAN_LATE = -11.0, -20.0, -7.0
_NOT_AS_DRAWN, _NOT_AS_SURVEYED, _CABLE_MISCOUNTS = -2.5, -6.0, -17.0
_WHEEL_SLIPPED, _SLIPPED_PER_M = -9.0, -3.0
# A tone that was heard for less than this share of its reach may not have ended at its marker.
_WHOLE_SHARE = 0.8
# How far off a tone may have ceased if it is not known to have ended at its marker.
_UNSURE_M = 70.0
# A marker is seen up to 0.1 m off, and placed only to the nearest pulse.
MARKER_SPREAD_M = 0.075
# Of each end of a cable: as surveyed to 20 mm, and where it is not as the site says.
_SURVEY_SPREAD_M, _MISLAID_SPREAD_M = 0.012, 0.5
_WINDOW_M, _WINDOW_SPREADS = 0.6, 4.0
# Dips are all alike, so one can be numbered only by a position that is this good.
_NUMBERS_A_DIP_M = 3.0
_MISPLACED: dict[Marker, Degradation] = {
    "szm": "szm_misplaced",
    "pem": "pem_misplaced",
    "clm": "clm_misplaced",
    "dip": "clm_misplaced",
}


class Fix(NamedTuple):
    """A marker that an account believes."""

    marker: Marker
    position_m: float
    wheel_m: float


class Account(NamedTuple):
    """Positions are the first axle's, past the platform's centre."""

    survey: Survey
    locator: Locator
    score: float
    fixes: tuple[Fix, ...]
    faults: tuple[Degradation, ...] = ()
    cable: Literal["unseen", "believed", "refused"] = "unseen"

    @classmethod
    def start(cls, survey: Survey, passed: Passed, reading: Reading, wheel: Wheel) -> "Account":
        """The first marker has nothing to be checked against but the length of its own tone."""
        position_m, whole = survey.markers_m[passed.marker], _is_whole(survey, passed)
        spread_m = MARKER_SPREAD_M if whole else _UNSURE_M / _WINDOW_SPREADS
        return cls(
            survey,
            Locator.start(reading, position_m, spread_m, wheel),
            0.0,
            (Fix(passed.marker, position_m, passed.wheel_m),),
            () if whole else (_MISPLACED[passed.marker],),
        )

    def window_m(self, reading: Reading) -> float:
        """How wrong the position could be."""
        return _WINDOW_M + _WINDOW_SPREADS * self.locator.spread_m(reading)

    def has_passed(self, marker: Marker) -> bool:
        return any(fix.marker == marker for fix in self.fixes)

    def scoring(self, score: float, fault: Degradation | None = None) -> "Account":
        faults = self.faults if fault is None or fault in self.faults else (*self.faults, fault)
        return self._replace(score=self.score + score, faults=faults)

    def after_marker(
        self, passed: Passed, reading: Reading, spread_m: float, on_cable: bool
    ) -> Iterator["Account"]:
        """A tone that fails also ceases, so each is both believed and refused."""
        marker, here_m = passed.marker, self.locator.at(reading.run_m)
        if marker == "dip":
            position_m = max(round(here_m / CAR_LENGTH_M), 1) * CAR_LENGTH_M
            numbered = self.has_passed("clm") or self.locator.spread_m(reading) < _NUMBERS_A_DIP_M
        else:
            position_m, numbered = self.survey.markers_m[marker], not self.has_passed(marker)
        whole = _is_whole(self.survey, passed)
        # A failed tone ends early, and by no more than it fell short of its reach.
        reach_m = (
            _UNSURE_M - (passed.heard_m or 0.0)
            if marker == "pem"
            else position_m - self.survey.entry_m
        )
        could_fail = abs(position_m - here_m) < reach_m + self.window_m(reading)
        yield self.scoring(_TONE_FAILED if could_fail else _TONE_FAR_OFF, _MISPLACED[marker])
        if not numbered:
            return
        locator, surprise = self.locator.by_marker(reading, position_m, spread_m)
        score = surprise.likelihood
        if surprise.deviations > _WINDOW_SPREADS and not (on_cable and self.cable == "believed"):
            # The wheel may have lost ground unseen, which must not be put down to its size.
            locator, _ = self.locator.doubting(surprise.past_m).by_marker(
                reading, position_m, spread_m
            )
            score = _slipped(surprise)
        fixes = (*self.fixes, Fix(marker, position_m, passed.wheel_m))
        score += 0.0 if whole else _TONE_BEGAN_LATE
        yield self._replace(locator=locator, fixes=fixes).scoring(score)

    def on_meeting_the_cable(self) -> Iterator["Account"]:
        """It may lie as the site says, or lie otherwise, or have been miscounted."""
        cable = self.survey.cable
        if cable is None:
            yield self._replace(cable="refused").scoring(_CABLE_MISCOUNTS)
            return
        yield self._replace(cable="refused").scoring(_CABLE_MISCOUNTS, "cable_misplaced")
        ends = cable.first_m, cable.last_m, cable.counted_m
        stated = self.locator.with_cable(*ends, _SURVEY_SPREAD_M if cable.surveyed else 0.0)
        yield self._replace(locator=stated, cable="believed")
        mislaid = self._replace(locator=self.locator.with_cable(*ends, _MISLAID_SPREAD_M))
        score = _NOT_AS_SURVEYED if cable.surveyed else _NOT_AS_DRAWN
        yield mislaid._replace(cable="believed").scoring(score, "cable_misplaced")

    def after_cable(
        self, reading: Reading, counted_m: float, spread_m: float, loose_m: float
    ) -> Iterator[tuple["Account", float | None]]:
        """Each with the likelihood of the reading, if it believes it. That is not yet in its score.

        `loose_m` is how far the run may be from the wheel's own.
        """
        before = self.locator.doubting(loose_m) if loose_m else self.locator
        locator, surprise = before.by_cable(reading, counted_m, spread_m)
        if abs(surprise.past_m) < _WINDOW_M + _WINDOW_SPREADS * (surprise.spread_m - spread_m):
            yield self._replace(locator=locator), surprise.likelihood
            return
        yield self._replace(cable="refused").scoring(_CABLE_MISCOUNTS, "cable_misplaced"), None
        locator, _ = before.doubting(surprise.past_m).by_cable(reading, counted_m, spread_m)
        yield self._replace(locator=locator).scoring(_slipped(surprise)), None


def _is_whole(survey: Survey, passed: Passed) -> bool:
    if passed.heard_m is None or passed.marker == "dip":
        return True
    reach_m = min(TONE_REACH_M, -survey.entry_m / 2) if passed.marker == "clm" else TONE_REACH_M
    return passed.heard_m > _WHOLE_SHARE * reach_m


def _slipped(surprise: Surprise) -> float:
    return _WHEEL_SLIPPED + _SLIPPED_PER_M * abs(surprise.past_m)
