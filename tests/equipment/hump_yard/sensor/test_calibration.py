import pytest

from tests.support.yard import even_line, yard_layout
from wayside.runtime.device import Inputs, Setup
from wayside.wire.terminals.operator import REQUESTS, Request, Requests
from wayside.wire.terminals.yard import CALIBRATION_ANSWERS, DISTANCE, IMPEDANCE
from wayside_services.equipment.hump_yard.device.sensor.device import DistanceSensor

LAYOUT = yard_layout()


class Sensor:
    """A sensor whose meter has this gain."""

    def __init__(self, gain, layout=LAYOUT, saved=None):
        self.gain, self.saved, self.outputs = gain, saved, {}
        self._device = DistanceSensor(Setup("Y", layout, saved=saved))
        self._inputs, self._now_s = Inputs(), 0.0

    def read(self, track, distance_m, ballast_ohm_km=50, shunt_ohm=0.001):
        self._step(
            IMPEDANCE, track, even_line(distance_m, ballast_ohm_km, shunt_ohm, gain=self.gain)
        )
        return self.outputs[DISTANCE, track]

    def calibrate(self, track, after_s=3):
        self._now_s += after_s
        request = Request(action="calibrate", target=track)
        self._step(REQUESTS, "panel", Requests(requests=[request]))
        (answer,) = self.outputs.pop((CALIBRATION_ANSWERS, "Y")).answers
        return answer

    def calibrate_on(self, track, distance_m=600, **rails):
        self.read(track, distance_m, **rails)
        return self.calibrate(track)

    def _step(self, terminal, name, value):
        self._inputs.put(terminal, name, value)
        step = self._device.step(self._now_s, self._inputs)
        self._inputs.settle()
        self.outputs |= step.outputs
        self.saved = step.save or self.saved


def is_covered(reading, true_m):
    return abs(reading.distance_m - true_m) <= 2 * reading.uncertainty_m


@pytest.mark.parametrize("gain", [0.98, 1.02])
def test_the_uncertainty_holds_the_gain_until_an_empty_track_takes_it_out(gain):
    sensor = Sensor(gain)
    before = sensor.read("S2", 400)
    assert (before.distance_m, before.gain) == (pytest.approx(400 * gain, abs=0.1), None)
    assert is_covered(before, 400)
    assert sensor.calibrate_on("S1").accepted
    borrowed, own = sensor.outputs[DISTANCE, "S2"], sensor.read("S1", 400)
    for reading in (borrowed, own):
        assert reading.distance_m == pytest.approx(400, abs=0.1)
        assert reading.gain == pytest.approx(gain, abs=0.0003)
    assert own.uncertainty_m < 0.2 < borrowed.uncertainty_m < 0.5
    # The step in its distance is no movement.
    assert borrowed.speed_mps == 0


def test_a_car_just_short_of_the_far_end_is_not_taken_for_a_low_gain():
    sensor = Sensor(1.0)
    sensor.read("S1", 590)
    sensor.calibrate("S2", after_s=3600)
    assert sensor.read("S1", 400).distance_m == pytest.approx(400, abs=0.1)
    assert sensor.saved is None


def test_a_reading_past_the_far_end_shortens_every_distance_with_no_word():
    sensor = Sensor(1.02)
    sensor.read("S1", 600)
    reading = Sensor(1.02, saved=sensor.saved).read("S2", 400)
    assert (reading.distance_m, reading.gain) == (pytest.approx(400, abs=0.1), None)
    assert reading.uncertainty_m > 4


@pytest.mark.parametrize(
    ("distance_m", "shunt_ohm", "after_s", "reason"),
    [
        (579, 0.001, 3, "reads 579.0 m of 600 m"),
        (590, 0.1, 3, "is an axle"),
        (600, 0.001, 1, "not been steady"),
        (300, 1e9, 3, "broken_rail"),
    ],
)
def test_a_word_that_the_reading_belies_is_refused(distance_m, shunt_ohm, after_s, reason):
    sensor = Sensor(1.0)
    sensor.read("S1", distance_m, shunt_ohm=shunt_ohm)
    answer = sensor.calibrate("S1", after_s)
    assert not answer.accepted and reason in answer.reason
    assert sensor.saved is None


def test_a_word_that_another_track_belies_is_refused():
    sensor = Sensor(1.0)
    sensor.read("S2", 600)
    assert sensor.calibrate_on("S1", 590).reason == "S2 would then read past its far end"


def test_a_wrong_word_is_undone_when_the_track_is_next_empty():
    sensor = Sensor(1.0)
    assert sensor.calibrate_on("S1", 590).accepted
    assert sensor.read("S1", 400).distance_m > 406
    sensor.read("S1", 600)
    reading = Sensor(1.0, saved=sensor.saved).read("S1", 400)
    assert (reading.distance_m, reading.gain) == (pytest.approx(400, abs=0.1), None)


def test_of_two_calibrations_that_disagree_the_one_that_reads_shorter_stands():
    sensor = Sensor(1.01)
    sensor.calibrate_on("S1")
    sensor.read("S1", 100)
    sensor.gain = 0.99
    assert sensor.calibrate_on("S2").accepted
    doubted = sensor.read("S2", 400)
    assert doubted.distance_m < 393 and is_covered(doubted, 400)
    sensor.calibrate_on("S1")
    assert sensor.read("S2", 400).distance_m == pytest.approx(400, abs=0.1)


def test_a_soaked_day_calibrates_less_well_and_does_not_spoil_a_dry_one():
    sensor = Sensor(0.985)
    assert sensor.calibrate_on("S1", ballast_ohm_km=1).accepted
    wet = sensor.read("S1", 400)
    sensor.calibrate_on("S1")
    dry = sensor.read("S1", 400)
    assert is_covered(wet, 400) and wet.uncertainty_m > 1.5 * dry.uncertainty_m
    assert sensor.calibrate_on("S1", ballast_ohm_km=1).accepted
    assert sensor.read("S1", 400).uncertainty_m == dry.uncertainty_m


def test_a_far_end_that_leakage_hides_must_wait():
    sensor = Sensor(1.0, yard_layout(length_m=1600))
    assert "drier" in sensor.calibrate_on("S1", 1600, ballast_ohm_km=1).reason


def test_the_bridge_is_not_calibrated():
    sensor = Sensor(1.02, yard_layout("bridge"))
    assert "only the fit" in sensor.calibrate_on("S1").reason


def test_a_restart_keeps_the_calibration_unless_the_state_or_the_site_has_changed():
    first = Sensor(0.98)
    first.calibrate_on("S1")
    assert Sensor(0.98, saved=first.saved).read("S1", 400).distance_m == pytest.approx(400, abs=0.1)
    for layout, saved in (
        (yard_layout(length_m=590), first.saved),
        (yard_layout(tracks=("S2",)), first.saved),
        (LAYOUT, first.saved | {"wayside_distance_sensor": 2}),
        (LAYOUT, first.saved | {"least_gain": 0}),
    ):
        reading = Sensor(0.98, layout, saved).read("S2", 400)
        assert reading.gain is None and is_covered(reading, 400)


def test_the_first_format_of_saved_state_opens():
    track = {"value": 0.98, "sigma": 0.0002, "length_m": 600, "inductance_h_per_m": 1.5e-6}
    saved = {"wayside_distance_sensor": 1, "tracks": {"S1": track}, "least_gain": 1.0}
    assert Sensor(0.98, saved=saved).read("S1", 400).gain == 0.98
