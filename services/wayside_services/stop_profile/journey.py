"""The unit's phases: running, approaching, braking, inching and dwelling."""

from wayside.site.layout import Layout
from wayside.wire.terminals.cable import CablePosition
from wayside.wire.terminals.stopping import (
    Degradation,
    RailTones,
    Sighting,
    StopPhase,
    StopResult,
)
from wayside_services.stop_profile.approach import Approach, passed_markers
from wayside_services.stop_profile.pilot import Pilot
from wayside_services.stop_profile.survey import Survey

# A train that stands further back than this is waiting on the approach, and has not stopped short.
_SHORT_M = 20.0
_MOST_INCHINGS = 3
# A unit that starts this far past a mark has that stop behind it.
_LEFT_M = 5.0


class Journey:
    """Which platform is next, and how far the stop there has got."""

    def __init__(self, layout: Layout, pilot: Pilot) -> None:
        self._layout = layout
        self._settings = layout.settings.stop_profile
        self._platforms = {platform.id: platform for platform in layout.site.platforms}
        self._pilot = pilot
        # The present approach, or the last one.
        self.approach: Approach | None = None
        self.result: StopResult | None = None
        self.leave_at_s: float | None = None
        self._tones: RailTones | None = None
        self._served = 0
        self._inchings = 0
        self._judged_at_m: float | None = None

    @property
    def approaching(self) -> Approach | None:
        return self.approach if self._pilot.survey is not None else None

    @property
    def degraded(self) -> tuple[Degradation, ...]:
        return self.approach.degraded if self.approach else ()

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

    def watch(self, now_s: float, cable: CablePosition, may_move: bool) -> None:
        """Judge a standstill, and end a dwell."""
        approach, odometer = self.approaching, self._pilot.odometer
        if approach is None:
            return
        if self.leave_at_s is not None:
            if now_s >= self.leave_at_s:
                self._end(approach)
            return
        approach.check(cable)
        if not odometer.stands(now_s) or odometer.wheel_m == self._judged_at_m:
            return
        to_go_m, berth_m = approach.to_go_m, self._settings.berth_m
        if to_go_m > berth_m and (to_go_m > _SHORT_M or not may_move):
            return
        self._judged_at_m = odometer.wheel_m
        if to_go_m > berth_m:
            self.result = "short"
            self._inchings += 1
            if self._pilot.inches and self._inchings <= _MOST_INCHINGS:
                return
        else:
            self.result = "berthed" if to_go_m >= -berth_m else "overrun"
        approach.close()
        self.leave_at_s = now_s + self._settings.dwell_s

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
        self.result, self._inchings, self._judged_at_m = None, 0, None
        if just_started and self.approach.to_go_m < -_LEFT_M:
            self._served, self.approach = sighting.number, None
            self._pilot.end()

    def _end(self, approach: Approach) -> None:
        self._served, self.leave_at_s = approach.number, None
        self._pilot.end()
        # The next platform's SZM may have been passed already.
        if self._tones is not None:
            self._tones = self._tones.model_copy()
