"""A capture of a train's two cable antennas, brought down from the carrier to baseband."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, count, groupby
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from wayside.drivers.capture.clipper import clip_transients
from wayside.drivers.capture.header import Role
from wayside.drivers.capture.signal import Frames, Piece, Signal, in_blocks, open_signal
from wayside.drivers.capture.source import Capture, Timed
from wayside.runtime.device import CYCLE_S
from wayside.wire.terminals.cable import BASEBAND_RATE_HZ, Antennas

_VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3}
ANTENNA_ROLES = (
    Role("leading", "leading", ("leading", "leadingantenna", "antennaa", "lead", "a"), _VOLTS),
    Role("trailing", "trailing", ("trailing", "trailingantenna", "antennab", "trail", "b"), _VOLTS),
)
# Below this lie mains hum and its stronger harmonics.
LOWEST_CARRIER_HZ = 1_000.0
# The crossings put sidebands on the carrier: 60 Hz away at 130 km/h, with harmonics.
_BAND_HZ = 400.0
_SIDEBANDS_HZ = 150.0
_FILTER_S = 0.005
_KAISER_BETA = 6.0
_SPECTRUM_S = 0.05
_RATES_HZ = (4_000.0, 20e6)
_PEAK_COUNTS = 12_000.0


class Carrier(NamedTuple):
    """`peak` is the largest sample once clipped, which sets the scale of the baseband."""

    frequency_hz: float
    peak: float


def find_carrier(capture: Capture, frequency_hz: float | None = None) -> Carrier:
    """Read the whole file once, for the middle of its strongest band.

    That need not be exact, as the receiver compares the antennas only with each other.
    """
    rate_hz, pieces = _open(capture)
    highest_hz = rate_hz / 2 - _SIDEBANDS_HZ
    if frequency_hz is not None and not LOWEST_CARRIER_HZ <= frequency_hz <= highest_hz:
        raise capture.error(
            f"at {rate_hz:g} samples a second the carrier must be from {LOWEST_CARRIER_HZ:g} "
            f"to {highest_hz:g} Hz, not {frequency_hz:g}"
        )
    size = 1 << math.ceil(math.log2(_SPECTRUM_S * rate_hz))
    power, peak = np.zeros(size // 2 + 1), 0.0
    for block in in_blocks(pieces, size):
        centred = block.frames - block.frames.mean(axis=0)
        peak = max(peak, float(np.abs(centred).max()))
        if frequency_hz is None:
            windowed = centred * np.hanning(len(centred))[:, np.newaxis]
            power += (np.abs(np.fft.rfft(windowed, size, axis=0)) ** 2).sum(axis=1)
    if frequency_hz is not None:
        return Carrier(frequency_hz, peak)
    every_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    usable = (every_hz >= LOWEST_CARRIER_HZ) & (every_hz <= highest_hz)
    every_hz, power = every_hz[usable], power[usable]
    near = np.abs(every_hz - every_hz[power.argmax()]) <= _SIDEBANDS_HZ
    weights = power[near] if power.any() else None
    return Carrier(round(float(np.average(every_hz[near], weights=weights)), 1), peak)


def read_antennas(
    capture: Capture, carrier: Carrier | None = None, block_s: float = CYCLE_S
) -> Iterator[Timed[Antennas]]:
    """Blocks of one cycle each, as on the bus. `block_s` is how much is filtered at once."""
    carrier = carrier or find_carrier(capture)
    rate_hz, pieces = _open(capture)
    mixer = _Downconverter(rate_hz, carrier)
    baseband_hz = rate_hz / mixer.stride
    blocks = in_blocks(pieces, max(round(min(block_s, 1.0) * rate_hz), 1))
    numbers = count(1)
    for _, spell in groupby(blocks, _UnbrokenRuns()):
        cycles = in_blocks(mixer.convert(spell), round(baseband_hz * CYCLE_S))
        for block in _with_no_short_end(cycles):
            message = Antennas(
                connected=True,
                block=next(numbers),
                first_sample=block.first,
                rate_hz=baseband_hz,
                samples=np.rint(block.frames).clip(-32768, 32767).astype("<i2").tobytes(),
            )
            yield Timed(block.end / baseband_hz, message)
        # Skipping a number tells the receiver that samples were lost.
        next(numbers)


def _open(capture: Capture) -> Signal:
    """The capture's frames, with their transients clipped."""
    signal = open_signal(capture, ANTENNA_ROLES, 1.0)
    if not _RATES_HZ[0] <= signal.rate_hz <= _RATES_HZ[1]:
        raise capture.error(
            f"the rate is {signal.rate_hz:g} samples a second; a carrier needs from "
            f"{_RATES_HZ[0]:,.0f} to {_RATES_HZ[1]:,.0f}, and over twice its own frequency"
        )
    spells = groupby(signal.pieces, _UnbrokenRuns())
    clipped = (clip_transients(capture, spell, signal.rate_hz) for _, spell in spells)
    return Signal(signal.rate_hz, chain.from_iterable(clipped))


class _UnbrokenRuns:
    """Gives each piece the first frame of the unbroken run that it belongs to."""

    def __init__(self) -> None:
        self._first = self._end = 0

    def __call__(self, piece: Piece) -> int:
        if piece.first != self._end:
            self._first = piece.first
        self._end = piece.end
        return self._first


def _with_no_short_end(blocks: Iterator[Piece]) -> Iterator[Piece]:
    """A receiver waits for more after a short block, and at the end there is no more."""
    held = next(blocks, None)
    if held is None:
        return
    for block in blocks:
        if len(block.frames) < len(held.frames):
            held = Piece(held.first, np.concatenate((held.frames, block.frames)))
        else:
            yield held
            held = block
    yield held


class _Downconverter:
    """A band-pass filter around the carrier, worked out only at the samples that are kept."""

    def __init__(self, rate_hz: float, carrier: Carrier) -> None:
        self.stride = round(rate_hz / BASEBAND_RATE_HZ)
        self._half = round(_FILTER_S * rate_hz / 2)
        self._turn_rad = math.tau * carrier.frequency_hz / rate_hz
        offsets = np.arange(-self._half, self._half + 1)
        low = np.sinc(2 * _BAND_HZ / rate_hz * offsets) * np.kaiser(len(offsets), _KAISER_BETA)
        self._low: Frames = low / low.sum()
        band = self._low * np.exp(-1j * self._turn_rad * offsets)
        self._band: Frames = np.column_stack((band.real, band.imag))
        self._gain = 2 * _PEAK_COUNTS / (carrier.peak or 1.0)

    def convert(self, spell: Iterable[Piece]) -> Iterator[Piece]:
        """Baseband from the very first frame to the last, as I and Q of each antenna."""
        # The third column is one where there is a real frame, and zero in the padding.
        padding = np.zeros((self._half, 3))
        held, index = padding, None
        for piece in spell:
            index = piece.first // self.stride if index is None else index
            held = np.vstack((held, np.column_stack((piece.frames, np.ones(len(piece.frames))))))
            if len(held) > 2 * self._half:
                done = self._filter(held, index)
                held, index = held[len(done.frames) * self.stride :], done.end
                yield done
        if index is not None and len(held) > self._half:
            yield self._filter(np.vstack((held, padding)), index)

    def _filter(self, held: Frames, first: int) -> Piece:
        windows = sliding_window_view(held, len(self._low), axis=0)[:: self.stride]
        filtered: NDArray[np.complex128] = (windows[:, :2] @ self._band).view(np.complex128)[..., 0]
        turned_rad = np.arange(first, first + len(windows)) * (self._turn_rad * self.stride)
        # Where the filter hangs over an end, the carrier must not seem to fade.
        factors = np.exp(-1j * turned_rad) * self._gain / (windows[:, 2] @ self._low)
        baseband = np.ascontiguousarray(filtered * factors[:, np.newaxis])
        return Piece(first, baseband.view(np.float64))
