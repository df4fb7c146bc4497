"""Evenly sampled channels, from a WAV file or a table."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayside.drivers.capture.header import Role
from wayside.drivers.capture.source import Capture
from wayside.drivers.capture.table import SECONDS, Row, Table
from wayside.drivers.capture.wav import MAGIC, Wav
from wayside.errors import InputError
from wayside.files.source import read_start

Frames = NDArray[np.float64]

TIME = Role("time", "time_s", ("time", "t", "timestamp", "seconds"), SECONDS)
_PIECE_FRAMES = 8192
# A longer step between two times than this many usual ones is a gap. Less is a logger's jitter.
_GAP_STEPS = 3.5
_RATES_HZ = (1.0, 1e9)
_LARGEST_VALUE = 1e30
_OTHER_SOUND = {b"fLaC": "FLAC", b"OggS": "Ogg", b"FORM": "AIFF", b"ID3": "MP3", b"riff": "Wave64"}


class Piece(NamedTuple):
    """Frames with a column for each channel. A gap in the capture shows as a jump in `first`."""

    first: int
    frames: Frames

    @property
    def end(self) -> int:
        return self.first + len(self.frames)


class Signal(NamedTuple):
    rate_hz: float
    pieces: Iterator[Piece]


def open_signal(capture: Capture, channels: tuple[Role, ...], full_scale: float) -> Signal:
    """The format is told from the contents. `full_scale` is the value of a WAV file's peak."""
    start = read_start(capture.path, 4)
    if not start:
        raise capture.error("the file is empty")
    for magic, name in _OTHER_SOUND.items():
        if start.startswith(magic) and capture.path.suffix.lower() not in (".csv", ".txt", ".tsv"):
            raise capture.error(f"this is {name} sound; save it as an uncompressed WAV file")
    is_wav = _is_wav(start)
    signal = _from_wav(capture, channels, full_scale) if is_wav else _from_table(capture, channels)
    if not _RATES_HZ[0] <= signal.rate_hz <= _RATES_HZ[1]:
        raise capture.error(
            f"a rate of {signal.rate_hz:g} samples a second cannot be right; give --rate HZ, or "
            "--scale time=FACTOR if the times are not in seconds"
        )
    return Signal(signal.rate_hz, _checked(capture, signal))


def wav_channels(capture: Capture) -> int:
    """Zero if it is no WAV file."""
    return Wav(capture).channels if _is_wav(read_start(capture.path, 4)) else 0


def has_columns(capture: Capture, channels: tuple[Role, ...]) -> bool:
    """Whether it is a table with a column for each."""
    try:
        Table(capture, channels if capture.rate_hz else (TIME, *channels))
    except InputError:
        return False
    return True


def _is_wav(start: bytes) -> bool:
    return bool(start) and any(magic.startswith(start) for magic in MAGIC)


def in_blocks(pieces: Iterable[Piece], frames: int) -> Iterator[Piece]:
    """The same frames in blocks of one size, with a short one before a gap and at the end."""
    held: list[Frames] = []
    first = end = 0
    for piece in pieces:
        if piece.first != end:
            if end > first:
                yield Piece(first, np.concatenate(held))
            held, first = [], piece.first
        held.append(piece.frames)
        end = piece.end
        if end - first >= frames:
            joined = np.concatenate(held)
            whole = len(joined) - len(joined) % frames
            for start in range(0, whole, frames):
                yield Piece(first + start, joined[start : start + frames])
            held, first = [joined[whole:]], first + whole
    if end > first:
        yield Piece(first, np.concatenate(held))


def _checked(capture: Capture, signal: Signal) -> Iterator[Piece]:
    empty = True
    for piece in signal.pieces:
        sound = (np.abs(piece.frames) < _LARGEST_VALUE).all(axis=1)
        if not sound.all():
            time_s = (piece.first + int(sound.argmin())) / signal.rate_hz
            raise capture.error(f"the sample at {time_s:.4f} s is not a finite number")
        empty = False
        yield piece
    if empty:
        raise capture.error("the file is empty: it has a header but no samples")


def _from_wav(capture: Capture, channels: tuple[Role, ...], full_scale: float) -> Signal:
    wav = Wav(capture)
    if wav.channels < len(channels) > 2:
        names = ", ".join(role.heading for role in channels)
        raise capture.error(f"the file has {wav.channels} of the channels that are needed: {names}")
    if wav.channels == 1:
        names = " and ".join(role.heading for role in channels)
        raise capture.error(f"the file is mono, but two channels are needed, for {names}")
    places = []
    for usual, role in enumerate(channels, 1):
        given = capture.columns.get(role.key, str(usual))
        given = {"left": "1", "right": "2"}.get(given.casefold(), given)
        if given not in map(str, range(1, wav.channels + 1)):
            raise capture.error(f"no channel {given!r}; the file has channels 1 to {wav.channels}")
        places.append(int(given) - 1)
    if len(set(places)) < len(places):
        roles = "both roles" if len(places) == 2 else "two roles"
        raise capture.error(f"{roles} were given channel {max(places, key=places.count) + 1}")
    if wav.channels > 2 and not capture.columns:
        capture.warn(f"the first two of {wav.channels} channels were read; --column picks others")
    offsets = [capture.offsets.get(role.key, 0.0) for role in channels]
    scales = [capture.scales.get(role.key, full_scale) for role in channels]

    def pieces() -> Iterator[Piece]:
        first = 0
        for frames in wav.pieces(_PIECE_FRAMES):
            with np.errstate(over="ignore", invalid="ignore"):
                scaled = (frames[:, places] - offsets) * scales
            yield Piece(first, scaled)
            first += len(frames)

    return Signal(capture.rate_hz or wav.rate_hz, pieces())


def _from_table(capture: Capture, channels: tuple[Role, ...]) -> Signal:
    rows = iter(Table(capture, channels if capture.rate_hz else (TIME, *channels)))
    batches = iter(lambda: list(islice(rows, _PIECE_FRAMES)), [])
    if capture.rate_hz:
        pieces = (
            Piece(index * _PIECE_FRAMES, np.array([row.numbers for row in batch]))
            for index, batch in enumerate(batches)
        )
        return Signal(capture.rate_hz, pieces)
    start = next(batches, [])
    if not start:
        raise capture.error("the file is empty: it has a header but no samples")
    steps_s = _steps_s(capture, start, start[0].numbers[0])[1:]
    if not steps_s.any():
        cause = "the times never change, so give --rate HZ" if len(start) > 1 else "only one sample"
        raise capture.error(cause, start[-1].line)
    # Times are often rounded to less than a step, so that some repeat. The mean is still right.
    gap_s = _GAP_STEPS * float(np.median(steps_s[steps_s > 0]))
    rate_hz = float(f"{1 / steps_s[steps_s <= gap_s].mean():.6g}")
    return Signal(rate_hz, _timed_pieces(capture, chain([start], batches), rate_hz, gap_s))


def _timed_pieces(
    capture: Capture, batches: Iterable[list[Row]], rate_hz: float, gap_s: float
) -> Iterator[Piece]:
    first, last_s = 0, None
    for batch in batches:
        steps_s = _steps_s(capture, batch, batch[0].numbers[0] if last_s is None else last_s)
        last_s = batch[-1].numbers[0]
        frames = np.array([row.numbers[1:] for row in batch])
        start = 0
        for gap in map(int, np.flatnonzero(steps_s > gap_s)):
            capture.warn(
                f"{steps_s[gap]:.4g} s of samples are missing before line {batch[gap].line}"
            )
            if gap > start:
                yield Piece(first, frames[start:gap])
            first, start = first + gap - start + round(steps_s[gap] * rate_hz) - 1, gap
        yield Piece(first, frames[start:])
        first += len(frames) - start


def _steps_s(capture: Capture, rows: list[Row], before_s: float) -> Frames:
    with np.errstate(over="ignore", invalid="ignore"):
        steps_s = np.diff([row.numbers[0] for row in rows], prepend=before_s)
    wrong = np.flatnonzero(~((steps_s >= 0) & (steps_s < 1e9)))
    if len(wrong):
        step_s, line = steps_s[wrong[0]], rows[wrong[0]].line
        way = "goes back" if step_s < 0 else "leaps"
        raise capture.error(f"the time {way} by {abs(step_s):.6g} s; rows must be in order", line)
    return steps_s
