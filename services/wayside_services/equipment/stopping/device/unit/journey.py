"""The unit's phases: running, approaching, braking, inching and dwelling."""

from wayside.site.layout import Layout
from wayside.wire.terminals.cable import CablePosition
from wayside.wire.terminals.stopping import RailTones, Sighting, StopPhase, StopResult

from ...site import STOP_PROFILE
from .approach import Approach, passed_markers
from .pilot import Pilot
from .survey import Survey

# A train that stands further back than this is waiting on the approach, and has not stopped short.
_SHORT_M = 20.0
_MOST_INCHINGS = 3
# A unit that starts this far past a mark has that stop behind it.
_LEFT_M = 5.0


def stop_result(error_m: float, doubt_m: float, berth_m: float) -> StopResult | None:
    """For a train `error_m` past its mark, give or take `doubt_m`. None if it cannot tell."""
    if abs(error_m) + doubt_m <= berth_m:
        return "berthed"
    if abs(error_m) > max(berth_m, doubt_m):
        return "overrun" if error_m > 0 else "short"
    return None


class Journey:
    """Which platform is next, and how far the stop there has got."""

    def __init__(self, layout: Layout, pilot: Pilot) -> None:
        self._layout = layout
        self._settings = STOP_PROFILE.of(layout.settings)
        self._platforms = {platform.id: platform for platform in layout.site.platforms}
        self._pilot = pilot
        # The present approach, or the last one.
        self.approach: Approach | None = None
        self.result: StopResult | None = None
        # Whether the stop is over, and the brake is to hold the train where it is.
        self.holding = False
        self.leave_at_s: float | None = None
        self._tones: RailTones | None = None
        self._served = 0
        self._inchings = 0
        self._judged_at_m: float | None = None

    @property
    def approaching(self) -> Approach | None:
        return self.approach if self._pilot.survey is not None else None

    @property
    def phase(self) -> StopPhase:
        if self.leave_at_s is not None:
            return "dwelling"
        if self.approaching is None:
            return "running"
        if self._inchings:
            return "inching"
        return "braking" if self._pilot.on_profile else "approaching"

    def hear(self, tones: RailTones) -> None:
        if tones is self._tones or self.leave_at_s is not None:
            return
        just_started, self._tones = self._tones is None, tones
        if tones.start != self._pilot.odometer.start:
            return
        for sighting in tones.sightings:
            current = self.approaching
            if current is not None and sighting.number == current.number:
                current.hear(sighting)
            elif self._is_next(sighting, current):
                self._begin(sighting, just_started)

    def watch(self, now_s: float, cable: CablePosition, may_move: bool, braked: bool) -> None:
        """Judge a standstill, and end a dwell."""
        approach, odometer = self.approaching, self._pilot.odometer
        if approach is None:
            return
        if self.leave_at_s is not None:
            if now_s >= self.leave_at_s:
                self._end(approach)
            elif odometer.wheel_m != self._judged_at_m:
                # The train has moved since it was judged.
                self.result = None
                approach.note("position_unsure")
            return
        approach.check(cable)
        if not odometer.stands(now_s):
            return
        if not self.holding and odometer.wheel_m != self._judged_at_m:
            self._stand(approach, may_move)
        # Until the brake is on, a demand that is still on its way could move the train.
        if self.holding and braked and not self._pilot.navigator.speed_mps:
            self._judge(approach)
            if self._pilot.navigator.doubt_m() > self._settings.berth_m:
                approach.note("position_unsure")
            approach.close()
            self.leave_at_s = now_s + self._settings.dwell_s

    def _stand(self, approach: Approach, may_move: bool) -> None:
        """Choose between waiting, inching and holding."""
        short = approach.to_go_m > self._settings.berth_m
        if short and (approach.to_go_m > _SHORT_M or not may_move):
            return
        if short and self._pilot.inches and self._inchings < _MOST_INCHINGS:
            self._inchings += 1
            self._judge(approach)
        else:
            self.holding = True

    def _judge(self, approach: Approach) -> None:
        """By the navigator in both modes, since the patent's counters are too coarse for this."""
        navigator = self._pilot.navigator
        error_m = navigator.position_m() - approach.survey.mark_m
        self.result = stop_result(error_m, navigator.doubt_m(), self._settings.berth_m)
        self._judged_at_m = self._pilot.odometer.wheel_m

    def _is_next(self, sighting: Sighting, current: Approach | None) -> bool:
        passed = [marker for marker, _, _ in passed_markers(sighting)]
        if sighting.number <= self._served or sighting.platform not in self._platforms:
            return False
        if current is None:
            return bool(passed)
        # Passing another platform's PEM, short of our own, means that the points led us there.
        short_of_it = self._pilot.position_m() < current.survey.entry_m + self._pilot.tolerance_m()
        return sighting.number > current.number and "pem" in passed and short_of_it

    def _begin(self, sighting: Sighting, just_started: bool) -> None:
        platform = self._platforms[sighting.platform]
        survey = Survey(self._layout, platform, sighting.direction, self._pilot.cars)
        self.approach = Approach(self._pilot, survey, sighting)
        self._served = sighting.number - 1
        self.result, self._inchings, self._judged_at_m, self.holding = None, 0, None, False
        if just_started and self.approach.to_go_m < -_LEFT_M:
            self._served, self.approach = sighting.number, None
            self._pilot.end()

    def _end(self, approach: Approach) -> None:
        self._served, self.leave_at_s, self.holding = approach.number, None, False
        self._pilot.end()
        # The next platform's SZM may have been passed already.
        if self._tones is not None:
            self._tones = self._tones.model_copy()
