"""One connection of the safety and retransmission layer, from its opening to its close."""

import math
from typing import NamedTuple

from wayside.rasta import pdu as pdus
from wayside.rasta.pdu import OPENING, TIMED, WRAP, BadPduError, Kind, Pdu, Reason, ahead
from wayside.rasta.send_buffer import KEPT_FREE, Draft, SendBuffer
from wayside.rasta.settings import RastaSettings
from wayside.rasta.states import CONNECTED, OPENED, RULES, UNEXPECTED, Act, State
from wayside.rasta.supervision import Supervision

# A sequence number may be this many receive buffers ahead, and still count as a gap.
_RANGE_BUFFERS = 10
_STARTS_A_COUNT = (*OPENING, Kind.RetrResp)


class Closing(NamedTuple):
    reason: int
    by_peer: bool
    # Whether the opening had been completed.
    was_up: bool
    # Messages that the peer may never have had.
    unconfirmed: int

    def __str__(self) -> str:
        return f"{'the peer' if self.by_peer else 'we'} closed it: {pdus.reason_words(self.reason)}"


class Connection:
    """Each call may add to `sent` and `delivered`, which its owner empties."""

    def __init__(
        self,
        settings: RastaSettings,
        ids: tuple[int, int],
        first_sn: int,
        now_ms: int,
        margin_ms: int,
    ) -> None:
        self.sent: list[Pdu] = []
        self.delivered: list[bytes] = []
        self.closing: Closing | None = None
        self.buffer = SendBuffer(first_sn, settings.n_sendmax)
        self._settings, self._margin_ms = settings, margin_ms
        self._own_id, self._peer_id = ids
        self._supervision = Supervision(settings, margin_ms, now_ms)
        # Of the peer's last accepted PDU.
        self._peer_sn = self._peer_ts = 0
        # What our last PDU confirmed, and whether that was more than the one before had.
        self._last_confirmed_sn, self._last_confirmed_more = 0, False
        self._last_sent_ms = now_ms
        self.state = State.CLIENT_START if settings.is_client(*ids) else State.DOWN
        if self.state is State.CLIENT_START:
            self._send(now_ms, Kind.ConnReq, pdus.opening_body(settings.n_sendmax))

    @property
    def may_send(self) -> bool:
        peer_gets_room = self._last_confirmed_more or self._peer_sn != self._last_confirmed_sn
        return self.state in CONNECTED and self.buffer.has_room_for_message(peer_gets_room)

    @property
    def due_ms(self) -> float:
        """When to poll again."""
        if self.state not in OPENED:
            return math.inf
        return min(self._supervision.good_until_ms + 1, self._heartbeat_due_ms)

    def send(self, now_ms: int, message: bytes) -> None:
        if not self.may_send:
            raise RuntimeError("the connection cannot take a message now")
        self._send(now_ms, Kind.Data, pdus.message_body(message))

    def close(self, now_ms: int, reason: Reason = Reason.USER_REQUEST) -> None:
        if self.state in OPENED or reason is not Reason.USER_REQUEST:
            # Flow control does not hold this one back.
            farewell = Draft(Kind.DiscReq, pdus.closing_body(reason), self._peer_ts)
            self._transmit(now_ms, self.buffer.next_sn, farewell)
        self._end(reason, by_peer=False)

    def poll(self, now_ms: int) -> None:
        if self.state not in OPENED:
            return
        if now_ms > self._supervision.good_until_ms:
            self.close(now_ms, Reason.TIMEOUT)
        elif now_ms >= self._heartbeat_due_ms:
            self._send(now_ms, Kind.HB)

    def receive(self, now_ms: int, pdu: Pdu) -> None:
        """Raises `BadPduError` for a PDU that is dropped with no other effect."""
        if (pdu.receiver, pdu.sender) != (self._own_id, self._peer_id):
            raise BadPduError("it bears other ids")
        if self.state not in OPENED and (self.state, pdu.kind) != (State.DOWN, Kind.ConnReq):
            return
        self._check_numbers(pdu)
        in_sequence = pdu.kind in (*_STARTS_A_COUNT, Kind.DiscReq) or self._gap(pdu) == 0
        rule = RULES.get((self.state, pdu.kind, in_sequence), UNEXPECTED)
        for act in rule.acts:
            if isinstance(reason := self._do(now_ms, act, pdu), Reason):
                # As SBB's does, the DiscReq names the PDU that caused it.
                self._peer_sn = pdu.sn
                self.close(now_ms, reason)
            if self.closing is not None:
                return
        self.state = rule.then
        self._flush(now_ms)

    @property
    def _heartbeat_due_ms(self) -> float:
        if self.state is State.CLIENT_START or self.buffer.unsent:
            return math.inf
        return self._last_sent_ms + self._settings.t_h_ms

    def _gap(self, pdu: Pdu) -> int:
        return ahead(pdu.sn, self._peer_sn + 1)

    def _check_numbers(self, pdu: Pdu) -> None:
        most_gap = _RANGE_BUFFERS * self._settings.n_sendmax
        if pdu.kind not in _STARTS_A_COUNT and self._gap(pdu) > most_gap:
            raise BadPduError("its sequence number is out of range")
        if pdu.kind in OPENING:
            confirms = pdu.cs == (0 if pdu.kind is Kind.ConnReq else ahead(self.buffer.next_sn, 1))
        else:
            confirms = self.buffer.could_confirm(pdu.cs)
        if not confirms:
            raise BadPduError("it confirms a sequence number that is out of range")
        if pdu.kind in TIMED and ahead(pdu.ts, self._peer_ts) >= self._settings.t_max_ms:
            raise BadPduError("its time stamp is out of range")

    def _do(self, now_ms: int, act: Act | Reason, pdu: Pdu) -> Reason | None:
        """Gives the reason if the connection must close."""
        match act:
            case Reason():
                return act
            case Act.CHECK_VERSION if pdu.version < pdus.VERSION:
                return Reason.WRONG_VERSION
            case Act.CHECK_STILL_HELD if not self.buffer.holds_next(pdu.cs):
                return Reason.RETRANSMISSION_FAILED
            case Act.ACCEPT:
                return self._accept(now_ms, pdu)
            case Act.SEND_CONN_RESP:
                self._send(now_ms, Kind.ConnResp, pdus.opening_body(self._settings.n_sendmax))
            case Act.SEND_HEARTBEAT:
                self._send(now_ms, Kind.HB)
            case Act.SEND_RETR_REQ:
                self._send(now_ms, Kind.RetrReq)
            case Act.RETRANSMIT:
                self.buffer.confirm(pdu.cs)
                self.buffer.prepare_retransmission(self._peer_ts)
            case Act.HEAR_CLOSE:
                # Any other reason may name a PDU that was refused.
                if pdu.reason == Reason.USER_REQUEST:
                    self.buffer.confirm(pdu.cs)
                self._end(pdu.reason, by_peer=True)
        return None

    def _accept(self, now_ms: int, pdu: Pdu) -> Reason | None:
        if pdu.kind in TIMED:
            if not self._supervision.follows_on(pdu.cts):
                return Reason.PROTOCOL_SEQUENCE_ERROR
            if not self._supervision.confirm(now_ms, pdu.cts):
                return Reason.TIMEOUT
        self._peer_sn, self._peer_ts = pdu.sn, pdu.ts
        if pdu.kind is Kind.ConnReq:
            self._supervision = Supervision(self._settings, self._margin_ms, now_ms)
        else:
            self.buffer.confirm(pdu.cs)
        if pdu.kind in OPENING:
            self.buffer.window = pdu.n_sendmax
        elif pdu.kind is not Kind.RetrReq:
            self.delivered += pdu.messages
            mwa = min(self._settings.mwa, max(self._settings.n_sendmax - KEPT_FREE, 1))
            # Two ends that answered each heartbeat with another would never stop.
            mwa = max(mwa, 2) if pdu.kind is Kind.HB else mwa
            if ahead(pdu.sn, self._last_confirmed_sn) >= mwa and not self.buffer.unsent:
                self._send(now_ms, Kind.HB)
        return None

    def _send(self, now_ms: int, kind: Kind, body: bytes = b"") -> None:
        self.buffer.unsent.append(Draft(kind, body, self._peer_ts))
        self._flush(now_ms)

    def _flush(self, now_ms: int) -> None:
        while taken := self.buffer.take():
            self._transmit(now_ms, *taken)

    def _transmit(self, now_ms: int, sn: int, draft: Draft) -> None:
        self._last_confirmed_more = self._peer_sn != self._last_confirmed_sn
        self._last_sent_ms, self._last_confirmed_sn = now_ms, self._peer_sn
        numbers = sn, self._peer_sn, now_ms % WRAP, draft.cts
        self.sent.append(Pdu(draft.kind, self._peer_id, self._own_id, *numbers, draft.body))

    def _end(self, reason: int, by_peer: bool) -> None:
        self.closing = Closing(reason, by_peer, self.state in CONNECTED, self.buffer.messages_held)
        self.state = State.CLOSED
