"""The patent's mode: three counters, a square-root profile and plain feedback on speed."""

import math

from wayside.track.vehicles import CAR_LENGTH_M

from .counters import Counters
from .navigator import UNSURE_M
from .odometer import Odometer
from .pilot import FULL_BRAKE_MPS2, Pilot
from .survey import NOSE_AHEAD_M, Marker, Survey

# As high as the slowest brake allows without hunting.
_GAIN_PER_S = 0.6
# A marker is believed within this, and this share of the run since the last one.
_WINDOW_M, _WINDOW_SHARE = 3.0, 0.05


class PatentPilot(Pilot):
    """It steers with no knowledge of the wheel, the brake or the gradient.

    The navigator only stands in for a sliding wheel, and judges the stop.
    """

    def __init__(self, odometer: Odometer, cars: int, profile_mps2: float) -> None:
        super().__init__(odometer, cars, profile_mps2)
        self.counters = Counters(cars)
        self._counted_m = self._fixed_m = self._unsure_m = 0.0

    def advance(self, now_s: float, demand_mps2: float) -> None:
        super().advance(now_s, demand_mps2)
        if not self.navigator.sliding:
            self.speed_mps = self.odometer.speed_mps(now_s)
        if self.survey is not None:
            self._count()

    def begin(self, survey: Survey, marker: Marker, wheel_m: float, sure: bool) -> None:
        super().begin(survey, marker, wheel_m, sure)
        self.counters = Counters(self.cars)
        self._load(marker, survey.markers_m[marker], wheel_m)
        self._unsure_m = 0.0 if sure else UNSURE_M

    def fix(self, marker: Marker, position_m: float, wheel_m: float) -> None:
        super().fix(marker, position_m, wheel_m)
        self._load(marker, position_m, wheel_m)

    def _load(self, marker: Marker, position_m: float, wheel_m: float) -> None:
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
        self._counted_m = self._fixed_m = self._run_m(wheel_m)
        self._unsure_m = 0.0
        self._count()

    def position_m(self, wheel_m: float | None = None) -> float:
        since_m = 0.0 if wheel_m is None else self._counted_m - self._run_m(wheel_m)
        return self.cars * CAR_LENGTH_M / 2 - self.counters.to_go_m - since_m

    def tolerance_m(self) -> float:
        counted_m = _WINDOW_M + _WINDOW_SHARE * (self._counted_m - self._fixed_m) + self._unsure_m
        return max(counted_m, self.navigator.window_m())

    def _steer_mps2(self, command_mps: float) -> float:
        allowed_mps2 = _GAIN_PER_S * (command_mps - self.speed_mps)
        if self.survey is None or not self.counters.in_control:
            return allowed_mps2
        to_go_m = self.counters.sum_m - NOSE_AHEAD_M
        reference_mps = math.sqrt(2 * self.profile_mps2 * max(to_go_m, 0.0))
        self.reference_mps = min(reference_mps, command_mps)
        wanted_mps2 = -FULL_BRAKE_MPS2
        if reference_mps:
            # The reference falls at the profile's rate for a train that is on it.
            falling_mps2 = self.profile_mps2 * self.speed_mps / reference_mps
            wanted_mps2 = _GAIN_PER_S * (reference_mps - self.speed_mps) - falling_mps2
        self.on_profile = wanted_mps2 < allowed_mps2 or not reference_mps
        demand_mps2 = min(wanted_mps2, allowed_mps2)
        self._note_who_leads(demand_mps2 + self.navigator.reckoner.motion.coasting_mps2)
        return demand_mps2

    def _count(self) -> None:
        run_m = self._run_m(self.odometer.wheel_m)
        self.counters.count(run_m - self._counted_m)
        self._counted_m = run_m

    def _run_m(self, wheel_m: float) -> float:
        """A total of the wheel, with what it has lost by sliding."""
        return self.navigator.reckoner.reading(wheel_m).run_m
