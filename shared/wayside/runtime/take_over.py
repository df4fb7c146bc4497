"""Passes a process's duty to a newer process, between two steps. It does no I/O.

    new                          old
    ask_trial  ───────────────▶
               ◀───────────────  trial: its state, while it runs on
    ask, if the trial would do ▶
               ◀───────────────  state: it has stopped, and never goes on from here
    taken: it runs  ──────────▶  it ends

So no two run at once, whatever is lost. With no `state`, the new one starts as after a crash once
the old one is silent. With no `taken`, the old one does the same.
"""

import math
import time
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Literal, Protocol

import msgpack

from wayside.errors import BusError, SecondProcessError, StateError
from wayside.logs import log
from wayside.runtime.guard import Guard, Publish, Sender, message_in
from wayside.runtime.node import Node
from wayside.wire.control import HandOver, HandOverStep, host_topic
from wayside.wire.frame import LARGEST_FRAME_BYTES, Frame, RejectedError
from wayside.wire.wiring import Wiring

HAND_OVER_FORMAT = 1
# How long the new process goes on asking.
PATIENCE_S = 10.0
# The share of a time-out that each side may spend on the state, while the wires are silent.
PAUSE_SHARE = 0.25
# After this many time-outs with no `taken`, the clock has given the devices to whoever is there.
GIVE_UP_TIMEOUTS = 2
_PART_BYTES = LARGEST_FRAME_BYTES - 4096

Phase = Literal["waiting", "trial", "asking", "on_duty", "stopped", "relieved", "abandoned"]


@dataclass(frozen=True)
class Rival:
    """A live process that has what this one would run. `words` says so."""

    host: str
    boot: int
    words: str


class Duty(Node, Protocol):
    """What a process does. It starts by itself once it has no rival."""

    @property
    def is_running(self) -> bool: ...

    def rival(self, now_s: float) -> Rival | None: ...

    def stamp_ms(self, now_s: float) -> int | None:
        """The site time, if it is known."""

    def describe(self, now_s: float, check_time: Callable[[], None]) -> dict[str, Any]:
        """Its state as plain data. It calls `check_time` as it goes."""

    def stop(self, now_s: float, successor: int) -> dict[str, Any]:
        """Its state, after which it does nothing more. If this raises, it runs on."""

    def expect(self) -> None:
        """A trial has been asked for: keep what arrives from now on."""

    def rehearse(self, state: Mapping[str, Any]) -> None:
        """Raise `StateError` unless it could go on from such a state."""

    def resume(self, state: Mapping[str, Any], age_s: float, now_s: float, boot: int) -> None:
        """Go on from the state in which the process of that boot stopped, `age_s` ago."""


class _TooSlowError(StateError):
    """Worth another try, as the machine may only have been busy."""


class TakeOver:
    """Stands in front of a duty. Unless `is_wanted`, it refuses to run beside a rival."""

    def __init__(
        self,
        duty: Duty,
        wiring: Wiring,
        name: str,
        key: bytes,
        boot: int,
        publish: Publish,
        is_wanted: bool,
        stopwatch: Callable[[], float] = time.monotonic,
    ) -> None:
        self.phase: Phase = "waiting"
        self._duty, self._name, self._boot, self._is_wanted = duty, name, boot, is_wanted
        self._topic = wiring.prefix + host_topic(name, "take-over")
        self.filters = [*duty.filters, (self._topic, 0)]
        self._settings = wiring.layout.settings.wires
        site = wiring.layout.site.model_dump_json(exclude_defaults=True, exclude=_NOT_COMPARED)
        self._site = sha256(site.encode()).hexdigest()[:16]
        self._guard, self._sender = Guard(key), Sender(key, boot, publish)
        self._stopwatch = stopwatch
        self._peer = 0
        self._parts: list[bytes] = []
        self._final = b""
        self._final_stamp_ms = 0
        self._ask_at_s = -math.inf
        self._give_up_at_s = math.inf
        self._trouble = ""

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        if topic != self._topic:
            if not self._final:
                self._duty.receive(topic, data, retained, now_s)
            return
        try:
            frame = self._guard.open(topic, data, retained, self._name)
            message = message_in(frame, HandOver)
        except RejectedError as error:
            self._guard.count(topic, error)
            return
        if message.to != self._boot:
            return
        if self._final:
            self._hear_successor(frame, message)
        elif (stamp_ms := self._duty.stamp_ms(now_s)) is not None:
            age_s = (stamp_ms - frame.stamp_ms) / 1000
            if abs(age_s) < self._settings.timeout_s:
                hear = self._hear_ask if self._duty.is_running else self._hear_answer
                hear(frame, message, max(age_s, 0.0), now_s)

    def poll(self, now_s: float) -> float:
        if self._final:
            if self.phase == "stopped" and now_s >= self._give_up_at_s:
                self.phase = "abandoned"
            return self._give_up_at_s if self.phase == "stopped" else math.inf
        rival = self._duty.rival(now_s)
        if rival is not None and (self._duty.is_running or not self._is_wanted):
            hint = "" if self._duty.is_running else "; stop that, or replace it with --take-over"
            raise SecondProcessError(rival.words + hint)
        due_s = self._duty.poll(now_s)
        if self._duty.is_running:
            self.phase = "on_duty"
        elif rival is not None:
            self._ask(rival, now_s)
            return min(due_s, self._ask_at_s)
        return due_s

    def _ask(self, rival: Rival, now_s: float) -> None:
        if rival.host != self._name:
            raise SecondProcessError(f"{rival.words}; to take over, name just the same devices")
        if rival.boot != self._peer:
            self._peer, self.phase, self._give_up_at_s = rival.boot, "trial", now_s + PATIENCE_S
        if now_s >= self._give_up_at_s:
            raise self._failure(self._trouble or _NO_ANSWER)
        if now_s >= self._ask_at_s:
            self._ask_at_s = now_s + self._settings.timeout_s
            if (stamp_ms := self._duty.stamp_ms(now_s)) is None:
                return
            if self.phase == "trial":
                self._duty.expect()
            else:
                self._ask_at_s = now_s + self._settings.timeout_s * PAUSE_SHARE
            self._say("ask_trial" if self.phase == "trial" else "ask", self._peer, stamp_ms)

    def _hear_ask(self, frame: Frame, ask: HandOver, age_s: float, now_s: float) -> None:
        if ask.step not in ("ask_trial", "ask") or age_s > self._settings.timeout_s / 2:
            return
        stamp_ms = self._duty.stamp_ms(now_s) or 0
        try:
            if ask.step == "ask_trial":
                check_time = self._timer("to write")
                trial = self._pack(self._duty.describe(now_s, check_time))
                check_time()
                self._say("trial", frame.boot, stamp_ms, trial)
                return
            self._final = self._pack(self._duty.stop(now_s, frame.boot))
        except StateError as error:
            step: HandOverStep = "busy" if isinstance(error, _TooSlowError) else "refused"
            self._say(step, frame.boot, stamp_ms, str(error).encode())
            return
        self.phase, self._peer, self._final_stamp_ms = "stopped", frame.boot, stamp_ms
        self._give_up_at_s = now_s + GIVE_UP_TIMEOUTS * self._settings.timeout_s
        self._say("state", frame.boot, stamp_ms, self._final)

    def _hear_successor(self, frame: Frame, message: HandOver) -> None:
        if frame.boot != self._peer:
            return
        if message.step == "taken":
            self.phase = "relieved"
        elif message.step == "ask" and self.phase == "stopped":
            self._say("state", self._peer, self._final_stamp_ms, self._final)

    def _hear_answer(self, frame: Frame, answer: HandOver, age_s: float, now_s: float) -> None:
        expected = {"trial": "trial", "asking": "state"}.get(self.phase)
        if frame.boot != self._peer or expected is None:
            return
        if answer.step in ("busy", "refused"):
            self._trouble = answer.data.decode(errors="replace")
            if answer.step == "refused":
                raise self._failure(self._trouble)
        elif answer.step == expected and (packed := self._gather(answer)):
            try:
                self._use(packed, age_s, now_s)
            except _TooSlowError as error:
                self._trouble = str(error)
            except StateError as error:
                raise self._failure(str(error)) from None

    def _use(self, packed: bytes, age_s: float, now_s: float) -> None:
        check_time = self._timer("to read")
        state = self._unpack(packed)
        if self.phase == "trial":
            self._duty.rehearse(state)
            check_time()
            self.phase, self._ask_at_s = "asking", -math.inf
            return
        self._duty.resume(state, age_s, now_s, self._peer)
        self.phase = "on_duty"
        self._say("taken", self._peer, self._duty.stamp_ms(now_s) or 0)
        log.info("took over", pause_ms=round(1000 * age_s), state_bytes=len(packed))

    def _gather(self, answer: HandOver) -> bytes | None:
        if answer.part == 0:
            self._parts = []
        if answer.part == len(self._parts):
            self._parts.append(answer.data)
            if len(self._parts) == answer.parts:
                return b"".join(self._parts)
        return None

    def _pack(self, state: dict[str, Any]) -> bytes:
        whole = {"format": HAND_OVER_FORMAT, "site": self._site, "state": state}
        try:
            return zlib.compress(msgpack.packb(whole), 1)
        except (TypeError, ValueError, OverflowError) as error:
            raise StateError(f"its state is not plain data: {error}") from None

    def _unpack(self, packed: bytes) -> Mapping[str, Any]:
        try:
            whole = msgpack.unpackb(zlib.decompress(packed), strict_map_key=False)
        except (zlib.error, ValueError, msgpack.UnpackException):
            raise _TooSlowError("its state came in pieces that do not fit") from None
        if whole["format"] > HAND_OVER_FORMAT:
            raise StateError("a later release wrote its state")
        if whole["site"] != self._site:
            raise StateError("it has another site file, and a changed site needs a restart")
        state: Mapping[str, Any] = whole["state"]
        return state

    def _timer(self, deed: str) -> Callable[[], None]:
        most_s = PAUSE_SHARE * self._settings.timeout_s
        ends_s = self._stopwatch() + most_s

        def check_time() -> None:
            if self._stopwatch() > ends_s:
                raise _TooSlowError(
                    f"its state takes over {1000 * most_s:.0f} ms {deed}, so wires could time out;"
                    " give each process fewer devices"
                )

        return check_time

    def _say(self, step: HandOverStep, to: int, stamp_ms: int, data: bytes = b"") -> None:
        parts = [data[at : at + _PART_BYTES] for at in range(0, max(len(data), 1), _PART_BYTES)]
        for index, part in enumerate(parts):
            message = HandOver(step=step, to=to, part=index, parts=len(parts), data=part)
            self._sender.say(self._topic, self._name, stamp_ms, message)

    def _failure(self, cause: str) -> BusError:
        return BusError(f"cannot take over from the {self._name} process: {cause}")


# Where a driver's files lie differs from one machine to the next. No device reads a
# display name, and earlier releases imported none.
_NOT_COMPARED: Any = {"drivers": {"__all__": {"folder"}}} | {
    key: {"__all__": {"name"}} for key in ("points", "crossings", "signals")
}
_NO_ANSWER = (
    "it does not answer. Is it a `wayside serve`, and may its login use the take-over topic?"
)
