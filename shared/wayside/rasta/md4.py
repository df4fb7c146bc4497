"""MD4 (RFC 1320) from any four starting words, which no library's MD4 takes."""

import struct

Words = tuple[int, int, int, int]
USUAL_WORDS: Words = (0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476)

_MASK = 0xFFFFFFFF
_BLOCK = struct.Struct("<16I")
# For each step of a round: which word of the block it adds, and how far it rotates.
_FIRST = tuple(zip(range(16), (3, 7, 11, 19) * 4, strict=True))
_SECOND = tuple(zip((n // 4 + n % 4 * 4 for n in range(16)), (3, 5, 9, 13) * 4, strict=True))
_THIRD = tuple(zip((int(f"{n:04b}"[::-1], 2) for n in range(16)), (3, 9, 11, 15) * 4, strict=True))


def md4(data: bytes, start: Words = USUAL_WORDS) -> bytes:
    padded = data + b"\x80" + bytes(-(len(data) + 9) % 64) + struct.pack("<Q", 8 * len(data))
    state = start
    for block in _BLOCK.iter_unpack(padded):
        a, b, c, d = state
        for index, bits in _FIRST:
            a, b, c, d = d, _rotated(a + (b & c | ~b & d) + block[index], bits), b, c
        for index, bits in _SECOND:
            majority = b & c | b & d | c & d
            a, b, c, d = d, _rotated(a + majority + block[index] + 0x5A827999, bits), b, c
        for index, bits in _THIRD:
            a, b, c, d = d, _rotated(a + (b ^ c ^ d) + block[index] + 0x6ED9EBA1, bits), b, c
        state = (
            (state[0] + a) & _MASK,
            (state[1] + b) & _MASK,
            (state[2] + c) & _MASK,
            (state[3] + d) & _MASK,
        )
    return struct.pack("<4I", *state)


def _rotated(word: int, bits: int) -> int:
    word &= _MASK
    return (word << bits | word >> (32 - bits)) & _MASK
