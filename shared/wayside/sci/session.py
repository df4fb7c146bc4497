"""One subsystem's handshake with its far end, by the tables in `handshake`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

from wayside.logs import log
from wayside.sci.catalogue import COMMON
from wayside.sci.dialect import Dialect
from wayside.sci.handshake import (
    CONTROLLER_RULES,
    INTERLOCKING_RULES,
    OF_AN_ELEMENT,
    Act,
    Phase,
    Rules,
)
from wayside.sci.subsystem import Reading, Subsystem, Values
from wayside.sci.telegram import Fields, Telegram

# How long a whole handshake may take, and the pause before the next try.
HANDSHAKE_MS = 10_000
RETRY_MS = 1000
_COMMON_NAMES = {layout.name for layout in COMMON.values()}


class Session(ABC):
    """Its wires are restrictive, with `trouble` as their reason, unless it is established."""

    rules: Rules
    is_interlocking: bool

    def __init__(
        self,
        subsystem: Subsystem,
        interlocking: str,
        dialect: Dialect,
        send: Callable[[Telegram], None],
    ) -> None:
        self.subsystem = subsystem
        self._interlocking, self._dialect, self._send = interlocking, dialect, send
        self._warned_of = ""
        # The older layout has no telegram for a close, and the far end must not go on believing.
        self.needs_disconnection = False
        self.lose("it has not been opened yet")

    @property
    def trouble(self) -> str:
        if self.phase is Phase.ESTABLISHED:
            return ""
        cause = self._cause if self.phase is Phase.CLOSED else f"it is {self.phase.value}"
        return f"no SCI connection with {self.subsystem.name}: {cause}"

    def readings(self) -> list[Reading]:
        return self.subsystem.readings(self.trouble)

    def lose(self, cause: str) -> None:
        self.phase, self._cause = Phase.CLOSED, cause
        self._due_ms = -math.inf
        self.subsystem.forget()
        self.subsystem.sayings.clear()

    def hear(self, now_ms: int, element: str, telegram: Telegram, values: Values) -> None:
        name = telegram.name if telegram.name in _COMMON_NAMES else OF_AN_ELEMENT
        rule = self.rules.get((self.phase, name))
        is_misplaced = name != OF_AN_ELEMENT and element != self.subsystem.name
        if rule is None or is_misplaced or telegram.is_command == self.is_interlocking:
            self.fail(
                now_ms, "protocol error", f"{telegram.name} came while it was {self.phase.value}"
            )
            return
        was, self.phase = self.phase, rule.then
        if rule.act is Act.PASS_ON:
            self.subsystem.hear(now_ms, element, telegram)
        elif rule.act is Act.HEAR_END:
            self._end(now_ms, " ".join(["it said", name, *map(str, telegram.fields.values())]))
        else:
            self._do(now_ms, rule.act, telegram, values)
        if self.phase is Phase.ESTABLISHED and was is not self.phase:
            self._warned_of = ""
            log.info("SCI connection established", subsystem=self.subsystem.name)

    def step(self, now_ms: int, values: Values) -> None:
        """Only while RaSTA is up."""
        if self.phase is Phase.ESTABLISHED:
            self.subsystem.step(now_ms, values)
            for element, name, fields in self.subsystem.sayings:
                self._say(name, fields, element)
            self.subsystem.sayings.clear()

    def fail(self, now_ms: int, fault: str, cause: str) -> None:
        """End it for a fault, and tell the far end."""
        if self._dialect.layout != "older":
            self._say("close" if self.is_interlocking else "reset", {"reason": fault})
        elif self.phase in (Phase.INITIALISING, Phase.ESTABLISHED):
            self.needs_disconnection = True
        self._end(now_ms, f"{fault}: {cause}")

    @abstractmethod
    def _do(self, now_ms: int, act: Act, telegram: Telegram, values: Values) -> None: ...

    def _end(self, now_ms: int, cause: str) -> None:
        self.lose(cause)
        self._due_ms = now_ms + RETRY_MS
        if cause != self._warned_of:
            self._warned_of = cause
            log.warning("SCI connection closed", subsystem=self.subsystem.name, cause=cause)

    def _say(self, name: str, fields: Fields, element: str = "", tail: bytes = b"") -> None:
        ends = self._interlocking, element or self.subsystem.name
        sender, receiver = ends if self.is_interlocking else ends[::-1]
        self._send(Telegram(self.subsystem.protocol, name, sender, receiver, fields, tail))


class InterlockingSession(Session):
    rules = INTERLOCKING_RULES
    is_interlocking = True

    def step(self, now_ms: int, values: Values) -> None:
        if self.phase is not Phase.ESTABLISHED and now_ms >= self._due_ms:
            if self.phase is Phase.CLOSED:
                self.phase, self._due_ms = Phase.VERSION_ASKED, now_ms + HANDSHAKE_MS
                self._say("version check", {"version": self._dialect.version})
            else:
                self.fail(now_ms, "timeout", f"it was still {self.phase.value}")
        super().step(now_ms, values)

    def _do(self, now_ms: int, act: Act, telegram: Telegram, values: Values) -> None:
        if act is Act.BEGIN_AGAIN:
            self._due_ms = now_ms
        elif act is Act.JUDGE_VERSION:
            version, checksum = telegram.fields["version"], telegram.tail.hex()
            if telegram.fields["result"] != "match" or version != self._dialect.version:
                self.fail(now_ms, "other version", f"it has {version}, not {self._dialect.version}")
            elif self._dialect.checksum not in (None, checksum):
                self.fail(now_ms, "checksum mismatch", f"it has {checksum or 'none'}")
            else:
                self._say("initialisation request", {})


class ControllerSession(Session):
    rules = CONTROLLER_RULES
    is_interlocking = False

    def _do(self, now_ms: int, act: Act, telegram: Telegram, values: Values) -> None:
        if act is Act.ANSWER_VERSION:
            self._answer_version(now_ms, int(telegram.fields["version"]))
        elif act is Act.REPORT_ALL:
            self._say("start initialisation", {})
            self.step(now_ms, values)
            if self._dialect.status_completed:
                self._say("status report completed", {})
            self._say("initialisation completed", {})

    def _answer_version(self, now_ms: int, asked: int) -> None:
        self.subsystem.forget()
        self.subsystem.sayings.clear()
        own, given = self._dialect.version, self._dialect.checksum
        checksum = bytes.fromhex("00" if given is None else given) if asked == own else b""
        result = "match" if asked == own else "differ"
        fields: Fields = {"result": result, "version": own, "checksum_bytes": len(checksum)}
        self._say("version answer", fields, tail=checksum)
        if asked != own:
            self._end(now_ms, f"the interlocking has version {asked}, not {own}")
