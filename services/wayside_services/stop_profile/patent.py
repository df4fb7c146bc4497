"""The patent's mode: three counters, a square-root profile and plain feedback on speed."""

import math

from wayside.site.stock import CAR_LENGTH_M
from wayside_services.stop_profile.counters import Counters
from wayside_services.stop_profile.odometer import Odometer
from wayside_services.stop_profile.pilot import FULL_BRAKE_MPS2, UNSURE_M, Pilot
from wayside_services.stop_profile.survey import NOSE_AHEAD_M, Marker, Survey

# As high as the slowest brake allows without hunting.
_GAIN_PER_S = 0.6
# A marker is believed within this, and this share of the run since the last one.
_WINDOW_M, _WINDOW_SHARE = 3.0, 0.05


class PatentPilot(Pilot):
    """It knows nothing of the wheel, the brake or the gradient."""

    def __init__(self, odometer: Odometer, cars: int, profile_mps2: float) -> None:
        super().__init__(odometer, cars, profile_mps2)
        self.counters = Counters(cars)
        self._counted_m = self._fixed_m = self._slipped_m = self._unsure_m = 0.0

    def advance(self, now_s: float, demand_mps2: float) -> None:
        self.speed_mps = self.odometer.speed_mps(now_s)
        if self.survey is not None:
            self._count()

    def begin(self, survey: Survey, marker: Marker, wheel_m: float, sure: bool) -> None:
        self.survey, self.counters = survey, Counters(self.cars)
        self.fix(marker, survey.markers_m[marker], wheel_m)
        self._unsure_m = 0.0 if sure else UNSURE_M

    def fix(self, marker: Marker, position_m: float, wheel_m: float) -> None:
        if marker == "szm":
            self.counters.at_szm()
        elif marker == "pem":
            self.counters.at_pem(CAR_LENGTH_M - position_m)
        elif marker == "clm":
            self.counters.at_clm()
        elif self.counters.cars and self.counters.vernier_m < CAR_LENGTH_M / 2:
            self.counters.at_dip()
        else:
            return
        self._counted_m = self._fixed_m = wheel_m
        self._slipped_m, self._unsure_m = self.odometer.slipped_m, 0.0
        self._count()

    def position_m(self, wheel_m: float | None = None) -> float:
        since_m = 0.0 if wheel_m is None else self._counted_m - wheel_m
        return self.cars * CAR_LENGTH_M / 2 - self.counters.to_go_m - since_m

    def tolerance_m(self) -> float:
        slid_m = self.odometer.slipped_m - self._slipped_m + 10 * self.odometer.sliding
        return (
            _WINDOW_M + _WINDOW_SHARE * (self._counted_m - self._fixed_m) + slid_m + self._unsure_m
        )

    def demand_mps2(self, command_mps: float) -> float:
        self.reference_mps, self.on_profile = command_mps, False
        allowed_mps2 = _GAIN_PER_S * (command_mps - self.speed_mps)
        if self.survey is None or not self.counters.in_control:
            return allowed_mps2
        to_go_m = self.counters.sum_m - NOSE_AHEAD_M
        reference_mps = math.sqrt(2 * self.profile_mps2 * max(to_go_m, 0.0))
        self.reference_mps = min(reference_mps, command_mps)
        if reference_mps == 0:
            self.on_profile = True
            return -FULL_BRAKE_MPS2
        # The reference falls at the profile's rate for a train that is on it.
        falling_mps2 = self.profile_mps2 * self.speed_mps / reference_mps
        wanted_mps2 = _GAIN_PER_S * (reference_mps - self.speed_mps) - falling_mps2
        self.on_profile = wanted_mps2 < allowed_mps2
        return min(wanted_mps2, allowed_mps2)

    def _count(self) -> None:
        self.counters.count(self.odometer.wheel_m - self._counted_m)
        self._counted_m = self.odometer.wheel_m
