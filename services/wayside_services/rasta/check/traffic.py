"""Messages to and from the stack under test, and what can be seen of their fate."""

from collections.abc import Callable, Sequence
from typing import Literal

from wayside.rasta.pdu import CARRYING, Pdu
from wayside_services.rasta.check.rig import BreachError, Rig

UNSEEN = "judged by its confirmations alone"
# What a stack's own polling, and the way here, may add to any time.
SLACK_MS = 150


class SkipError(Exception):
    """Why a clause cannot be tried."""


class Traffic:
    """Deliveries show in its program's output, or in its echo of each message. Else they do not."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.seen_by: Literal["output", "echo"] | None = "output" if rig.program else None
        # Time enough for any exchange, since a slower one would have timed out.
        self.patience_ms = rig.settings.t_max_ms + rig.settings.t_h_ms
        # A delay that is well inside even the strictest time-out rule.
        self.spare_ms = max(10, (rig.settings.t_max_ms - 3 * rig.settings.t_h_ms) // 6)

    @property
    def delivered(self) -> list[bytes]:
        return self.rig.printed if self.seen_by == "output" else self.rig.received

    def await_pdu(self) -> None:
        """So that what we send next bears a fresh time stamp, and a fault has the most time."""
        rig, before = self.rig, len(self.rig.heard)
        if not rig.until(lambda: len(rig.heard) > before, self.patience_ms):
            raise BreachError("it has fallen silent")

    def expect(self, happened: Callable[[], object], missing: str) -> None:
        try:
            if not self.rig.until(happened, self.patience_ms):
                raise BreachError(f"{self.patience_ms} ms passed")
        except BreachError as breach:
            raise BreachError(f"{missing}, and {breach}") from None

    def expect_confirmed(self) -> None:
        if not self._count_down(lambda: self.rig.unconfirmed):
            raise BreachError(f"it confirmed no message for {self.patience_ms} ms")

    def expect_delivered(self, messages: Sequence[bytes], forged: Sequence[bytes] = ()) -> str:
        """All are confirmed, and delivered once and in order. Gives a note for the finding."""
        self.expect_confirmed()
        if self.seen_by is None:
            return UNSEEN
        self._expect_each(self.delivered, messages, "delivered", forged)
        return ""

    def have_it_send(self, number: int) -> list[bytes]:
        rig = self.rig
        if self.seen_by is None:
            raise SkipError("it cannot be made to send: use --exec, or have it echo each message")
        if rig.program is None:
            return rig.send(number)
        messages = [rig.new_message() for _ in range(number)]
        for message in messages:
            rig.program.give(message)
        return messages

    def expect_received(self, messages: Sequence[bytes]) -> None:
        self._expect_each(self.rig.received, messages, "sent")

    def held_back(self, number: int) -> tuple[list[bytes], list[Pdu]]:
        """New messages, and the PDUs that bear them, which the caller is to send."""
        rig = self.rig
        held: list[Pdu] = []

        def hold(pdu: Pdu) -> None:
            (held.append if held or pdu.kind in CARRYING else rig.transmit)(pdu)

        self.await_pdu()
        rig.outward = hold
        messages = rig.send(number)
        self.expect(lambda: held, "it gave us no room for a message")
        rig.outward = rig.transmit
        if sum(pdu.kind in CARRYING for pdu in held) < number:
            for pdu in held:
                rig.transmit(pdu)
            self.expect_confirmed()
            raise SkipError(f"its N_sendmax leaves no room for {number} messages at once")
        return messages, held

    def _count_down(self, left: Callable[[], int]) -> bool:
        """Wait until none is left, for as long as their number falls."""
        while before := left():
            if not self.rig.until(lambda: left() < before, self.patience_ms):
                return False
        return True

    def _expect_each(
        self, record: list[bytes], messages: Sequence[bytes], did: str, forged: Sequence[bytes] = ()
    ) -> None:
        self._count_down(lambda: len(set(messages) - set(record)))
        # Long enough for a second copy to follow.
        self.rig.wait(2 * self.rig.settings.t_seq_ms)
        if set(forged) & set(record):
            raise BreachError("it delivered the message that it should have dropped")
        places = [messages.index(one) + 1 for one in record if one in messages]
        if places != list(range(1, len(messages) + 1)):
            seen = ", ".join(map(str, places[:40])) or "none"
            raise BreachError(f"of messages 1 to {len(messages)}, it {did} {seen}")
