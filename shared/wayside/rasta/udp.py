"""UDP channels. Several connections may share an address, since every PDU bears both ids."""

import ipaddress
import re
import select
import socket
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from wayside.errors import BusError, InputError
from wayside.rasta.pcap_writer import PcapWriter

LOOPBACK = "127.0.0.1"
MOST_CHANNELS = 2
# Under a flood the rest wait in the kernel, or are dropped there, so that timers still run.
MOST_READS = 200
_LARGEST_DATAGRAM = 65_535


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class Channel(NamedTuple):
    bind: Address
    peer: Address


def now_ms() -> int:
    return time.monotonic_ns() // 1_000_000


def read_address(text: str) -> Address:
    """`HOST:PORT`, `[IPv6]:PORT`, or a port alone, which is on loopback."""
    found = re.fullmatch(r"(?:(\[[0-9a-fA-F:.]+\]|[\w.-]*):)?([0-9]{1,5})", text.strip())
    if found is None or not 0 < int(found[2]) < 65_536:
        raise InputError(f"{text[:60]!r} should be HOST:PORT or PORT, with a port from 1 to 65535")
    return Address((found[1] or LOOPBACK).strip("[]"), int(found[2]))


def read_channels(binds: Iterable[str], peers: Iterable[str]) -> tuple[Channel, ...]:
    """Each text may hold several addresses, with commas between."""
    own, far = (
        [read_address(one) for text in texts for one in text.split(",")] for texts in (binds, peers)
    )
    if not 0 < len(own) <= MOST_CHANNELS or len(own) != len(far):
        raise InputError(
            "give one or two addresses to bind, and as many of the peer's; "
            f"found {len(own)} and {len(far)}"
        )
    channels = tuple(map(Channel, own, far))
    if len(set(channels)) < len(channels):
        raise InputError("the two channels have the same addresses")
    for bind, peer in channels:
        if peer in own:
            raise InputError(f"{peer} is given both as our address and as the peer's")
        if _is_loopback(bind.host) and _is_loopback(peer.host) is False:
            raise InputError(
                f"{peer} cannot be reached from {bind}, which is loopback; "
                "bind this machine's address on the peer's network"
            )
    return channels


def _is_loopback(host: str) -> bool | None:
    """None for a name that has yet to be looked up."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return True if host == "localhost" else None


class Sockets:
    """The sockets of some channels. It raises `BusError` if one cannot be had."""

    def __init__(self, channels: Iterable[Channel], pcap: PcapWriter | None = None) -> None:
        self._pcap = pcap
        self._sockets: dict[Address, socket.socket] = {}
        self._peers: dict[Channel, Address] = {}
        try:
            for channel in channels:
                self._add(channel)
        except BusError:
            self.close()
            raise

    def close(self) -> None:
        while self._sockets:
            self._sockets.popitem()[1].close()

    def send(self, channel: Channel, datagram: bytes) -> None:
        """A network that is down is a lost datagram, which RaSTA deals with."""
        opened, peer = self._sockets[channel.bind], self._peers[channel]
        with suppress(OSError):
            opened.sendto(datagram, peer)
        if self._pcap is not None:
            self._pcap.write(time.time(), opened.getsockname()[:2], peer, datagram)

    def wait(self, longest_s: float, also: Iterable[int] = ()) -> list[int]:
        """Until a datagram comes, or one of `also` can be read. Gives those that can."""
        own = [opened.fileno() for opened in self._sockets.values()]
        ready = select.select([*own, *also], [], [], max(longest_s, 0.0))[0]
        return [descriptor for descriptor in ready if descriptor not in own]

    def receive(self) -> Iterator[tuple[Address, Address, bytes]]:
        """Our address, the sender's and the datagram. The sockets take turns, to keep order."""
        unread = dict(self._sockets)
        for _ in range(MOST_READS):
            for bind, opened in list(unread.items()):
                try:
                    datagram, source = opened.recvfrom(_LARGEST_DATAGRAM)
                except OSError:
                    del unread[bind]
                    continue
                yield bind, Address(*source[:2]), datagram
            if not unread:
                return

    def is_from_peer(self, channel: Channel, bind: Address, source: Address) -> bool:
        """Only the host counts, as some stacks send from another port than they listen on."""
        return bind == channel.bind and source.host == self._peers[channel].host

    def record(self, bind: Address, source: Address, datagram: bytes) -> None:
        """Put a received datagram in the capture."""
        if self._pcap is not None:
            self._pcap.write(time.time(), source, self._sockets[bind].getsockname()[:2], datagram)

    def _add(self, channel: Channel) -> None:
        bind, peer = channel
        try:
            if bind not in self._sockets:
                family = socket.AF_INET6 if ":" in bind.host else socket.AF_INET
                opened = self._sockets[bind] = socket.socket(family, socket.SOCK_DGRAM)
                opened.setblocking(False)
                opened.bind(bind)
        except (OSError, UnicodeError) as error:
            raise BusError(f"cannot listen on {bind}: {_cause(error)}") from None
        try:
            found = socket.getaddrinfo(*peer, self._sockets[bind].family, socket.SOCK_DGRAM)
        except (OSError, UnicodeError) as error:
            raise BusError(f"cannot find {peer} from {bind}: {_cause(error)}") from None
        self._peers[channel] = Address(str(found[0][4][0]), peer.port)


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)
