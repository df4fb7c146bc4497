"""The harness's end of docs/lockstep.md: one life of a program, stepped in virtual time."""

import math
import select
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar

from wayside.errors import BusError
from wayside.runtime import turns
from wayside.runtime.guard import Publish
from wayside_services.launch.processes import Processes
from wayside_services.launch.program import ProgramFiles

# In real time, for each turn.
ANSWER_S = 20.0

_LOOK_EVERY_S = 0.02
_EXIT_S = 1.0
_MQTT_CONNECT = 0x10
_HINT = "\nIf it does not speak lockstep, run it with --clock realtime."

T = TypeVar("T")


class ProgramError(BusError):
    """A program has ended, hangs, or does not keep to the protocol."""


class LockstepPort:
    """A loopback port for one program to connect to."""

    def __init__(self) -> None:
        self.socket = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.socket.getsockname()[1]}"

    def has_caller(self, within_s: float = 0.0) -> bool:
        poller = select.poll()
        poller.register(self.socket, select.POLLIN)
        return bool(poller.poll(1000 * within_s))

    def close(self) -> None:
        self.socket.close()


class SteppedProgram:
    """Making one starts its process. Call `greet`, then `turn`, and `kill` whatever happens.

    `who` names it in errors. `hint` is added to those that come before its greeting.
    """

    def __init__(
        self, who: str, command: str, files: ProgramFiles, key: bytes, hint: str = _HINT
    ) -> None:
        self.who = who
        self._files, self._hint = files, hint
        self._processes = Processes()
        with ExitStack() as stack:
            self._port = LockstepPort()
            stack.callback(self._port.close)
            variables = files.variables() | {
                turns.VARIABLE: self._port.address,
                # So a program that knows only MQTT comes here too, and is found out at once.
                "WAYSIDE_BROKER": f"mqtt://{self._port.address}",
                "WAYSIDE_KEY": key.decode(),
            }
            files.state_folder.mkdir(exist_ok=True)
            with files.stderr_file.open("wb") as log:
                self._processes.start_shell(who, command, variables, log.fileno())
            self._stack = stack.pop_all()

    def greet(self, boot: int, now_ms: int, start_s: float) -> list[str]:
        """Wait up to `start_s` of real time for it to connect. Gives its topic filters."""
        deadline_s = time.monotonic() + start_s
        while not self._port.has_caller(_LOOK_EVERY_S):
            for how in self._processes.dead().values():
                raise self.error(how)
            if time.monotonic() > deadline_s:
                raise self.error(f"did not connect to {turns.VARIABLE} in {start_s:g} s")
        self._link = self._stack.enter_context(self._port.socket.accept()[0])
        self._link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._link.settimeout(ANSWER_S)
        self._stream = self._stack.enter_context(self._link.makefile("rb"))
        greeting = {"lockstep": turns.VERSION, "boot": boot, "now_ms": now_ms}
        filters = self._ask(greeting, turns.filters_in)
        self._hint = ""
        return filters

    def turn(self, now_ms: int, arrived: turns.Mail) -> tuple[int, turns.Mail]:
        """Gives when it wants its next turn, and what it publishes."""
        return self._ask([now_ms, arrived], turns.time_and_mail_in)

    def kill(self) -> None:
        self._processes.kill(self.who)
        self._stack.close()

    def error(self, what: str) -> ProgramError:
        return ProgramError(f"{self.who} {what}{self._files.last_words()}{self._hint}")

    def _ask(self, message: object, parse: Callable[[Any], T]) -> T:
        try:
            self._link.sendall(turns.pack(message))
            return parse(turns.read(self._stream))
        except TimeoutError:
            raise self.error(f"gave no answer for {ANSWER_S:g} s of real time") from None
        except (EOFError, OSError):
            raise self.error(self._ending()) from None
        except turns.GarbageError as error:
            if isinstance(error, turns.LengthError) and error.header[0] == _MQTT_CONNECT:
                raise self.error(f"spoke MQTT though {turns.VARIABLE} was set") from None
            raise self.error(f"sent {error}") from None

    def _ending(self) -> str:
        deadline_s = time.monotonic() + _EXIT_S
        while not self._processes.dead() and time.monotonic() < deadline_s:
            time.sleep(_LOOK_EVERY_S)
        return self._processes.dead().get(self.who, "closed its connection")


class ProgramNode:
    """A program on the simulated network. Making one waits for its greeting."""

    def __init__(
        self,
        program: SteppedProgram,
        boot: int,
        publish: Publish,
        now_s: float,
        start_s: float,
        after_turn: Callable[[], None] = lambda: None,
    ) -> None:
        self.filters = [(one, 0) for one in program.greet(boot, _whole_ms(now_s), start_s)]
        self._program, self._publish, self._after_turn = program, publish, after_turn
        self._arrived: turns.Mail = []

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        self._arrived.append((topic, data))

    def poll(self, now_s: float) -> float:
        arrived, self._arrived = self._arrived, []
        wake_ms, published = self._program.turn(_whole_ms(now_s), arrived)
        for topic, data in published:
            self._publish(topic, data, 0)
        self._after_turn()
        # Less a hair, so that rounding cannot put its turn off by a whole tick.
        return wake_ms / 1000 - 1e-7


def _whole_ms(time_s: float) -> int:
    return math.floor(1000 * time_s + 1e-3)
