"""Lines of hexadecimal in, and lines of hexadecimal out, over one RaSTA connection."""

import os
from collections import deque
from collections.abc import Callable, Sequence

from wayside.errors import BusError, InputError
from wayside.rasta.pdu import MOST_MESSAGE_BYTES, Reason
from wayside.rasta.safety import Closing
from wayside.rasta.stack import Stack, Up
from wayside.rasta.udp import Channel, Sockets, now_ms

# The input is not read while this many messages wait, so a fast writer is held back.
_MOST_WAITING = 100
_LONGEST_LINE = 4 * MOST_MESSAGE_BYTES
_LONGEST_WAIT_MS = 100


class Lines:
    """Reads messages without blocking. A bad line is told of, and the rest still go."""

    def __init__(self, descriptor: int, tell: Callable[[str], None]) -> None:
        self.descriptor = descriptor
        self.waiting: deque[bytes] = deque()
        self.has_ended = False
        self.good = self.bad = 0
        self._tell = tell
        self._number, self._rest = 0, b""

    def read(self) -> None:
        """Only when the descriptor is ready."""
        try:
            data = os.read(self.descriptor, 4096)
        except OSError as error:
            raise InputError(f"cannot read the input: {error.strerror}") from None
        self.has_ended = not data
        *lines, rest = (self._rest + (data or b"\n")).split(b"\n")
        self._rest = rest[: _LONGEST_LINE + 1]
        for line in lines:
            self._number += 1
            if cause := self._take(line):
                self.bad += 1
                self._tell(f"error: line {self._number} was not sent: {cause}")

    def _take(self, line: bytes) -> str:
        too_long = f"a message holds at most {MOST_MESSAGE_BYTES} bytes"
        if len(line) > _LONGEST_LINE:
            return too_long
        try:
            message = bytes.fromhex(line.decode("utf-8-sig"))
        except ValueError:
            return f"{line[:40].decode(errors='replace')!r} is not pairs of hexadecimal digits"
        if len(message) > MOST_MESSAGE_BYTES:
            return too_long
        if message:
            self.good += 1
            self.waiting.append(message)
        return ""


class Pipe:
    """When its input has ended and all is confirmed, it listens a little longer and closes.

    With no input at all, it listens until the peer closes.
    """

    def __init__(
        self,
        stack: Stack,
        sockets: Sockets,
        channels: Sequence[Channel],
        lines: Lines,
        deliver: Callable[[bytes], None],
        tell: Callable[[str], None],
    ) -> None:
        # Messages that were sent and not confirmed when a connection closed.
        self.doubtful = 0
        self._stack, self._sockets, self._channels = stack, sockets, channels
        self._lines, self._deliver, self._tell = lines, deliver, tell
        self._told: set[str] = set()
        self._has_been_up = self._is_listening = self._is_over = False
        self._busy_ms = self._needed_since_ms = now_ms()

    def run(self, wait_ms: float, linger_ms: float) -> None:
        """Raises `BusError` if a connection is needed and there is none for `wait_ms`."""
        stack, lines = self._stack, self._lines
        try:
            while not self._is_over:
                self._turn()
                if stack.is_up or not (lines.waiting or lines.has_ended):
                    self._needed_since_ms = now_ms()
                if lines.waiting or stack.unconfirmed or not lines.has_ended:
                    self._busy_ms = now_ms()
                elif self._has_been_up and not self._is_listening:
                    self._is_over |= now_ms() - self._busy_ms >= linger_ms
                if now_ms() - self._needed_since_ms > wait_ms:
                    peers = " or ".join(str(channel.peer) for channel in self._channels)
                    raise BusError(
                        f"no connection with {peers} in {wait_ms / 1000:g} s; "
                        f"messages not sent: {len(lines.waiting)}"
                    )
        finally:
            stack.close(now_ms())
            self._send(stack.take()[0])

    def _turn(self) -> None:
        stack, sockets, lines = self._stack, self._sockets, self._lines
        wants_input = not lines.has_ended and len(lines.waiting) < _MOST_WAITING
        longest_ms = max(min(stack.due_ms - now_ms(), _LONGEST_WAIT_MS), 0)
        if sockets.wait(longest_ms / 1000, [lines.descriptor] * wants_input):
            lines.read()
            self._is_listening = lines.has_ended and not (lines.good or lines.bad)
        for bind, source, datagram in sockets.receive():
            sockets.record(bind, source, datagram)
            if any(sockets.is_from_peer(channel, bind, source) for channel in self._channels):
                stack.receive(now_ms(), datagram)
            else:
                stack.dropped["it came from another address"] += 1
        stack.poll(now_ms())
        stack.send_from(now_ms(), lines.waiting)
        datagrams, events = stack.take()
        try:
            for event in events:
                self._hear(event)
        except BusError:
            # Neither these datagrams nor a user's close may go, as they would confirm the message.
            stack.close(now_ms(), Reason.SERVICE_NOT_ALLOWED)
            raise
        self._send(datagrams)
        for cause in stack.dropped:
            self._tell_once(f"a datagram was dropped: {cause}")
        stack.dropped.clear()

    def _hear(self, event: Up | Closing | bytes) -> None:
        if isinstance(event, bytes):
            self._busy_ms = now_ms()
            self._deliver(event)
        elif isinstance(event, Up):
            self._has_been_up, self._busy_ms = True, now_ms()
            self._tell("the connection is up")
        elif event.was_up:
            self.doubtful += event.unconfirmed
            lost = f"; messages that may not have arrived: {event.unconfirmed}"
            self._tell(f"the connection is down, as {event}{lost * bool(event.unconfirmed)}")
            is_done = self._lines.has_ended and not self._lines.waiting
            self._is_over |= is_done and event.reason == Reason.USER_REQUEST
        else:
            self._tell_once(f"the opening failed, as {event}; trying again")

    def _send(self, datagrams: list[bytes]) -> None:
        for datagram in datagrams:
            for channel in self._channels:
                self._sockets.send(channel, datagram)

    def _tell_once(self, words: str) -> None:
        if words not in self._told:
            self._told.add(words)
            self._tell(words)
