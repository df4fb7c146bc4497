"""Our end of the connection, with a hand on each datagram that passes either way."""

import heapq
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from wayside.rasta.pdu import WRAP, BadPduError, Kind, Pdu, ahead, pack, reason_words, wrap
from wayside.rasta.safety import Closing
from wayside.rasta.settings import RastaSettings
from wayside.rasta.stack import Stack
from wayside_services.rasta.check.ends import Network, Program
from wayside_services.rasta.codes import read_datagram

# Our own end never times out, so that every close is the other's.
_PATIENT_MS = 600_000
_TURN_MS = 5
_MOST_KEPT = 10_000
_NAME = re.compile(rb"wayside-[0-9]{4}")
_NAME_IN_HEX = re.compile(b"wayside-".hex().encode() + rb"(?:3[0-9]){4}")


class BreachError(Exception):
    """What the stack did wrong."""


class Heard(NamedTuple):
    at_ms: int
    pdu: Pdu
    channels: set[int]


def names_in(data: bytes) -> list[bytes]:
    """Our messages, whether a program treats its lines as hexadecimal or as text."""
    spelt = _NAME_IN_HEX.findall(data.replace(b" ", b"").lower())
    return [bytes.fromhex(one.decode()) for one in spelt] or _NAME.findall(data)


def is_past(number: int, sn: int) -> bool:
    """Whether a sequence number is `sn`, or a later one."""
    return ahead(number, sn) < WRAP // 2


class Rig:
    """A clause sets the faults, and lets time pass. `calm` takes them all away."""

    def __init__(
        self,
        settings: RastaSettings,
        ids: tuple[int, int],
        network: Network,
        program: Program | None,
        draw_sn: Callable[[], int],
    ) -> None:
        self.settings, self.network, self.program = settings, network, program
        self.stack = Stack(settings.model_copy(update={"t_max_ms": _PATIENT_MS}), *ids, draw_sn)
        # Since the last `calm`: each of its PDUs, and each of ours, once.
        self.heard: deque[Heard] = deque(maxlen=_MOST_KEPT)
        self.made: deque[Pdu] = deque(maxlen=_MOST_KEPT)
        # Our messages that its program has printed, and those that it has sent to us.
        self.printed: list[bytes] = []
        self.received: list[bytes] = []
        # Its datagrams that did not verify, each with the cause.
        self.invalid: deque[tuple[str, bytes]] = deque(maxlen=20)
        self.strangers: Counter[tuple[int, int]] = Counter()
        self.closing: Closing | None = None
        # The longest that this process was kept from running.
        self.hold_up_ms = 0
        self._names, self._order = count(1), count()
        self._number = 0
        self._unsent: deque[bytes] = deque()
        self._late: list[tuple[int, int, bytes]] = []
        self._by_pdu: dict[Pdu, Heard] = {}
        self._turned_ms = network.now_ms()
        self.calm()

    def calm(self) -> None:
        # Each of our PDUs is given to this, which sends it as it likes.
        self.outward: Callable[[Pdu], None] = self.transmit
        # Whether one of its PDUs is lost, on every channel.
        self.loses: Callable[[Pdu], bool] = lambda pdu: False
        # Its datagrams gather here, and not in our stack, unless it is None.
        self.gathered: list[bytes] | None = None
        self.dead_channel: int | None = None
        self.may_close = False
        self.hold_up_ms, self.closing = 0, None
        self._turned_ms = self.now_ms
        for record in (self.heard, self.made, self.printed, self.received, self.invalid):
            record.clear()
        self._by_pdu.clear()
        self._unsent.clear()

    @property
    def now_ms(self) -> int:
        return self.network.now_ms()

    def new_message(self) -> bytes:
        return f"wayside-{next(self._names):04}".encode()

    def send(self, number: int) -> list[bytes]:
        """Send so many new messages, as flow control allows."""
        messages = [self.new_message() for _ in range(number)]
        self._unsent += messages
        self._work_stack()
        return messages

    @property
    def unconfirmed(self) -> int:
        return len(self._unsent) + self.stack.unconfirmed

    def seal(self, pdu: Pdu) -> bytes:
        return pack(pdu, self.settings.safety_code, self.settings.md4_iv)

    def number(self, safety_pdu: bytes) -> bytes:
        """As the next datagram."""
        self._number += 1
        return wrap(self._number - 1, safety_pdu, self.settings.check_code)

    def lose(self, pdu: Pdu) -> None:
        self.number(self.seal(pdu))

    def transmit(self, pdu: Pdu, delay_ms: int = 0) -> None:
        datagram = self.number(self.seal(pdu))
        heapq.heappush(self._late, (self.now_ms + delay_ms, next(self._order), datagram))
        self._put_out_due()

    def put_out(self, *datagrams: bytes) -> None:
        for datagram in datagrams:
            for channel in range(self.network.channels):
                if channel != self.dead_channel:
                    self.network.send(channel, datagram)

    def release(self) -> None:
        """Let our stack have what was gathered."""
        gathered, self.gathered = self.gathered or [], None
        for datagram in gathered:
            self.stack.receive(self.now_ms, datagram)
        self._work_stack()

    def close(self) -> None:
        self.outward = self.transmit
        self._late.clear()
        self.stack.close(self.now_ms)
        self._work_stack()

    def its(self, *kinds: Kind) -> list[Pdu]:
        return [one.pdu for one in self.heard if one.pdu.kind in kinds or not kinds]

    def until(self, happened: Callable[[], object], within_ms: float) -> bool:
        """Raises `BreachError` if the connection closes, unless it may."""
        until_ms = self.now_ms + within_ms
        while True:
            if self.closing is not None and not self.may_close:
                raise BreachError(self._closing_words(self.closing))
            if happened():
                return True
            if self.now_ms >= until_ms:
                return False
            self._turn()

    def wait(self, for_ms: float) -> None:
        self.until(lambda: False, for_ms)

    def _closing_words(self, closing: Closing) -> str:
        if closing.by_peer:
            return f"it closed the connection: {reason_words(closing.reason)}"
        last = f", after its {self.heard[-1].pdu.kind.name}" if self.heard else ""
        return f"we had to close the connection{last}: {reason_words(closing.reason)}"

    def _turn(self) -> None:
        came = self.network.receive(_TURN_MS)
        self.hold_up_ms = max(self.hold_up_ms, self.now_ms - self._turned_ms - _TURN_MS)
        self._turned_ms = self.now_ms
        for channel, datagram in came:
            if channel != self.dead_channel:
                self._hear(channel, datagram)
        self.stack.poll(self.now_ms)
        self._work_stack()
        self._put_out_due()
        for line in self.program.take_lines() if self.program else ():
            self._keep(self.printed, names_in(line))

    def _hear(self, channel: int, datagram: bytes) -> None:
        try:
            number, pdu = read_datagram(datagram, self.settings)
        except BadPduError as error:
            self.invalid.append((str(error), datagram))
            return
        if (pdu.receiver, pdu.sender) != self.stack.ids:
            if len(self.strangers) < _MOST_KEPT:
                self.strangers[pdu.receiver, pdu.sender] += 1
            return
        if pdu not in self._by_pdu and len(self._by_pdu) < _MOST_KEPT:
            self._by_pdu[pdu] = Heard(self.now_ms, pdu, set())
            self.heard.append(self._by_pdu[pdu])
        if pdu in self._by_pdu:
            self._by_pdu[pdu].channels.add(channel)
        if self.gathered is not None:
            self._keep(self.gathered, [datagram])
        elif self.loses(pdu):
            # Our stack is shown the gap at once. To wait for the next PDU could cost a time-out.
            later = replace(pdu, kind=Kind.HB, sn=(pdu.sn + 1) % WRAP, body=b"")
            self.stack.receive(
                self.now_ms, wrap(number, self.seal(later), self.settings.check_code)
            )
        else:
            self.stack.receive(self.now_ms, datagram)

    def _work_stack(self) -> None:
        self.stack.send_from(self.now_ms, self._unsent)
        datagrams, events = self.stack.take()
        for datagram in datagrams:
            number, pdu = read_datagram(datagram, self.settings)
            if number == 0:
                self._number = 0
                self._late.clear()
            self.made.append(pdu)
            self.outward(pdu)
        for event in events:
            if isinstance(event, bytes):
                self._keep(self.received, names_in(event))
            elif isinstance(event, Closing):
                self.closing = event

    def _put_out_due(self) -> None:
        while self._late and self._late[0][0] <= self.now_ms:
            self.put_out(heapq.heappop(self._late)[2])

    @staticmethod
    def _keep(record: list[bytes], more: Iterable[bytes]) -> None:
        if len(record) < _MOST_KEPT:
            record += more
