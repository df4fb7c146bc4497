"""Writes UDP datagrams as a pcap file, under IP and UDP headers that are made up for them."""

import ipaddress
import struct
from pathlib import Path

from wayside.errors import InputError
from wayside.logs import log

_RAW_IP, _UDP, _HOPS = 101, 17, 64
FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262_144, _RAW_IP)
Host = tuple[str, int]


class PcapWriter:
    """Each packet is written at once, so the file can be read while it grows, and after a kill.

    It adds to a capture of its own making, since a restarted process must not wipe out the
    traffic that led to its end. Any other file is refused.
    """

    def __init__(self, path: Path) -> None:
        check_capture_path(path)
        self._path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("ab", buffering=0)
            if not self._file.seekable() or self._file.tell() == 0:
                self._file.write(FILE_HEADER)
        except OSError as error:
            raise InputError(f"{path}: cannot write: {error.strerror}") from None

    def close(self) -> None:
        self._file.close()

    def write(self, time_s: float, source: Host, target: Host, datagram: bytes) -> None:
        """A full disk ends the capture, and not the connection."""
        if self._file.closed:
            return
        packet = ip_packet(source, target, datagram)
        seconds, microseconds = divmod(round(time_s * 1e6), 1_000_000)
        try:
            header = struct.pack("<IIII", seconds, microseconds, len(packet), len(packet))
            self._file.write(header + packet)
        except OSError as error:
            log.warning("the capture ends here", file=str(self._path), cause=error.strerror)
            self.close()


def check_capture_path(path: Path) -> None:
    try:
        if path.is_file():
            with path.open("rb") as file:
                if file.read(len(FILE_HEADER)) not in (b"", FILE_HEADER):
                    raise InputError(f"{path}: this is not a capture of ours; name another file")
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


def ip_packet(source: Host, target: Host, datagram: bytes) -> bytes:
    hosts = b"".join(ipaddress.ip_address(host).packed for host, _ in (source, target))
    length = 8 + len(datagram)
    ports = struct.pack(">HHH", source[1], target[1], length)
    checksum = _checksum(hosts + struct.pack(">HH", _UDP, length) + ports + datagram)
    udp = ports + checksum + datagram
    if ":" in source[0]:
        return struct.pack(">IHBB", 6 << 28, length, _UDP, _HOPS) + hosts + udp
    start = struct.pack(">BBHIBB", 0x45, 0, 20 + length, 0, _HOPS, _UDP)
    return start + _checksum(start + hosts) + hosts + udp


def _checksum(data: bytes) -> bytes:
    """The ones' complement sum of 16-bit words is the whole number modulo 65,535."""
    total = int.from_bytes(data + bytes(len(data) % 2), "big") % 0xFFFF
    return (0xFFFF - total).to_bytes(2, "big")
