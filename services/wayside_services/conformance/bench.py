"""Where a contract is tried: a bus, a clock, and the program under test."""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Protocol

from wayside.runtime import turns
from wayside.runtime.connection import connection_to, new_key
from wayside.runtime.node import BusLoop, Node
from wayside.site.layout import Layout
from wayside.wire.wiring import DeviceName, Wiring
from wayside_services.launch.broker import PrivateBroker
from wayside_services.launch.processes import Processes
from wayside_services.launch.program import ProgramFiles
from wayside_services.launch.stepped_program import LockstepPort

_PROGRAM = "program"
_LONGEST_TURN_S = 0.05


class SpeaksLockstepError(Exception):
    """The program has taken up the offer of lockstep, so it will not come to the broker."""


class Bench(Protocol):
    """All that the clauses need of the world, so that they also run in virtual time."""

    key: bytes
    # The program's WAYSIDE_STATE.
    state_folder: Path
    # Only then may the broker be killed and started.
    owns_broker: bool
    # Whether a busy machine can delay the program or the rig.
    can_be_held_up: bool

    def now_s(self) -> float:
        """On a monotonic clock."""

    def connect(self, node: Node) -> None:
        """Put the rig on the bus."""

    def publish(self, topic: str, data: bytes, qos: int) -> None: ...

    def turn(self, longest_s: float) -> None:
        """Let time pass until something happens, or for `longest_s`."""

    def start_program(self) -> None: ...

    def kill_program(self) -> None: ...

    def ending(self) -> str:
        """How the program ended unasked, or an empty string if it has not."""

    def kill_broker(self) -> None: ...

    def start_broker(self) -> None: ...


class ProgramBench:
    """A shell command on a real broker. What it starts is ended when `stack` closes."""

    can_be_held_up = True

    def __init__(
        self, stack: ExitStack, layout: Layout, device: DeviceName, command: str, url: str | None
    ) -> None:
        self.key = new_key()
        self.owns_broker = not url
        if url:
            connection = connection_to(url, self.key)
        else:
            self._broker = stack.enter_context(PrivateBroker())
            connection = connection_to(self._broker.url, self.key, {})
        self._loop = BusLoop(connection)
        stack.callback(self._loop.close)
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wayside-")))
        self._files = ProgramFiles(folder, Wiring(layout), device)
        self.state_folder = self._files.state_folder
        self._log = stack.enter_context(self._files.stderr_file.open("ab"))
        self._command = command
        self._variables = connection.as_variables() | self._files.variables()
        self._processes = Processes()
        self._offer: LockstepPort | None = None
        stack.callback(self.withdraw_offer)
        stack.callback(self.kill_program)

    def offer_lockstep(self) -> None:
        """Until the offer is withdrawn, `turn` raises `SpeaksLockstepError` if it is taken up."""
        self._offer = LockstepPort()

    def withdraw_offer(self) -> None:
        if self._offer is not None:
            self._offer.close()
            self._offer = None

    def now_s(self) -> float:
        return time.monotonic()

    def connect(self, node: Node) -> None:
        self._loop.nodes.append(node)
        self._loop.connect()
        self._loop.link.wait_until_ready()

    def publish(self, topic: str, data: bytes, qos: int) -> None:
        self._loop.publish(topic, data, qos)

    def turn(self, longest_s: float) -> None:
        self._loop.turn(min(longest_s, _LONGEST_TURN_S))
        if self._offer is not None and self._offer.has_caller():
            raise SpeaksLockstepError

    def start_program(self) -> None:
        offer = {} if self._offer is None else {turns.VARIABLE: self._offer.address}
        variables = self._variables | offer
        self._processes.start_shell(_PROGRAM, self._command, variables, self._log.fileno())

    def kill_program(self) -> None:
        if self._processes.pids:
            self._processes.kill(_PROGRAM)

    def ending(self) -> str:
        for how in self._processes.dead().values():
            return f"the program {how}{self._files.last_words()}"
        return ""

    def kill_broker(self) -> None:
        self._broker.kill()

    def start_broker(self) -> None:
        self._broker.start()
