"""The two ways to the stack under test: its UDP channels, and its program's input and output."""

import os
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from typing import Protocol

from wayside.rasta.udp import Channel, Sockets, now_ms

_MOST_UNREAD_BYTES = 1 << 16


class Network(Protocol):
    """Channels count from 0."""

    channels: int

    def now_ms(self) -> int: ...

    def send(self, channel: int, datagram: bytes) -> None: ...

    def receive(self, longest_ms: float) -> list[tuple[int, bytes]]:
        """Wait for datagrams. Each comes with its channel."""


class Program(Protocol):
    def restart(self) -> None: ...

    def give(self, message: bytes) -> None:
        """Have it send a message."""

    def take_lines(self) -> list[bytes]: ...

    def ending(self) -> str:
        """Empty while it runs."""


class UdpNetwork:
    def __init__(self, sockets: Sockets, channels: Sequence[Channel]) -> None:
        self.channels = len(channels)
        self._sockets, self._channels = sockets, channels

    def now_ms(self) -> int:
        return now_ms()

    def send(self, channel: int, datagram: bytes) -> None:
        self._sockets.send(self._channels[channel], datagram)

    def receive(self, longest_ms: float) -> list[tuple[int, bytes]]:
        self._sockets.wait(longest_ms / 1000)
        came = []
        for bind, source, datagram in self._sockets.receive():
            self._sockets.record(bind, source, datagram)
            fitting = [
                (channel.peer.port != source.port, index)
                for index, channel in enumerate(self._channels)
                if self._sockets.is_from_peer(channel, bind, source)
            ]
            if fitting:
                came.append((min(fitting)[1], datagram))
        return came


class ShellProgram:
    """A command that works as `rasta pipe` does. Its standard error is ours."""

    def __init__(self, command: str) -> None:
        self._command = command
        self._child: subprocess.Popen[bytes] | None = None
        self._rest = b""

    def restart(self) -> None:
        self.close()
        pipe = subprocess.PIPE
        self._child = child = subprocess.Popen(
            self._command, shell=True, stdin=pipe, stdout=pipe, bufsize=0, process_group=0
        )
        for end in filter(None, (child.stdin, child.stdout)):
            os.set_blocking(end.fileno(), False)

    def close(self) -> None:
        if self._child is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._child.pid, signal.SIGKILL)
            with self._child:
                self._child, self._rest = None, b""

    def give(self, message: bytes) -> None:
        if self._child is not None and self._child.stdin is not None:
            with suppress(OSError):
                self._child.stdin.write(f"{message.hex()}\n".encode())

    def take_lines(self) -> list[bytes]:
        if self._child is None or self._child.stdout is None:
            return []
        data = self._child.stdout.read(_MOST_UNREAD_BYTES) or b""
        *lines, rest = (self._rest + data).split(b"\n")
        self._rest = rest[-_MOST_UNREAD_BYTES:]
        return lines

    def ending(self) -> str:
        status = None if self._child is None else self._child.poll()
        return "" if status is None else f"the program ended with status {status}"
