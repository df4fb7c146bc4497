"""The safety frame: a msgpack array, then a keyed check over the topic and that array."""

import hmac
import threading
from collections.abc import Callable
from functools import lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

import msgpack

from wayside.wire.terminal import Message

FRAME_FORMAT = 1
CHECK_BYTES = 16
LARGEST_FRAME_BYTES = 262_144

_ARRAY_OF_SIX = b"\x96"


class Frame(NamedTuple):
    """`boot` differs each time that the sender starts. `sequence` grows by one on each topic."""

    source: str
    boot: int
    sequence: int
    stamp_ms: int
    payload: dict[str, Any]


class RejectedError(Exception):
    """A frame must not be believed. The one argument is the reason that it is counted under."""


def _fields(value: object) -> dict[str, Any]:
    if not isinstance(value, Message):
        raise TypeError(f"a message cannot hold a {type(value).__name__}")
    return value.__dict__


class _Packing(threading.local):
    """Making a packer costs more than packing a frame, so each thread keeps one."""

    def __init__(self) -> None:
        self.pack: Callable[[object], bytes] = msgpack.Packer(default=_fields).pack


_PACKING = _Packing()


def pack_payload(value: Message | dict[str, Any]) -> bytes:
    return _PACKING.pack(value if isinstance(value, dict) else value.__dict__)


@lru_cache(maxsize=8)
def _keyed_hashes(key: bytes) -> tuple[Any, Any]:
    """HMAC's inner and outer hash, each past its padded key (RFC 2104, section 4).

    Copying these is more than twice as quick as `hmac.digest`, which every frame would feel.
    """
    block = (sha256(key).digest() if len(key) > 64 else key).ljust(64, b"\0")
    inner, outer = (sha256(bytes(byte ^ pad for byte in block)) for pad in (0x36, 0x5C))
    return inner, outer


def keyed_check(key: bytes, topic: str, body: bytes) -> bytes:
    """HMAC-SHA256, cut short. No topic holds a zero byte, so one parts the topic from the body."""
    inner, outer = _keyed_hashes(key)
    inner, outer = inner.copy(), outer.copy()
    inner.update(b"%b\0%b" % (topic.encode(), body))
    outer.update(inner.digest())
    check: bytes = outer.digest()[:CHECK_BYTES]
    return check


def seal(
    key: bytes, topic: str, source: str, boot: int, sequence: int, stamp_ms: int, payload: bytes
) -> bytes:
    """A whole frame. The payload comes packed, so that a heartbeat need not pack it again."""
    header = _PACKING.pack((FRAME_FORMAT, source, boot, sequence, stamp_ms))
    body = _ARRAY_OF_SIX + header[1:] + payload
    return body + keyed_check(key, topic, body)


def unseal(key: bytes, topic: str, data: bytes) -> Frame:
    """The frame in some bytes. Nothing is parsed until the keyed check has passed."""
    if len(data) > LARGEST_FRAME_BYTES:
        raise RejectedError("oversized")
    if not hmac.compare_digest(data[-CHECK_BYTES:], keyed_check(key, topic, data[:-CHECK_BYTES])):
        raise RejectedError("bad_check")
    return parse(data)


def parse(data: bytes) -> Frame:
    """The frame in some bytes, unchecked. Only a person should be shown the result."""
    if len(data) > LARGEST_FRAME_BYTES:
        raise RejectedError("oversized")
    try:
        version, source, boot, sequence, stamp_ms, payload = msgpack.unpackb(data[:-CHECK_BYTES])
    except (ValueError, TypeError, msgpack.UnpackException):
        raise RejectedError("malformed") from None
    if version != FRAME_FORMAT:
        raise RejectedError("unknown_format")
    if not (
        type(source) is str
        and type(payload) is dict
        and type(boot) is type(sequence) is type(stamp_ms) is int
    ):
        raise RejectedError("malformed")
    return Frame(source, boot, sequence, stamp_ms, payload)
