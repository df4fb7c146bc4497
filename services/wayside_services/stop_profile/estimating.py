"""The default mode: it learns the wheel and the brake, uses the cable, and steers ahead."""

from dataclasses import replace

from wayside.site.platforms import PULSE_M
from wayside.wire.terminals.cable import CablePosition
from wayside.wire.terminals.stopping import Degradation
from wayside_services.stop_profile.locator import WHEEL_SPREAD, Locator
from wayside_services.stop_profile.motion import Foreseen, Motion
from wayside_services.stop_profile.odometer import Odometer, Pulse
from wayside_services.stop_profile.pilot import FULL_BRAKE_MPS2, TICK_S, UNSURE_M, Pilot
from wayside_services.stop_profile.profile import LANDING_MPS2, Profile
from wayside_services.stop_profile.survey import Marker, Survey

# A marker is seen up to 0.1 m off, and placed only to the nearest pulse.
_MARKER_SPREAD_M = 0.075
# The cable's own error, and that of its timing, which grows with speed.
_CABLE_SPREAD_M, _CABLE_SPREAD_S = 0.02, 0.01
_WINDOW_M, _WINDOW_SPREADS = 0.6, 4.0
_SLIDING_SPREAD_M = 0.15
# The curve is planned for a brake this much weaker than asked, using this share of it.
_WEAKEST_BRAKE, _PLANNED_SHARE = 0.85, 0.84
# While the mark could be nearer than it seems, brake for the nearest, down to this speed.
_CAUTIOUS_MPS = 4.0
_SPARE_SHARE = 0.4
_COMMAND_GAIN_PER_S = 0.5
_RECONSIDER_M = 15.0
# A pulse further than this from the model is a new start for it.
_ASTRAY_M = 0.5


class EstimatingPilot(Pilot):
    """`Motion` follows the wheel and the brake; `Locator` ties the wheel to the platform."""

    uses_cable = inches = True

    def __init__(self, odometer: Odometer, cars: int, profile_mps2: float) -> None:
        super().__init__(odometer, cars, profile_mps2)
        self.motion = Motion()
        self.motion.restart(odometer.wheel_m, 0.0, PULSE_M)
        self.locator = Locator(0.0, 0.0, 0.0)
        # The locator as it was before the last marker, in case that proves to be misplaced.
        self._before: tuple[Marker, Locator] | None = None
        self._profile = Profile(profile_mps2)
        self._pulse: Pulse | None = None
        self._pulse_ago_s = 0.0
        self._adrift = False
        self._leads = self._reconsidered = False
        self._command_mps = self._command_rate_mps2 = 0.0

    def advance(self, now_s: float, demand_mps2: float) -> None:
        motion, odometer = self.motion, self.odometer
        pull_mps2 = 0.0
        if self.survey is not None:
            pull_mps2 = self.survey.pull_mps2(self.position_m()) / self.locator.scale
        known = self._leads or motion.speed_mps == 0
        motion.advance(demand_mps2 if known else None, pull_mps2, odometer.sliding)
        pulse = odometer.last
        if odometer.sliding:
            self._adrift = True
            self.locator.doubt(_SLIDING_SPREAD_M)
        elif pulse is not None and pulse is not self._pulse and pulse.time_s < now_s + TICK_S:
            self._measure(pulse, now_s - pulse.time_s)
        elif motion.speed_mps and odometer.stands(now_s):
            # Whatever the model says, the wheel has not reached its next pulse.
            furthest_m = odometer.wheel_m + odometer.slipped_m + PULSE_M
            if motion.run_m > furthest_m:
                motion.restart(furthest_m - PULSE_M / 2, 0.0, PULSE_M / 2)
        self._pulse_ago_s = now_s - pulse.time_s if pulse else 0.0
        self.speed_mps = motion.speed_mps * self.locator.scale

    def _measure(self, pulse: Pulse, ago_s: float) -> None:
        self._pulse = pulse
        run_m = pulse.wheel_m + self.odometer.slipped_m
        if self._adrift or abs(run_m - self.motion.run_before(ago_s)) > _ASTRAY_M:
            speed_mps = pulse.speed_mps or 0.0
            self.motion.restart(run_m + speed_mps * ago_s, speed_mps, 0.02)
            self.locator.doubt(2 * _SLIDING_SPREAD_M * self._adrift)
            self._adrift = pulse.speed_mps is None
        else:
            self.motion.measure(run_m, ago_s)

    def begin(self, survey: Survey, marker: Marker, wheel_m: float, sure: bool) -> None:
        self.survey, self._before, self._reconsidered = survey, None, False
        spread_m = _MARKER_SPREAD_M if sure else UNSURE_M / _WINDOW_SPREADS
        # The wheel is the one that was measured at the last platform, a little more worn.
        scale_variance = min(self.locator.scale_variance + 0.002**2, WHEEL_SPREAD**2)
        self.locator = Locator(
            self._run_m(wheel_m),
            survey.markers_m[marker],
            spread_m**2,
            self.locator.scale,
            scale_variance,
        )
        weakest_mps2 = FULL_BRAKE_MPS2 * min(_WEAKEST_BRAKE, self.motion.gain)
        planned_mps2 = _PLANNED_SHARE * (weakest_mps2 - survey.steepest_pull_mps2)
        self._profile = Profile(min(self.profile_mps2, planned_mps2))

    def fix(self, marker: Marker, position_m: float, wheel_m: float) -> None:
        self._before = marker, replace(self.locator)
        self.locator.fix(self._run_m(wheel_m), position_m, _MARKER_SPREAD_M)

    def take_cable(self, cable: CablePosition, ago_s: float) -> Degradation | None:
        if self.survey is None or (self._adrift and not self.odometer.sliding):
            return None
        run_m, position_m = (
            self.motion.run_before(ago_s),
            self.survey.cable_zero_m + cable.distance_m,
        )
        fault: Degradation | None = None
        if not _agrees(self.locator, run_m, position_m):
            if not (self._before and _agrees(self._before[1], run_m, position_m)):
                return "cable_misplaced"
            # A tone can stop anywhere by a fault, but the cable's count starts at its end.
            fault = "pem_misplaced" if self._before[0] == "pem" else "clm_misplaced"
            self.locator = self._before[1]
        self._before = None
        self.locator.fix(run_m, position_m, _CABLE_SPREAD_M + _CABLE_SPREAD_S * self.speed_mps)
        return fault

    def position_m(self, wheel_m: float | None = None) -> float:
        return self.locator.at(self.motion.run_m if wheel_m is None else self._run_m(wheel_m))

    def tolerance_m(self) -> float:
        return _window_m(self.locator, self.motion.run_m)

    def demand_mps2(self, command_mps: float) -> float:
        scale = self.locator.scale
        run_m, speed_mps, acceleration_mps2, lag_s = self.motion.foresee()
        ahead = Foreseen(run_m, speed_mps * scale, acceleration_mps2 * scale, lag_s)
        rate_mps2 = min(max((command_mps - self._command_mps) / TICK_S, -FULL_BRAKE_MPS2), 0.0)
        self._command_rate_mps2 += (rate_mps2 - self._command_rate_mps2) * 0.4
        self._command_mps = self.reference_mps = command_mps
        wanted_mps2 = _COMMAND_GAIN_PER_S * (command_mps - ahead.speed_mps)
        self.on_profile = self._leads = False
        if self.survey is not None:
            to_go_m = self.survey.mark_m - self.position_m()
            if to_go_m < _RECONSIDER_M and not self._reconsidered:
                self._reconsidered = True
                self.motion.reconsider()
            self.reference_mps = min(command_mps, self._profile.at(to_go_m)[0])
            stopping_mps2 = self._stopping_mps2(self.survey, ahead)
            self.on_profile = stopping_mps2 < min(wanted_mps2, 0.0)
            wanted_mps2 = min(wanted_mps2, stopping_mps2)
            # The driver keeps to the speed command too, and the train obeys whoever asks for less.
            # The brake can be learnt only from demands that were surely the ones obeyed.
            room_mps2 = 0.3 * max(0.95 * command_mps - self.speed_mps, 0.0)
            self._leads = wanted_mps2 < self._command_rate_mps2 + room_mps2 - 0.1
        return self.motion.demand_for(wanted_mps2 / scale)

    def _stopping_mps2(self, survey: Survey, ahead: Foreseen) -> float:
        to_go_m = survey.mark_m - self.locator.at(ahead.run_m)
        wanted_mps2 = self._profile.acceleration_mps2(to_go_m, ahead)
        doubt_m = 2 * self.locator.spread_m(ahead.run_m + to_go_m) - 1.0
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

    def _run_m(self, wheel_m: float) -> float:
        """The filter's run at a total that was noted between two pulses."""
        slipped_m = self.odometer.slipped_m
        if self.odometer.sliding:
            slipped_m = self.motion.run_before(self._pulse_ago_s) - self.odometer.wheel_m
        return wheel_m + PULSE_M / 2 + slipped_m


def _window_m(locator: Locator, run_m: float) -> float:
    return _WINDOW_M + _WINDOW_SPREADS * locator.spread_m(run_m)


def _agrees(locator: Locator, run_m: float, position_m: float) -> bool:
    return abs(position_m - locator.at(run_m)) < _window_m(locator, run_m)
