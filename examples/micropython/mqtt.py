"""An MQTT 3.1.1 client that sends at QoS 0, never waits to send, and holds little in memory.

Every failure is an OSError, after which the caller closes it and connects again.
"""

import errno
import select
import socket
import struct
import time

LONGEST_PACKET = 4096  # a longer one is thrown away as it comes
KEEP_ALIVE_S = 4
CONNECT, CONNACK, PUBLISH, SUBSCRIBE, SUBACK, PINGREQ = 0x10, 0x20, 0x30, 0x82, 0x90, 0xC0
IPPROTO_TCP, TCP_NODELAY = 6, 1  # not every port names them


def field(text: str) -> bytes:
    data = text.encode()
    return struct.pack(">H", len(data)) + data


class Client:
    def __init__(self) -> None:
        self.socket = None

    def connect(self, host: str, port: int, topics, user=None, password=None) -> None:
        """The only call that blocks. The topics have no wildcards."""
        self.socket, self.poller = socket.socket(), select.poll()
        self.buffer, self.to_skip = b"", 0
        self.socket.settimeout(1)
        self.socket.connect(socket.getaddrinfo(host, port, socket.AF_INET)[0][-1])
        self.socket.setblocking(False)
        try:
            self.socket.setsockopt(IPPROTO_TCP, TCP_NODELAY, 1)
        except OSError:
            pass  # without it, frames only leave later
        self.poller.register(self.socket, select.POLLIN)
        self.heard_at = self.pinged_at = time.ticks_ms()
        flags, login = 0x02, b""  # a clean session
        if user:
            flags, login = 0xC2, field(user) + field(password or "")
        hello = field("MQTT") + struct.pack(">BBH", 4, flags, KEEP_ALIVE_S)
        self.send(CONNECT, hello + field("") + login)
        self.topics = {topic.encode(): topic for topic in topics}
        self.send(SUBSCRIBE, b"\0\1" + b"".join([field(topic) + b"\0" for topic in topics]))

    def close(self) -> None:
        if self.socket:
            self.socket.close()

    def publish(self, topic: str, payload: bytes) -> None:
        self.send(PUBLISH, field(topic) + payload)

    def send(self, kind: int, body: bytes) -> None:
        head, length = [kind], len(body)
        while length >= 128:
            head.append(length % 128 + 128)
            length //= 128
        packet = bytes(head) + bytes([length]) + body
        if self.socket.write(packet) != len(packet):
            raise OSError("the broker takes no more")

    def receive(self, wait_ms: int) -> list:
        """The topic and payload of each message that has come, but for retained ones."""
        if self.poller.poll(wait_ms):
            self.read()
        now = time.ticks_ms()
        if time.ticks_diff(now, self.heard_at) > 1000 * KEEP_ALIVE_S:
            raise OSError("the broker is silent")
        if time.ticks_diff(now, self.pinged_at) > 1000:
            self.pinged_at = now
            self.send(PINGREQ, b"")
        messages = []
        while packet := self.next_packet():
            kind, body = packet
            if kind == CONNACK and body != b"\0\0":
                raise OSError("the broker refused the login")
            if kind == SUBACK and b"\x80" in body[2:]:
                raise OSError("the broker refused a subscription")
            if kind == PUBLISH:  # the retain flag would make it 0x31
                end = 2 + int.from_bytes(body[:2], "big")
                if topic := self.topics.get(body[2:end]):
                    messages.append((topic, body[end:]))
        return messages

    def read(self) -> None:
        try:
            data = self.socket.recv(1024)
        except OSError as error:
            if error.errno == errno.EAGAIN:
                return
            raise
        if not data:
            raise OSError("the broker has gone")
        self.heard_at = time.ticks_ms()
        skipped = min(self.to_skip, len(data))
        self.to_skip -= skipped
        self.buffer += data[skipped:]

    def next_packet(self):
        """The first byte and body of the next packet, or None until one is whole."""
        buffer, length = self.buffer, 0
        for at in range(1, min(len(buffer), 5)):
            length += (buffer[at] & 127) << (7 * (at - 1))
            if buffer[at] < 128:
                end = at + 1 + length
                if end <= len(buffer):
                    self.buffer = buffer[end:]
                    return buffer[0], buffer[at + 1 : end]
                if length > LONGEST_PACKET:
                    self.buffer, self.to_skip = b"", end - len(buffer)
                return None
        if len(buffer) >= 5:
            raise OSError("the broker does not speak MQTT")
        return None
