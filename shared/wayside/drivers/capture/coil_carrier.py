"""Tells whether a capture holds a head's raw carrier and its reference, and finds the carrier."""

import math
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from wayside.drivers.capture.header import Role
from wayside.drivers.capture.signal import (
    Frames,
    Signal,
    has_columns,
    in_blocks,
    open_signal,
    wav_channels,
)
from wayside.drivers.capture.source import Capture
from wayside.wire.terminals.axles import FULL_SCALE_DEG

_DEGREES = {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "rad": math.degrees(1)}
COIL_ROLES = (
    Role("a", "coil_a_deg", ("coila", "phasea", "a"), _DEGREES),
    Role("b", "coil_b_deg", ("coilb", "phaseb", "b"), _DEGREES),
)
# Only a carrier's phase matters, so no unit changes anything.
_UNITS = dict.fromkeys(("v", "mv", "volt", "volts", "raw", "carrier", *_DEGREES), 1.0)
CARRIER_ROLES = (
    Role("a", "coil_a", ("coila", "carriera", "a"), _UNITS),
    Role("b", "coil_b", ("coilb", "carrierb", "b"), _UNITS),
    Role("reference", "reference", ("reference", "ref", "oscillator"), _UNITS),
)
LOWEST_CARRIER_HZ = 500.0
# Hum below this is left out of a channel's power.
_HUM_HZ = 120.0
# The carrier's own band, on each side. It must lie this far below half the sample rate too.
_BAND_HZ = 150.0
_SPECTRUM_S, _SPECTRUM_FRAMES = 0.1, (256, 1 << 18)
# The share of its power that a channel has in that band, if it is a carrier, and if it has any.
_PLAIN_SHARE, _LEAST_SHARE = 0.5, 0.15
# Coils that give less than this share of the reference are silent, and hold no phase shifts.
_SILENT = 0.01
# A tone under this may be a track circuit's, picked up beside the phase shifts.
_PICK_UP_DEG = 16.0


class CoilCarrier(NamedTuple):
    """`capture` has every role's column, and `present` says which of them had the carrier."""

    capture: Capture
    frequency_hz: float | None
    present: tuple[bool, ...]

    def open(self) -> Signal:
        return open_signal(self.capture, CARRIER_ROLES, 1.0)


class _Tone(NamedTuple):
    frequency_hz: float
    # Of each channel.
    shares: Frames
    levels: Frames
    amplitudes: Frames


def find_coil_carrier(capture: Capture, frequency_hz: float | None = None) -> CoilCarrier | None:
    """None if the capture holds phase shifts already."""
    is_told = frequency_hz is not None or "reference" in capture.columns
    channels = wav_channels(capture)
    # What is said of a reading that is then given up must not reach the user.
    trial = replace(capture, columns=_with_every_channel(capture, channels), warnings=[])
    if not is_told and not (channels > 2 if channels else _has_a_reference(trial)):
        _check_for_a_bare_carrier(capture)
        return None
    tone = _first_tone(trial, open_signal(trial, CARRIER_ROLES, 1.0), frequency_hz)
    if tone is None and not is_told:
        return None
    found = replace(trial, warnings=capture.warnings)
    if tone is None:
        return CoilCarrier(found, frequency_hz, (False,) * 3)
    are_silent = tone.levels[:2].max() < _SILENT * tone.levels[2]
    if not (is_told or are_silent or tone.shares[:2].max() > _PLAIN_SHARE):
        capture.warn(
            "only the third signal holds a carrier, so the coils were read as phase shifts; if "
            "they are carriers, give --carrier HZ"
        )
        return None
    if channels and len(capture.columns.keys() - {"time"}) < len(CARRIER_ROLES):
        taken = ", ".join(trial.columns[role.key] for role in CARRIER_ROLES)
        capture.warn(f"channels {taken} were taken as coil A, coil B and the reference")
    return CoilCarrier(found, tone.frequency_hz, tuple((tone.shares > _LEAST_SHARE).tolist()))


def _with_every_channel(capture: Capture, channels: int) -> dict[str, str]:
    """In a WAV file, the roles that were given no channel take those that are left, in order."""
    columns = dict(capture.columns)
    if channels:
        sides = {"left": "1", "right": "2"}
        given = {sides.get(name.casefold(), name) for name in columns.values()}
        left = (str(number) for number in range(1, 7) if str(number) not in given)
        for role in CARRIER_ROLES:
            columns[role.key] = columns.get(role.key) or next(left)
    return columns


def _has_a_reference(trial: Capture) -> bool:
    if not has_columns(trial, CARRIER_ROLES):
        return False
    # Four numbers in a title line look like a table with no header, which brings a warning.
    return not (trial.warnings and has_columns(trial, COIL_ROLES))


def _check_for_a_bare_carrier(capture: Capture) -> None:
    trial = replace(capture, warnings=[])
    rate_hz, pieces = open_signal(trial, COIL_ROLES, FULL_SCALE_DEG)
    tone = _first_tone(trial, Signal(rate_hz, islice(pieces, 1)), None)
    if tone is None or tone.shares.min() <= _PLAIN_SHARE:
        return
    if tone.amplitudes.min() >= _PICK_UP_DEG:
        raise capture.error(
            f"both coils hold a carrier of {tone.frequency_hz:.0f} Hz, not its phase, and there is "
            "no reference to compare it with; record that too, and give --column reference=NAME"
        )
    capture.warn(
        f"both coils hold a faint tone of {tone.frequency_hz:.0f} Hz, and were read as phase "
        "shifts; if it is their carrier, record the reference too, and give --column reference=NAME"
    )


def _first_tone(capture: Capture, signal: Signal, wanted_hz: float | None) -> _Tone | None:
    """From the first stretch in which any channel is mostly one tone."""
    highest_hz = signal.rate_hz / 2 - _BAND_HZ
    if wanted_hz is not None and not LOWEST_CARRIER_HZ <= wanted_hz <= highest_hz:
        raise capture.error(
            f"a carrier of {wanted_hz:g} Hz cannot be read at {signal.rate_hz:g} samples a second; "
            f"it must be at least {LOWEST_CARRIER_HZ:g} Hz, and {_BAND_HZ:g} Hz under half the rate"
        )
    size = min(max(round(_SPECTRUM_S * signal.rate_hz), _SPECTRUM_FRAMES[0]), _SPECTRUM_FRAMES[1])
    for block in in_blocks(signal.pieces, size):
        if len(block.frames) < _SPECTRUM_FRAMES[0] or highest_hz < LOWEST_CARRIER_HZ:
            continue
        tone = _strongest_tone(block.frames, signal.rate_hz, wanted_hz)
        if tone.shares.max() > (_PLAIN_SHARE if wanted_hz is None else _LEAST_SHARE):
            return tone
    return None


def _strongest_tone(frames: Frames, rate_hz: float, wanted_hz: float | None) -> _Tone:
    every_hz = np.fft.rfftfreq(len(frames), 1 / rate_hz)
    windowed = (frames - frames.mean(axis=0)) * np.hanning(len(frames))[:, None]
    power = np.abs(np.fft.rfft(windowed, axis=0)) ** 2 * (every_hz > _HUM_HZ)[:, None]
    # Each channel has the same say, whatever its level. A flat one has none.
    shares = power / (power.sum(axis=0) + (1e-9 * np.abs(frames).sum(axis=0)) ** 2 + 1e-300)
    votes = shares.sum(axis=1) * (every_hz >= LOWEST_CARRIER_HZ)
    band_hz = max(_BAND_HZ, 2.5 * every_hz[1])
    near = np.abs(every_hz - (wanted_hz or every_hz[votes.argmax()])) <= band_hz
    found_hz = float(every_hz[near] @ votes[near] / (votes[near].sum() or 1))
    band = np.fft.rfft(frames, axis=0)[near]
    envelope = np.abs(np.fft.ifft(band, axis=0, norm="forward")) * 2 / len(frames)
    amplitudes = envelope.mean(axis=0)
    # A carrier lasts. Two bursts can put most of their power in one band too, but only briefly.
    lasting = amplitudes**2 / ((envelope**2).mean(axis=0) + 1e-300)
    in_band = shares[near].sum(axis=0) * lasting
    return _Tone(wanted_hz or round(found_hz, 1), in_band, frames.std(axis=0), amplitudes)
