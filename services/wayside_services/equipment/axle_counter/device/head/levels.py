"""Turns the values on a head's wire into levels above rest, with no hum or interference in them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wayside.wire.terminals.axles import FRAME_BYTES

from ...site import AxleHeadSettings
from .baseline import Baseline
from .bursts import BurstFilter, Cleaned, Mark
from .steps import RATE_HZ


class Stretch(NamedTuple):
    """Some frames, all within one of the baseline's periods."""

    raw: bytes
    # Each coil's level above rest, as the high byte of each sample.
    high_bytes: tuple[bytes, bytes]
    marks: list[Mark]
    ends_period: bool


class Levels:
    """The frames come out a little late, and cut where the baseline has something to learn."""

    def __init__(self, settings: AxleHeadSettings, baseline: Baseline, rate_hz: float) -> None:
        self._baseline, self._rate_hz = baseline, rate_hz
        burst_s = settings.burst_s if settings.spike_s else 0
        # So many frames are averaged into one, so that a burst's edge is as sharp at any rate.
        self._group = max(int(rate_hz // RATE_HZ), 1) if burst_s else 1
        self._spare = b""
        self._bursts = BurstFilter(rate_hz / self._group, burst_s)

    def feed(self, samples: bytes) -> Iterator[Stretch]:
        samples = self._spare + samples
        whole = len(samples) - len(samples) % (self._group * FRAME_BYTES)
        self._spare = samples[whole:]
        frames = np.frombuffer(samples[:whole], "<i2").reshape(-1, 2).astype(np.float32)
        if self._group > 1:
            frames = frames.reshape(-1, self._group, 2).mean(axis=1)
        return self._cut(self._bursts.feed(frames))

    def flush(self) -> Iterator[Stretch]:
        self._spare = b""
        return self._cut(self._bursts.flush())

    def _cut(self, cleaned: Cleaned) -> Iterator[Stretch]:
        if (group := self._group) > 1:
            raw, clean = (frames.repeat(group, axis=0) for frames in cleaned[:2])
            marks = [
                Mark(
                    group * mark.at,
                    group * mark.before,
                    group * mark.after,
                    mark.coil,
                    mark.repair,
                )
                for mark in cleaned.marks
            ]
            cleaned = Cleaned(raw, clean, marks)
        start, length = 0, len(cleaned.raw)
        while start < length:
            left = self._baseline.frames_left(self._rate_hz)
            end = length if left is None else min(start + left, length)
            levels = self._baseline.take_off(cleaned.clean[start:end])
            counts = np.maximum(np.minimum(levels, 32767), -32768).astype("<i2").tobytes()
            yield Stretch(
                cleaned.raw[start:end].astype("<i2").tobytes(),
                (counts[1::FRAME_BYTES], counts[3::FRAME_BYTES]),
                [mark.moved(-start) for mark in cleaned.marks if start <= mark.at < end],
                end - start == left,
            )
            start = end
