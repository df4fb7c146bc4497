"""Captures with transients. Their signals owe nothing to the simulator's models."""

import json

import numpy as np
import pytest

from tests.support.captures import antenna_frames, travel_m, wav_bytes
from tests.support.reference import reference
from wayside.drivers.capture import antennas
from wayside.drivers.capture.source import Capture
from wayside_services.measure.bench import default_layout
from wayside_services.measure.cable import measure_cable

LAYOUT, RATE_HZ = default_layout(), 48_000
KNOTS = {
    "130 km/h": ((0, 36), (0.6, 36)),
    "rolls back": ((0, 4), (0.5, 0), (0.7, 0), (1.0, -1)),
    "stands": ((0, 3), (0.4, 0), (1.0, 0)),
}


def with_transients(frames, per_s, strength, seed=0):
    """Half a millisecond of ringing, alike in both antennas, whose carrier peaks near 0.35."""
    draw, rung = np.random.default_rng(seed), frames.copy()
    time_s = np.arange(24)[:, None] / RATE_HZ
    for start in draw.integers(0, len(frames) - 24, round(per_s * len(frames) / RATE_HZ)):
        turns = draw.uniform(6000, 11_000) * time_s + draw.random()
        rung[start : start + 24] += 0.35 * strength * np.sin(2 * np.pi * turns)
    return rung


def capture_of(tmp_path, frames):
    path = tmp_path / "capture.wav"
    path.write_bytes(wav_bytes(frames, RATE_HZ, "f4"))
    return Capture(path)


def test_every_rough_reference_cable_gives_its_answer():
    answers = json.loads(reference("captures/rough/expected.json").read_text())
    for name in (name for name in answers if name.startswith("cable")):
        report = measure_cable(Capture(reference(f"captures/rough/{name}")), LAYOUT).report
        assert report["distance_m"] == pytest.approx(answers[name]["distance_m"], abs=0.16), name
        assert not report["lost"]


@pytest.mark.parametrize("carrier_hz", [7000, 10_000])
@pytest.mark.parametrize("kind", KNOTS)
def test_the_distance_is_right_through_transients(tmp_path, kind, carrier_hz):
    along_m = travel_m(RATE_HZ, *KNOTS[kind])
    # It ends with the leading antenna on a crossing.
    frames = antenna_frames(along_m - along_m[-1], RATE_HZ, carrier_hz, 0.12, seed=carrier_hz)
    capture = capture_of(tmp_path, with_transients(frames, 20, 4))
    report = measure_cable(capture, LAYOUT).report
    assert report["distance_m"] == pytest.approx(along_m[-1], abs=0.1)
    assert not report["lost"]
    assert ["transients were clipped" in warning for warning in capture.warnings] == [True]


def test_transients_do_not_hide_a_cut(tmp_path):
    frames = antenna_frames(travel_m(RATE_HZ, (0, 5), (0.6, 5)))
    frames[15_000:] = np.random.default_rng(0).normal(0, 0.03, frames[15_000:].shape)
    report = measure_cable(capture_of(tmp_path, with_transients(frames, 20, 3)), LAYOUT).report
    assert report["lost"]
    assert "stopped" in report["reason"]


def test_strong_transients_must_be_clipped_before_the_filter(tmp_path, monkeypatch):
    along_m = travel_m(RATE_HZ, *KNOTS["130 km/h"])
    capture = capture_of(tmp_path, with_transients(antenna_frames(along_m), 40, 100))
    report = measure_cable(capture, LAYOUT).report
    assert (report["distance_m"], report["lost"]) == (pytest.approx(along_m[-1], abs=0.1), False)
    monkeypatch.setattr(antennas, "clip_transients", lambda _capture, spell, _rate_hz: spell)
    assert measure_cable(capture, LAYOUT, 10_000).report["lost"]


def test_hum_and_an_offset_far_above_the_carrier_are_not_clipped(tmp_path):
    along_m = travel_m(RATE_HZ, (0, 9), (0.4, 9))
    hum = 3 * np.sin(2 * np.pi * 50 * np.arange(len(along_m)) / RATE_HZ)[:, None]
    capture = capture_of(tmp_path, antenna_frames(along_m) + hum + 2)
    report = measure_cable(capture, LAYOUT).report
    assert (report["distance_m"], report["lost"]) == (pytest.approx(along_m[-1], abs=0.1), False)
    assert capture.warnings == []
