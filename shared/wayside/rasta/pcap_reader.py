"""Reads the UDP datagrams in a pcap or pcapng file, and counts whatever else it holds."""

import gzip
import ipaddress
import struct
import zlib
from collections import Counter
from collections.abc import Iterator
from io import BufferedIOBase
from pathlib import Path
from typing import NamedTuple

from wayside.errors import InputError
from wayside.rasta.udp import Address

# By a pcap file's first bytes: its byte order, and its time stamps' ticks in a second.
_PCAP = {
    b"\xd4\xc3\xb2\xa1": ("<", 1e6),
    b"\xa1\xb2\xc3\xd4": (">", 1e6),
    b"\x4d\x3c\xb2\xa1": ("<", 1e9),
    b"\xa1\xb2\x3c\x4d": (">", 1e9),
}
_SECTION = b"\x0a\x0d\x0d\x0a"
_SECTION_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
_RESOLUTION_OPTION = 9
_LARGEST_RECORD = 16 << 20
# By link type: where its EtherType lies, if it has one, and where its header ends.
_LINKS: dict[int, tuple[int | None, int]] = {
    1: (12, 14),  # Ethernet
    113: (14, 16),  # Linux "any"
    276: (0, 20),  # Linux "any", second version
    **dict.fromkeys((0, 108), (None, 4)),  # BSD and Windows loopback
    **dict.fromkeys((12, 14, 101, 228, 229), (None, 0)),  # Raw IP
}
_VLAN_TAGS = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IP = (b"\x08\x00", b"\x86\xdd")
_UDP, _IPV6_FRAGMENT, _IPV6_OPTIONS = 17, 44, (0, 43, 60)
_FRAGMENT = "IP fragments, which are not put together"
_NOT_UDP = "packets that are not UDP"


class Datagram(NamedTuple):
    # The packet's number in the file, from 1, as Wireshark shows it.
    number: int
    time_s: float
    source: Address
    target: Address
    data: bytes
    # False if the capture kept only its start.
    is_whole: bool


class _Packet(NamedTuple):
    time_s: float
    link: int
    data: bytes


class _DamagedError(Exception):
    """The file cannot be followed past here."""


class _PassedOverError(Exception):
    """A packet that holds no whole UDP datagram."""


class Capture:
    """Iterate it once. `passed_over` and `damage` are whole after that."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.passed_over: Counter[str] = Counter()
        self.damage = ""

    def __iter__(self) -> Iterator[Datagram]:
        number = 0
        try:
            with self.path.open("rb") as file:
                packed = file.peek(2)[:2] == b"\x1f\x8b"
                packets = self._packets(gzip.GzipFile(fileobj=file) if packed else file)
                for number, packet in enumerate(packets, 1):
                    try:
                        yield Datagram(number, packet.time_s, *_udp_in(packet))
                    except _PassedOverError as why:
                        self.passed_over[str(why)] += 1
                    except (struct.error, IndexError, ValueError):
                        self.passed_over["packets that were captured only in part"] += 1
        except (_DamagedError, EOFError, zlib.error, struct.error, gzip.BadGzipFile):
            self.damage = f"the file is cut short or damaged after packet {number}"
        except OSError as error:
            raise InputError(f"{self.path}: cannot read: {error.strerror}") from None

    def _packets(self, file: BufferedIOBase) -> Iterator[_Packet]:
        magic = file.read(4)
        if magic in _PCAP:
            return _in_pcap(file, *_PCAP[magic])
        if magic == _SECTION:
            return _in_pcapng(file)
        cause = "this is neither a pcap nor a pcapng file" if magic else "the file is empty"
        raise InputError(f"{self.path}: {cause}")


def _read(file: BufferedIOBase, size: int) -> bytes:
    if not 0 <= size <= _LARGEST_RECORD or len(data := file.read(size)) < size:
        raise _DamagedError
    return data


def _in_pcap(file: BufferedIOBase, order: str, ticks: float) -> Iterator[_Packet]:
    # The upper bits tell of frame check sequences, which IP's own length leaves out.
    link = struct.unpack(f"{order}16xI", _read(file, 20))[0] & 0xFFFF
    while header := file.read(16):
        seconds, fraction, size, _ = struct.unpack(f"{order}IIII", header)
        yield _Packet(seconds + fraction / ticks, link, _read(file, size))


def _blocks(file: BufferedIOBase) -> Iterator[tuple[str, int, bytes]]:
    """The byte order, type and body of each. The first type has been read already."""
    order, kind = "<", _SECTION
    while kind:
        length, body = _read(file, 4), b""
        if kind == _SECTION:
            body = _read(file, 4)
            if body not in _SECTION_ORDERS:
                raise _DamagedError
            order = _SECTION_ORDERS[body]
        body += _read(file, struct.unpack(f"{order}I", length)[0] - 12 - len(body))
        if _read(file, 4) != length:
            raise _DamagedError
        yield order, struct.unpack(f"{order}I", kind)[0], body
        kind = file.read(4)


def _in_pcapng(file: BufferedIOBase) -> Iterator[_Packet]:
    interfaces: list[tuple[int, float]] = []
    time_s = 0.0
    for order, kind, body in _blocks(file):
        if kind == int.from_bytes(_SECTION, "big"):
            interfaces = []
        elif kind == _INTERFACE:
            interfaces.append((struct.unpack_from(f"{order}H", body)[0], _ticks(order, body[8:])))
        elif kind in (_PACKET, _OLD_PACKET):
            layout = "IIII" if kind == _PACKET else "H2xIII"
            interface, high, low, size = struct.unpack_from(order + layout, body)
            if interface >= len(interfaces):
                raise _DamagedError
            link, ticks = interfaces[interface]
            time_s = (high << 32 | low) / ticks
            yield _Packet(time_s, link, body[20 : 20 + size])
        elif kind == _SIMPLE_PACKET:
            if not interfaces:
                raise _DamagedError
            yield _Packet(time_s, interfaces[0][0], body[4:])


def _ticks(order: str, options: bytes) -> float:
    at = 0
    while at + 4 < len(options):
        code, size = struct.unpack_from(f"{order}HH", options, at)
        if code == _RESOLUTION_OPTION:
            power = options[at + 4]
            return 2.0 ** (power & 0x7F) if power & 0x80 else 10.0**power
        at += 4 + size + -size % 4
    return 1e6


def _udp_in(packet: _Packet) -> tuple[Address, Address, bytes, bool]:
    if packet.link not in _LINKS:
        raise _PassedOverError(f"packets of link type {packet.link}, which is not read")
    (type_at, start), data = _LINKS[packet.link], packet.data
    if type_at is not None:
        while data[type_at : type_at + 2] in _VLAN_TAGS:
            type_at, start = start + 2, start + 4
        if data[type_at : type_at + 2] not in _IP:
            raise _PassedOverError(_NOT_UDP)
    source, target, udp = _ip_payload(data[start:])
    source_port, target_port, length = struct.unpack_from(">HHH", udp)
    ends = Address(source, source_port), Address(target, target_port)
    return *ends, udp[8:length], 8 <= length <= len(udp)


def _ip_payload(ip: bytes) -> tuple[str, str, bytes]:
    if ip[0] >> 4 == 4:
        protocol, start, hosts = ip[9], 4 * (ip[0] & 0xF), (ip[12:16], ip[16:20])
        is_fragment = bool(int.from_bytes(ip[6:8], "big") & 0x3FFF)
    elif ip[0] >> 4 == 6:
        protocol, start, hosts = ip[6], 40, (ip[8:24], ip[24:40])
        while protocol in _IPV6_OPTIONS:
            protocol, start = ip[start], start + 8 * (ip[start + 1] + 1)
        is_fragment = protocol == _IPV6_FRAGMENT
    else:
        raise _PassedOverError(_NOT_UDP)
    if is_fragment or protocol != _UDP:
        raise _PassedOverError(_FRAGMENT if is_fragment else _NOT_UDP)
    return str(ipaddress.ip_address(hosts[0])), str(ipaddress.ip_address(hosts[1])), ip[start:]
