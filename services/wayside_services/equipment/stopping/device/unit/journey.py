"""The unit's phases: running, approaching, braking, inching and dwelling."""

from collections.abc import Sequence

from wayside.track.platforms import SZM_BEFORE_CENTRE_M
from wayside.wire.terminals.cable import CablePosition
from wayside.wire.terminals.stopping import RailTones, StopPhase, StopResult

from ...site import StopProfileSettings
from .approach import Approach
from .pilot import Pilot
from .survey import Survey
from .tones import Passed, Tones

# A train that stands further back than this is waiting on the approach, and has not stopped short.
_SHORT_M = 20.0
_MOST_INCHINGS = 3
# A train that is this many doubts from its mark, and only perhaps in its berth, is outside it.
_CLEARLY_DOUBTS = 3.0
# A unit that starts this far past a mark has that stop behind it.
_LEFT_M = 5.0
# Two SZMs nearer each other than this are one whose tone broke off, or lead to the same stop.
_SAME_SZM_M = 70.0


def stop_result(error_m: float, doubt_m: float, berth_m: float) -> StopResult | None:
    """For a train `error_m` past its mark, give or take `doubt_m`. None if it cannot tell."""
    if abs(error_m) + doubt_m <= berth_m:
        return "berthed"
    if abs(error_m) > max(berth_m, doubt_m) or abs(error_m) > _CLEARLY_DOUBTS * doubt_m:
        return "overrun" if error_m > 0 else "short"
    return None


class Journey:
    """Which platform is next, and how far the stop there has got."""

    def __init__(
        self, settings: StopProfileSettings, surveys: Sequence[Survey], pilot: Pilot
    ) -> None:
        self._settings, self._surveys = settings, surveys
        self._pilot = pilot
        # The present approach, or the last one.
        self.approach: Approach | None = None
        self.result: StopResult | None = None
        # Whether the stop is over, and the brake is to hold the train where it is.
        self.holding = False
        self.leave_at_s: float | None = None
        self._tones: RailTones | None = None
        self._news = Tones()
        # The last few SZMs, and the other markers that lie beyond the present stop.
        self._szms: list[Passed] = []
        self._beyond: list[Passed] = []
        self._inchings = 0
        self._judged_at_m: float | None = None

    @property
    def phase(self) -> StopPhase:
        if self.leave_at_s is not None:
            return "dwelling"
        if self._pilot.navigator.approach is None:
            return "running"
        if self._inchings:
            return "inching"
        return "braking" if self._pilot.on_profile else "approaching"

    def hear(self, tones: RailTones) -> None:
        if tones is self._tones or not self._surveys:
            return
        if not tones.connected or tones.start != self._pilot.odometer.start:
            return
        just_started, self._tones = self._tones is None, tones
        for passed in self._news.news(tones):
            self._pass(passed)
        while just_started and self._pilot.navigator.approach and self._pilot.to_go_m < -_LEFT_M:
            self.approach = None
            self._go_on()

    def watch(self, now_s: float, cable: CablePosition, may_move: bool, braked: bool) -> None:
        """Judge a standstill, and end a dwell."""
        navigator, odometer = self._pilot.navigator, self._pilot.odometer
        approach = navigator.approach
        if approach is None:
            return
        if self.leave_at_s is not None:
            if now_s >= self.leave_at_s:
                self._go_on()
            elif odometer.wheel_m != self._judged_at_m:
                # The train has moved since it was judged.
                self.result = None
                approach.note("position_unsure")
            return
        approach.check(navigator.reckoner.reading(), cable if self._pilot.uses_cable else None)
        if not odometer.stands(now_s):
            return
        if not self.holding and odometer.wheel_m != self._judged_at_m:
            self._stand(approach, may_move)
        # Until the brake is on, a demand that is still on its way could move the train.
        if self.holding and braked and not navigator.speed_mps:
            self._judge(approach)
            if navigator.doubt_m() > self._settings.berth_m:
                approach.note("position_unsure")
            approach.close()
            self.leave_at_s = now_s + self._settings.dwell_s

    def _stand(self, approach: Approach, may_move: bool) -> None:
        """Choose between waiting, inching and holding."""
        to_go_m, berth_m = self._pilot.to_go_m, self._settings.berth_m
        doubt_m = self._pilot.navigator.doubt_m()
        short = to_go_m > berth_m or stop_result(-to_go_m, doubt_m, berth_m) == "short"
        if short and (to_go_m > _SHORT_M or not may_move):
            return
        if short and self._pilot.inches and self._inchings < _MOST_INCHINGS:
            self._inchings += 1
            self._judge(approach)
        else:
            self.holding = True

    def _judge(self, approach: Approach) -> None:
        """By the navigator in both modes, since the patent's counters are too coarse for this."""
        navigator = self._pilot.navigator
        error_m = navigator.position_m() - approach.best.survey.mark_m
        self.result = stop_result(error_m, navigator.doubt_m(), self._settings.berth_m)
        self._judged_at_m = self._pilot.odometer.wheel_m

    def _pass(self, passed: Passed) -> None:
        """Give a marker to the approach that it belongs to. The next can begin before this ends."""
        navigator = self._pilot.navigator
        approach = navigator.approach
        if passed.marker == "szm":
            if self._szms and passed.wheel_m - self._szms[-1].wheel_m < _SAME_SZM_M:
                broken_off = self._szms.pop()
                passed = passed._replace(heard_m=None)
                if approach and approach.best.fixes[-1].wheel_m == broken_off.wheel_m:
                    approach = None
            self._szms.append(passed)
        if approach is None:
            if passed.marker != "dip":
                self._begin(passed)
        elif passed.marker != "szm":
            reading, best = navigator.reckoner.reading(passed.wheel_m), approach.best
            surely_m = approach.at(reading.run_m) - best.window_m(reading)
            late = passed.marker != "dip" and surely_m > best.survey.mark_m
            if late or self._beyond:
                self._beyond.append(passed)
            else:
                navigator.hear(passed)

    def _begin(self, first: Passed) -> None:
        self.approach = self._pilot.begin(self._surveys, first)
        self.result, self._inchings, self._judged_at_m, self.holding = None, 0, None, False

    def _go_on(self) -> None:
        """Leave this stop behind, and take up the next if any of its markers has been passed."""
        navigator = self._pilot.navigator
        # Where the SZM for this very stop lay, by the wheel.
        since_m = (navigator.position_m() + SZM_BEFORE_CENTRE_M) / navigator.scale
        own_m = self._pilot.odometer.wheel_m - since_m
        if navigator.approach and (first := navigator.approach.best.fixes[0]).marker == "szm":
            own_m = first.wheel_m
        navigator.end()
        self.leave_at_s, self.holding = None, False
        later = [szm for szm in self._szms if szm.wheel_m > own_m + _SAME_SZM_M]
        waiting, self._szms, self._beyond = sorted(later + self._beyond), [], []
        for passed in waiting:
            self._pass(passed)
