"""The messages by which a harness steps another process in virtual time. See docs/lockstep.md."""

from typing import Any, BinaryIO

import msgpack

VERSION = 1
# Holds the harness's address.
VARIABLE = "WAYSIDE_LOCKSTEP"
LARGEST_MESSAGE_BYTES = 16 * 2**20

# Topics and MQTT payloads, oldest first.
Mail = list[tuple[str, bytes]]


class GarbageError(Exception):
    """The other end does not keep to the protocol. The argument says what it sent."""


class LengthError(GarbageError):
    def __init__(self, header: bytes) -> None:
        super().__init__(f"the bytes {header.hex(' ')} in place of a length of at most 16 MiB")
        self.header = header


def pack(message: object) -> bytes:
    body: bytes = msgpack.packb(message)
    return len(body).to_bytes(4) + body


def read(stream: BinaryIO) -> Any:
    """The next message. Raises `EOFError` once the connection has closed."""
    header = _exactly(stream, 4)
    if (length := int.from_bytes(header)) > LARGEST_MESSAGE_BYTES:
        raise LengthError(header)
    body = _exactly(stream, length)
    try:
        return msgpack.unpackb(body)
    except (ValueError, TypeError, msgpack.UnpackException):
        raise GarbageError(f"{_brief(body)}, which is not one item of msgpack") from None


def boot_and_time_in(greeting: Any) -> tuple[int, int]:
    _check_version(greeting)
    match greeting:
        case {"boot": int(boot), "now_ms": int(now_ms)}:
            return boot, now_ms
    raise GarbageError(f"a greeting with no `boot` or no `now_ms`: {_brief(greeting)}")


def filters_in(greeting: Any) -> list[str]:
    _check_version(greeting)
    filters = greeting.get("subscribe")
    if not (isinstance(filters, list) and all(isinstance(one, str) for one in filters)):
        raise GarbageError(f"a greeting whose `subscribe` is no array of str: {_brief(greeting)}")
    return filters


def time_and_mail_in(message: Any) -> tuple[int, Mail]:
    """Of a turn, or of its answer."""
    match message:
        case [int(time_ms), list(pairs)] if not isinstance(time_ms, bool):
            return time_ms, [_pair(pair) for pair in pairs]
    raise GarbageError(f"{_brief(message)} in place of [int, array]")


def _pair(pair: Any) -> tuple[str, bytes]:
    match pair:
        case [str(topic), bytes(payload)]:
            return topic, payload
    raise GarbageError(f"{_brief(pair)} in place of [topic as str, payload as bin]")


def _check_version(greeting: Any) -> None:
    if not (isinstance(greeting, dict) and "lockstep" in greeting):
        raise GarbageError(f"{_brief(greeting)} in place of a greeting")
    if (version := greeting["lockstep"]) != VERSION:
        raise GarbageError(f"a greeting for version {_brief(version)} of lockstep, not {VERSION}")


def _exactly(stream: BinaryIO, count: int) -> bytes:
    data = stream.read(count)
    if len(data) < count:
        raise EOFError
    return data


def _brief(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."
