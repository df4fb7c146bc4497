"""Wayside's frame and its keyed check."""

import hashlib

import msgpack

CHECK_BYTES = 16
LONGEST_FRAME = 4096  # far below the protocol's limit, and dropping a frame is the safe side
TYPES = [int, str, int, int, int, dict]


class Key:
    """HMAC-SHA256, which MicroPython lacks."""

    def __init__(self, text: str) -> None:
        key = text.encode()
        if len(key) > 64:
            key = hashlib.sha256(key).digest()
        key += bytes(64 - len(key))
        self.inner_pad = bytes([byte ^ 0x36 for byte in key])
        self.outer_pad = bytes([byte ^ 0x5C for byte in key])

    def check(self, topic: str, body: bytes) -> bytes:
        inner = hashlib.sha256(self.inner_pad + topic.encode() + b"\0" + body).digest()
        return hashlib.sha256(self.outer_pad + inner).digest()[:CHECK_BYTES]


def seal(key: Key, topic: str, *items) -> bytes:
    """`items` are the source, boot, sequence, stamp and value."""
    body = msgpack.pack([1] + list(items))
    return body + key.check(topic, body)


def unseal(key: Key, topic: str, payload: bytes):
    """The source, boot, sequence, stamp and value, or None if it is no good frame."""
    if not CHECK_BYTES < len(payload) <= LONGEST_FRAME:
        return None
    body, difference = payload[:-CHECK_BYTES], 0
    # Every byte is compared, so that the time taken gives nothing away.
    for at, byte in enumerate(key.check(topic, body)):
        difference |= byte ^ payload[len(body) + at]
    if difference:
        return None
    try:
        items = msgpack.unpack(body)
    except ValueError:
        return None
    if type(items) is not list or [type(item) for item in items] != TYPES or items[0] != 1:
        return None
    return items[1:]
