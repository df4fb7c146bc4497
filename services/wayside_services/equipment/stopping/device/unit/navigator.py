"""Where the train is on its approach, and how wrong that could be."""

import math
from dataclasses import replace

from wayside.wire.terminals.cable import CablePosition
from wayside.wire.terminals.stopping import Degradation

from .locator import WHEEL_SPREAD, Locator, Reading
from .odometer import Odometer
from .reckoner import Reckoner
from .survey import Marker, Survey

# How far off a tone may have ceased if it is not known to have ended at its marker.
UNSURE_M = 70.0
# A marker is seen up to 0.1 m off, and placed only to the nearest pulse.
_MARKER_SPREAD_M = 0.075
# A sliding wheel hunts, so its total places a marker worse the faster the train runs.
_SLIDING_SPREAD_S = 0.02
# A sound CLM is at most this far from where a sound SZM and PEM put it.
_MARKERS_AGREE_M = 0.45
# The cable's own error, and that of its timing, which grows with speed.
_CABLE_SPREAD_M, _CABLE_SPREAD_S = 0.02, 0.01
_WINDOW_M, _WINDOW_SPREADS = 0.6, 4.0
# Only the cable sees how far a train has gone since its last pulse.
_PAST_A_PULSE_SPREAD_M = 0.045
# This many deviations hold the whole of a marker's error.
_DOUBT_SPREADS = 2.5
# A reading of the cable overrules the markers for this far.
_CABLE_HOLDS_M = 5.0


class Navigator:
    """`Reckoner` follows the run; `Locator` ties it to the platform by markers and cable."""

    def __init__(self, odometer: Odometer) -> None:
        self.reckoner = Reckoner(odometer)
        self.locator = Locator(Reading(0.0), 0.0, 0.0)
        self.survey: Survey | None = None
        # The locator as it was before the last marker, in case that proves to be misplaced.
        self._before: tuple[Marker, Locator] | None = None
        self._cable_run_m = -math.inf
        self._past_clm = False
        # How far the latest evidence is from what went before, while nothing says which is right.
        self._disputed_m = 0.0

    @property
    def sliding(self) -> bool:
        return self.reckoner.slide is not None

    @property
    def speed_mps(self) -> float:
        return self.reckoner.motion.speed_mps * self.locator.scale

    def position_m(self, wheel_m: float | None = None) -> float:
        """Where the train is, or where it was at a reading of the odometer."""
        return self.locator.at(self.reckoner.reading(wheel_m).run_m)

    def doubt_m(self) -> float:
        """The train is within this of `position_m`."""
        reading = self.reckoner.reading()
        spread_m = self.locator.spread_m(reading)
        if reading.run_m - self._cable_run_m > _PAST_A_PULSE_SPREAD_M:
            spread_m = math.hypot(spread_m, _PAST_A_PULSE_SPREAD_M)
        return _DOUBT_SPREADS * spread_m + self._disputed_m

    def window_m(self) -> float:
        """A marker further than this from where it is expected is a fault."""
        return _window_m(self.locator, self.reckoner.reading())

    def advance(self, now_s: float, demand_mps2: float, obeyed: bool) -> None:
        pull_mps2 = 0.0
        if self.survey is not None:
            pull_mps2 = self.survey.pull_mps2(self.position_m()) / self.locator.scale
        known = obeyed or self.speed_mps == 0
        self.reckoner.advance(now_s, demand_mps2 if known else None, pull_mps2)

    def begin(self, survey: Survey, marker: Marker, wheel_m: float, sure: bool) -> None:
        self.survey, self._before, self._disputed_m = survey, None, 0.0
        self._past_clm = marker == "clm"
        spread_m = _MARKER_SPREAD_M if sure else UNSURE_M / _WINDOW_SPREADS
        # The wheel is the one that was measured at the last platform, a little more worn.
        scale_variance = min(self.locator.scale_variance + 0.002**2, WHEEL_SPREAD**2)
        self.locator = Locator(
            self.reckoner.reading(wheel_m),
            survey.markers_m[marker],
            spread_m**2,
            self.locator.scale,
            scale_variance,
        )
        self.reckoner.pin()

    def fix(self, marker: Marker, position_m: float, wheel_m: float) -> None:
        """Correct the position by a marker."""
        reading = self.reckoner.reading(wheel_m)
        if self._on_cable(reading) and self.sliding:
            return
        self._before = marker, replace(self.locator)
        surprise_m = abs(position_m - self.locator.at(reading.run_m))
        spread_m = _MARKER_SPREAD_M + (_SLIDING_SPREAD_S * self.speed_mps if self.sliding else 0.0)
        expected_m = math.hypot(self.locator.spread_m(reading), spread_m)
        if surprise_m > _WINDOW_SPREADS * expected_m and not self._on_cable(reading):
            # The wheel has lost ground unseen, which must not be put down to its size.
            self.locator.doubt(surprise_m)
        self.locator.fix(reading, position_m, spread_m)
        self.reckoner.pin()
        # A failed tone also ends, so this fix is in doubt until another confirms it.
        if marker == "dip":
            # Dips are all alike. Only a believed CLM says which one this is.
            self._disputed_m = 0.0 if self._past_clm else self._disputed_m
        else:
            self._past_clm = marker == "clm"
            borne_out = self._past_clm and surprise_m < _MARKERS_AGREE_M
            self._disputed_m = 0.0 if borne_out else surprise_m

    def dispute(self, position_m: float, wheel_m: float) -> None:
        """A marker has been refused, but it may be the position that is wrong."""
        self._disputed_m = abs(position_m - self.position_m(wheel_m))

    def take_cable(self, cable: CablePosition, ago_s: float) -> Degradation | None:
        """Use a reading of the cable, and say what it showed to be wrong."""
        if self.survey is None:
            return None
        reckoner = self.reckoner
        reading = reckoner.reading()._replace(run_m=reckoner.motion.run_before(ago_s))
        position_m = self.survey.cable_zero_m + cable.distance_m
        fault: Degradation | None = None
        if not _agrees(self.locator, reading, position_m):
            if not (self._before and _agrees(self._before[1], reading, position_m)):
                self._disputed_m = abs(position_m - self.locator.at(reading.run_m))
                return "cable_misplaced"
            # A tone can stop anywhere by a fault, but the cable's count starts at its end.
            fault = "pem_misplaced" if self._before[0] == "pem" else "clm_misplaced"
            self.locator = self._before[1]
        spread_m = _CABLE_SPREAD_M + _CABLE_SPREAD_S * self.speed_mps
        if self._on_cable(reading) and (self.sliding or not cable.speed_mps):
            self.locator.anchor(reading, position_m, spread_m)
        else:
            self.locator.fix(reading, position_m, spread_m)
        reckoner.take_speed(max(cable.speed_mps, 0.0) / self.locator.scale, ago_s)
        self._before, self._cable_run_m, self._disputed_m = None, reading.run_m, 0.0
        return fault

    def _on_cable(self, reading: Reading) -> bool:
        return reading.run_m - self._cable_run_m < _CABLE_HOLDS_M


def _window_m(locator: Locator, reading: Reading) -> float:
    return _WINDOW_M + _WINDOW_SPREADS * locator.spread_m(reading)


def _agrees(locator: Locator, reading: Reading, position_m: float) -> bool:
    return abs(position_m - locator.at(reading.run_m)) < _window_m(locator, reading)
