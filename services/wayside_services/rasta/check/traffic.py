"""Messages to and from the stack under test, and what can be seen of their fate."""

from collections.abc import Sequence
from typing import Literal

from wayside.rasta.pdu import CARRYING, Pdu
from wayside_services.rasta.check.rig import BreachError, Rig

UNSEEN = "judged by its confirmations alone"


class SkipError(Exception):
    """Why a clause cannot be tried."""


class Traffic:
    """Deliveries show in its program's output, or in its echo of each message. Else they do not."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self.seen_by: Literal["output", "echo"] | None = "output" if rig.program else None
        # Time enough for any exchange, since a slower one would have timed out.
        self.patience_ms = rig.settings.t_max_ms + rig.settings.t_h_ms

    def expect_confirmed(self) -> None:
        rig = self._rig
        if not rig.until(lambda: rig.all_confirmed, self.patience_ms):
            raise BreachError(f"it had not confirmed our messages after {self.patience_ms} ms")

    def expect_delivered(self, messages: Sequence[bytes], forged: Sequence[bytes] = ()) -> str:
        """All are confirmed, and delivered once and in order. Gives a note for the finding."""
        self.expect_confirmed()
        if self.seen_by is None:
            return UNSEEN
        record = self._rig.printed if self.seen_by == "output" else self._rig.received
        self._expect(record, messages, forged, "delivered")
        return ""

    def have_it_send(self, number: int) -> list[bytes]:
        rig = self._rig
        if self.seen_by is None:
            raise SkipError("it cannot be made to send: use --exec, or have it echo each message")
        if rig.program is None:
            return rig.send(number)
        messages = [rig.new_message() for _ in range(number)]
        for message in messages:
            rig.program.give(message)
        return messages

    def expect_received(self, messages: Sequence[bytes]) -> None:
        self._expect(self._rig.received, messages, (), "sent")

    def held_back(self, number: int) -> tuple[list[bytes], list[Pdu]]:
        """New messages, and the PDUs that bear them, which the caller is to send."""
        rig = self._rig
        held: list[Pdu] = []
        rig.outward = held.append
        messages = rig.send(number)
        rig.outward = rig.transmit
        if sum(pdu.kind in CARRYING for pdu in held) < number:
            for pdu in held:
                rig.transmit(pdu)
            raise SkipError(f"its N_sendmax leaves no room for {number} messages at once")
        return messages, held

    def _expect(
        self, record: list[bytes], messages: Sequence[bytes], forged: Sequence[bytes], did: str
    ) -> None:
        self._rig.until(lambda: set(messages) <= set(record), self.patience_ms)
        # Long enough for a second copy to follow.
        self._rig.wait(2 * self._rig.settings.t_seq_ms)
        if set(forged) & set(record):
            raise BreachError("it delivered the message that it should have dropped")
        places = [messages.index(one) + 1 for one in record if one in messages]
        if places != list(range(1, len(messages) + 1)):
            seen = ", ".join(map(str, places[:40])) or "none"
            raise BreachError(f"of messages 1 to {len(messages)}, it {did} {seen}")
