"""Dead reckoning: how far the train has run, whether or not its wheels grip.

While they grip, `Motion` follows the pulses. While they slide, `Slide` leads and `Motion` follows
it. The run is unbroken between the two, and all of it that the wheel did not measure is counted.
"""

import math
from bisect import bisect_left
from collections import deque
from typing import NamedTuple

from wayside.track.platforms import PULSE_M

from .grip import LIGHT_BRAKE_MPS2, Grip
from .kinematics import TICK_S, Moment
from .locator import Reading
from .motion import Motion
from .odometer import CRAWL_MPS, Odometer, Pulse
from .slide import Slide

# A pulse further than this from the model is a new start for it.
_ASTRAY_M = 0.5
_RESTART_SPREAD_M = 0.02
# A slide began up to this long before it shows.
_ONSET_TICKS = 4
# Below this a wheel's dive is too small to see in its speed, but it still upsets the model.
_SLOW_MPS = 5.0
# A slow wheel slips by more than its share, so a slide is counted as no slower than this.
_LEAST_SLID_MPS = 2.0
# A pulse may take this long to reach the unit.
_LATE_S = 0.15
_REMEMBERED_LOSSES = 2_000


class _Loss(NamedTuple):
    """By one total of the wheel: what it had lost, and the run that it had not measured."""

    wheel_m: float
    slipped_m: float
    slid_m: float


class Reckoner:
    """Stepped once a tick. Distances are wheel metres."""

    def __init__(self, odometer: Odometer, notches: int | None) -> None:
        self.motion = Motion(notches)
        self.motion.restart(odometer.wheel_m, 0.0, PULSE_M)
        self._odometer = odometer
        self.slide: Slide | None = None
        self._pulse: Pulse | None = None
        self._dived_s = -math.inf
        self._slipped_m = self._slipped_before_m = self._slid_m = 0.0
        # A marker can be judged long after it was passed, with slides in between.
        self._losses = deque([_Loss(odometer.wheel_m, 0.0, 0.0)], maxlen=_REMEMBERED_LOSSES)
        self._past: deque[Moment] = deque(maxlen=_ONSET_TICKS)
        self._grip = Grip()
        self._now_s = 0.0

    @property
    def slides_unmeasured(self) -> bool:
        """Whether the wheels slide with no cable to give the train's true speed."""
        return self.slide is not None and not self._grip.sees(self._now_s)

    def reading(self, wheel_m: float | None = None) -> Reading:
        """Now, or at a total that was noted between two pulses."""
        if wheel_m is None:
            return Reading(self.motion.best.run_m, self._slid_m)
        index = bisect_left(self._losses, (wheel_m,))
        before = self._losses[max(index - 1, 0)]
        after = self._losses[min(index, len(self._losses) - 1)]
        span_m = after.wheel_m - before.wheel_m
        share = (wheel_m - before.wheel_m) / span_m if span_m else 0.0
        slipped_m = before.slipped_m + (after.slipped_m - before.slipped_m) * share
        slid_m = before.slid_m + (after.slid_m - before.slid_m) * share
        return Reading(wheel_m + PULSE_M / 2 + slipped_m, slid_m)

    def advance(self, now_s: float, demand_mps2: float, obeyed: bool, pull_mps2: float) -> None:
        motion, pulse = self.motion.best, self._odometer.last
        was_m, self._now_s = motion.run_m, now_s
        self.motion.advance(demand_mps2, obeyed, pull_mps2)
        if pulse is self._pulse or (pulse is not None and pulse.time_s >= now_s + TICK_S):
            pulse = None
        if self.slide is None and pulse is not None and self._shows_a_slide(pulse, now_s):
            gripped = self._past[0]
            was_m = gripped.run_m
            self._start_slide(gripped, was_m)
        if self.slide is not None:
            self._follow_slide(self.slide, now_s, pulse, was_m)
        elif pulse is not None:
            self._measure(pulse, now_s - pulse.time_s)
        elif motion.speed_mps:
            self._hold_back(now_s)
        if pulse is not None:
            self._pulse, self._dived_s = pulse, self._odometer.dived_s
        motion = self.motion.best
        self._past.append(Moment(now_s, motion.run_m, motion.speed_mps, motion.acceleration_mps2))

    def take_cable(self, counted_m: float, speed_mps: float, ratio: float, ago_s: float) -> None:
        """The cable carries the run through a slide. `ratio` turns its metres into the wheel's."""
        slide, grip, motion = self.slide, self._grip, self.motion.best
        time_s, run_m = self._now_s - ago_s, motion.run_before(ago_s)
        cable_m = grip.take_cable(time_s, counted_m, speed_mps, ratio, run_m, slide is not None)
        if slide is None:
            if cable_m is None or not grip.shows_a_slide(run_m, motion.effort_mps2):
                return
            gripped = grip.cable._replace(acceleration_mps2=motion.acceleration_mps2)
            slide = self._start_slide(gripped.at(self._now_s), motion.run_m)
        if cable_m is None:
            slide.take_speed(speed_mps * ratio, ago_s)
            slide.pin()
            grip.tie(slide.now.at(time_s).run_m)
        else:
            slide.take_run(cable_m, ago_s)
        now = slide.now
        if self._pulse and (wheel := grip.regained(self._pulse, motion.acceleration_mps2)):
            self._slipped_m, self.slide = now.at(wheel.time_s).run_m - wheel.run_m, None
            now = wheel._replace(run_m=wheel.run_m + self._slipped_m).at(self._now_s)
            self._note_loss(wheel.run_m)
            self._past.clear()
        self.motion.follow(now, _RESTART_SPREAD_M)

    def pin(self) -> None:
        """The run so far has been tied to the platform."""
        if self.slide is not None:
            self.slide.pin()

    def _hold_back(self, now_s: float) -> None:
        """Whatever the model says, the wheel has not reached its next pulse."""
        motion, last = self.motion.best, self._odometer.last
        furthest_m = self._odometer.wheel_m + self._slipped_m + PULSE_M
        if last is None or self._odometer.stands(now_s):
            # A train that is starting may be about to reach it.
            if motion.run_m > furthest_m + (PULSE_M / 2 if motion.effort_mps2 > 0 else 0.0):
                self.motion.restart(furthest_m - PULSE_M / 2, 0.0, PULSE_M / 2)
            return
        # Above a crawl, a silence means that pulses were lost.
        is_overdue = (last.speed_mps or 0.0) <= CRAWL_MPS and now_s - last.time_s > _LATE_S
        if is_overdue and motion.run_before(_LATE_S) > furthest_m + PULSE_M / 2:
            # Something else has braked the train.
            speed_mps = min(motion.speed_mps, PULSE_M / 2 / (now_s - last.time_s))
            self.motion.restart(furthest_m - PULSE_M / 4, speed_mps, PULSE_M / 2)

    def _start_slide(self, gripped: Moment, whole_to_m: float) -> Slide:
        """Up to the run `whole_to_m`, the wheel had lost nothing more."""
        self._grip.forget()
        self.motion.distrust()
        self.slide, self._slipped_before_m = Slide(gripped), self._slipped_m
        self._note_loss(whole_to_m - self._slipped_m)
        return self.slide

    def _shows_a_slide(self, pulse: Pulse, now_s: float) -> bool:
        # A brake that hands over upsets the even model, and is no slide.
        motion = self.motion.rough
        if not self._past or pulse.speed_mps is None:
            return False
        if self._odometer.dived_s > self._dived_s and self._past[0].speed_mps:
            return True
        run_m, ago_s = pulse.wheel_m + self._slipped_m, now_s - pulse.time_s
        return (
            motion.speed_mps < _SLOW_MPS
            and motion.effort_mps2 < -LIGHT_BRAKE_MPS2
            and abs(run_m - motion.run_before(ago_s)) <= _ASTRAY_M
            and motion.falls_short(run_m, ago_s)
        )

    def _measure(self, pulse: Pulse, ago_s: float) -> None:
        run_m = pulse.wheel_m + self._slipped_m
        if abs(run_m - self.motion.best.run_before(ago_s)) <= _ASTRAY_M:
            self.motion.measure(run_m, ago_s)
            return
        speed_mps = pulse.speed_mps or 0.0
        self.motion.restart(run_m + speed_mps * ago_s, speed_mps, _RESTART_SPREAD_M)
        if self._pulse is not None:
            # Pulses went unheard, and a slide among them would have too.
            self._note_loss(self._pulse.wheel_m)
            self._slid_m += pulse.wheel_m - self._pulse.wheel_m
            self._note_loss(pulse.wheel_m)

    def _follow_slide(self, slide: Slide, now_s: float, pulse: Pulse | None, was_m: float) -> None:
        motion, odometer = self.motion.best, self._odometer
        dry_mps2 = motion.effort_mps2 + motion.coasting_mps2
        slide.advance(now_s, dry_mps2 if motion.led else -math.inf)
        if pulse is not None and pulse.speed_mps is not None:
            slide.take_wheel(pulse.speed_mps, pulse.speed_at_s)
            slide.keep_up(pulse.wheel_m + self._slipped_before_m)
        now = slide.now
        self._slid_m += max(now.run_m - was_m, _LEAST_SLID_MPS * TICK_S)
        if pulse is not None:
            self._slipped_m = now.at(pulse.time_s).run_m - pulse.wheel_m
            if not self._grip.sees(now_s) and (wheel := odometer.gripping()) is not None:
                self._slipped_m, self.slide = slide.end(wheel), None
                self._revise_losses(wheel.run_m)
                now = wheel._replace(run_m=wheel.run_m + self._slipped_m).at(now_s)
            elif motion.led and motion.effort_mps2 > -LIGHT_BRAKE_MPS2:
                self.slide = None
            self._note_loss(pulse.wheel_m)
        elif odometer.stands(now_s):
            # A wheel that slips at a crawl still gives a pulse for every two that it should.
            run_m = min(now.run_m, odometer.wheel_m + self._slipped_m + 2 * PULSE_M)
            self._slipped_m, self.slide = run_m - odometer.wheel_m - PULSE_M / 2, None
            self._note_loss(odometer.wheel_m)
            now = now._replace(run_m=run_m, speed_mps=0.0)
        self.motion.follow(now, _RESTART_SPREAD_M)
        if self.slide is None:
            self._past.clear()

    def _revise_losses(self, gripped_m: float) -> None:
        """The wheel has lost nothing since this total, which a marker not yet heard may be past."""
        for index in range(bisect_left(self._losses, (gripped_m,)), len(self._losses)):
            self._losses[index] = self._losses[index]._replace(slipped_m=self._slipped_m)

    def _note_loss(self, wheel_m: float) -> None:
        wheel_m = max(wheel_m, self._losses[-1].wheel_m)
        self._losses.append(_Loss(wheel_m, self._slipped_m, self._slid_m))
