"""The distance sensor as a device. One serves every track of a yard."""

import math

from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.wire.terminals.yard import DISTANCE, IMPEDANCE, Distance, Impedance

from ...site import DISTANCE_SENSOR, YARDS, YardTrack
from . import bridge
from .fit import BROKEN, NO_FIT, Point, fit_distance
from .motion import Motion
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
        self._started = False
        self._changed_s: dict[str, float] = {}
        # The latest output for each track that is not yet known to stand.
        self._unsettled: dict[str, Distance] = {}

    def step(self, now_s: float, inputs: Inputs) -> Step:
        step = Step()
        if not self._started:
            self._started = True
            step.outputs = {(DISTANCE, name): DISTANCE.restrictive for name in self._tracks}
        # Steps that were due before now must see the tracks as they were then.
        for name, distance_m, read_s in self._selector.run_until(now_s):
            balanced = Distance(distance_m=distance_m, bridge_steps_m=bridge.steps_m(distance_m))
            self._publish(step, name, balanced, read_s)
        for name, impedance in inputs.changes(IMPEDANCE):
            self._changed_s[name] = now_s
            reading = self._measure(self._tracks[name], impedance, now_s)
            if reading is not None:
                self._selector.withdraw(name, now_s)
                self._publish(step, name, reading, now_s)
        for name, reading in list(self._unsettled.items()):
            standing_s = self._changed_s[name] + _STANDING_AFTER_S
            if now_s < standing_s:
                step.wake_by(standing_s)
                continue
            del self._unsettled[name]
            self._motion[name].forget()
            step.set(DISTANCE, name, reading.model_copy(update={"speed_mps": 0.0}))
        if (next_step_s := self._selector.next_step_s) is not None:
            step.wake_by(next_step_s)
        return step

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
        track_m = bridge.reactance_as_m(hz, ohm.imag, self._settings.inductance_h_per_m)
        if self._settings.method == "fit":
            fitted = fit_distance(points, track.length_m, self._settings, track.lead_ohm)
            if fitted.distance_m is None:
                return fitted
            return fitted.model_copy(update={"bridge_steps_m": bridge.steps_m(track_m)})
        if track_m < -bridge.RESISTORS_M[-1]:
            return NO_FIT
        self._selector.offer(track.id, track_m, now_s)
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

    def _publish(self, step: Step, name: str, reading: Distance, read_s: float) -> None:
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
            reading = self._unsettled[name] = reading.model_copy(update={"speed_mps": speed_mps})
        step.set(DISTANCE, name, reading)
