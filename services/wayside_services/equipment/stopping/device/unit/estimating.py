"""The default mode: it learns the wheel and the brake, uses the cable, and steers ahead."""

from collections.abc import Sequence

from wayside.track.platforms import Onboard

from .approach import Approach
from .kinematics import FULL_BRAKE_MPS2
from .odometer import Odometer
from .pilot import JERK_MPS3, Pilot
from .poor_rail import OVER_GRIP_MPS2, PoorRail
from .profile import LANDING_MPS2, Landing, Profile
from .survey import Survey
from .tones import Passed
from .tracker import Prediction
from .valve import Valve

# The curve is planned for a brake this much weaker than asked, using this share of it.
_WEAKEST_BRAKE, _PLANNED_SHARE = 0.85, 0.84
# Below the handover, a brake is counted on for this share of what it gave at speed.
_EVEN_SHARE, _ROUGH_SHARE = 0.78, 0.65
_EVEN_LANDING, _ROUGH_LANDING = Landing(0.45, 2.6), Landing(0.6, 4.0)
# While the mark could be nearer than it seems, brake for the nearest, down to this speed.
_CAUTIOUS_MPS = 4.0
# A wheel is never further from its nominal size than this many deviations.
_CAUTIOUS_SPREADS = 1.75
_SPARE_SHARE = 0.4
_COMMAND_GAIN_PER_S = 0.5
_RECONSIDER_M = 15.0
# On poor rail the curve is planned for this share of what a slide gave.
_POOR_RAIL_SHARE = 0.9
# A train that is this far over its curve, this near its mark, is in a hurry: comfort comes second.
_HURRY_MPS, _HURRY_M = 0.4, 60.0
_GAIN_PER_S, _HURRIED_GAIN_PER_S, _HURRIED_JERK_MPS3 = 0.6, 1.5, 3.0


class EstimatingPilot(Pilot):
    """Steers by the navigator's position, and by what it has learnt of the brake."""

    uses_cable = inches = True

    def __init__(self, odometer: Odometer, train: Onboard, profile_mps2: float) -> None:
        super().__init__(odometer, train, profile_mps2)
        self.motion = self.navigator.reckoner.motion
        self._valve = Valve(train.brake_notches)
        self._rate_mps2 = profile_mps2
        self._reconsidered = self._hurried = False
        self._rail = PoorRail()

    def advance(self, now_s: float, demand_mps2: float) -> None:
        super().advance(now_s, demand_mps2)
        self._rail.watch(self.navigator.reckoner.slide, self.motion.best)
        self._hurried = self._hurried and self.speed_mps > 0
        self.jerk_mps3 = _HURRIED_JERK_MPS3 if self._hurried else JERK_MPS3

    def begin(self, surveys: Sequence[Survey], first: Passed) -> Approach:
        approach = super().begin(surveys, first)
        self._reconsidered = False
        weakest_mps2 = FULL_BRAKE_MPS2 * min(_WEAKEST_BRAKE, self.motion.best.gain)
        planned_mps2 = _PLANNED_SHARE * (weakest_mps2 - _steepest_pull_mps2(approach))
        self._rate_mps2 = min(self.profile_mps2, planned_mps2)
        return approach

    def sent_for(self, effort_mps2: float) -> float:
        brake = self.motion.best
        return self._valve.demand_mps2(
            effort_mps2, brake.setting, brake.deadband_mps2, self.speed_mps
        )

    def _plan(self, approach: Approach) -> Profile:
        """Keep enough brake in hand below the handover, where there is no time left to learn."""
        brake, even = self.motion.rough, self.motion.may_be_even
        steeper_mps2 = approach.pull_mps2(self.navigator.position_m(), approach.best.survey.mark_m)
        pull_mps2 = brake.coasting_mps2 + sum(steeper_mps2)
        full_mps2 = FULL_BRAKE_MPS2 * brake.gain
        if even:
            return Profile(self._rate_mps2, _EVEN_SHARE * full_mps2 - pull_mps2, _EVEN_LANDING)
        slow_mps2 = _ROUGH_SHARE * full_mps2 - pull_mps2 - brake.coasting_spread_mps2
        return Profile(self._rate_mps2, slow_mps2, _ROUGH_LANDING)

    def _steer_mps2(self, command_mps: float) -> float:
        scale, approach = self.navigator.scale, self.navigator.approach
        run_m, speed_mps, acceleration_mps2, lag_s = self.motion.best.predict()
        ahead = Prediction(run_m, speed_mps * scale, acceleration_mps2 * scale, lag_s)
        wanted_mps2 = _COMMAND_GAIN_PER_S * (command_mps - ahead.speed_mps)
        if approach is not None:
            if self.to_go_m < _RECONSIDER_M and not self._reconsidered:
                self._reconsidered = True
                self.motion.reconsider()
            profile = self._plan(approach)
            self.reference_mps = min(command_mps, profile.at(self.to_go_m)[0])
            stopping_mps2 = self._stopping_mps2(approach, profile, ahead)
            self.on_profile = stopping_mps2 < min(wanted_mps2, 0.0)
            wanted_mps2 = min(wanted_mps2, stopping_mps2)
            self._note_who_leads(wanted_mps2)
        return self.motion.best.demand_for(wanted_mps2 / scale)

    def _stopping_mps2(self, approach: Approach, profile: Profile, ahead: Prediction) -> float:
        survey = approach.best.survey
        to_go_m = survey.mark_m - approach.at(ahead.run_m)
        if 0 < to_go_m < _HURRY_M:
            over_mps = ahead.speed_mps - profile.at(to_go_m)[0]
            self._hurried |= self.navigator.sliding or over_mps > _HURRY_MPS
        gain_per_s = _HURRIED_GAIN_PER_S if self._hurried else _GAIN_PER_S
        wanted_mps2 = profile.acceleration_mps2(to_go_m, ahead, gain_per_s)
        if (poor_mps2 := self._rail.braking_mps2) is not None:
            # Until the wheels show otherwise, the poor rail may reach to the mark.
            gentle_mps2 = min(_POOR_RAIL_SHARE * poor_mps2, profile.rate_mps2)
            gentle = Profile(gentle_mps2, gentle_mps2, _EVEN_LANDING)
            hardest_mps2 = -poor_mps2 - OVER_GRIP_MPS2
            wanted_mps2 = min(
                wanted_mps2,
                max(gentle.acceleration_mps2(to_go_m, ahead, _GAIN_PER_S), hardest_mps2),
            )
        if self.navigator.reckoner.slides_unmeasured and to_go_m > _HURRY_M and wanted_mps2 < 0:
            # The speed is a guess, and grip that is given up on it may never be made good.
            wanted_mps2 = min(wanted_mps2, -profile.rate_mps2)
        at_mark = self.navigator.reckoner.reading()._replace(run_m=ahead.run_m + to_go_m)
        doubt_m = _CAUTIOUS_SPREADS * approach.spread_m(at_mark) - 1.0
        if doubt_m > 0:
            # The doubt ends at the platform. What spare brake can make up from there is no risk.
            full_mps2 = FULL_BRAKE_MPS2 * self.motion.best.gain - _steepest_pull_mps2(approach)
            spare = max(1 - profile.rate_mps2 / max(full_mps2, LANDING_MPS2), 0.0)
            doubt_m -= _SPARE_SHARE * spare * min(to_go_m, survey.mark_m - survey.entry_m)
        if doubt_m > 0:
            cautious_mps2 = profile.acceleration_mps2(to_go_m - doubt_m, ahead, _GAIN_PER_S)
            creeping_mps2 = _COMMAND_GAIN_PER_S * (_CAUTIOUS_MPS - ahead.speed_mps)
            wanted_mps2 = min(wanted_mps2, max(cautious_mps2, creeping_mps2))
        return wanted_mps2


def _steepest_pull_mps2(approach: Approach) -> float:
    return max(survey.steepest_pull_mps2 for survey in approach.likely_surveys)
