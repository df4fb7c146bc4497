"""Plays capture files onto wires, in real time."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import Field

from wayside.drivers.capture.source import Capture, Timed
from wayside.drivers.driver import Binding, Driver, DriverSetup, Readings
from wayside.errors import InputError
from wayside.files.record import NotNegative, Positive, Record
from wayside.runtime.guard import new_boot
from wayside.wire.terminal import Message
from wayside.wire.terminals.axles import COILS, Coils
from wayside.wire.terminals.cable import ANTENNAS, Antennas
from wayside.wire.terminals.yard import IMPEDANCE
from wayside.wire.wiring import Wire

# An antenna's last block says where a train was, so it is not held for longer than this.
_ANTENNAS_LINGER_S = 0.5


class Recording(Record):
    """The last four are the options of `wayside measure`."""

    bare_key = "file"

    file: str
    start_s: NotNegative = 0.0
    columns: dict[str, str] = Field(default_factory=dict)
    scales: dict[str, float] = Field(default_factory=dict)
    offsets: dict[str, float] = Field(default_factory=dict)
    rate_hz: Positive | None = None


class _Playback:
    """One file, played once from `start_s`. Until then its sensor is at rest."""

    def __init__(self, wire: Wire, capture: Capture, start_s: float) -> None:
        self._start_s = start_s
        self._value, self._rest = _open(wire, capture)
        self._next = next(self._rest, None)

    def play(self, now_s: float) -> Iterator[Message]:
        while self._next is not None and self._start_s + self._next.time_s <= now_s:
            self._value, self._next = self._next.message, next(self._rest, None)
            yield self._value
        yield self._value


def _open(wire: Wire, capture: Capture) -> tuple[Message, Iterator[Timed[Any]]]:
    """The readers are imported only here, since they need numpy."""
    from wayside.drivers.capture import antennas, coils, impedance

    if wire.terminal is COILS:
        boot = new_boot()
        return Coils(connected=True, boot=boot), coils.read_coils(capture, boot=boot)
    if wire.terminal is IMPEDANCE:
        return IMPEDANCE.restrictive, impedance.read_impedances(capture)
    return Antennas(connected=True), _then_dead(antennas.read_antennas(capture))


def _then_dead(blocks: Iterator[Timed[Antennas]]) -> Iterator[Timed[Antennas]]:
    end_s = 0.0
    for block in blocks:
        end_s = block.time_s
        yield block
    yield Timed(end_s + _ANTENNAS_LINGER_S, ANTENNAS.restrictive)


class CaptureDriver(Driver):
    """Coils and impedances keep their last value when the file ends."""

    poll_s = 0.01

    def __init__(self, setup: DriverSetup) -> None:
        super().__init__(setup)
        setup.read_settings(Record)
        for binding in setup.outputs:
            raise binding.error("a capture cannot be an output; `--record` keeps every wire")
        self._files = {one.wire: self._file(one) for one in setup.inputs}
        self._tapes: dict[Wire, _Playback] = {}
        self._began_s = 0.0

    def check_machine(self) -> None:
        for wire, (capture, start_s) in self._files.items():
            if not capture.path.is_file():
                raise InputError(f"{capture.path}: no such file")
            _Playback(wire, capture, start_s)

    def open(self) -> None:
        self._tapes = {wire: _Playback(wire, *file) for wire, file in self._files.items()}
        self._began_s = time.monotonic()

    def exchange(self, outputs: Mapping[Wire, Message]) -> Readings:
        now_s = time.monotonic() - self._began_s
        return [(wire, value) for wire, tape in self._tapes.items() for value in tape.play(now_s)]

    def close(self) -> None:
        self._tapes = {}

    def _file(self, binding: Binding) -> tuple[Capture, float]:
        if binding.wire.terminal not in (COILS, ANTENNAS, IMPEDANCE):
            raise binding.error("a capture can drive only coils, antennas or an impedance")
        given = binding.read(Recording)
        path = self.setup.folder / given.file
        capture = Capture(path, given.columns, given.scales, given.offsets, given.rate_hz)
        return capture, given.start_s
