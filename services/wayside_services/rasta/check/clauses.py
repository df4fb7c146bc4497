"""What a RaSTA stack must do. Each clause starts from a connection that is up and calm."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from wayside.rasta.pdu import CARRYING, TIMED, WRAP, Kind, Pdu, ahead, message_body
from wayside.rasta.states import State
from wayside_services.rasta.check.rig import BreachError, Rig, is_past
from wayside_services.rasta.check.traffic import SkipError, Traffic

# What a stack's own polling, and the way here, may add to any time.
SLACK_MS = 150
# A clause may give a note for its finding.
Clause = tuple[str, Callable[[], str | None]]


class Clauses:
    def __init__(self, rig: Rig) -> None:
        self._rig, self._traffic, self._settings = rig, Traffic(rig), rig.settings
        # A delay that is well inside even the strictest time-out rule.
        self._spare_ms = max(10, (rig.settings.t_max_ms - 3 * rig.settings.t_h_ms) // 6)

    def all(self) -> list[Clause]:
        return [
            ("heartbeat: sends one every T_h while idle", self._heartbeat),
            ("redundancy: sends each PDU on both channels", self._both_channels),
            ("confirmation: confirms each message", self._confirmation),
            ("delivery: delivers each message once, in order", self._delivery),
            ("flow control: keeps within our N_sendmax", self._flow_control),
            ("loss: asks again for a message that it missed", self._loss),
            ("loss: asks again when the retransmission is lost too", self._second_loss),
            ("loss: answers a request after its heartbeat is lost", self._its_heartbeat_lost),
            ("loss: retransmits a message that we missed", self._its_message_lost),
            ("repetition: drops a datagram or a PDU that comes again", self._repetition),
            ("reordering: puts messages back in order", self._reordering),
            ("corruption: drops a datagram with a wrong check code", self._wrong_check_code),
            ("corruption: drops a PDU with a wrong safety code", self._wrong_safety_code),
            ("corruption: drops a PDU from another sender", self._wrong_sender),
            ("corruption: drops a PDU for another receiver", self._wrong_receiver),
            ("dead channel: goes on over either one alone", self._dead_channel),
            ("delay: stays up under a small one", self._small_delay),
            ("delay: disconnects before it accepts a PDU older than T_max", self._growing_delay),
            ("dead channel: disconnects within T_max when all are dead", self._silence),
        ]

    def _heartbeat(self) -> None:
        rig, t_h_ms, began_ms = self._rig, self._settings.t_h_ms, self._rig.now_ms
        rig.wait(self._traffic.patience_ms)
        times_ms = [began_ms, *(one.at_ms for one in rig.heard), rig.now_ms]
        gap_ms = max(later - earlier for earlier, later in pairwise(times_ms))
        if gap_ms > t_h_ms + SLACK_MS:
            raise BreachError(f"it was silent for {gap_ms} ms, and T_h is {t_h_ms} ms (--t-h)")

    def _both_channels(self) -> None:
        rig = self._rig
        self._need_two_channels()
        rig.wait(3 * self._settings.t_h_ms + SLACK_MS)
        # The first and the last may have a copy on the way.
        for one in list(rig.heard)[1:-1] or rig.heard:
            if len(one.channels) < rig.network.channels:
                only = min(one.channels) + 1
                raise BreachError(f"its {one.pdu.kind.name} came on channel {only} alone")

    def _confirmation(self) -> None:
        rig, traffic = self._rig, self._traffic
        messages = rig.send(3)
        traffic.expect_confirmed()
        if traffic.seen_by is None and rig.until(lambda: messages[0] in rig.received, SLACK_MS):
            traffic.seen_by = "echo"

    def _delivery(self) -> None:
        if self._traffic.seen_by is None:
            raise SkipError("deliveries cannot be seen: use --exec, or have it echo each message")
        # More than a window's worth.
        self._traffic.expect_delivered(self._rig.send(self._rig.settings.n_sendmax + 5))

    def _flow_control(self) -> None:
        rig, window = self._rig, self._settings.n_sendmax
        if rig.program is None:
            raise SkipError("it cannot be made to send a burst: use --exec")
        self._await_heartbeat()
        rig.send(1)
        confirmed_sn, rig.gathered = rig.made[-1].cs, []
        messages = self._traffic.have_it_send(window + 5)
        rig.wait(2 * self._spare_ms)
        most = max(
            ahead(pdu.sn, confirmed_sn) for pdu in rig.its() if is_past(pdu.sn, confirmed_sn)
        )
        rig.release()
        if most > window:
            raise BreachError(f"it had {most} PDUs unconfirmed, and our N_sendmax is {window}")
        self._traffic.expect_received(messages)

    def _loss(self, again: bool = False) -> str:
        rig, traffic = self._rig, self._traffic
        self._await_heartbeat()
        messages, (first, lost, last) = traffic.held_back(3)
        rig.transmit(first)
        rig.number(rig.seal(lost))
        rig.transmit(last)
        missed = [(lost.sn, last.sn)]

        def lose_one(pdu: Pdu) -> None:
            if pdu.kind is Kind.RetrData:
                rig.number(rig.seal(pdu))
                missed.append((pdu.sn, pdu.sn + 2))
                rig.outward = rig.transmit
            else:
                rig.transmit(pdu)

        def has_asked() -> bool:
            for pdu in rig.its(*TIMED, Kind.RetrReq):
                if any(is_past(pdu.cs, low) and is_past(high, pdu.cs) for low, high in missed):
                    raise BreachError("it confirmed a message that it never had")
            return len(rig.its(Kind.RetrReq)) > again

        rig.outward = lose_one if again else rig.transmit
        try:
            if not rig.until(has_asked, traffic.patience_ms):
                raise BreachError(f"{traffic.patience_ms} ms passed")
        except BreachError as breach:
            raise BreachError(f"it sent no {'second ' * again}RetrReq, and {breach}") from None
        return traffic.expect_delivered([*messages, *rig.send(1)])

    def _second_loss(self) -> str:
        return self._loss(again=True)

    def _its_heartbeat_lost(self) -> None:
        self._await_heartbeat()
        self._rig.send(1)
        self._lose_its_next(*TIMED)
        self._expect_retransmission()
        self._rig.send(1)
        self._traffic.expect_confirmed()

    def _its_message_lost(self) -> None:
        self._await_heartbeat()
        messages = self._traffic.have_it_send(3)
        self._lose_its_next(*CARRYING)
        self._expect_retransmission()
        self._traffic.expect_received(messages)

    def _repetition(self) -> str:
        rig, traffic = self._rig, self._traffic
        messages, (first, second) = traffic.held_back(2)
        datagram = rig.number(rig.seal(first))
        rig.put_out(datagram, datagram)
        rig.transmit(second)
        # Under a new number, so that the redundancy layer lets it through.
        rig.transmit(second)
        traffic.expect_confirmed()
        rig.put_out(datagram)
        rig.transmit(first)
        rig.wait(self._settings.t_h_ms + SLACK_MS)
        if not all(is_past(new.cs, old.cs) for old, new in pairwise(rig.its(*TIMED))):
            raise BreachError("it took an old PDU, and its confirmations went backwards")
        return traffic.expect_delivered([*messages, *rig.send(1)])

    def _reordering(self) -> str:
        rig = self._rig
        messages, held = self._traffic.held_back(3)
        first, second, third = (rig.number(rig.seal(pdu)) for pdu in held)
        rig.put_out(third, first, second)
        return self._traffic.expect_delivered(messages)

    def _wrong_check_code(self) -> str:
        if self._settings.check_code == "a":
            raise SkipError("option A has no check code")
        return self._forged(lambda pdu: _spoilt(self._rig.number(self._rig.seal(pdu))))

    def _wrong_safety_code(self) -> str:
        if self._settings.safety_code == "none":
            raise SkipError("there is no safety code")
        return self._forged(lambda pdu: self._rig.number(_spoilt(self._rig.seal(pdu))))

    def _wrong_sender(self) -> str:
        return self._readdressed("sender")

    def _wrong_receiver(self) -> str:
        return self._readdressed("receiver")

    def _dead_channel(self) -> str:
        rig, messages = self._rig, []
        self._need_two_channels()
        for channel in range(rig.network.channels):
            rig.dead_channel = channel
            messages += rig.send(2)
            try:
                rig.wait(self._traffic.patience_ms)
                self._traffic.expect_confirmed()
            except BreachError as breach:
                raise BreachError(f"with channel {channel + 1} dead, {breach}") from None
        rig.dead_channel = None
        return self._traffic.expect_delivered(messages)

    def _small_delay(self) -> str:
        rig = self._rig
        rig.outward = lambda pdu: rig.transmit(pdu, self._spare_ms)
        messages = rig.send(2)
        rig.wait(self._traffic.patience_ms)
        note = self._traffic.expect_delivered(messages)
        return ", ".join(filter(None, (f"{self._spare_ms} ms", note)))

    def _growing_delay(self) -> None:
        """PDUs keep coming, so a stack that only times the gaps between them never notices."""
        rig, t_max_ms, began_ms = self._rig, self._settings.t_max_ms, self._rig.now_ms
        delays_ms: dict[int, int] = {}

        def delay(pdu: Pdu) -> None:
            delays_ms[pdu.sn] = (rig.now_ms - began_ms) // 2
            rig.transmit(pdu, delays_ms[pdu.sn])

        rig.outward, rig.may_close = delay, True
        rig.until(lambda: rig.closing, 5 * t_max_ms)
        oldest_ms = max((delays_ms.get(pdu.cs, 0) for pdu in rig.its(*TIMED)), default=0)
        if oldest_ms > t_max_ms:
            raise BreachError(f"it accepted a PDU {oldest_ms} ms old; T_max is {t_max_ms} ms")
        if not rig.its(Kind.DiscReq):
            raise BreachError(f"it sent no DiscReq, though PDUs came over {t_max_ms} ms late")

    def _silence(self) -> str:
        rig, t_max_ms = self._rig, self._settings.t_max_ms
        self._await_heartbeat()
        rig.send(1)
        began_ms, rig.may_close = rig.now_ms, True
        rig.outward = lambda pdu: None
        if not rig.until(lambda: rig.its(Kind.DiscReq), t_max_ms + SLACK_MS):
            raise BreachError(f"it had sent no DiscReq after {t_max_ms + SLACK_MS} ms (--t-max)")
        return f"after {rig.now_ms - began_ms} ms"

    def _need_two_channels(self) -> None:
        if self._rig.network.channels < 2:
            raise SkipError("there is one channel")

    def _await_heartbeat(self) -> None:
        """So that what we send next bears a fresh time stamp, and a fault has the most time."""
        rig, before = self._rig, len(self._rig.heard)
        if not rig.until(lambda: len(rig.heard) > before, self._traffic.patience_ms):
            raise BreachError("it has fallen silent")

    def _lose_its_next(self, *kinds: Kind) -> None:
        rig, before = self._rig, set(self._rig.its())
        lost: list[Pdu] = []

        def loses(pdu: Pdu) -> bool:
            if not lost and pdu.kind in kinds and pdu not in before:
                lost.append(pdu)
            return pdu in lost

        rig.loses = loses
        if not rig.until(lambda: lost, self._traffic.patience_ms):
            raise BreachError(f"it sent no {kinds[0].name}")

    def _expect_retransmission(self) -> None:
        rig, patience_ms = self._rig, self._traffic.patience_ms
        try:
            if not rig.until(lambda: rig.its(Kind.RetrResp), patience_ms):
                raise BreachError(f"{patience_ms} ms passed")
        except BreachError as breach:
            raise BreachError(f"it sent no RetrResp, and {breach}") from None
        if not rig.until(lambda: rig.stack.state is State.UP, patience_ms):
            raise BreachError("it did not end its retransmission with a heartbeat or a message")

    def _readdressed(self, end: str) -> str:
        rig = self._rig

        def forge(pdu: Pdu) -> bytes:
            other_id = (max(rig.stack.ids) + 0x101) % WRAP
            ids = {"sender": pdu.sender, "receiver": pdu.receiver, end: other_id}
            return rig.number(
                rig.seal(replace(pdu, sender=ids["sender"], receiver=ids["receiver"]))
            )

        return self._forged(forge)

    def _forged(self, forge: Callable[[Pdu], bytes]) -> str:
        """A wrong copy goes first. The true one waits until the stack has said what it took."""
        rig, traffic = self._rig, self._traffic
        self._await_heartbeat()
        messages, held = traffic.held_back(1)
        forged, sn, sent_ms = rig.new_message(), held[0].sn, rig.now_ms
        rig.outward = held.append
        rig.put_out(forge(replace(held[0], body=message_body(forged))))
        answer_ms = sent_ms + min(SLACK_MS, self._settings.t_h_ms // 2)
        rig.until(lambda: rig.heard[-1].at_ms > answer_ms, traffic.patience_ms)
        rig.outward = rig.transmit
        if any(is_past(pdu.cs, sn) for pdu in rig.its(*TIMED)):
            raise BreachError("it confirmed the message that it should have dropped")
        for pdu in held:
            rig.transmit(pdu)
        return traffic.expect_delivered(messages, [forged])


def _spoilt(data: bytes) -> bytes:
    """With one bit of its last byte, and so of its code, changed."""
    return data[:-1] + bytes([data[-1] ^ 0x10])
