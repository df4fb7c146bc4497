"""One RaSTA connection, with the session of each subsystem that it carries."""

from collections import deque
from collections.abc import Iterable

from wayside.logs import log
from wayside.rasta.pdu import Reason
from wayside.rasta.safety import Closing
from wayside.rasta.stack import Stack, Up
from wayside.sci.session import ControllerSession, InterlockingSession, Session
from wayside.sci.settings import SciSettings
from wayside.sci.subsystem import Reading, Subsystem, Values
from wayside.sci.telegram import BadTelegramError, Telegram, decode, encode, read_header
from wayside.wire.terminal import Message, Port

MOST_WAITING = 10_000
_MOST_WARNINGS = 50


class Link:
    """It does no I/O. Give `stack` the datagrams that come, and then call `step`."""

    def __init__(
        self, stack: Stack, settings: SciSettings, subsystems: Iterable[Subsystem]
    ) -> None:
        self.stack = stack
        self._settings = settings
        kind = InterlockingSession if settings.role == "interlocking" else ControllerSession
        self.sessions: list[Session] = [
            kind(one, settings.interlocking, settings.dialect, self._queue) for one in subsystems
        ]
        self._by_name: dict[tuple[str, str], Session] = {
            (session.subsystem.protocol, name): session
            for session in self.sessions
            for name in session.subsystem.names
        }
        # Telegrams that flow control holds back, each with when it was made.
        self._waiting: deque[tuple[int, bytes]] = deque()
        self._now_ms = 0
        self._warned: set[str] = set()

    def hear_event(self, now_ms: int, port: Port, value: Message) -> None:
        for session in self.sessions:
            session.subsystem.hear_event(now_ms, port, value, session.trouble)

    def step(self, now_ms: int, values: Values) -> tuple[list[bytes], list[Reading]]:
        """The datagrams for every channel; and each value that the wires have taken, in order."""
        self._now_ms, stack = now_ms, self.stack
        stack.poll(now_ms)
        self._close_if_behind()
        datagrams, events = stack.take()
        # What came just before a close is not acted on: it would hold for no time at all.
        closed_at = max((at for at, one in enumerate(events) if type(one) is Closing), default=0)
        readings: list[Reading] = []
        for event in events[closed_at:]:
            if isinstance(event, Closing):
                readings += self._lose(event)
            elif isinstance(event, Up):
                self._warned.clear()
                log.info("RaSTA connection up", peer=stack.ids[1])
            else:
                readings += self._hear(event, values)
        for session in self.sessions:
            if stack.is_up:
                session.step(now_ms, values)
            readings += session.readings() + session.subsystem.events
            session.subsystem.events.clear()
        if any(session.needs_disconnection for session in self.sessions):
            for session in self.sessions:
                session.needs_disconnection = False
            stack.close(now_ms)
            readings += self._lose(Closing(Reason.USER_REQUEST, False, True, 0))
        while self._waiting and stack.may_send:
            stack.send(now_ms, self._waiting.popleft()[1])
        for cause in stack.dropped:
            self._warn("a RaSTA datagram was dropped", cause)
        stack.dropped.clear()
        return datagrams + stack.take()[0], readings

    def _queue(self, telegram: Telegram) -> None:
        self._waiting.append((self._now_ms, encode(telegram, self._settings.dialect)))

    def _close_if_behind(self) -> None:
        """RaSTA vouches for a telegram's age only from when it is sent."""
        waiting, oldest_ms = self._waiting, self._now_ms - self._settings.rasta.t_max_ms
        if waiting and (waiting[0][0] < oldest_ms or len(waiting) > MOST_WAITING):
            self._warn("closing the RaSTA connection", "the peer takes telegrams too slowly")
            self.stack.close(self._now_ms)

    def _lose(self, closing: Closing) -> list[Reading]:
        self._waiting.clear()
        cause = str(closing) if closing.was_up or closing.by_peer else "the peer does not answer"
        self._warn("no RaSTA connection; retrying", cause)
        for session in self.sessions:
            session.lose(f"RaSTA is down, as {cause}")
        return [reading for session in self.sessions for reading in session.readings()]

    def _hear(self, message: bytes, values: Values) -> list[Reading]:
        dialect, concerned = self._settings.dialect, self.sessions
        try:
            header = read_header(message, dialect)
            ends = header.sender, header.receiver
            interlocking, element = ends if self._settings.role == "field" else ends[::-1]
            session = self._by_name.get((header.protocol, element))
            if session is None or interlocking != self._settings.interlocking:
                names = f"SCI-{header.protocol} from {header.sender!r} to {header.receiver!r}"
                self._warn("a telegram names nothing that is on this connection", names)
                return []
            concerned = [session]
            session.hear(self._now_ms, element, decode(message, dialect), values)
        except BadTelegramError as error:
            # It may have said "occupied" or "stop", so what came before it cannot stand.
            for session in concerned:
                session.fail(self._now_ms, error.fault, str(error))
        return [reading for session in concerned for reading in session.readings()]

    def _warn(self, words: str, cause: str) -> None:
        if cause not in self._warned and len(self._warned) < _MOST_WARNINGS:
            self._warned.add(cause)
            log.warning(words, peer=self.stack.ids[1], cause=cause)
