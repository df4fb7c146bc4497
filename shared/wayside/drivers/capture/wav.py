"""Reads a WAV file piece by piece.

The standard library's reader takes no floating point, and scipy's cannot stream 24 bits.
"""

import struct
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from wayside.drivers.capture.source import Capture
from wayside.files.source import stream_chunks

MAGIC = (b"RIFF", b"RIFX", b"RF64", b"BW64")
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_WIDTHS = {_PCM: (1, 2, 3, 4), _FLOAT: (4, 8)}
# A recorder that writes to a pipe cannot go back to fill in the length, and leaves one of these.
_UNKNOWN_SIZES = (0, 0x7FFFF000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF)
_SKIP_BYTES = 1 << 16
_MOST_READ_BYTES = 1 << 22


class Wav:
    """Samples come out with full scale at ±1."""

    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._chunks = stream_chunks(capture.path)
        self._buffer = bytearray()
        self.channels = self.rate_hz = self._width = self._encoding = 0
        header = self._header_bytes(12)
        if header[8:] != b"WAVE":
            raise capture.error("this is a RIFF file, but it holds no WAV sound")
        self._order = ">" if header.startswith(b"RIFX") else "<"
        self._data_bytes = self._find_data()

    def pieces(self, frames: int) -> Iterator[NDArray[np.float64]]:
        """Up to this many frames at a time, with a column for each channel."""
        frame_bytes = self.channels * self._width
        size = min(frames, max(_MOST_READ_BYTES // frame_bytes, 1)) * frame_bytes
        stated, done = self._data_bytes, 0
        while raw := self._read(size if stated is None else min(size, stated - done)):
            done += len(raw)
            if whole := raw[: len(raw) - len(raw) % frame_bytes]:
                yield self._decode(whole).reshape(-1, self.channels)
        if stated is not None and done < stated:
            held_s, stated_s = (count / frame_bytes / self.rate_hz for count in (done, stated))
            raise self._capture.error(
                f"the file is truncated: it holds {done:,} of the {stated:,} bytes of samples "
                f"that its header states ({held_s:.3f} of {stated_s:.3f} s)"
            )

    def _find_data(self) -> int | None:
        long_size = None
        while True:
            name, size = struct.unpack(f"{self._order}4sI", self._header_bytes(8))
            if name == b"data":
                break
            start = self._header_bytes(min(size, _SKIP_BYTES))
            if name == b"fmt ":
                self._take_format(start)
            elif name == b"ds64" and size >= 16:
                long_size = int.from_bytes(start[8:16], "little")
            left = size + size % 2 - len(start)
            while left:
                left -= len(self._header_bytes(min(left, _SKIP_BYTES)))
        if not self.channels:
            raise self._capture.error("the WAV header is damaged: no format precedes the samples")
        if size == 0 and self._next_is_a_chunk():
            return 0
        return (long_size or None) if size in _UNKNOWN_SIZES else int(size)

    def _next_is_a_chunk(self) -> bool:
        name = self._read(4)
        self._buffer[:0] = name
        return name.lower() in (b"list", b"id3 ")

    def _take_format(self, body: bytes) -> None:
        if len(body) < 16:
            raise self._capture.error("the WAV header is damaged: its format is too short")
        encoding, channels, rate_hz, _, frame_bytes, bits = struct.unpack(
            f"{self._order}HHIIHH", body[:16]
        )
        if encoding == _EXTENSIBLE and len(body) >= 28:
            (encoding,) = struct.unpack(f"{self._order}I", body[24:28])
        if encoding not in _WIDTHS:
            raise self._capture.error(
                f"the samples are compressed (WAV format {encoding}); save them as PCM or float"
            )
        if not channels or not rate_hz or frame_bytes % channels:
            raise self._capture.error(
                f"the WAV header is damaged: {channels} channels at {rate_hz} Hz, "
                f"{frame_bytes} bytes to a frame"
            )
        if frame_bytes // channels not in _WIDTHS[encoding]:
            raise self._capture.error(f"{bits}-bit samples cannot be read; save as 16 or 24 bits")
        self._encoding, self._width = encoding, frame_bytes // channels
        self.channels, self.rate_hz = channels, rate_hz

    def _decode(self, raw: bytes) -> NDArray[np.float64]:
        order, width = self._order, self._width
        if self._encoding == _FLOAT:
            with np.errstate(invalid="ignore"):
                return np.frombuffer(raw, f"{order}f{width}").astype(np.float64)
        if width == 1:
            return (np.frombuffer(raw, np.uint8).astype(np.float64) - 128) / 128
        if width == 3:
            triples = np.frombuffer(raw, np.uint8).reshape(-1, 3)
            raw, width = np.insert(triples, 0 if order == "<" else 3, 0, axis=1).tobytes(), 4
        return np.frombuffer(raw, f"{order}i{width}").astype(np.float64) / (1 << 8 * width - 1)

    def _header_bytes(self, count: int) -> bytes:
        raw = self._read(count)
        if len(raw) < count:
            raise self._capture.error("the file is truncated: it ends before its first sample")
        return raw

    def _read(self, count: int) -> bytes:
        while len(self._buffer) < count and (chunk := next(self._chunks, b"")):
            self._buffer += chunk
        raw = bytes(self._buffer[:count])
        del self._buffer[:count]
        return raw
