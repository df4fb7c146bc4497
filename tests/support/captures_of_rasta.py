"""Captures of RaSTA, laid out by hand in each of the forms that tools write."""

import ipaddress
import struct

from tests.support.rasta import Pair
from tests.support.sci import telegram

MOVE = telegram("P", 0x01, "IXL", "W1", "02")
NO_POSITION, LEFT = (telegram("P", 0x0B, "W1", "IXL", payload) for payload in ("03ff", "02ff"))
ETHERNET = bytes(12) + b"\x08\x00"


def conversation(lose=None, at="sender", **settings):
    """Each datagram's time, sender and bytes. `lose` is a message whose first sending is lost."""
    pair, seen = Pair(**settings), []

    def carry(end, datagram):
        pdu = pair.pdu_in(datagram)
        is_lost = pdu.kind.name == "Data" and lose in pdu.messages
        if at == "sender" or not is_lost:
            seen.append((pair.now_ms / 1000, end is pair.client, datagram))
        return [] if is_lost else [1]

    pair.carry = carry
    pair.client.waiting += [MOVE, MOVE]
    pair.run(400).server.waiting += [NO_POSITION, LEFT, b"\x01\x02"]
    pair.run(800).client.stack.close(pair.now_ms + pair.client.clock_ms)
    pair.run(10)
    return seen


def udp(source_port, target_port, data, version=4, fragment=0):
    body = struct.pack(">HHHH", source_port, target_port, 8 + len(data), 0) + data
    if version == 6:
        return struct.pack(">IHBB", 6 << 28, len(body), 17, 64) + 2 * (bytes(15) + b"\1") + body
    hosts = 2 * ipaddress.ip_address("192.0.2.1").packed
    return struct.pack(">BBHHHBBH", 0x45, 0, 20 + len(body), 0, fragment, 64, 17, 0) + hosts + body


def capture_of(datagrams, link_header=ETHERNET, version=4):
    """The time and bytes of each packet, on two channels."""
    return [
        (time_s, link_header + udp(*(ports if from_client else ports[::-1]), data, version))
        for time_s, from_client, data in datagrams
        for ports in ((1001, 2001), (1002, 2002))
    ]


def pcap_bytes(packets, link=1, order="<", ticks=10**6):
    magic = 0xA1B2C3D4 if ticks == 10**6 else 0xA1B23C4D
    data = struct.pack(f"{order}IHHiIII", magic, 2, 4, 0, 0, 65535, link)
    for time_s, packet in packets:
        stamp = divmod(round(time_s * ticks), ticks)
        data += struct.pack(f"{order}IIII", *stamp, len(packet), len(packet)) + packet
    return data


def pcapng_bytes(packets, link=1, order="<", ticks=10**6):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        length = struct.pack(f"{order}I", len(body) + 12)
        return struct.pack(f"{order}I", kind) + length + body + length

    resolution = struct.pack(f"{order}HHB3x4x", 9, 1, len(str(ticks)) - 1)
    data = block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1))
    data += block(1, struct.pack(f"{order}HHI", link, 0, 0) + resolution)
    for time_s, packet in packets:
        stamp = divmod(round(time_s * ticks), 2**32)
        data += block(6, struct.pack(f"{order}5I", 0, *stamp, len(packet), len(packet)) + packet)
    return data
