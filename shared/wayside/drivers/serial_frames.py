"""The serial framing: a kind, a channel, a body and a CRC, delimited as in SLIP (RFC 1055)."""

from binascii import crc_hqx
from typing import NamedTuple

VALUE, SAMPLES = b"V", b"S"
LARGEST_FRAME_BYTES = 65_536

_END, _ESCAPE = b"\xc0", b"\xdb"
_ESCAPED_END, _ESCAPED_ESCAPE = b"\xdb\xdc", b"\xdb\xdd"


class SerialFrame(NamedTuple):
    kind: bytes
    channel: int
    body: bytes

    def pack(self) -> bytes:
        data = self.kind + bytes([self.channel]) + self.body
        data += _check(data)
        return _END + data.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END) + _END


class Deframer:
    """Finds the frames in a stream of bytes. Whatever fails its check is counted and dropped."""

    def __init__(self) -> None:
        self.bad_frames = 0
        self._rest = b""

    def feed(self, data: bytes) -> list[SerialFrame]:
        *pieces, self._rest = (self._rest + data).split(_END)
        if len(self._rest) > 2 * LARGEST_FRAME_BYTES:
            self._rest = b""
            self.bad_frames += 1
        frames = []
        for piece in filter(None, pieces):
            plain = piece.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)
            if 4 <= len(plain) <= LARGEST_FRAME_BYTES and plain[-2:] == _check(plain[:-2]):
                frames.append(SerialFrame(plain[:1], plain[1], plain[2:-2]))
            else:
                self.bad_frames += 1
        return frames


def _check(data: bytes) -> bytes:
    """CRC-16/CCITT-FALSE, high byte first."""
    return crc_hqx(data, 0xFFFF).to_bytes(2)
