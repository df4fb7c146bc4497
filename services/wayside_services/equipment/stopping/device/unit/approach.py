"""One approach to one platform: which tones were markers, and what was missing."""

from wayside.track.platforms import PULSE_M, TONE_REACH_M
from wayside.track.vehicles import CAR_LENGTH_M
from wayside.wire.terminals.cable import CablePosition
from wayside.wire.terminals.stopping import Degradation, Sighting, Tone

from .pilot import Pilot
from .survey import Marker, Survey

_MISSING: dict[Marker, Degradation] = {
    "szm": "szm_missing",
    "pem": "pem_missing",
    "clm": "clm_missing",
}
_MISPLACED: dict[Marker, Degradation] = {
    "szm": "szm_misplaced",
    "pem": "pem_misplaced",
    "clm": "clm_misplaced",
    "dip": "clm_misplaced",
}
# A tone that was heard for less than this did not end at its marker, or did not begin on time.
_WHOLE_TONE_M = 0.8 * TONE_REACH_M
# How far a train may run before word of a marker or of the cable must have reached the unit.
_OVERDUE_M = 8.0
_SILENT_M = 40.0


def passed_markers(sighting: Sighting) -> list[tuple[Marker, Tone, int]]:
    """Each tone that has ceased, with the pulse total at which it did."""
    tones: tuple[tuple[Marker, Tone | None], ...] = (
        ("szm", sighting.szm),
        ("pem", sighting.pem),
        ("clm", sighting.clm),
    )
    return [(name, tone, tone.ceased) for name, tone in tones if tone and tone.ceased is not None]


class Approach:
    """Hands the pilot each marker that lies where it should, and keeps the list of faults."""

    def __init__(self, pilot: Pilot, survey: Survey, sighting: Sighting) -> None:
        self.number = sighting.number
        self.survey = survey
        self.degraded: tuple[Degradation, ...] = ()
        self._pilot = pilot
        self._due: list[Marker] = ["szm", "pem", "clm"]
        self._judged: set[tuple[Marker, int]] = set()
        self._cable_trusted = pilot.uses_cable and survey.has_cable
        self.hear(sighting)

    @property
    def to_go_m(self) -> float:
        return self.survey.mark_m - self._pilot.position_m()

    def hear(self, sighting: Sighting) -> None:
        for marker, tone, total in passed_markers(sighting):
            if (marker, total) in self._judged:
                continue
            # The first marker has nothing to be checked against but the length of its own tone.
            if not self._judged or (marker == "szm" and "pem" in self._due):
                whole = tone.began is None or (total - tone.began) * PULSE_M > _WHOLE_TONE_M
                self._pilot.begin(self.survey, marker, total * PULSE_M, whole)
                self._passed(marker)
                if not whole:
                    self.note(_MISPLACED[marker])
            else:
                self._judge(marker, self.survey.markers_m[marker], total)
            self._judged.add((marker, total))
        for total in sighting.dips:
            if ("dip", total) not in self._judged:
                self._judged.add(("dip", total))
                cars = round(self._pilot.position_m(total * PULSE_M) / CAR_LENGTH_M)
                self._judge("dip", max(cars, 1) * CAR_LENGTH_M, total)

    def take_cable(self, cable: CablePosition, ago_s: float) -> None:
        """Use a new reading, unless the cable has been found wrong on this approach."""
        on_platform = self._pilot.position_m() > self.survey.entry_m - self._pilot.tolerance_m()
        if self._cable_trusted and cable.state == "tracking" and on_platform:
            fault = self._pilot.navigator.take_cable(cable, ago_s)
            self._cable_trusted = fault != "cable_misplaced"
            if fault is not None:
                self.note(fault)

    def check(self, cable: CablePosition) -> None:
        """Note whatever should have been heard by now."""
        position_m = self._pilot.position_m()
        if position_m < self.survey.entry_m:
            return
        surely_m = position_m - self._pilot.tolerance_m() - _OVERDUE_M
        for marker in self._due:
            if surely_m > self.survey.markers_m[marker]:
                self._missed(marker)
        over_cable = surely_m > self.survey.cable_zero_m and position_m < self.survey.cable_end_m
        # A misplaced PEM can make the cable seem late, so silence is given longer than `lost`.
        silent = cable.state == "off_cable" and surely_m > self.survey.entry_m + _SILENT_M
        if self._cable_trusted and over_cable and (cable.state == "lost" or silent):
            self.note("cable_lost")

    def close(self) -> None:
        """The train has stopped at what it takes for its mark, so no marker is still to come."""
        for marker in self._due:
            self._missed(marker)

    def note(self, fault: Degradation) -> None:
        if fault not in self.degraded:
            self.degraded += (fault,)

    def _judge(self, marker: Marker, position_m: float, total: int) -> None:
        wheel_m = total * PULSE_M
        if abs(self._pilot.position_m(wheel_m) - position_m) > self._pilot.tolerance_m():
            self.note(_MISPLACED[marker])
            self._pilot.navigator.dispute(position_m, wheel_m)
            return
        self._pilot.fix(marker, position_m, wheel_m)
        self._passed(marker)

    def _passed(self, marker: Marker) -> None:
        if marker in self._due:
            index = self._due.index(marker)
            for earlier in self._due[:index]:
                self._missed(earlier)
            self._due = self._due[index + 1 :]

    def _missed(self, marker: Marker) -> None:
        if _MISPLACED[marker] not in self.degraded:
            self.note(_MISSING[marker])
