"""The phase detector, on captures of a head's raw carriers and their reference."""

import json

import numpy as np
import pytest

from tests.support.captures import carrier_frames, coil_degrees, wav_bytes
from tests.support.reference import reference
from wayside.drivers.capture.coils import read_coils
from wayside.drivers.capture.source import Capture
from wayside.errors import InputError
from wayside_services.cli import measure
from wayside_services.measure.axles import measure_axles
from wayside_services.measure.bench import default_layout

DEGREES = coil_degrees(48_000)
FRAMES = carrier_frames(DEGREES)


def wav(tmp_path, frames, rate_hz=48_000, **options):
    path = tmp_path / "carrier.wav"
    path.write_bytes(wav_bytes(frames, rate_hz, "f4"))
    return Capture(path, **options)


def found(capture, **options):
    report = measure_axles(capture, default_layout(), **options).report
    return report["net"], report["disturbed"]


def test_every_rough_reference_capture_gives_its_answer():
    expected = json.loads(reference("captures/rough/expected.json").read_text())
    answers = {name: answer for name, answer in expected.items() if name.startswith("axles")}
    assert answers
    for name, answer in answers.items():
        capture = Capture(reference(f"captures/rough/{name}"))
        assert found(capture) == (answer["net"], answer["disturbed"]), name


@pytest.mark.parametrize(
    ("rate_hz", "carrier_hz", "gain"),
    [(8000, 1000, 1), (44_100, 20_000, 1e-4), (48_000, 12_000, 300), (192_000, 43_210, 1)],
)
def test_any_rate_carrier_level_and_standing_phase(tmp_path, rate_hz, carrier_hz, gain):
    frames = carrier_frames(coil_degrees(rate_hz), rate_hz, carrier_hz, seed=rate_hz) * gain
    report = measure_axles(wav(tmp_path, frames, rate_hz), default_layout()).report
    assert (report["net"], report["disturbed"]) == (3, False)
    assert report["carrier_hz"] == pytest.approx(carrier_hz, rel=0.02)


def test_the_phase_comes_out_in_degrees_whatever_the_block(tmp_path):
    capture = wav(tmp_path, FRAMES)
    whole, cut = (b"".join(v.samples for _, v in read_coils(capture, s)) for s in (9, 0.003))
    assert whole == cut
    degrees = np.frombuffer(whole, "<i2").reshape(-1, 2) / 32768 * 90
    assert np.sort(degrees, axis=0)[-100] == pytest.approx([44, 44], abs=2)


def test_a_wheel_that_retards_the_phase_is_noticed_unless_the_user_says_otherwise(tmp_path):
    capture = wav(tmp_path, carrier_frames(-DEGREES))
    assert found(capture) == (3, False)
    assert "retard" in capture.warnings[-1]
    assert found(Capture(capture.path, scales={"a": 1, "b": 1})) == (0, True)


def test_channels_in_another_order(tmp_path):
    path = wav(tmp_path, FRAMES[:, [2, 0, 1]]).path
    assert found(Capture(path, {"reference": "1"})) == (3, False)
    assert found(Capture(path, {"a": "3", "b": "2"})) == (-3, False)
    assert found(Capture(path))[1]


def test_a_table_through_the_command(tmp_path, capsys):
    rows = (f"{at / 48:.4f};{r:.3f};{a:.3f};{b:.3f}" for at, (a, b, r) in enumerate(FRAMES))
    path = tmp_path / "scope.csv"
    path.write_text("\n".join(["Time (ms);Reference (V);Coil A (V);Coil B (V)", *rows]))
    measure.axles(path, json=True)
    report = json.loads(capsys.readouterr().out)
    assert (report["net"], report["disturbed"]) == (3, False)


@pytest.mark.parametrize("lost", [slice(None), slice(4000, 4200), slice(8500, None)])
@pytest.mark.parametrize(("channel", "name"), [(0, "coil A"), (1, "coil B"), (2, "the reference")])
def test_a_lost_carrier_or_reference_is_a_fault(tmp_path, lost, channel, name):
    frames = FRAMES.copy()
    frames[lost, channel] = np.random.default_rng(0).normal(0, 0.003, len(frames[lost]))
    capture = wav(tmp_path, frames)
    assert found(capture)[1]
    assert any(name in text and ("lost" in text or "missing" in text) for text in capture.warnings)
    assert not all(value.connected for _, value in read_coils(capture))


def test_phase_shifts_beside_a_spare_channel_are_read_as_before(tmp_path):
    for spare in (FRAMES[:, 2], np.zeros(len(FRAMES))):
        capture = wav(tmp_path, np.column_stack((DEGREES / 90, spare)))
        report = measure_axles(capture, default_layout()).report
        assert (report["net"], report["carrier_hz"]) == (3, None)


@pytest.mark.parametrize("channels", [2, 3])
def test_bursts_that_ring_like_a_tone_are_no_carrier(tmp_path, channels):
    degrees = np.random.default_rng(0).normal(0, 0.7, (8000, channels))
    for number in range(4):
        degrees[1000 + 17 * number :][:17] += 50 * (-1) ** number
    capture = wav(tmp_path, degrees / 90, 20_000)
    report = measure_axles(capture, default_layout()).report
    assert (report["net"], report["carrier_hz"]) == (0, None)
    assert not any("tone" in text for text in capture.warnings)


def test_phase_shifts_with_a_track_circuits_tone_on_them_are_counted(tmp_path):
    degrees = np.concatenate((np.zeros((12_000, 2)), DEGREES))
    degrees += 3 * np.sin(2 * np.pi * 1700 * np.arange(len(degrees)) / 48_000)[:, None]
    capture = wav(tmp_path, degrees / 90)
    assert found(capture) == (3, False)
    assert "faint tone of 1700 Hz" in capture.warnings[0]


@pytest.mark.parametrize(
    ("frames", "columns", "carrier_hz", "cause"),
    [
        (FRAMES[:, :2], {}, None, "no reference to compare"),
        (FRAMES[:, :2], {}, 10_000, "has 2 of the channels"),
        (FRAMES, {"reference": "4"}, None, "channels 1 to 3"),
        (FRAMES, {"reference": "1", "a": "1"}, None, "two roles were given channel 1"),
        (FRAMES, {}, 30_000, "under half the rate"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(
    tmp_path, frames, columns, carrier_hz, cause
):
    with pytest.raises(InputError, match=cause):
        found(wav(tmp_path, frames, columns=columns), carrier_hz=carrier_hz)
