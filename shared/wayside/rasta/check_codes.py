"""The redundancy layer's check codes: none for option A, and a CRC for each of B to E."""

from functools import cache
from typing import NamedTuple

from wayside.rasta.settings import CheckCode


class _Crc(NamedTuple):
    size: int
    polynomial: int
    reflected: bool
    # Both the starting value and the final exclusive-or.
    inversion: int = 0


_CRCS: dict[CheckCode, _Crc] = {
    "b": _Crc(4, 0xEE5B42FD, reflected=False),
    "c": _Crc(4, 0x1EDC6F41, reflected=True, inversion=0xFFFFFFFF),
    "d": _Crc(2, 0x1021, reflected=True),
    "e": _Crc(2, 0x8005, reflected=True),
}
CHECK_CODE_BYTES: dict[CheckCode, int] = {"a": 0, **{one: crc.size for one, crc in _CRCS.items()}}


def check_code(option: CheckCode, data: bytes) -> bytes:
    """As it is sent, low byte first."""
    if option == "a":
        return b""
    crc, table = _CRCS[option], _table(option)
    value, top, mask = crc.inversion, 8 * crc.size - 8, (1 << 8 * crc.size) - 1
    for byte in data:
        if crc.reflected:
            value = table[(value ^ byte) & 0xFF] ^ value >> 8
        else:
            value = table[value >> top ^ byte] ^ value << 8 & mask
    return (value ^ crc.inversion).to_bytes(crc.size, "little")


@cache
def _table(option: CheckCode) -> list[int]:
    crc = _CRCS[option]
    bits = 8 * crc.size

    def remainder(byte: int) -> int:
        value = byte << bits - 8
        for _ in range(8):
            value = value << 1 ^ ((1 << bits | crc.polynomial) if value >> bits - 1 else 0)
        return value

    if not crc.reflected:
        return [remainder(byte) for byte in range(256)]
    return [_mirrored(remainder(_mirrored(byte, 8)), bits) for byte in range(256)]


def _mirrored(value: int, bits: int) -> int:
    return int(f"{value:0{bits}b}"[::-1], 2)
