"""As much of msgpack as Wayside's frames need. Anything that cannot be read is a ValueError."""

import struct

DEEPEST = 8  # a board's stack is small
CONSTANTS = {0xC0: None, 0xC2: False, 0xC3: True}
NUMBERS = "fdBHIQbhiq"  # the struct formats of types 0xCA to 0xD3
# The types that give their length next: what they hold, and that length's bytes.
SIZED = {
    0xC4: ("bin", 1),
    0xC5: ("bin", 2),
    0xC6: ("bin", 4),
    0xD9: ("str", 1),
    0xDA: ("str", 2),
    0xDB: ("str", 4),
    0xDC: ("array", 2),
    0xDD: ("array", 4),
    0xDE: ("map", 2),
    0xDF: ("map", 4),
}


def pack(value) -> bytes:
    if value is None:
        return b"\xc0"
    if isinstance(value, bool):
        return b"\xc3" if value else b"\xc2"
    if isinstance(value, int):
        return bytes([value]) if 0 <= value < 128 else struct.pack(">Bq", 0xD3, value)
    if isinstance(value, str):
        text = value.encode()
        return head(len(text), 0xA0, 32, 0xDA) + text
    if isinstance(value, bytes):
        return struct.pack(">BH", 0xC5, len(value)) + value
    if isinstance(value, dict):
        pairs = [pack(key) + pack(item) for key, item in value.items()]
        return head(len(value), 0x80, 16, 0xDE) + b"".join(pairs)
    return head(len(value), 0x90, 16, 0xDC) + b"".join([pack(item) for item in value])


def head(length: int, short_type: int, short_limit: int, long_type: int) -> bytes:
    if length < short_limit:
        return bytes([short_type + length])
    return struct.pack(">BH", long_type, length)


def unpack(data: bytes):
    reader = Reader(data)
    value = reader.value(DEEPEST)
    if reader.at != len(data):
        raise ValueError("bytes are left over")
    return value


class Reader:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, length: int) -> bytes:
        if self.at + length > len(self.data):
            raise ValueError("it is cut short")
        self.at += length
        return self.data[self.at - length : self.at]

    def value(self, depth: int):
        first = self.take(1)[0]
        if first < 0x80 or first >= 0xE0:
            return first if first < 0x80 else first - 256
        if first in CONSTANTS:
            return CONSTANTS[first]
        if 0xCA <= first <= 0xD3:
            form = ">" + NUMBERS[first - 0xCA]
            return struct.unpack(form, self.take(struct.calcsize(form)))[0]
        if first < 0xA0:
            return self.sized("map" if first < 0x90 else "array", first & 0x0F, depth)
        if first < 0xC0:
            return self.sized("str", first & 0x1F, depth)
        if first not in SIZED:
            raise ValueError("its type is not known")
        kind, width = SIZED[first]
        return self.sized(kind, int.from_bytes(self.take(width), "big"), depth)

    def sized(self, kind: str, length: int, depth: int):
        if kind in ("bin", "str"):
            return self.take(length) if kind == "bin" else self.take(length).decode()
        if depth == 0 or length > len(self.data):
            raise ValueError("it is too deep or too long")
        if kind == "array":
            return [self.value(depth - 1) for _ in range(length)]
        pairs = {}
        for _ in range(length):
            key = self.value(depth - 1)
            if not isinstance(key, str):
                raise ValueError("a key is not text")
            pairs[key] = self.value(depth - 1)
        return pairs
