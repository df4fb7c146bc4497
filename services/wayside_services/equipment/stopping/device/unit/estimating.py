"""The default mode: it learns the wheel and the brake, uses the cable, and steers ahead."""

from .motion import Prediction
from .odometer import Odometer
from .pilot import FULL_BRAKE_MPS2, Pilot
from .profile import LANDING_MPS2, Profile
from .survey import Marker, Survey

# The curve is planned for a brake this much weaker than asked, using this share of it.
_WEAKEST_BRAKE, _PLANNED_SHARE = 0.85, 0.84
# While the mark could be nearer than it seems, brake for the nearest, down to this speed.
_CAUTIOUS_MPS = 4.0
_SPARE_SHARE = 0.4
_COMMAND_GAIN_PER_S = 0.5
_RECONSIDER_M = 15.0
# On poor rail the curve is planned for this share of what a slide gave. Asking this much more than
# it gave is enough to use all the grip, and getting half of that shows that the rail is better.
_POOR_RAIL_SHARE, _OVER_GRIP_MPS2 = 0.9, 0.2


class EstimatingPilot(Pilot):
    """Steers by the navigator's position, and by what it has learnt of the brake."""

    uses_cable = inches = True

    def __init__(self, odometer: Odometer, cars: int, profile_mps2: float) -> None:
        super().__init__(odometer, cars, profile_mps2)
        self.motion = self.navigator.reckoner.motion
        self._profile = Profile(profile_mps2)
        self._reconsidered = False
        self._poor_rail_mps2: float | None = None

    def advance(self, now_s: float, demand_mps2: float) -> None:
        super().advance(now_s, demand_mps2)
        slide, poor_mps2 = self.navigator.reckoner.slide, self._poor_rail_mps2
        if slide is not None:
            self._poor_rail_mps2 = slide.braking_mps2 or poor_mps2
        elif poor_mps2 is not None:
            better = -self.motion.acceleration_mps2 > poor_mps2 + _OVER_GRIP_MPS2 / 2
            if better or not self.speed_mps:
                self._poor_rail_mps2 = None

    def begin(self, survey: Survey, marker: Marker, wheel_m: float, sure: bool) -> None:
        super().begin(survey, marker, wheel_m, sure)
        self._reconsidered = False
        weakest_mps2 = FULL_BRAKE_MPS2 * min(_WEAKEST_BRAKE, self.motion.gain)
        planned_mps2 = _PLANNED_SHARE * (weakest_mps2 - survey.steepest_pull_mps2)
        self._profile = Profile(min(self.profile_mps2, planned_mps2))

    def _steer_mps2(self, command_mps: float) -> float:
        scale = self.navigator.locator.scale
        run_m, speed_mps, acceleration_mps2, lag_s = self.motion.predict()
        ahead = Prediction(run_m, speed_mps * scale, acceleration_mps2 * scale, lag_s)
        wanted_mps2 = _COMMAND_GAIN_PER_S * (command_mps - ahead.speed_mps)
        if self.survey is not None:
            to_go_m = self.survey.mark_m - self.position_m()
            if to_go_m < _RECONSIDER_M and not self._reconsidered:
                self._reconsidered = True
                self.motion.reconsider()
            self.reference_mps = min(command_mps, self._profile.at(to_go_m)[0])
            stopping_mps2 = self._stopping_mps2(self.survey, ahead)
            self.on_profile = stopping_mps2 < min(wanted_mps2, 0.0)
            wanted_mps2 = min(wanted_mps2, stopping_mps2)
            self._note_who_leads(wanted_mps2)
        return self.motion.demand_for(wanted_mps2 / scale)

    def _stopping_mps2(self, survey: Survey, ahead: Prediction) -> float:
        locator = self.navigator.locator
        to_go_m = survey.mark_m - locator.at(ahead.run_m)
        wanted_mps2 = self._profile.acceleration_mps2(to_go_m, ahead)
        if self._poor_rail_mps2 is not None:
            # Until the wheels show otherwise, the poor rail may reach to the mark.
            gentle = Profile(min(_POOR_RAIL_SHARE * self._poor_rail_mps2, self._profile.rate_mps2))
            hardest_mps2 = -self._poor_rail_mps2 - _OVER_GRIP_MPS2
            gentle_mps2 = max(gentle.acceleration_mps2(to_go_m, ahead), hardest_mps2)
            wanted_mps2 = min(wanted_mps2, gentle_mps2)
        at_mark = self.navigator.reckoner.reading()._replace(run_m=ahead.run_m + to_go_m)
        doubt_m = 2 * locator.spread_m(at_mark) - 1.0
        if doubt_m > 0:
            # The doubt ends at the platform. What spare brake can make up from there is no risk.
            full_mps2 = FULL_BRAKE_MPS2 * self.motion.gain - survey.steepest_pull_mps2
            spare = max(1 - self._profile.rate_mps2 / max(full_mps2, LANDING_MPS2), 0.0)
            doubt_m -= _SPARE_SHARE * spare * min(to_go_m, survey.mark_m - survey.entry_m)
        if doubt_m > 0:
            cautious_mps2 = self._profile.acceleration_mps2(to_go_m - doubt_m, ahead)
            creeping_mps2 = _COMMAND_GAIN_PER_S * (_CAUTIOUS_MPS - ahead.speed_mps)
            wanted_mps2 = min(wanted_mps2, max(cautious_mps2, creeping_mps2))
        return wanted_mps2
