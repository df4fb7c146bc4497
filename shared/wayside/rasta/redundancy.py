"""The redundancy layer: one ordered stream out of the copies that the channels bring."""

import math

from wayside.rasta.pdu import WRAP, ahead, unwrap, wrap
from wayside.rasta.settings import RastaSettings

# A PDU is held back if it is up to this many queue sizes ahead.
_WINDOW_QUEUES = 10


class Redundancy:
    """One opening of the layer. Both directions count from zero.

    SBB holds only a queue's worth of the PDUs in its window. We hold them all, or one loss at the
    head of a burst would cost the rest of the burst, and then most of its retransmission too.
    """

    def __init__(self, settings: RastaSettings) -> None:
        self._settings = settings
        self._next_sent = self._expected = 0
        self._unused = True
        # By sequence number: when it came, and its safety PDU.
        self._deferred: dict[int, tuple[int, bytes]] = {}

    def send(self, safety_pdu: bytes) -> bytes:
        """The datagram to put on every channel."""
        number, self._next_sent = self._next_sent, (self._next_sent + 1) % WRAP
        self._unused = False
        return wrap(number, safety_pdu, self._settings.check_code)

    def receive(self, now_ms: int, datagram: bytes) -> list[bytes]:
        """The safety PDUs that are now in order. Raises `BadPduError` for a damaged datagram."""
        number, safety_pdu = unwrap(datagram, self._settings.check_code)
        window = 0 if self._unused else _WINDOW_QUEUES * self._settings.defer_queue
        if ahead(number, self._expected) <= window:
            self._unused = False
            self._deferred.setdefault(number, (now_ms, safety_pdu))
        return self._in_order()

    @property
    def due_ms(self) -> float:
        """When a gap is given up."""
        came_ms = min((came_ms for came_ms, _ in self._deferred.values()), default=math.inf)
        return came_ms + self._settings.t_seq_ms

    def poll(self, now_ms: int) -> list[bytes]:
        """Skip each gap that has had its time. The safety layer then sees the loss."""
        released: list[bytes] = []
        while now_ms >= self.due_ms:
            self._expected = min(self._deferred, key=lambda number: ahead(number, self._expected))
            released += self._in_order()
        return released

    def _in_order(self) -> list[bytes]:
        ready = []
        while self._expected in self._deferred:
            ready.append(self._deferred.pop(self._expected)[1])
            self._expected = (self._expected + 1) % WRAP
        return ready
