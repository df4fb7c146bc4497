"""One end of a RaSTA link: both layers, opened again whenever the connection closes."""

import math
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass

from wayside.rasta.pdu import MOST_MESSAGE_BYTES, BadPduError, Reason, pack, unpack
from wayside.rasta.redundancy import Redundancy
from wayside.rasta.safety import Closing, Connection
from wayside.rasta.settings import RastaSettings
from wayside.rasta.states import CONNECTED, State

# A client's pause before it tries again, in which the last connection's datagrams die out.
REOPEN_MS = 300


@dataclass(frozen=True)
class Up:
    """The connection has opened."""


# A message is its bytes.
Event = Up | Closing | bytes


class Stack:
    """It does no I/O. After each call, `take` what is to go on every channel and what happened.

    Time is whole milliseconds on any steady clock. `draw_sn` gives each opening's first sequence
    number, which must be hard to guess. `margin_ms` makes the time-out that much earlier.
    """

    def __init__(
        self,
        settings: RastaSettings,
        own_id: int,
        peer_id: int,
        draw_sn: Callable[[], int],
        margin_ms: int = 1,
    ) -> None:
        self.settings = settings
        self.ids = own_id, peer_id
        # Datagrams that were dropped, by cause.
        self.dropped: Counter[str] = Counter()
        self._draw_sn, self._margin_ms = draw_sn, margin_ms
        self._connection: Connection | None = None
        self._redundancy = Redundancy(settings)
        self._open_at_ms = -math.inf
        self._is_up = False
        self._datagrams: list[bytes] = []
        self._events: list[Event] = []

    @property
    def state(self) -> State:
        return State.CLOSED if self._connection is None else self._connection.state

    @property
    def is_up(self) -> bool:
        return self._is_up

    @property
    def may_send(self) -> bool:
        """False while the connection is down, or flow control holds messages back."""
        return self._connection is not None and self._connection.may_send

    @property
    def unconfirmed(self) -> int:
        return 0 if self._connection is None else self._connection.buffer.messages_held

    @property
    def due_ms(self) -> float:
        """When to poll again."""
        if self._connection is None:
            return self._open_at_ms
        return min(self._connection.due_ms, self._redundancy.due_ms)

    def take(self) -> tuple[list[bytes], list[Event]]:
        taken, self._datagrams, self._events = (self._datagrams, self._events), [], []
        return taken

    def send(self, now_ms: int, message: bytes) -> None:
        """Only while `may_send`."""
        if self._connection is None or not 0 < len(message) <= MOST_MESSAGE_BYTES:
            raise ValueError(f"a message of {len(message)} bytes cannot be sent now")
        self._connection.send(now_ms, message)
        self._collect(now_ms, self._connection)

    def send_from(self, now_ms: int, waiting: deque[bytes]) -> None:
        """Send as many as flow control allows."""
        while waiting and self.may_send:
            self.send(now_ms, waiting.popleft())

    def close(self, now_ms: int, reason: Reason = Reason.USER_REQUEST) -> None:
        """It opens again if it is polled."""
        if self._connection is not None:
            self._connection.close(now_ms, reason)
            self._collect(now_ms, self._connection)

    def receive(self, now_ms: int, datagram: bytes) -> None:
        """From any channel."""
        self._open_if_due(now_ms)
        if self._connection is None:
            return
        try:
            self._hand_up(now_ms, self._redundancy.receive(now_ms, datagram))
        except BadPduError as error:
            self.dropped[str(error)] += 1
        if self.state is State.DOWN:
            # No timer runs here, so a stray number 0 would shut every later ConnReq out.
            self._redundancy = Redundancy(self.settings)

    def poll(self, now_ms: int) -> None:
        self._open_if_due(now_ms)
        self._hand_up(now_ms, self._redundancy.poll(now_ms))
        if self._connection is not None:
            self._connection.poll(now_ms)
            self._collect(now_ms, self._connection)

    def _open_if_due(self, now_ms: int) -> None:
        if self._connection is None and now_ms >= self._open_at_ms:
            first_sn = self._draw_sn()
            self._connection = Connection(
                self.settings, self.ids, first_sn, now_ms, self._margin_ms
            )
            self._collect(now_ms, self._connection)

    def _hand_up(self, now_ms: int, safety_pdus: list[bytes]) -> None:
        for data in safety_pdus:
            if (connection := self._connection) is None:
                return
            try:
                pdu = unpack(data, self.settings.safety_code, self.settings.md4_iv)
                connection.receive(now_ms, pdu)
            except BadPduError as error:
                self.dropped[str(error)] += 1
            self._collect(now_ms, connection)

    def _collect(self, now_ms: int, connection: Connection) -> None:
        for pdu in connection.sent:
            data = pack(pdu, self.settings.safety_code, self.settings.md4_iv)
            self._datagrams.append(self._redundancy.send(data))
        if connection.state in CONNECTED and not self._is_up:
            self._is_up = True
            self._events.append(Up())
        self._events += connection.delivered
        connection.sent, connection.delivered = [], []
        if connection.closing is not None:
            self._events.append(connection.closing)
            self._connection, self._is_up = None, False
            self._redundancy = Redundancy(self.settings)
            self._open_at_ms = now_ms + REOPEN_MS * self.settings.is_client(*self.ids)
