"""Where the train is on its approach, and how wrong that could be."""

import math
from collections.abc import Sequence

from wayside.track.platforms import PULSE_M
from wayside.wire.terminals.cable import CablePosition

from .approach import Approach
from .locator import WHEEL_SPREAD, Wheel
from .odometer import CRAWL_MPS, Odometer
from .reckoner import Reckoner
from .survey import Survey
from .tones import Passed

# A sliding wheel hunts, so its total places a marker worse the faster the train runs.
_SLIDING_SPREAD_S = 0.02
# The cable's own error, and that of its timing, which grows with speed.
_CABLE_SPREAD_M, _CABLE_SPREAD_S = 0.02, 0.01
# Only the cable sees how far a train has gone since its last pulse.
_PAST_A_PULSE_SPREAD_M = 0.045
# A model whose speed is this far from the cable's has been misled, as by another's brake.
_APART_MPS = 0.2
# A reading of the cable overrules the markers for this far.
_CABLE_HOLDS_M = 5.0
# A wheel wears by this share between one platform and the next, at most.
_WEAR = 0.002
_FEELS_EVERY_M = 10.0
# A train runs onto a gradient over many ticks, whose errors add up and do not average out.
_RAMP_SPREADS = 3.0


class Navigator:
    """`Reckoner` follows the run; an `Approach` ties it to a platform by markers and cable."""

    def __init__(self, odometer: Odometer, notches: int | None) -> None:
        self.reckoner = Reckoner(odometer, notches)
        self.approach: Approach | None = None
        self._wheel = Wheel()
        self._cable_run_m = -math.inf
        self._pull_mps2 = self._pulled_at_m = self._felt_at_m = 0.0

    @property
    def sliding(self) -> bool:
        return self.reckoner.slide is not None

    @property
    def scale(self) -> float:
        """True metres for each wheel metre."""
        return self._wheel.scale if self.approach is None else self.approach.best.locator.scale

    @property
    def speed_mps(self) -> float:
        return self.reckoner.motion.best.speed_mps * self.scale

    def position_m(self, wheel_m: float | None = None) -> float:
        """Where the train is, or where it was at a reading of the odometer."""
        return self.approach.at(self.reckoner.reading(wheel_m).run_m) if self.approach else 0.0

    def doubt_m(self) -> float:
        """The train is within this of `position_m`."""
        if self.approach is None:
            return math.inf
        reading = self.reckoner.reading()
        by_cable = reading.run_m - self._cable_run_m < _PAST_A_PULSE_SPREAD_M
        return self.approach.doubt_m(reading, 0.0 if by_cable else _PAST_A_PULSE_SPREAD_M)

    def advance(self, now_s: float, demand_mps2: float, obeyed: bool) -> None:
        if self.approach is not None:
            self._follow_the_gradient(self.approach)
        obeyed = obeyed or self.speed_mps == 0
        self.reckoner.advance(now_s, demand_mps2, obeyed, self._pull_mps2 / self.scale)

    def begin(self, surveys: Sequence[Survey], first: Passed) -> Approach:
        wheel = self._wheel._replace(variance=min(self._wheel.variance + _WEAR**2, WHEEL_SPREAD**2))
        approach = Approach(surveys, first, self.reckoner.reading(first.wheel_m), wheel)
        self.approach, self._pulled_at_m = approach, approach.at(self.reckoner.reading().run_m)
        self._felt_at_m = self._pulled_at_m
        self._pull_mps2, spread_mps2 = approach.pull_mps2(None, self._pulled_at_m)
        self.reckoner.motion.regrade(self._pull_mps2 / self.scale, spread_mps2)
        self.reckoner.pin()
        return approach

    def end(self) -> None:
        if self.approach is not None:
            self._wheel, self.approach = self.approach.best.locator.wheel, None

    def hear(self, passed: Passed) -> None:
        """Take in a later marker of the present approach."""
        if self.approach is not None:
            reading = self.reckoner.reading(passed.wheel_m)
            unsteady_m = _SLIDING_SPREAD_S * self.speed_mps if self.sliding else 0.0
            on_cable = reading.run_m - self._cable_run_m < _CABLE_HOLDS_M
            self.approach.hear(passed, reading, unsteady_m, on_cable)
            self.reckoner.pin()

    def take_cable(self, cable: CablePosition, ago_s: float) -> None:
        approach, reckoner = self.approach, self.reckoner
        if approach is None or cable.state != "tracking":
            return
        best, reading = approach.best, reckoner.reading()
        # The train may still be over the cable of the platform before.
        if approach.at(reading.run_m) < best.survey.entry_m - best.window_m(reading):
            return
        if best.cable == "believed":
            ratio = best.locator.cable_pitch / self.scale
            reckoner.take_cable(cable.distance_m, max(cable.speed_mps, 0.0), ratio, ago_s)
        reading = reckoner.reading()._replace(run_m=reckoner.motion.best.run_before(ago_s))
        spread_m = _CABLE_SPREAD_M + _CABLE_SPREAD_S * self.speed_mps
        approach.take_cable(reading, cable.distance_m, spread_m, self._loose_m(cable))
        if approach.best.cable == "believed":
            self._cable_run_m = reading.run_m

    def _loose_m(self, cable: CablePosition) -> float:
        """How far the run may be out between pulses, which says nothing of how the cable lies."""
        if self.speed_mps < CRAWL_MPS and abs(self.speed_mps - cable.speed_mps) > _APART_MPS:
            return PULSE_M
        return 0.0 if cable.speed_mps and not self.sliding else _PAST_A_PULSE_SPREAD_M

    def _follow_the_gradient(self, approach: Approach) -> None:
        """Only its changes are passed on, since the brake's model has learnt the rest."""
        motion, reading = self.reckoner.motion, self.reckoner.reading()
        position_m = approach.at(reading.run_m)
        change_mps2, spread_mps2 = approach.pull_mps2(self._pulled_at_m, position_m)
        self._pull_mps2, self._pulled_at_m = self._pull_mps2 + change_mps2, position_m
        if spread_mps2:
            motion.doubt_gradient(_RAMP_SPREADS * spread_mps2)
        if not motion.rough.led or self.sliding:
            self._felt_at_m = position_m
        elif (over_m := position_m - self._felt_at_m) > _FEELS_EVERY_M:
            self._felt_at_m = position_m
            approach.feel(
                reading, over_m, motion.rough.coasting_mps2, motion.rough.coasting_spread_mps2
            )
