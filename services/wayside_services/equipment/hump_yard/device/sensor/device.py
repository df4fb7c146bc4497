"""The distance sensor as a device. One serves every track of a yard."""

import math
from collections.abc import Iterator

from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.wire.terminals.operator import REQUESTS, Answer, Answers
from wayside.wire.terminals.yard import (
    CALIBRATION_ANSWERS,
    DISTANCE,
    IMPEDANCE,
    Distance,
    Impedance,
)

from ...site import DISTANCE_SENSOR, YARDS, YardTrack
from . import bridge
from .calibration import Calibration
from .fit import BROKEN, NO_FIT, Point, fit_distance
from .motion import Motion
from .saved import unpack
from .selector import Selector

# An impedance that has not changed for this long belongs to an axle that stands.
_STANDING_AFTER_S = 2.0
_LEAST_RESOLUTION_M = 0.3
# No track meter works outside these, and the arithmetic would not either.
_FREQUENCIES_HZ = (1.0, 1e6)
_OPEN_OHM = 1e6


class DistanceSensor(Device):
    """`fit` answers in the step that a reading arrives; `bridge` ten sequencer steps later."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        yard = YARDS.by_id(setup.layout)[setup.id]
        self._settings = DISTANCE_SENSOR.of(setup.layout.settings)
        self._tracks = {track.id: track for track in yard.tracks}
        self._motion = {name: Motion() for name in self._tracks}
        self._selector = Selector()
        self._calibration = Calibration(self._tracks, self._settings, unpack(setup.id, setup.saved))
        # Each track's reading, with the meter's gain still in it.
        self._latest = dict.fromkeys(self._tracks, DISTANCE.restrictive)
        # Dicts for their order: the tracks whose output is due, and those not yet known to stand.
        self._to_send = dict.fromkeys(self._tracks)
        self._unsettled: dict[str, None] = {}
        self._changed_s: dict[str, float] = {}

    def step(self, now_s: float, inputs: Inputs) -> Step:
        step = Step()
        # Steps that were due before now must see the tracks as they were then.
        for name, balanced, read_s in self._selector.run_until(now_s):
            self._take(name, balanced, read_s)
        for name, impedance in inputs.changes(IMPEDANCE):
            self._changed_s[name] = now_s
            reading = self._measure(self._tracks[name], impedance, now_s)
            if reading is not None:
                self._selector.withdraw(name, now_s)
                self._calibration.check(name, reading)
                self._take(name, reading, now_s)
        self._settle(now_s, step)
        if answers := tuple(self._answers(inputs)):
            step.set(CALIBRATION_ANSWERS, self.setup.id, Answers(answers=answers))
        if self._calibration.changed:
            self._calibration.changed, step.save = False, self._calibration.saved()
            self._to_send = dict.fromkeys(self._tracks)
        for name in self._to_send:
            step.set(DISTANCE, name, self._calibration.correct(name, self._latest[name]))
        self._to_send.clear()
        if (next_step_s := self._selector.next_step_s) is not None:
            step.wake_by(next_step_s)
        return step

    def _settle(self, now_s: float, step: Step) -> None:
        for name in list(self._unsettled):
            standing_s = self._changed_s[name] + _STANDING_AFTER_S
            if now_s < standing_s:
                step.wake_by(standing_s)
                continue
            del self._unsettled[name]
            self._motion[name].forget()
            self._latest[name] = self._latest[name].model_copy(update={"speed_mps": 0.0})
            self._to_send[name] = None

    def _answers(self, inputs: Inputs) -> Iterator[Answer]:
        for operator, message in inputs.changes(REQUESTS):
            for request in message.requests:
                if request.action != "calibrate" or request.target not in self._tracks:
                    continue
                refusal = (
                    self._calibration.calibrate(request.target, self._latest)
                    if self._settings.method == "fit"
                    else "the bridge cannot tell its gain from wet ballast; only the fit can"
                )
                yield Answer(
                    operator=operator, request=request, accepted=not refusal, reason=refusal or ""
                )

    def _measure(self, track: YardTrack, impedance: Impedance, now_s: float) -> Distance | None:
        """A distance or a fault, or None when the bridge has taken the track on."""
        points = [
            (each.frequency_hz, complex(each.resistance_ohm - track.lead_ohm, each.reactance_ohm))
            for each in impedance.points
        ]
        if not points:
            return DISTANCE.restrictive
        if (fault := self._plain_fault(points)) is not None:
            return fault
        # A balance of inductance holds at any frequency, so the nearest will do.
        hz, ohm = min(points, key=lambda point: abs(math.log(point[0] / bridge.FREQUENCY_HZ)))
        connected = bridge.Bridge(hz, ohm, self._settings.inductance_h_per_m)
        if self._settings.method == "fit":
            fitted = fit_distance(points, track.length_m, self._settings, track.lead_ohm)
            if fitted.distance_m is None:
                return fitted
            return fitted.model_copy(update={"bridge_steps_m": bridge.steps_m(connected)})
        # A track whose junction leads the supply is a capacitor.
        if not connected.holds(-bridge.RESISTORS_M[-1]):
            return NO_FIT
        self._selector.offer(track.id, connected, now_s)
        return None

    def _plain_fault(self, points: list[Point]) -> Distance | None:
        """What is wrong on the face of it, whichever the method."""
        shunt_ohm = self._settings.worst_shunt_ohm
        for frequency_hz, ohm in points:
            if not _FREQUENCIES_HZ[0] <= frequency_hz <= _FREQUENCIES_HZ[1]:
                return NO_FIT
            if ohm.real < -shunt_ohm:
                return NO_FIT
            if max(ohm.real, abs(ohm.imag)) > _OPEN_OHM:
                return BROKEN
        # With no axle to return by, current crosses the ballast, which is nearly all resistance.
        _, lowest_ohm = min(points, key=lambda point: point[0])
        if lowest_ohm.real > 3 * shunt_ohm + 1.2 * abs(lowest_ohm.imag):
            return BROKEN
        return None

    def _take(self, name: str, reading: Distance, read_s: float) -> None:
        if reading.distance_m is None:
            self._motion[name].forget()
            self._unsettled.pop(name, None)
        else:
            resolution_m = (
                bridge.RESISTORS_M[-1]
                if reading.uncertainty_m is None
                else max(4 * reading.uncertainty_m, _LEAST_RESOLUTION_M)
            )
            speed_mps = self._motion[name].speed_mps(read_s, reading.distance_m, resolution_m)
            reading = reading.model_copy(update={"speed_mps": speed_mps})
            self._unsettled[name] = None
        self._latest[name], self._to_send[name] = reading, None
