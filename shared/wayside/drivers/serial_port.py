"""A microcontroller on a serial port. Each wire is a numbered channel."""

import time
from collections.abc import Mapping
from typing import Any

import msgpack
from pydantic import Field

from wayside.drivers.driver import Binding, Driver, DriverSetup, Readings
from wayside.drivers.serial_frames import SAMPLES, VALUE, Deframer, SerialFrame
from wayside.files.record import Positive, Record
from wayside.logs import log
from wayside.runtime.guard import new_boot
from wayside.wire.frame import pack_payload
from wayside.wire.terminal import Message
from wayside.wire.wiring import Wire

# Outputs are sent again this often, which is what feeds the far end's watchdog.
REPEAT_S = 0.1
_WRITE_S = 0.3
_BYTES_IN_A_SAMPLE = {"coils": 4, "antennas": 8}
_INDEX_BYTES = 4


class SerialSettings(Record):
    port: str
    baud: int = Field(default=115_200, ge=300)


class Channel(Record):
    """`rate_hz` is for frames of samples."""

    bare_key = "channel"

    channel: int = Field(ge=0, le=255)
    rate_hz: Positive | None = None


class _Stream:
    """Numbers one channel's blocks of samples, and skips a number where samples were lost."""

    def __init__(self, wire: Wire, rate_hz: float | None) -> None:
        self._terminal = wire.terminal
        self._fields: dict[str, object] = {"connected": True, "boot": new_boot()}
        if rate_hz is not None:
            self._fields["rate_hz"] = rate_hz
        # Not from one, so that blocks before and after a reconnection cannot seem to follow on.
        self._block = new_boot()
        self._next_sample = 0

    def read(self, body: bytes) -> Message:
        size = _BYTES_IN_A_SAMPLE.get(self._terminal.name)
        first, samples = int.from_bytes(body[:_INDEX_BYTES], "little"), body[_INDEX_BYTES:]
        if size is None or not samples or len(samples) % size:
            raise ValueError("these are not samples of this wire")
        lost = (first - self._next_sample) % 256**_INDEX_BYTES
        self._block += 2 if lost else 1
        first_sample = self._next_sample + lost
        self._next_sample = first_sample + len(samples) // size
        block = {"block": self._block, "first_sample": first_sample, "samples": samples}
        message: Message = self._terminal.model.model_validate(self._fields | block)
        return message


class SerialDriver(Driver):
    """Any wire can be bound, since a value travels as the same fields as on the bus."""

    poll_s = 0.005

    def __init__(self, setup: DriverSetup) -> None:
        super().__init__(setup)
        self._settings = setup.read_settings(SerialSettings)
        self._inputs, self._outputs = _channels(setup.inputs), _channels(setup.outputs)
        self._port: Any = None
        self._deframer = Deframer()
        self._streams: dict[int, _Stream] = {}
        self._sent: Mapping[Wire, Message] = {}
        self._repeat_at_s = 0.0
        self._bad_values = self._complain_at = 0

    def check_machine(self) -> None:
        self.needs("serial", "serial")

    def open(self) -> None:
        from serial import Serial

        settings = self._settings
        self._port = Serial(
            settings.port, settings.baud, timeout=0, write_timeout=_WRITE_S, exclusive=True
        )
        self._port.reset_input_buffer()
        self._deframer, self._sent = Deframer(), {}
        self._streams = {
            number: _Stream(wire, channel.rate_hz)
            for number, (wire, channel) in self._inputs.items()
        }
        self._bad_values, self._complain_at = 0, 2

    def exchange(self, outputs: Mapping[Wire, Message]) -> Readings:
        self._write(outputs, time.monotonic())
        frames = self._deframer.feed(self._port.read(1 << 16))
        readings = [self._read(frame) for frame in frames if frame.channel in self._inputs]
        # The first may only be the tail of a frame that began before the port was open.
        if (bad := self._deframer.bad_frames + self._bad_values) >= self._complain_at:
            self._complain_at = 2 * bad
            log.warning("bad frames on the serial port", driver=self.setup.id, total=bad)
        return readings

    def close(self) -> None:
        self._port.close()

    def _write(self, outputs: Mapping[Wire, Message], now_s: float) -> None:
        if now_s >= self._repeat_at_s:
            self._sent, self._repeat_at_s = {}, now_s + REPEAT_S
        for number, (wire, _) in self._outputs.items():
            if self._sent.get(wire) != outputs[wire]:
                self._port.write(SerialFrame(VALUE, number, pack_payload(outputs[wire])).pack())
        self._sent = outputs

    def _read(self, frame: SerialFrame) -> tuple[Wire, Message]:
        wire = self._inputs[frame.channel][0]
        try:
            if frame.kind == SAMPLES:
                return wire, self._streams[frame.channel].read(frame.body)
            if frame.kind == VALUE:
                return wire, wire.terminal.model.model_validate(msgpack.unpackb(frame.body))
        except (ValueError, TypeError, msgpack.UnpackException):
            pass
        self._bad_values += 1
        return wire, wire.terminal.restrictive


def _channels(bindings: tuple[Binding, ...]) -> dict[int, tuple[Wire, Channel]]:
    channels: dict[int, tuple[Wire, Channel]] = {}
    for binding in bindings:
        channel = binding.read(Channel)
        if channel.channel in channels:
            raise binding.error(f"channel {channel.channel} is used twice")
        channels[channel.channel] = binding.wire, channel
    return channels
