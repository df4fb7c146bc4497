"""The two layers' PDUs as bytes. A UDP datagram is one redundancy PDU, round one safety PDU."""

import struct
from dataclasses import dataclass
from enum import IntEnum

from wayside.rasta.check_codes import CHECK_CODE_BYTES, check_code
from wayside.rasta.md4 import Words, md4
from wayside.rasta.settings import CheckCode, SafetyCode

VERSION = b"0303"
MOST_MESSAGE_BYTES = 1055
SAFETY_CODE_BYTES: dict[SafetyCode, int] = {"none": 0, "lower": 8, "full": 16}
# Sequence numbers and time stamps wrap at this.
WRAP = 1 << 32

REDUNDANCY_HEADER = struct.Struct("<HHI")
SAFETY_HEADER = struct.Struct("<HH6I")
_OPENING = struct.Struct("<4sH8x")
_CLOSING = struct.Struct("<HH")
_LENGTH = struct.Struct("<H")


class Kind(IntEnum):
    ConnReq = 6200
    ConnResp = 6201
    RetrReq = 6212
    RetrResp = 6213
    DiscReq = 6216
    HB = 6220
    Data = 6240
    RetrData = 6241


OPENING = (Kind.ConnReq, Kind.ConnResp)
CARRYING = (Kind.Data, Kind.RetrData)
# Only these prove that the peer is alive and on time.
TIMED = (Kind.HB, *CARRYING)
KINDS = {kind.value: kind for kind in Kind}
_BODY_BYTES = dict.fromkeys(OPENING, _OPENING.size) | {Kind.DiscReq: _CLOSING.size}


class Reason(IntEnum):
    USER_REQUEST = 0
    UNEXPECTED_TYPE = 2
    SEQUENCE_ERROR_WHILE_CONNECTING = 3
    TIMEOUT = 4
    SERVICE_NOT_ALLOWED = 5
    WRONG_VERSION = 6
    RETRANSMISSION_FAILED = 7
    PROTOCOL_SEQUENCE_ERROR = 8


def reason_words(reason: int) -> str:
    names = {one.value: one.name.lower().replace("_", " ") for one in Reason}
    return names.get(reason, f"reason {reason}")


class BadPduError(ValueError):
    """Its text is one of a few fixed causes, so it can be counted by."""


def ahead(number: int, of: int) -> int:
    """How far one sequence number or time stamp is past another. An older one is very far."""
    return (number - of) % WRAP


@dataclass(frozen=True)
class Pdu:
    """A safety PDU. `sn` and `ts` are its sender's; `cs` and `cts` confirm the receiver's."""

    kind: Kind
    receiver: int
    sender: int
    sn: int
    cs: int
    ts: int
    cts: int
    body: bytes = b""

    @property
    def version(self) -> bytes:
        return bytes(_OPENING.unpack(self.body)[0])

    @property
    def n_sendmax(self) -> int:
        return int(_OPENING.unpack(self.body)[1])

    @property
    def detail(self) -> int:
        return int(_CLOSING.unpack(self.body)[0])

    @property
    def reason(self) -> int:
        return int(_CLOSING.unpack(self.body)[1])

    @property
    def messages(self) -> list[bytes]:
        """SBB sends one to a PDU, and other stacks several."""
        found, rest = [], self.body if self.kind in CARRYING else b""
        while rest:
            end = _LENGTH.size + int.from_bytes(rest[: _LENGTH.size], "little")
            if not _LENGTH.size < end <= len(rest):
                raise BadPduError("a message's length does not fit its PDU")
            found.append(rest[_LENGTH.size : end])
            rest = rest[end:]
        return found


def opening_body(n_sendmax: int) -> bytes:
    return _OPENING.pack(VERSION, n_sendmax)


def closing_body(reason: Reason) -> bytes:
    return _CLOSING.pack(0, reason)


def message_body(message: bytes) -> bytes:
    return _LENGTH.pack(len(message)) + message


def pack(pdu: Pdu, safety_code: SafetyCode, words: Words) -> bytes:
    size = SAFETY_CODE_BYTES[safety_code]
    length = SAFETY_HEADER.size + len(pdu.body) + size
    numbers = pdu.receiver, pdu.sender, pdu.sn, pdu.cs, pdu.ts, pdu.cts
    covered = SAFETY_HEADER.pack(length, pdu.kind, *numbers) + pdu.body
    return covered + md4(covered, words)[:size] if size else covered


def unpack(data: bytes, safety_code: SafetyCode, words: Words) -> Pdu:
    size = SAFETY_CODE_BYTES[safety_code]
    if len(data) < SAFETY_HEADER.size + size or SAFETY_HEADER.unpack_from(data)[0] != len(data):
        raise BadPduError("the safety PDU's length is wrong")
    covered = data[: len(data) - size]
    if size and md4(covered, words)[:size] != data[-size:]:
        raise BadPduError("the safety code is wrong")
    _, kind, receiver, sender, sn, cs, ts, cts = SAFETY_HEADER.unpack_from(data)
    if kind not in KINDS:
        raise BadPduError("the type is unknown")
    pdu = Pdu(KINDS[kind], receiver, sender, sn, cs, ts, cts, covered[SAFETY_HEADER.size :])
    if not (pdu.messages if kind in CARRYING else len(pdu.body) == _BODY_BYTES.get(pdu.kind, 0)):
        raise BadPduError("the body's length does not fit its type")
    return pdu


def wrap(number: int, safety_pdu: bytes, option: CheckCode) -> bytes:
    """The datagram for a safety PDU, under the redundancy layer's own sequence number."""
    length = REDUNDANCY_HEADER.size + len(safety_pdu) + CHECK_CODE_BYTES[option]
    covered = REDUNDANCY_HEADER.pack(length, 0, number) + safety_pdu
    return covered + check_code(option, covered)


def unwrap(datagram: bytes, option: CheckCode) -> tuple[int, bytes]:
    end = len(datagram) - CHECK_CODE_BYTES[option]
    if end < REDUNDANCY_HEADER.size + SAFETY_HEADER.size:
        raise BadPduError("the datagram is too short")
    length, _, number = REDUNDANCY_HEADER.unpack_from(datagram)
    if length != len(datagram):
        raise BadPduError("the datagram's length is wrong")
    if check_code(option, datagram[:end]) != datagram[end:]:
        raise BadPduError("the check code is wrong")
    return number, datagram[REDUNDANCY_HEADER.size : end]


def ids_in(datagram: bytes) -> tuple[int, int] | None:
    """Receiver and sender, unverified: enough to choose a connection, which then checks them."""
    if len(datagram) < REDUNDANCY_HEADER.size + SAFETY_HEADER.size:
        return None
    _, _, receiver, sender, *_ = SAFETY_HEADER.unpack_from(datagram, REDUNDANCY_HEADER.size)
    return receiver, sender
