"""What one end has sent and not had confirmed, and what waits for room at the peer."""

from collections import deque
from typing import NamedTuple

from wayside.rasta.pdu import CARRYING, WRAP, Kind, ahead

# Places in the window that messages leave free, for RetrResp, a heartbeat and RetrReq. Two ends
# that each filled their window with messages could confirm nothing, and both would time out.
KEPT_FREE = 3
# A peer may claim any buffer, but ours stays bounded.
_LARGEST_WINDOW = 100


class Draft(NamedTuple):
    """A PDU but for its numbers. Its `cts` is fixed now, so that a wait counts as its age."""

    kind: Kind
    body: bytes
    cts: int


class SendBuffer:
    def __init__(self, first_sn: int, window: int) -> None:
        self.window = window
        self.unsent: deque[Draft] = deque()
        self.next_sn = first_sn
        # The last PDUs before `next_sn`.
        self._unconfirmed: deque[Draft] = deque()
        self._confirmed_sn = (first_sn - 1) % WRAP

    def has_room_for_message(self, peer_gets_room: bool) -> bool:
        """A small window is seldom empty enough, so one may go if the peer can confirm it."""
        window, used = min(self.window, _LARGEST_WINDOW), len(self._unconfirmed)
        is_alone = peer_gets_room and used < window and not self.messages_held
        return not self.unsent and (used < max(window - KEPT_FREE, 1) or is_alone)

    @property
    def messages_held(self) -> int:
        return sum(draft.kind in CARRYING for draft in (*self._unconfirmed, *self.unsent))

    def take(self) -> tuple[int, Draft] | None:
        """The next PDU that flow control lets go, and its sequence number."""
        if not self.unsent or len(self._unconfirmed) >= min(self.window, _LARGEST_WINDOW):
            return None
        sn, self.next_sn = self.next_sn, (self.next_sn + 1) % WRAP
        self._unconfirmed.append(self.unsent.popleft())
        return sn, self._unconfirmed[-1]

    def could_confirm(self, cs: int) -> bool:
        return ahead(cs, self._confirmed_sn) < ahead(self.next_sn, self._confirmed_sn)

    def holds_next(self, cs: int) -> bool:
        return 0 < self._sent_after(cs) <= len(self._unconfirmed)

    def confirm(self, cs: int) -> None:
        while len(self._unconfirmed) > self._sent_after(cs):
            self._unconfirmed.popleft()
        self._confirmed_sn = cs

    def prepare_retransmission(self, cts: int) -> None:
        """Queue each unconfirmed message again. The old numbers are given up."""
        held = (*self._unconfirmed, *self.unsent)
        again = [Draft(Kind.RetrData, one.body, cts) for one in held if one.kind in CARRYING]
        asks = [Draft(Kind.RetrReq, b"", cts) for one in self.unsent if one.kind is Kind.RetrReq]
        self._unconfirmed.clear()
        self.unsent = deque(
            [Draft(Kind.RetrResp, b"", cts), *again, Draft(Kind.HB, b"", cts), *asks]
        )

    def _sent_after(self, cs: int) -> int:
        return ahead(self.next_sn, cs + 1)
