"""Whether a train that is said to be berthed stands on its mark."""

from collections.abc import Iterator, Mapping

from wayside.site.layout import Layout
from wayside.wire.terminals.stopping import STOP_STATUS, StopStatus
from wayside_services.equipment.stopping.site import STOP_PROFILE
from wayside_services.referee.body import Body
from wayside_services.referee.discrepancies import Discrepancy
from wayside_services.referee.findings import Findings

# What a unit may be out by, on top of `berth_m`: a marker's 0.1 m, and most of a pulse.
MEASURING_M = 0.2


class Berthing:
    """A unit's result stands until its next approach, so it is judged when given and while held."""

    def __init__(self, layout: Layout, findings: Findings) -> None:
        self._findings = findings
        self._platforms = {platform.id: platform for platform in layout.site.platforms}
        self._most_m = STOP_PROFILE.of(layout.settings).berth_m + MEASURING_M
        self._reaction_s = layout.settings.reaction_s
        self._last: dict[str, StopStatus] = {}
        # By train, the platform where it dwells and was rightly said to be berthed.
        self.dwelling: dict[str, str | None] = {}

    def see_status(self, now_s: float, train: str, status: StopStatus, body: Body | None) -> None:
        last, self._last[train] = self._last.get(train), status
        dwells = status.phase == "dwelling"
        if status.result != "berthed" or not dwells:
            self.dwelling.pop(train, None)
        if status.result != "berthed":
            return
        if last == STOP_STATUS.restrictive:
            # After a dead wire, a result with no dwell may be that of a stop long past.
            is_new = dwells
        else:
            is_new = last is None or (last.result, last.platform) != ("berthed", status.platform)
            is_new |= dwells and last is not None and last.phase != "dwelling"
        if is_new and (fault := self._fault(train, status.platform, body)):
            self._findings.hazard(now_s, "false_berthed", fault, train)
        elif is_new and dwells:
            self.dwelling[train] = status.platform

    def discrepancies(self, bodies: Mapping[str, Body]) -> Iterator[Discrepancy]:
        for train, platform in self.dwelling.items():
            if fault := self._fault(train, platform, bodies.get(train)):
                yield Discrepancy("false_berthed", (train,), fault, self._reaction_s)

    def _fault(self, train: str, name: str | None, body: Body | None) -> str | None:
        if body is None:
            # A train with no truth is a real one.
            return None
        error_m = self._error_m(name, body)
        said = f"{train} was said to be berthed at {name or 'a platform'}"
        if error_m is None:
            return f"{said}, and was not there"
        if abs(error_m) > self._most_m:
            side = "past" if error_m > 0 else "short of"
            return f"{said}, {abs(error_m):.2f} m {side} its mark"
        return None

    def _error_m(self, name: str | None, body: Body) -> float | None:
        """How far the train's middle is past the platform's. None if it is on another track.

        A unit that names no platform claims only to be on a mark, so the nearest is taken.
        """
        if name is None:
            errors_m = (self._error_m(each, body) for each in self._platforms)
            return min((each for each in errors_m if each is not None), key=abs, default=None)
        platform, behind_m = self._platforms.get(name), body.truth.nose_outside_m
        for track, from_m, to_m in reversed(body.spans):
            if platform and track == platform.track:
                past_m = (to_m - platform.centre_m) * (1 if to_m > from_m else -1)
                return behind_m + past_m - body.truth.whole_length_m / 2
            behind_m += abs(to_m - from_m)
        return None
