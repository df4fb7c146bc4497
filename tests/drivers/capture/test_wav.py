import gzip
import struct

import numpy as np
import pytest
from scipy.io import wavfile

from tests.support.captures import chunk, coil_degrees, wav_bytes
from wayside.drivers.capture.coils import COIL_ROLES
from wayside.drivers.capture.signal import open_signal
from wayside.drivers.capture.source import Capture
from wayside.errors import InputError

FRAMES = (coil_degrees(44_100) - 10) / 90
CLEAN = wav_bytes(FRAMES, 44_100)


def read(tmp_path, data, **options):
    path = tmp_path / "capture.wav"
    path.write_bytes(data)
    rate_hz, pieces = open_signal(Capture(path, **options), COIL_ROLES, 1.0)
    return rate_hz, np.concatenate([piece.frames for piece in pieces])


@pytest.mark.parametrize("layout", [{}, {"order": ">"}, {"extensible": True}])
@pytest.mark.parametrize("kind", ["u1", "i2", "i3", "i4", "f4", "f8"])
def test_every_usual_depth(tmp_path, kind, layout):
    rate_hz, frames = read(tmp_path, wav_bytes(FRAMES, 44_100, kind, **layout))
    assert rate_hz == 44_100
    assert np.abs(frames - FRAMES).max() <= max(2.0 ** (-8 * int(kind[1])), 1e-7)


def test_a_file_that_scipy_wrote(tmp_path):
    wavfile.write(tmp_path / "other.wav", 96_000, FRAMES.astype(np.float32))
    rate_hz, frames = read(tmp_path, (tmp_path / "other.wav").read_bytes())
    assert (rate_hz, np.allclose(frames, FRAMES, atol=1e-6)) == (96_000, True)


@pytest.mark.parametrize(
    "data",
    [
        wav_bytes(FRAMES, 44_100, before=chunk(b"bext", b"odd"), after=chunk(b"LIST", b"INFO")),
        CLEAN[:40] + b"\xff\xff\xff\xff" + CLEAN[44:],
        CLEAN[:40] + bytes(4) + CLEAN[44:],
        b"RF64\xff\xff\xff\xffWAVE"
        + chunk(b"ds64", struct.pack("<QQQI", 0, len(CLEAN) - 44, 0, 0))
        + CLEAN[12:40]
        + b"\xff\xff\xff\xff"
        + CLEAN[44:]
        + chunk(b"LIST", b"INFO"),
        gzip.compress(CLEAN),
    ],
    ids=["tags", "piped", "unfinished", "rf64", "gzip"],
)
def test_other_wrappings_hold_the_same_samples(tmp_path, data):
    assert np.array_equal(read(tmp_path, data)[1], read(tmp_path, CLEAN)[1])


def test_channels_can_be_picked_and_scaled(tmp_path):
    four = wav_bytes(np.hstack((FRAMES * 0, FRAMES)), 8000, "f8")
    options = {"columns": {"a": "4", "b": "3"}, "scales": {"a": 2}, "offsets": {"a": 0.5}}
    assert np.allclose(read(tmp_path, four, **options)[1], (FRAMES[:, ::-1] - (0.5, 0)) * (2, 1))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (wav_bytes(FRAMES[:0], 8000), "empty"),
        (wav_bytes(FRAMES[:0], 8000, after=chunk(b"LIST", b"INFO")), "empty"),
        (wav_bytes(FRAMES[:, :1], 8000), "mono"),
        (CLEAN[:3], "truncated"),
        (CLEAN[:30], "truncated"),
        (CLEAN[:44], "truncated"),
        (CLEAN[:-1], "truncated"),
        (CLEAN[:20] + b"\x07\x00" + CLEAN[22:], "compressed"),
        (CLEAN[:24] + bytes(4) + CLEAN[28:], "damaged"),
        (wav_bytes(FRAMES * np.nan, 8000, "f4"), "not a finite number"),
        (b"fLaC" + bytes(99), "FLAC"),
        (bytes(range(256)), "neither"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, data, cause):
    with pytest.raises(InputError, match=rf"capture\.wav: .*{cause}"):
        read(tmp_path, data)
