"""The head's phase detector: each coil's carrier against the reference oscillator, in degrees.

The patent's gates close when a coil's pulses fall out of step with the reference, or when either
fails. Here the phase is measured instead, and a frame at which a carrier has failed holds NaN.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from wayside.drivers.capture.coil_carrier import CoilCarrier
from wayside.drivers.capture.signal import Frames, Piece, Signal

Phasors = NDArray[np.complex128]

_NAMES = ("coil A's carrier", "coil B's carrier", "the reference")
_OUTPUT_RATE_HZ = 20_000
# The window holds this many cycles, and is widened within these times to bring the noise down.
_CYCLES, _WINDOWS_S, _NOISE_DEG = 3, (0.00025, 0.0012), 0.7
# The smallest wheel is over a coil for this far, and must outlast half of the window.
_WHEEL_M, _TOP_SPEED_MPS = 0.1, 125.0
# The start of a capture gives the carriers' usual levels, and the phase at which the coils rest.
_START_S = 0.24
# A wheel damps a coil too, but not to this share. A carrier is back once it has held for so long.
_LOST, _BACK_S = 0.15, 0.02
# Hum keeps a resting coil within this, and a wheel takes it further.
_RESTING_DEG, _WHEEL_DEG = 8.0, 14.0
# Interference is over sooner than this.
_PULSE_S = 0.0014


class _Start(NamedTuple):
    levels: Frames
    rest: Phasors
    noise_deg: float


def detect_phase(carrier: CoilCarrier) -> Signal:
    """Both coils' phase shifts from rest, in which a wheel counts upward."""
    capture, rate_hz = carrier.capture, carrier.open().rate_hz
    stride = max(int(rate_hz // _OUTPUT_RATE_HZ), 1)
    if carrier.frequency_hz is None or not all(carrier.present):
        missing = (name for name, there in zip(_NAMES, carrier.present, strict=True) if not there)
        capture.warn(f"missing from the start: {', '.join(missing)}")
        blank = (
            Piece(at, np.full((len(frames), 2), np.nan)) for at, frames in carrier.open().pieces
        )
        return Signal(rate_hz, blank)
    # The carrier must be told both from a steady offset and from its own mirror image.
    least_s = _CYCLES / min(carrier.frequency_hz, max(rate_hz - 2 * carrier.frequency_hz, 100))
    window_s = max(least_s, _WINDOWS_S[0])
    detector = _Detector(carrier, carrier.frequency_hz / rate_hz, round(window_s * rate_hz), stride)
    quieter_s = window_s * (detector.start.noise_deg / _NOISE_DEG) ** 2
    if (wider_s := min(quieter_s, _WINDOWS_S[1])) > window_s:
        window_s = wider_s
        detector = _Detector(carrier, detector.cycles, round(window_s * rate_hz), stride)
    if (fastest_mps := 2 * _WHEEL_M / window_s) < _TOP_SPEED_MPS:
        capture.warn(f"this carrier and rate show wheels only up to {3.6 * fastest_mps:.0f} km/h")
    a_deg, b_deg = np.degrees(np.angle(detector.start.rest))
    capture.warn(
        f"the coils were taken to be at rest as the capture starts, at {a_deg:.0f}° and "
        f"{b_deg:.0f}° from the reference"
    )
    signs = _signs(carrier, detector)
    return Signal(detector.rate_hz, (Piece(at, shifts * signs) for at, shifts in detector.shifts()))


def _signs(carrier: CoilCarrier, detector: "_Detector") -> list[float]:
    """Whether a wheel advances each coil's phase or retards it depends on how it is wired."""
    scales = carrier.capture.scales
    if "a" in scales or "b" in scales:
        return [math.copysign(1, scales.get(role, 1)) for role in "ab"]
    ahead, behind = _count_pulses(detector.shifts(), round(_PULSE_S * detector.rate_hz))
    # One fall alone, or on one coil alone, is a coil that has come loose.
    if behind.min() < 2 or ahead.sum() > behind.sum() / 10:
        return [1, 1]
    carrier.capture.warn(
        "a wheel was taken to retard the phase; --scale 1 says that it advances it"
    )
    return [-1, -1]


def _count_pulses(pieces: Iterable[Piece], least_frames: int) -> tuple[Frames, Frames]:
    """How often each coil's phase went ahead and came back, and how often behind."""
    counts, lengths = np.zeros(4), np.zeros(4, int)
    for _, shifts_deg in pieces:
        for number, away_deg in enumerate(np.hstack((shifts_deg, -shifts_deg)).T):
            # The frames beyond a wheel's level, between one that is at rest and the next.
            beyond = np.cumsum(away_deg > _WHEEL_DEG) + lengths[number]
            at_rests = np.concatenate(([0], beyond[np.abs(away_deg) < _RESTING_DEG]))
            counts[number] += np.count_nonzero(np.diff(at_rests) > least_frames / 2)
            lengths[number] = beyond[-1] - at_rests[-1]
    return counts[:2], counts[2:]


class _Detector:
    """`cycles` is the carrier's turns in one sample, and one frame comes out for each `stride`."""

    def __init__(self, carrier: CoilCarrier, cycles: float, window: int, stride: int) -> None:
        self._carrier, self.cycles, self._stride = carrier, cycles, stride
        self.rate_hz = carrier.open().rate_hz / stride
        # A weighted fit of a cosine, a sine and an offset is exact however short the window is.
        turns_rad = math.tau * cycles * np.arange(max(window, stride, 5))
        terms = np.column_stack((np.cos(turns_rad), -np.sin(turns_rad), np.ones(len(turns_rad))))
        weights = np.hanning(len(terms) + 2)[1:-1, None] ** 0.5
        self._taps: Frames = (np.linalg.pinv(terms * weights).T * weights)[:, :2].copy()
        self.start = self._study_start()

    def _phasors(self) -> Iterator[tuple[int, Phasors]]:
        """Each channel's, from a frame on. A gap in the capture stays a gap."""
        held, end, first = np.empty((0, 3)), 0, 0
        for piece in self._carrier.open().pieces:
            if piece.first != end:
                held, first = held[:0], piece.first // self._stride + 1
            held, end = np.concatenate((held, piece.frames)), piece.end
            if len(held) >= len(self._taps):
                windows = sliding_window_view(held, len(self._taps), axis=0)[:: self._stride]
                yield first, (windows @ self._taps).view(np.complex128)[..., 0]
                held, first = held[len(windows) * self._stride :], first + len(windows)

    def _study_start(self) -> _Start:
        wanted, found = round(_START_S * self.rate_hz), np.empty((0, 3), complex)
        for _, phasors in self._phasors():
            found = np.concatenate((found, phasors))[:wanted]
            if len(found) == wanted:
                break
        if len(found) < 2 * len(self._taps) / self._stride:
            raise self._carrier.capture.error(
                "the capture is too short to find the carrier's phase"
            )
        # A wheel may damp a carrier for some of this time.
        levels = np.quantile(np.abs(found), 0.75, axis=0)
        shifts = found[:, :2] * found[:, 2:].conj()
        rest = np.array([_commonest(coil) for coil in shifts.T])
        # Over the length of the window the noise has changed, and a slow wheel has not.
        lag = max(len(self._taps) // self._stride, 1)
        changes_deg = np.degrees(np.angle(shifts[lag:] * shifts[:-lag].conj()))
        return _Start(levels, rest, float(np.median(np.abs(changes_deg), axis=0).max()))

    def shifts(self) -> Iterator[Piece]:
        capture, back = self._carrier.capture, round(_BACK_S * self.rate_hz)
        last_lost = -back - 1
        for first, phasors in self._phasors():
            shifts = phasors[:, :2] * phasors[:, 2:].conj() * self.start.rest.conj()
            shifts_deg = np.degrees(np.angle(shifts))
            weak = np.abs(phasors) <= _LOST * self.start.levels
            frames = first + np.arange(len(phasors))
            lost_at = np.maximum.accumulate(np.where(weak.any(axis=1), frames, last_lost))
            for at in np.flatnonzero(np.diff(lost_at, prepend=last_lost) > back):
                name = _NAMES[int(weak[at].argmax())]
                capture.warn(f"{name} was lost at {frames[at] / self.rate_hz:.3f} s")
            shifts_deg[frames - lost_at <= back] = np.nan
            last_lost = int(lost_at[-1])
            yield Piece(first, shifts_deg)


def _commonest(shifts: Phasors) -> complex:
    """The middle of the band of phases in which a coil spends the most time."""
    phases_deg = np.degrees(np.angle(shifts))
    apart_deg = (phases_deg[:: max(len(shifts) // 1000, 1)] - np.arange(360)[:, None] + 180) % 360
    guess = np.exp(1j * np.radians((np.abs(apart_deg - 180) < _RESTING_DEG).sum(axis=1).argmax()))
    off_deg = np.degrees(np.angle(shifts * guess.conjugate()))
    near_deg = off_deg[np.abs(off_deg) < 2 * _RESTING_DEG]
    return complex(guess * np.exp(1j * np.radians(np.median(near_deg))))
